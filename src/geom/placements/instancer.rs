//! The arrays of a `PointInstancer`.

use glam::{DMat3, DMat4, DVec3, Vec3};

use crate::error::{Error, ErrorKind, Result};
use crate::geom::motion::{Motion, held};
use crate::geom::primvar::{Holder, optional};
use crate::geom::read::{Field, Floats, fill};
use crate::geom::transform::rotation;
use crate::geom::{PrimvarInterpolation, Transform};
use crate::stage::Prim;
use crate::types::{FastSet, ListPosition, Path, Value};

/// The instances of a `PointInstancer` at one time. The optional arrays are empty or long enough.
#[derive(Debug, Default)]
pub(super) struct Instances {
    /// Which prototype each instance shows; negative if the instance is masked.
    prototypes: Vec<i32>,
    /// One of these two is empty, by the precision that is authored.
    positions: Vec<[f32; 3]>,
    double_positions: Vec<[f64; 3]>,
    orientations: Vec<[f32; 4]>,
    /// In degrees a second, and the time for which they have been turning the instances.
    angular_velocities: Vec<[f32; 3]>,
    seconds: f64,
    scales: Vec<[f32; 3]>,
    colors: Vec<[f32; 3]>,
}

/// The root of a prototype and how often it shows, or why it cannot be found. `None` if it never shows.
type Shown<'a> = Option<Result<(Prim<'a>, u64)>>;

impl Instances {
    /// The instances, and what is shown of each prototype.
    pub(super) fn read<'a>(
        instancer: &Holder<'a>,
        follows_velocities: bool,
        warnings: &mut Vec<Error>,
    ) -> Result<(Self, Vec<Shown<'a>>)> {
        let (indices, positions) =
            (instancer.field("protoIndices")?, instancer.field("positions")?);
        let mut prototypes = indices.as_ref().map_or(Ok(Vec::new()), Field::to_vec::<i32>)?;
        let count = prototypes.len();
        let (indices, positions) = match (indices.filter(|_| count > 0), positions) {
            (Some(indices), Some(positions)) => (indices, positions),
            (Some(indices), None) => return Ok(lacking("positions", &indices, warnings)),
            (None, Some(positions)) if positions.count()? > 0 => {
                return Ok(lacking("protoIndices", &positions, warnings));
            }
            (None, _) => return Ok(Default::default()),
        };
        let relationship = instancer.prim.relationship("prototypes");
        let targets = relationship.as_ref().map_or(Ok(Vec::new()), |rel| rel.targets())?;
        indices.check_indices(&prototypes, targets.len(), "prototypes")?;
        mask(instancer, &mut prototypes, warnings)?;

        let colors = optional(colors(instancer, count), warnings).unwrap_or_default();
        let mut instances = Self { prototypes, colors, ..Self::default() };
        instances.read_transforms(instancer, &positions, follows_velocities, warnings)?;
        let found = instances.positions.len() + instances.double_positions.len();
        if found != count {
            return Err(wrong_length(&positions, found, count));
        }

        let mut uses = vec![0; targets.len()];
        (0..count).filter_map(|at| instances.prototype(at)).for_each(|shown| uses[shown] += 1);
        let find = |path: &Path| {
            instancer.prim.stage().prim(path).ok_or_else(|| {
                let error = Error::new(ErrorKind::Geometry, format!("no prototype is at <{path}>"));
                let place = relationship.as_ref().and_then(|rel| rel.location());
                place.into_iter().fold(error, Error::at).with_subject(instancer.prim.path())
            })
        };
        let shown = |(path, uses)| (uses > 0).then(|| Ok((find(path)?, uses)));
        Ok((instances, targets.iter().zip(uses).map(shown).collect()))
    }

    /// As in OpenUSD, an instancer with velocities of either kind interpolates nothing: each array
    /// goes on from its last sample.
    fn read_transforms(
        &mut self,
        instancer: &Holder<'_>,
        positions: &Field<'_>,
        follows_velocities: bool,
        warnings: &mut Vec<Error>,
    ) -> Result<()> {
        let has_floats =
            instancer.field("orientationsf")?.map(|it| it.count()).transpose()? > Some(0);
        let orientations = if has_floats { "orientationsf" } else { "orientations" };
        let (mut linear, mut angular) = (None, None);
        if follows_velocities {
            linear = optional(Motion::linear(instancer, "positions"), warnings);
            angular = optional(Motion::angular(instancer, orientations), warnings);
        }
        let is_moving = linear.is_some() || angular.is_some();
        let field = |name| if is_moving { held(instancer, name) } else { instancer.field(name) };
        let count = self.len();
        self.orientations = per_instance(field(orientations)?, count, warnings)?;
        self.scales = per_instance(field("scales")?, count, warnings)?;
        if let Some(Motion { rates, seconds, .. }) = angular {
            (self.angular_velocities, self.seconds) = (rates.to_floats()?, seconds);
        }
        let positions = field("positions")?.unwrap_or_else(|| positions.clone());
        match linear {
            Some(motion) => {
                let mut reader = Some(motion.reader()?);
                fill(&mut reader, &mut self.double_positions, positions.count()?).map(drop)
            }
            None if positions.is_double(3)? => positions.append(&mut self.double_positions),
            None => positions.append(&mut self.positions),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.prototypes.len()
    }

    pub(super) fn prototype(&self, index: usize) -> Option<usize> {
        self.prototypes[index].try_into().ok()
    }

    pub(super) fn color(&self, index: usize) -> Option<[f32; 3]> {
        self.colors.get(index).copied()
    }

    /// From the space around the prototype's root to that of the instancer.
    pub(super) fn transform(&self, index: usize) -> Transform {
        let mut turn = self.orientations.get(index).map_or(DMat3::IDENTITY, |&it| rotation(it));
        if let Some(&velocity) = self.angular_velocities.get(index) {
            let (axis, speed) = Vec3::from(velocity).as_dvec3().normalize_and_length();
            turn = DMat3::from_axis_angle(axis, (speed * self.seconds).to_radians()) * turn;
        }
        let scale = self.scales.get(index).map_or(Vec3::ONE, |&scale| scale.into());
        let linear = turn * DMat3::from_diagonal(scale.as_dvec3());
        let mut matrix = DMat4::from_mat3(linear);
        let position = self.double_positions.get(index).copied();
        let position = position.unwrap_or_else(|| self.positions[index].map(f64::from));
        matrix.w_axis = DVec3::from(position).extend(1.0);
        Transform(matrix)
    }
}

