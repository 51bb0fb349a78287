//! Finds the skeleton of a prim, and what ties the prim to its joints.

use std::sync::Arc;

use glam::{DAffine3, DMat4};

use super::Skin;
use super::blend_shapes::Offsets;
use super::skeleton::{SkeletonPose, Skeletons, uniform_tokens};
use super::skinning::{Influences, Joints, Skinning};
use crate::error::{Error, ErrorKind, Result};
use crate::geom::primvar::{Holder, optional};
use crate::geom::read::{Field, authored_token, has_authored_value};
use crate::geom::xform_ops::Pose;
use crate::geom::{Primvar, PrimvarInterpolation, Transform};
use crate::stage::{Prim, Relationship};
use crate::types::TimeCode;

const API: &str = "SkelBindingAPI";

/// What the ancestors of a prim mean for skinning it.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::geom) struct Rigging<'a> {
    /// The outermost `SkelRoot`, where the inheritance of bindings begins. Nothing is skinned
    /// without one.
    root: Option<Prim<'a>>,
    /// Whether the prim or an ancestor has the API, by which even a prim above a root can choose
    /// the animation.
    has_api: bool,
}

impl<'a> Rigging<'a> {
    /// This with what `prim` adds, for itself and its descendants.
    pub(in crate::geom) fn inside(self, prim: Prim<'a>) -> Self {
        Self {
            root: self.root.or_else(|| prim.is_a("SkelRoot").then_some(prim)),
            has_api: self.has_api || prim.has_api(API),
        }
    }

    /// Whether an instance here may be posed otherwise than the others of its prototype.
    pub(in crate::geom) fn can_differ(self) -> bool {
        self.root.is_some() || self.has_api
    }
}

/// The same for prims in instances that are posed alike.
pub(in crate::geom) type BindingKey<'a> = (Vec<Option<Prim<'a>>>, [u64; 12]);

/// A prim that a skeleton deforms.
#[derive(Debug)]
pub(in crate::geom) struct Binding<'a> {
    holder: Holder<'a>,
    skeleton: Prim<'a>,
    animation: Option<Prim<'a>>,
    pose: Arc<SkeletonPose>,
    /// The prim and those of its ancestors that can say how it is bound, nearest first.
    binders: Vec<Prim<'a>>,
    /// `jointIndices` and `jointWeights`.
    influences: Option<[Primvar<'a>; 2]>,
}

impl<'a> Binding<'a> {
    /// The binding of a prim, if it has a skeleton and either joint influences or blend shapes.
    pub(in crate::geom) fn find(
        holder: Holder<'a>,
        rigging: Rigging<'a>,
        skeletons: &mut Skeletons<'a>,
        warnings: &mut Vec<Error>,
    ) -> Result<Option<Self>> {
        let Holder { prim, time, .. } = holder;
        let Some(root) = rigging.root.filter(|_| is_skinnable(prim)) else { return Ok(None) };
        let above_root = root.parent();
        let mut binders = Vec::from_iter(prim.lineage().take_while(|&it| Some(it) != above_root));
        if binders[1..].iter().any(|&it| is_skinnable(it) || !it.is_a("Imageable")) {
            return Ok(None);
        }
        binders.retain(|it| it.has_api(API));
        let skeleton = nearest_target(binders.iter().copied(), "skel:skeleton", "Skeleton")?;
        let Some(skeleton) = skeleton else { return Ok(None) };

        let primvar = |name: &str| -> Result<_> {
            let owner = owner(&binders, &format!("primvars:{name}"));
            owner.map_or(Ok(None), |owner| Primvar::find(owner, name, time))
        };
        let influences = primvar("skel:jointIndices")?.zip(primvar("skel:jointWeights")?);
        if influences.is_none() && !has_blend_shapes(prim) {
            return Ok(None);
        }
        let sources = skeleton.lineage().filter(|it| it.has_api(API));
        let animation = nearest_target(sources, "skel:animationSource", "SkelAnimation")?;
        let pose = skeletons.pose(skeleton, animation, time, warnings)?;
        let influences = influences.map(Into::into);
        Ok(Some(Self { holder, skeleton, animation, pose, binders, influences }))
    }

