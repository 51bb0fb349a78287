//! The offsets that the blend shapes of a prim add up to.

use glam::{DVec3, Vec3};

use super::skeleton::uniform_tokens;
use crate::error::{Error, ErrorKind, Result};
use crate::geom::read::Field;
use crate::stage::Prim;
use crate::types::{FastMap, TimeCode, Token};

/// Weights closer than this count as one.
const SAME_WEIGHT: f32 = 1e-6;

/// One offset for each point, and as many or none for the normals.
pub(super) struct Offsets {
    points: Vec<DVec3>,
    normals: Vec<DVec3>,
}

/// The shape that is reached at one weight: the full one, an in-between, or at 0 the rest shape.
struct Key {
    weight: f32,
    /// The attributes with the offsets of points and of normals.
    names: Option<[String; 2]>,
}

impl Offsets {
    /// The sum over the blend shapes of `prim`, which has `count` points. `None` if all are at rest.
    pub(super) fn read(
        prim: Prim<'_>,
        weights: &FastMap<Token, f32>,
        count: usize,
    ) -> Result<Option<Self>> {
        let names = uniform_tokens(prim, "skel:blendShapes")?.unwrap_or_default();
        let targets = prim.relationship("skel:blendShapeTargets").map(|it| it.targets());
        let targets = targets.transpose()?.unwrap_or_default();
        let error = |message| Error::new(ErrorKind::Geometry, message).with_subject(prim.path());
        if names.len() != targets.len() {
            let (names, targets) = (names.len(), targets.len());
            return Err(error(format!("there are {targets} targets for {names} blend shapes")));
        }
        let mut sum = None;
        for (name, target) in names.iter().zip(&targets) {
            let Some(&weight) = weights.get(name).filter(|&&it| it != 0.0) else { continue };
            let shape = prim.stage().prim(target).filter(|it| it.is_a("BlendShape"));
            let shape = shape.ok_or_else(|| error(format!("no blend shape is at <{target}>")))?;
            let at_rest = || Self { points: vec![DVec3::ZERO; count], normals: Vec::new() };
            sum.get_or_insert_with(at_rest).add(shape, weight)?;
        }
        Ok(sum)
    }

    pub(super) fn of_point(&self, number: usize) -> DVec3 {
        self.points[number]
    }

    pub(super) fn of_normal(&self, number: usize) -> DVec3 {
        self.normals.get(number).copied().unwrap_or_default()
    }

    /// Mixes the two keys around `weight`. Beyond the first or the last, the nearest two go on.
    fn add(&mut self, shape: Prim<'_>, weight: f32) -> Result<()> {
        let keys = keys(shape)?;
        let upper = keys.partition_point(|key| key.weight <= weight).clamp(1, keys.len() - 1);
        let (lower, upper) = (&keys[upper - 1], &keys[upper]);
        let part = f64::from((weight - lower.weight) / (upper.weight - lower.weight));

        let field = |name: &str| Field::of(shape, name, TimeCode::DEFAULT);
        let (count, mut indices) = (self.points.len(), Vec::new());
        if let Some(field) = field("pointIndices")? {
            // Files from before the schema settled have `uint[]`.
            indices = field.to_vec::<i32>().or_else(|error| {
                field.to_vec::<u32>().map(bytemuck::cast_vec).map_err(|_| error)
            })?;
            field.check_indices(&indices, count, "points")?;
        }
        for (key, part) in [(lower, 1.0 - part), (upper, part)] {
            let names = key.names.iter().flatten().filter(|_| part != 0.0);
            for (name, sums) in names.zip([&mut self.points, &mut self.normals]) {
                let Some(field) = field(name)? else { continue };
                let offsets: Vec<[f32; 3]> = field.to_floats()?;
                let expected = if indices.is_empty() { count } else { indices.len() };
                if offsets.is_empty() {
                    continue;
                } else if offsets.len() != expected {
                    let found = offsets.len();
                    return Err(
                        field.error(format!("there are {found} offsets for {expected} points"))
                    );
                }
                sums.resize(count, DVec3::ZERO);
                for (at, offset) in offsets.into_iter().enumerate() {
                    let point = indices.get(at).map_or(at, |&index| index as usize);
                    sums[point] += Vec3::from(offset).as_dvec3() * part;
                }
            }
        }
        Ok(())
    }
}

/// The keys of a blend shape, by ascending weight. Of several at one weight, the first counts.
fn keys(shape: Prim<'_>) -> Result<Vec<Key>> {
    let full = Key { weight: 1.0, names: Some(["offsets", "normalOffsets"].map(str::to_owned)) };
    let mut keys = vec![Key { weight: 0.0, names: None }, full];
    for attribute in shape.authored_attributes() {
        let name = attribute.name();
        if name.strip_prefix("inbetweens:").is_some_and(|rest| !rest.contains(':'))
            && let Some(weight) = attribute.metadata("weight")?.and_then(|it| it.get::<f32>())
            && weight.abs() > SAME_WEIGHT
            && (weight - 1.0).abs() > SAME_WEIGHT
        {
            let names = Some([name.to_string(), format!("{name}:normalOffsets")]);
            keys.push(Key { weight, names });
        }
    }
    keys.sort_by(|a, b| a.weight.total_cmp(&b.weight));
    keys.dedup_by(|later, earlier| later.weight - earlier.weight <= SAME_WEIGHT);
    Ok(keys)
}
