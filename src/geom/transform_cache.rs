//! World transforms of single prims.

use super::Transform;
use super::xform_ops::Pose;
use crate::error::Result;
use crate::stage::Prim;
use crate::types::{FastMap, TimeCode};

/// The transforms of prims at one time. Each prim's operations are evaluated once, however many of
/// its descendants are asked for.
///
/// ```
/// use usda_stream::geom::TransformCache;
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::open("examples/scene.usda")?;
/// let post = stage.prim(&"/World/Table/Leg2/Post".parse()?).unwrap();
/// let world = TransformCache::new(0.0).world(post)?;
/// assert_eq!(world.point([0.0; 3]), [0.6, 0.0, 0.35]);
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct TransformCache<'a> {
    time: TimeCode,
    worlds: FastMap<Prim<'a>, Transform>,
}

impl<'a> TransformCache<'a> {
    /// An empty cache for `time`.
    pub fn new(time: impl Into<TimeCode>) -> Self {
        Self { time: time.into(), worlds: FastMap::default() }
    }

    /// Moves to another time, and keeps the memory.
    pub fn set_time(&mut self, time: impl Into<TimeCode>) {
        let time = time.into();
        if time != self.time {
            self.time = time;
            self.worlds.clear();
        }
    }

    /// The product of the prim's own operations, and whether `!resetXformStack!` makes it relative
    /// to the world instead of the parent.
    ///
    /// # Errors
    ///
    /// If an operation is unknown, has the wrong type, cannot be inverted or cannot be read.
    pub fn local(&self, prim: Prim<'_>) -> Result<(Transform, bool)> {
        Pose::of(prim, self.time).map(|pose| (pose.transform, pose.resets))
    }

    /// The transform from the prim's space to world space.
    ///
    /// # Errors
    ///
    /// As [`local`](Self::local), for the prim or an ancestor.
    pub fn world(&mut self, prim: Prim<'a>) -> Result<Transform> {
        let mut unknown = Vec::new();
        let mut world = Transform::IDENTITY;
        for prim in prim.lineage() {
            if let Some(&known) = self.worlds.get(&prim) {
                world = known;
                break;
            }
            let pose = Pose::of(prim, self.time)?;
            unknown.push((prim, pose.transform));
            if pose.resets {
                break;
            }
        }
        for (prim, local) in unknown.into_iter().rev() {
            world = local.then(&world);
            self.worlds.insert(prim, world);
        }
        Ok(world)
    }
}
