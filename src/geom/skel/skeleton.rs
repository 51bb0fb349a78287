//! The pose of a skeleton at one time.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DMat4, DVec3, Vec3};

use crate::error::{Error, ErrorKind, Result, quote};
use crate::geom::primvar::{Holder, optional};
use crate::geom::read::{Field, Floats};
use crate::geom::transform::rotation;
use crate::stage::Prim;
use crate::types::{FastMap, TimeCode, Token};

/// What a skeleton and its animation give to the prims that are bound to it.
#[derive(Debug)]
pub(super) struct SkeletonPose {
    /// The number of each joint.
    pub(super) joints: FastMap<Token, usize>,
    /// For each joint, the transform from its bind pose to its pose now, in the space of the
    /// skeleton. Blend shapes work without them.
    pub(super) skinning_transforms: Result<Vec<DAffine3>>,
    pub(super) blend_shape_weights: FastMap<Token, f32>,
}

/// The poses that have been worked out, by skeleton and animation. Instances share theirs.
#[derive(Clone, Debug, Default)]
pub(in crate::geom) struct Skeletons<'a>(FastMap<(Prim<'a>, Option<Prim<'a>>), Arc<SkeletonPose>>);

impl<'a> Skeletons<'a> {
    pub(super) fn pose(
        &mut self,
        skeleton: Prim<'a>,
        animation: Option<Prim<'a>>,
        time: TimeCode,
        warnings: &mut Vec<Error>,
    ) -> Result<Arc<SkeletonPose>> {
        let key = (skeleton.shared(), animation.map(Prim::shared));
        if let Some(known) = self.0.get(&key) {
            return Ok(Arc::clone(known));
        }
        let animation = animation.map(|prim| Holder { prim, time, boundary: None });
        let names = uniform_tokens(skeleton, "joints")?.unwrap_or_default();
        let joints = numbers(&names);
        let weights = animation.map(|it| blend_shape_weights(&it)).transpose();
        let pose = SkeletonPose {
            skinning_transforms: skinning_transforms(
                skeleton, &names, &joints, animation, warnings,
            ),
            blend_shape_weights: optional(weights, warnings).unwrap_or_default(),
            joints,
        };
        Ok(Arc::clone(self.0.entry(key).or_insert(Arc::new(pose))))
    }
}

pub(super) fn uniform_tokens(prim: Prim<'_>, name: &str) -> Result<Option<Vec<Token>>> {
    Field::of(prim, name, TimeCode::DEFAULT)?.map(|field| field.to_tokens()).transpose()
}

fn numbers(names: &[Token]) -> FastMap<Token, usize> {
    names.iter().cloned().zip(0..).collect()
}

fn skinning_transforms(
    skeleton: Prim<'_>,
    names: &[Token],
    joints: &FastMap<Token, usize>,
    animation: Option<Holder<'_>>,
    warnings: &mut Vec<Error>,
) -> Result<Vec<DAffine3>> {
    let mut locals = vec![None; names.len()];
    let animated = animation.map(|it| animated_joints(&it, warnings)).transpose()?;
    for (name, local) in animated.into_iter().flatten() {
        if let Some(&joint) = joints.get(&name) {
            locals[joint] = Some(local);
        }
    }
    let rest = match locals.contains(&None) {
        true => joint_matrices(skeleton, "restTransforms", names.len())?,
        false => Vec::new(),
    };
    let mut posed: Vec<DAffine3> = Vec::with_capacity(names.len());
    for (joint, name) in names.iter().enumerate() {
        let local = locals[joint].unwrap_or_else(|| rest[joint]);
        // A joint's name is a path, of which any step may be missing from the list.
        let mut ancestors = name.rmatch_indices('/').map(|(end, _)| &name[..end]);
        let parent = ancestors.find_map(|ancestor| joints.get(&Token::new(ancestor)));
        posed.push(match parent.map(|&parent| posed.get(parent)) {
            None => local,
            Some(Some(parent)) => *parent * local,
            Some(None) => {
                let message = format!("the joint {} comes before its parent", quote(name));
                return Err(Error::new(ErrorKind::Geometry, message).with_subject(skeleton.path()));
            }
        });
    }
    let bound = joint_matrices(skeleton, "bindTransforms", names.len())?;
    Ok(posed.into_iter().zip(bound).map(|(posed, bound)| posed * bound.inverse()).collect())
}

fn joint_matrices(skeleton: Prim<'_>, name: &str, joints: usize) -> Result<Vec<DAffine3>> {
    let Some(field) = Field::of(skeleton, name, TimeCode::DEFAULT)? else {
        let error = Error::new(ErrorKind::Geometry, format!("the skeleton has no `{name}`"));
        return Err(error.with_subject(skeleton.path()));
    };
    let matrices = field.to_vec::<[[f64; 4]; 4]>()?;
    if matrices.len() != joints {
        return Err(
            field.error(format!("there are {} matrices for {joints} joints", matrices.len()))
        );
    }
    Ok(matrices.iter().map(|it| DAffine3::from_mat4(DMat4::from_cols_array_2d(it))).collect())
}

/// Each joint of an animation with its transform in its parent. As in OpenUSD, there are none
/// unless each has a translation, a rotation and a scale.
fn animated_joints(
    animation: &Holder<'_>,
    warnings: &mut Vec<Error>,
) -> Result<Vec<(Token, DAffine3)>> {
    fn read<T: Floats>(animation: &Holder<'_>, name: &str) -> Result<Vec<T>> {
        animation.field(name)?.map_or(Ok(Vec::new()), |field| field.to_floats())
    }
    let names = uniform_tokens(animation.prim, "joints")?.unwrap_or_default();
    let translations: Vec<[f32; 3]> = read(animation, "translations")?;
    let rotations: Vec<[f32; 4]> = read(animation, "rotations")?;
    let scales: Vec<[f32; 3]> = read(animation, "scales")?;
    let counts = [translations.len(), rotations.len(), scales.len()];
    if counts != [names.len(); 3] {
        if counts != [0; 3] {
            let ([translations, rotations, scales], joints) = (counts, names.len());
            let message = format!(
                "there are {translations} translations, {rotations} rotations and {scales} scales \
                 for {joints} joints"
            );
            let warning =
                Error::new(ErrorKind::Geometry, message).with_help("the rest pose is used");
            warnings.push(warning.with_subject(animation.prim.path()));
        }
        return Ok(Vec::new());
    }
    let widen = |vector: [f32; 3]| DVec3::from(Vec3::from(vector));
    let local = |joint: usize| {
        let linear = rotation(rotations[joint]) * DMat3::from_diagonal(widen(scales[joint]));
        DAffine3::from_mat3_translation(linear, widen(translations[joint]))
    };
    Ok(names.into_iter().zip((0..).map(local).take(scales.len())).collect())
}

fn blend_shape_weights(animation: &Holder<'_>) -> Result<FastMap<Token, f32>> {
    let names = uniform_tokens(animation.prim, "blendShapes")?.unwrap_or_default();
    let weights = animation.field("blendShapeWeights")?.map(|it| it.to_floats::<f32>());
    Ok(names.into_iter().zip(weights.transpose()?.unwrap_or_default()).collect())
}
