//! Changes to what is drawn that leave the layers alone.

mod match_units;

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

pub use self::match_units::MatchUnits;
use super::Transform;
use super::deformation::Deformer;
use super::xform_ops::Pose;
use crate::error::Result;
use crate::stage::Prim;
use crate::types::TimeCode;

/// Stands between a stage and whatever draws it, as a scene index does in Hydra. It can hide, move
/// or deform each prim.
///
/// A filter meets every visible prim before its children, and the prims of each native instance
/// under their own paths. The prototypes of a `PointInstancer` come once for all their instances.
/// Filters run in the order in which they were added, and each sees what those before it have done.
///
/// A closure is a filter:
///
/// ```
/// use usda_stream::geom::{FilteredPrim, Placements};
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::open("examples/scene.usda")?;
/// let three_legs = Placements::new(stage.root(), 0.0).filtered(|it: &mut FilteredPrim| {
///     if it.prim().name() == "Leg2" {
///         it.hide();
///     }
///     Ok(())
/// });
/// assert_eq!(three_legs.count() + 1, Placements::new(stage.root(), 0.0).count());
/// # Ok::<(), usda_stream::Error>(())
/// ```
pub trait Filter: Send + Sync {
    /// Changes how one prim is drawn, or leaves it as it is.
    ///
    /// # Errors
    ///
    /// Any. The error takes the place of the geometry at and under the prim.
    fn apply(&self, prim: &mut FilteredPrim<'_>) -> Result<()>;
}

impl<F: Fn(&mut FilteredPrim<'_>) -> Result<()> + Send + Sync> Filter for F {
    fn apply(&self, prim: &mut FilteredPrim<'_>) -> Result<()> {
        self(prim)
    }
}

/// A prim on its way through the [`Filter`]s.
#[derive(Debug)]
pub struct FilteredPrim<'a> {
    prim: Prim<'a>,
    time: TimeCode,
    pub(super) pose: Pose,
    pub(super) deformers: Vec<Deformer>,
    is_hidden: bool,
}

impl<'a> FilteredPrim<'a> {
    /// The prim, as the stage has it.
    pub fn prim(&self) -> Prim<'a> {
        self.prim
    }

    /// The time that is drawn.
    pub fn time(&self) -> TimeCode {
        self.time
    }

    /// Leaves the prim out, with all that is under it. No later filter meets them.
    pub fn hide(&mut self) {
        self.is_hidden = true;
    }

    /// The transform from the prim's space to its parent's, or to the world if the second value is
    /// true, as after `!resetXformStack!`.
    pub fn transform(&self) -> (Transform, bool) {
        (self.pose.transform, self.pose.resets)
    }

    /// Replaces the first value of [`transform`](Self::transform). Descendants move along.
    pub fn set_transform(&mut self, transform: Transform) {
        self.pose.transform = transform;
    }

    /// Places the prim in the world, whatever its ancestors do.
    pub fn set_world_transform(&mut self, transform: Transform) {
        self.pose = Pose { transform, resets: true };
    }

    /// Sends each point of the prim's own geometry through `deform`, with its number, in the prim's
    /// space and after skinning. That happens when the geometry is read, a chunk at a time.
    ///
    /// The normals of a mesh or a shape are computed anew, and those of a cloud are dropped. Curves
    /// move by their control points, and splats by their centres.
    pub fn deform(&mut self, deform: impl Fn(usize, [f64; 3]) -> [f64; 3] + Send + Sync + 'static) {
        self.deformers.push(Deformer::new(Box::new(deform)));
    }
}

/// Filters in the order in which they run.
#[derive(Clone, Default)]
pub(crate) struct FilterChain(Vec<Arc<AssertUnwindSafe<Box<dyn Filter>>>>);

impl FilterChain {
    pub(crate) fn push(&mut self, filter: impl Filter + 'static) {
        self.0.push(Arc::new(AssertUnwindSafe(Box::new(filter))));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What the filters make of a prim whose own transform is `pose`. `None` if one hides it.
    pub(super) fn run<'a>(
        &self,
        prim: Prim<'a>,
        time: TimeCode,
        pose: Pose,
    ) -> Result<Option<FilteredPrim<'a>>> {
        let mut filtered =
            FilteredPrim { prim, time, pose, deformers: Vec::new(), is_hidden: false };
        for filter in &self.0 {
            filter.apply(&mut filtered)?;
            if filtered.is_hidden {
                return Ok(None);
            }
        }
        Ok(Some(filtered))
    }
}

impl fmt::Debug for FilterChain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} filters", self.0.len())
    }
}