    fn is_rigid(&self) -> bool {
        let is_constant = |it: &Primvar<'_>| it.interpolation() == PrimvarInterpolation::Constant;
        self.influences.as_ref().is_some_and(|[indices, _]| is_constant(indices))
    }

    /// Whether it moves the points, and not only the prim as a whole.
    pub(in crate::geom) fn moves_points(&self) -> bool {
        !self.is_rigid() || has_blend_shapes(self.holder.prim)
    }

    /// The transform that takes the place of the prim's own, if the prim follows its joints as a whole.
    pub(in crate::geom) fn rigid_transform(&self) -> Result<Option<Transform>> {
        let Some(influences) = self.influences.as_ref().filter(|_| self.is_rigid()) else {
            return Ok(None);
        };
        let (joints, count) = self.joints()?;
        let (indices, weights) = read_influences(influences, 1, count)?;
        let blend = joints.blend(Influences { joints: &indices, weights: &weights });
        let parent = self.holder.prim.parent().unwrap_or(self.holder.prim);
        Ok(Some(Transform((self.skeleton_to(parent)? * blend * self.bind_transform()?).into())))
    }

    /// What moves the prim's `count` points. A part that cannot be applied is among the `warnings`.
    pub(in crate::geom) fn skin(&self, count: usize, warnings: &mut Vec<Error>) -> Option<Skin> {
        let prim = self.holder.prim;
        let offsets = match has_blend_shapes(prim) {
            true => Offsets::read(prim, &self.pose.blend_shape_weights, count),
            false => Ok(None),
        };
        let offsets = offsets.map_err(|error| error.with_help("the blend shapes are not applied"));
        let skinning = self.skinning(count).map_err(|error| Self::not_applied(error, prim));
        let (offsets, skinning) = (optional(offsets, warnings), optional(skinning, warnings));
        (offsets.is_some() || skinning.is_some()).then_some(Skin { offsets, skinning })
    }

    /// The warning for a fault that leaves `prim` as it is authored.
    pub(in crate::geom) fn not_applied(error: Error, prim: Prim<'_>) -> Error {
        error.with_help(format!("<{}> is not skinned", prim.path()))
    }

    pub(in crate::geom) fn key(&self) -> BindingKey<'a> {
        // A binder outside the instance tells prims apart only if it holds more than targets.
        let names = [
            "primvars:skel:jointIndices",
            "primvars:skel:jointWeights",
            "primvars:skel:geomBindTransform",
            "primvars:skel:skinningMethod",
            "skel:joints",
        ];
        let owners = names.into_iter().map(|name| owner(&self.binders, name));
        let prims =
            owners.chain([Some(self.skeleton), self.animation]).map(|it| it.map(Prim::shared));
        let to_prim = self.skeleton_to(self.holder.prim).unwrap_or(DAffine3::NAN);
        (prims.collect(), to_prim.to_cols_array().map(f64::to_bits))
    }

    fn skinning(&self, points: usize) -> Result<Option<Skinning>> {
        let Some(influences) = self.influences.as_ref().filter(|_| !self.is_rigid()) else {
            return Ok(None);
        };
        let (joints, count) = self.joints()?;
        let around = [self.bind_transform()?, self.skeleton_to(self.holder.prim)?];
        let arrays = read_influences(influences, points, count)?;
        Ok(Some(Skinning::new(joints, arrays, influences[0].element_size()?, around)))
    }

    /// The joints in the order that the indices go by, and how many they are.
    fn joints(&self) -> Result<(Joints, usize)> {
        let all = self.pose.skinning_transforms.as_ref().map_err(Error::clone)?;
        let order = owner(&self.binders, "skel:joints").map(|it| uniform_tokens(it, "skel:joints"));
        let transforms = match order.transpose()?.flatten() {
            Some(names) => {
                let joints = names.iter().map(|name| self.pose.joints.get(name));
                joints.map(|joint| joint.map_or(DAffine3::IDENTITY, |&it| all[it])).collect()
            }
            None => all.clone(),
        };
        const METHOD: &str = "primvars:skel:skinningMethod";
        let method =
            owner(&self.binders, METHOD).map(|it| authored_token(it, METHOD, TimeCode::DEFAULT));
        let count = transforms.len();
        Ok(match method.transpose()?.flatten().as_deref() {
            Some("dualQuaternion") => (Joints::dual_quaternion(transforms.into_iter()), count),
            _ => (Joints::linear(transforms.into_iter()), count),
        })
    }

    fn bind_transform(&self) -> Result<DAffine3> {
        const NAME: &str = "primvars:skel:geomBindTransform";
        let field = owner(&self.binders, NAME).map(|it| Field::of(it, NAME, self.holder.time));
        let Some(field) = field.transpose()?.flatten() else { return Ok(DAffine3::IDENTITY) };
        Ok(DAffine3::from_mat4(DMat4::from_cols_array(&field.doubles()?)))
    }

    /// The transform from the space of the skeleton to that of `prim`.
    ///
    /// The ancestors that both have are left out, so all instances get the same bits.
    fn skeleton_to(&self, prim: Prim<'a>) -> Result<DAffine3> {
        let [mut from, mut to] = [self.skeleton, prim].map(|it| Vec::from_iter(it.lineage()));
        from.reverse();
        to.reverse();
        let common = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
        let pose = |prims: &[Prim<'_>]| {
            prims.iter().try_fold(Pose::default(), |parent, &prim| {
                Pose::of(prim, self.holder.time).map(|own| own.within(&parent))
            })
        };
        let mut poses = (pose(&from[common..])?, pose(&to[common..])?);
        if poses.0.resets != poses.1.resets {
            poses = (pose(&from)?, pose(&to)?);
        }
        let inverse = poses.1.transform.inverse().ok_or_else(|| {
            let error = Error::new(ErrorKind::Geometry, "its transform flattens space");
            error.with_subject(prim.path())
        })?;
        Ok(DAffine3::from_mat4(poses.0.transform.then(&inverse).0))
    }
}

