//! Geometry of any kind in the one shape that all formats are written from.

use std::borrow::Cow;

use crate::geom::{MeshBuffers, Placement, Transform};

/// A mesh, the curves of a prim, or a chunk of a cloud, in its own space. A channel that it lacks
/// is empty, and a cloud has neither triangles nor lines.
#[derive(Clone, Copy, Default)]
pub(super) struct Part<'a> {
    pub(super) positions: &'a [[f32; 3]],
    pub(super) double_positions: &'a [[f64; 3]],
    pub(super) normals: &'a [[f32; 3]],
    pub(super) texcoords: &'a [[f32; 2]],
    /// The sets after the first that materials ask for.
    pub(super) more_texcoords: &'a [Vec<[f32; 2]>],
    pub(super) colors: &'a [[f32; 3]],
    pub(super) source_points: &'a [u32],
    pub(super) triangles: &'a [[u32; 3]],
    /// For each triangle, which of the materials of its look it has. Empty if all have the first.
    pub(super) groups: &'a [u32],
    pub(super) lines: &'a [[u32; 2]],
}

impl<'a> Part<'a> {
    pub(super) fn is_cloud(&self) -> bool {
        self.triangles.is_empty() && self.lines.is_empty()
    }

    /// Where `transform` puts a vertex.
    #[inline]
    pub(super) fn position(&self, vertex: usize, transform: &Transform) -> [f64; 3] {
        match self.double_positions.get(vertex) {
            Some(&position) => transform.double_point(position),
            None => transform.point(self.positions[vertex]),
        }
    }

    /// The colour of a vertex of this part where `placement` puts it.
    pub(super) fn color(&self, vertex: usize, placement: &Placement<'_>) -> [f32; 3] {
        self.colors.get(vertex).copied().or(placement.color()).unwrap_or(MeshBuffers::DEFAULT_COLOR)
    }

    /// The sets of texture coordinates.
    pub(super) fn texcoord_sets(&self) -> impl Iterator<Item = &'a [[f32; 2]]> + use<'a> {
        let more = self.more_texcoords.iter().map(Vec::as_slice);
        [self.texcoords].into_iter().filter(|set| !set.is_empty()).chain(more)
    }

    /// The triangles of each group that has any, with its number.
    pub(super) fn grouped_triangles(&self) -> Vec<(usize, Cow<'a, [[u32; 3]]>)> {
        let Some(&last) = self.groups.iter().max() else { return vec![(0, self.triangles.into())] };
        let mut groups = vec![Vec::new(); last as usize + 1];
        self.groups.iter().zip(self.triangles).for_each(|(&at, &it)| groups[at as usize].push(it));
        let filled = groups.into_iter().enumerate().filter(|(_, it)| !it.is_empty());
        filled.map(|(number, triangles)| (number, triangles.into())).collect()
    }
}

/// `triangles`, running counter-clockwise in world space.
pub(super) fn placed(
    triangles: &[[u32; 3]],
    placement: &Placement<'_>,
) -> impl Iterator<Item = [u32; 3]> {
    let is_mirrored = placement.transform().is_mirroring();
    triangles.iter().map(move |&[a, b, c]| if is_mirrored { [a, c, b] } else { [a, b, c] })
}
