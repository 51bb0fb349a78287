//! Counts what the exported file lacks.

use std::collections::{BTreeMap, HashSet};

use super::SceneReport;
use crate::error::Error;
use crate::geom::{Geometry, Placement, has_authored_value};
use crate::stage::Prim;

/// Attributes that would move points if they were evaluated, under the name of what they do.
const MOTIONS: [(&str, &[&str]); 3] = [
    ("skinning", &["primvars:skel:jointIndices"]),
    ("blend shapes", &["skel:blendShapes"]),
    ("velocities", &["velocities", "accelerations", "angularVelocities"]),
];

/// What a format cannot hold of some geometry.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Omission {
    Whole,
    /// All of splats but their centres and their average colours.
    SplatShapes,
}

impl Omission {
    /// That of a format with triangles, lines and points.
    pub(super) fn usual(geometry: &Geometry<'_>) -> Option<Self> {
        match geometry {
            Geometry::Other(prim) if !prim.is_a("Camera") => Some(Self::Whole),
            Geometry::Splats(_) => Some(Self::SplatShapes),
            _ => None,
        }
    }
}

/// Counts the prims that are not exported, or not whole. One in a prototype counts once.
#[derive(Default)]
pub(super) struct Omissions<'a> {
    types: BTreeMap<&'a str, usize>,
    splats: usize,
    motions: [usize; MOTIONS.len()],
    /// The instanced prims that have been counted, for an omission and for their motion.
    omitted: HashSet<Prim<'a>>,
    unmoved: HashSet<Prim<'a>>,
}

impl<'a> Omissions<'a> {
    /// Says whether this is the first time for the prim.
    pub(super) fn note(&mut self, placement: &Placement<'a>, omission: Omission) -> bool {
        let prim = placement.prim();
        let is_new = !placement.is_instanced() || self.omitted.insert(prim.shared());
        *match omission {
            Omission::Whole => self.types.entry(prim.type_name().map_or("", |it| it)).or_default(),
            Omission::SplatShapes => &mut self.splats,
        } += usize::from(is_new);
        is_new
    }

    /// For a placement that is exported as it is authored.
    pub(super) fn note_rest_pose(&mut self, placement: &Placement<'a>) {
        let instancer = placement.point_instance().map(|instance| instance.instancer());
        for prim in instancer.into_iter().chain([placement.prim()]) {
            if !placement.is_instanced() || self.unmoved.insert(prim) {
                for (count, (_, names)) in self.motions.iter_mut().zip(MOTIONS) {
                    *count += usize::from(names.iter().any(|name| has_authored_value(prim, name)));
                }
            }
        }
    }

    pub(super) fn add_to(&self, report: &mut SceneReport) {
        let types = self.types.iter().map(|(&name, &count)| (name.to_owned(), count));
        report.omitted_types = types.collect();
        let motions = MOTIONS.iter().map(|&(name, _)| name).zip(self.motions);
        let features = motions.chain([("splat sizes and opacities", self.splats)]);
        report.omitted_features = features.filter(|&(_, count)| count > 0).collect();
    }
}

/// The first few flaws in data that geometry can do without, and a count of the rest.
#[derive(Default)]
pub(super) struct Warnings {
    first: Vec<Error>,
    count: usize,
}

impl Warnings {
    const KEPT: usize = 10;

    pub(super) fn add(&mut self, warnings: &[Error]) {
        self.first.extend(warnings.iter().take(Self::KEPT - self.first.len()).cloned());
        self.count += warnings.len();
    }

    pub(super) fn add_to(&self, report: &mut SceneReport) {
        report.warnings.extend_from_slice(&self.first);
        report.warning_count += self.count;
    }
}