fn is_skinnable(prim: Prim<'_>) -> bool {
    prim.is_a("Boundable") && !prim.is_a("Skeleton") && !prim.is_a("SkelRoot")
}

fn has_blend_shapes(prim: Prim<'_>) -> bool {
    prim.has_api(API) && has_authored_value(prim, "skel:blendShapes")
}

/// The nearest of `binders` that gives the attribute a value.
fn owner<'a>(binders: &[Prim<'a>], name: &str) -> Option<Prim<'a>> {
    binders.iter().copied().find(|&prim| has_authored_value(prim, name))
}

/// The prim of type `schema` that the relationship leads to, on the first of `binders` that states
/// targets for it. As in OpenUSD, one that leads to no such prim still hides those above it.
fn nearest_target<'a>(
    mut binders: impl Iterator<Item = Prim<'a>>,
    name: &str,
    schema: &str,
) -> Result<Option<Prim<'a>>> {
    let states_targets = |it: &Relationship<'_>| {
        it.opinions().any(|opinion| opinion.spec().field("targetPaths").is_some())
    };
    let nearest = binders.find_map(|prim| prim.relationship(name).filter(states_targets));
    let Some(relationship) = nearest else { return Ok(None) };
    let paths = relationship.forwarded_targets()?;
    let prim = paths.first().and_then(|path| relationship.prim().stage().prim(path));
    Ok(prim.filter(|it| it.is_a(schema) && it.is_active()))
}

/// The indices and the weights, checked against the numbers of points and of joints.
fn read_influences(
    [indices, weights]: &[Primvar<'_>; 2],
    points: usize,
    joints: usize,
) -> Result<(Vec<i32>, Vec<f32>)> {
    let per_point = indices.element_size()?;
    if (weights.interpolation(), weights.element_size()?) != (indices.interpolation(), per_point) {
        let message = "the weights differ from the indices in `interpolation` or `elementSize`";
        return Err(weights.values.error(message));
    }
    let arrays = (indices.flatten::<i32>()?, weights.to_floats::<f32>()?);
    for (primvar, found) in [(indices, arrays.0.len()), (weights, arrays.1.len())] {
        if Some(found) != points.checked_mul(per_point) {
            let message = format!("there are {found} values, not {per_point} for each of {points}");
            return Err(primvar.values.error(message));
        }
    }
    // Writers fill unused places with any index and no weight.
    for (at, (&index, _)) in arrays.0.iter().zip(&arrays.1).enumerate().filter(|it| *it.1.1 != 0.0)
    {
        indices.values.check_index(at, index, joints, "joints")?;
    }
    Ok(arrays)
}