/// No instances, and a warning at the array that is `there` about the one that is `missing`. That is
/// no error, because layers often supply them separately.
fn lacking<T: Default>(missing: &str, there: &Field<'_>, warnings: &mut Vec<Error>) -> T {
    let message =
        format!("the instances are left out: the instancer has no `{missing}` at this time");
    warnings.push(there.error(message));
    T::default()
}

fn per_instance<T: Floats>(
    field: Option<Field<'_>>,
    count: usize,
    warnings: &mut Vec<Error>,
) -> Result<Vec<T>> {
    let Some(field) = field else { return Ok(Vec::new()) };
    let values = field.to_floats()?;
    if (1..count).contains(&values.len()) {
        return Err(wrong_length(&field, values.len(), count));
    }
    if values.len() > count {
        warnings.push(wrong_length(&field, values.len(), count).with_help("the first are used"));
    }
    Ok(values)
}

fn wrong_length(field: &Field<'_>, found: usize, count: usize) -> Error {
    field.error(format!("there are {found} values for the {count} instances in `protoIndices`"))
}

/// The display colours, if there is one for each instance.
fn colors(instancer: &Holder<'_>, count: usize) -> Result<Option<Vec<[f32; 3]>>> {
    let colors = instancer.colors()?;
    let Some(colors) = colors.filter(|it| it.interpolation() != PrimvarInterpolation::Constant)
    else {
        return Ok(None);
    };
    match colors.to_floats()? {
        one if one.len() == 1 => Ok(Some(one.repeat(count))),
        each if each.is_empty() || each.len() == count => Ok(Some(each)),
        other => Err(wrong_length(&colors.values, other.len(), count)),
    }
}

/// Marks the instances that `invisibleIds` and `inactiveIds` name.
fn mask(instancer: &Holder<'_>, prototypes: &mut [i32], warnings: &mut Vec<Error>) -> Result<()> {
    let invisible = instancer.field("invisibleIds")?.map(|it| it.to_vec::<i64>()).transpose()?;
    let mut hidden: FastSet<i64> = invisible.into_iter().flatten().collect();
    if let Some(Value::IntListOp(inactive)) = instancer.prim.metadata("inactiveIds")? {
        hidden.extend(inactive.items(ListPosition::Explicit));
    }
    if !hidden.is_empty() {
        let field = instancer.field("ids")?;
        let ids = match &field {
            Some(field) => field.to_vec::<i64>()?,
            None => (0..).take(prototypes.len()).collect(),
        };
        if let Some(field) = field.filter(|_| ids.len() != prototypes.len()) {
            let warning = wrong_length(&field, ids.len(), prototypes.len());
            warnings.push(warning.with_help("an instance with no id cannot be hidden"));
        }
        let named = prototypes.iter_mut().zip(ids).filter(|(_, id)| hidden.contains(id));
        named.for_each(|(prototype, _)| *prototype = -1);
    }
    Ok(())
}
