//! Brings referenced assets into the units and the up axis of the stage.
//!
//! Each prim has a space: that of the asset that defines it. Where a prim's space is not its
//! parent's, its transform gets the conversion. Each of its operations counts in the space of the
//! layers that give its value, so an asset's pivot stays in the asset's units while the position
//! that a set gives it is in the set's.

use glam::{DMat4, DVec3, DVec4};

use super::{Filter, FilteredPrim};
use crate::error::{Error, ErrorKind, Result};
use crate::geom::Transform;
use crate::geom::xform_ops::Pose;
use crate::stage::{Opinion, Prim, Stage};
use crate::types::{Specifier, Value};

/// The [`Filter`] that scales and turns each referenced asset from its own `metersPerUnit` and
/// `upAxis` to those of the stage, at any depth of references and payloads.
///
/// An asset whose root layer does not state one of the two has that of the prims around it.
///
/// ```
/// use usda_stream::geom::{MatchUnits, Placements};
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::open("examples/scene.usda")?;
/// let bounds = Placements::new(stage.root(), 0.0).filtered(MatchUnits::new()).bounds()?;
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MatchUnits;

impl MatchUnits {
    /// The filter.
    pub fn new() -> Self {
        Self
    }
}

impl Filter for MatchUnits {
    fn apply(&self, filtered: &mut FilteredPrim<'_>) -> Result<()> {
        let (prim, time, current) = (filtered.prim, filtered.time, filtered.pose);
        let (stage, own) = (Space::of_stage(prim.stage())?, Space::of_prim(prim)?);
        let parent = match prim.parent() {
            Some(parent) if !current.resets => Space::of_prim(parent)?,
            _ => stage,
        };
        if own == parent {
            return Ok(());
        }
        let converted = Pose::with_operations(prim, time, |field, operation| {
            let winner = field.attribute.query().winner(time);
            let stated = winner.map(|it| Stated::by(it, prim.stage())).transpose()?;
            let space = stated.unwrap_or_default().or(own);
            Ok(space.to(parent) * operation * parent.to(space))
        })?;
        let mut transform = Transform(own.to(parent)).then(&converted.transform);
        // What a skeleton or an earlier filter has done comes on top.
        let authored = Pose::of(prim, time)?.transform;
        if let Some(inverse) = authored.inverse().filter(|_| authored != current.transform) {
            transform = transform.then(&inverse).then(&current.transform);
        }
        filtered.set_transform(transform);
        Ok(())
    }
}

/// A unit of length and an up axis.
#[derive(Clone, Copy, PartialEq)]
struct Space {
    metres: f64,
    is_z_up: bool,
}

/// What is known of a [`Space`] so far.
#[derive(Clone, Copy, Default)]
struct Stated {
    metres: Option<f64>,
    is_z_up: Option<bool>,
}

impl Space {
    /// That of a stage that states nothing.
    const FALLBACK: Self = Self { metres: 0.01, is_z_up: false };

    fn of_stage(stage: &Stage) -> Result<Self> {
        let name = stage.root_layer().identifier();
        Ok(Stated::read(name, |field| stage.root().metadata(field))?.or(Self::FALLBACK))
    }

    /// The weakest definition decides: a stronger `def` only gives the asset its place.
    fn of_prim(prim: Prim<'_>) -> Result<Self> {
        let mut known = Stated::default();
        for opinion in prim.lineage().flat_map(|prim| prim.opinions().rev()) {
            if opinion.spec().specifier() == Some(Specifier::Def) {
                let Stated { metres, is_z_up } = Stated::by(opinion, prim.stage())?;
                known =
                    Stated { metres: known.metres.or(metres), is_z_up: known.is_z_up.or(is_z_up) };
                if let Stated { metres: Some(metres), is_z_up: Some(is_z_up) } = known {
                    return Ok(Self { metres, is_z_up });
                }
            }
        }
        Ok(known.or(Self::of_stage(prim.stage())?))
    }

    /// The matrix that takes points from this space to `other`.
    fn to(self, other: Self) -> DMat4 {
        let z_up_to_y_up = DMat4::from_cols(DVec4::X, DVec4::NEG_Z, DVec4::Y, DVec4::W);
        let turn = match (self.is_z_up, other.is_z_up) {
            (true, false) => z_up_to_y_up,
            (false, true) => z_up_to_y_up.transpose(),
            _ => DMat4::IDENTITY,
        };
        turn * DMat4::from_scale(DVec3::splat(self.metres / other.metres))
    }
}

impl Stated {
    /// What the root layer of the opinion's layer stack says.
    fn by(opinion: Opinion<'_>, stage: &Stage) -> Result<Self> {
        let Some(root) = opinion.stack().next() else { return Ok(Self::default()) };
        if stage.layer_stack().next().is_some_and(|first| std::ptr::eq(first, root)) {
            let Space { metres, is_z_up } = Space::of_stage(stage)?;
            return Ok(Self { metres: Some(metres), is_z_up: Some(is_z_up) });
        }
        let field = |name: &str| root.root().field(name).map(|it| it.to_value()).transpose();
        Self::read(root.identifier(), field)
    }

    fn read(layer: &str, field: impl Fn(&str) -> Result<Option<Value>>) -> Result<Self> {
        let metres = field("metersPerUnit")?.and_then(|it| it.get::<f64>());
        if let Some(metres) = metres.filter(|&it| !(it > 0.0 && it.is_finite())) {
            let message = format!("metersPerUnit is {metres} in {layer}, which is not a length");
            return Err(Error::new(ErrorKind::Geometry, message));
        }
        let axis = field("upAxis")?;
        let is_z_up = axis.and_then(|it| Some(it.as_str()?.trim().eq_ignore_ascii_case("Z")));
        Ok(Self { metres, is_z_up })
    }

    fn or(self, other: Space) -> Space {
        Space {
            metres: self.metres.unwrap_or(other.metres),
            is_z_up: self.is_z_up.unwrap_or(other.is_z_up),
        }
    }
}
