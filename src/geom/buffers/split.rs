//! Turns the corners of a mesh into as few vertices as its channels allow.

use std::collections::HashMap;

use super::spread::{MeshChannels, Spread, VertexOrigin};
use crate::geom::Topology;

/// The vertices of one mesh: its points, and then the copies of those that had to be split.
pub(super) struct Vertices {
    point_count: usize,
    /// Where each vertex takes its values from. Empty if the points are all there is.
    origins: Vec<VertexOrigin>,
    /// The vertex at each corner. Empty likewise.
    corners: Vec<u32>,
}

impl Vertices {
    pub(super) fn new(topology: &Topology, point_count: usize, data: &MeshChannels) -> Self {
        let (normals, colors) = (splitting(&data.normals), splitting(&data.colors));
        let texcoords = splitting(&data.texcoords);
        let more = Vec::from_iter(data.more_texcoords.iter().filter(|it| it.can_split()));
        if normals.is_none() && colors.is_none() && texcoords.is_none() && more.is_empty() {
            return Self { point_count, origins: Vec::new(), corners: Vec::new() };
        }
        let key = |origin| {
            (
                origin_bits(normals, origin),
                origin_bits(texcoords, origin),
                origin_bits(colors, origin),
                Vec::from_iter(more.iter().map(|&it| origin_bits(Some(it), origin))),
            )
        };

        let mut origins: Vec<_> = Self::of_points(point_count).collect();
        let mut corners = topology.face_indices().to_vec();
        let mut is_taken = vec![false; point_count];
        let mut copies = HashMap::new();
        for face in topology.drawn_faces() {
            for (corner, &point) in (face.first_corner..).zip(face.points) {
                let origin =
                    VertexOrigin { point, face: face.number as u32, corner: corner as u32 };
                if !std::mem::replace(&mut is_taken[point as usize], true) {
                    origins[point as usize] = origin;
                } else if key(origin) != key(origins[point as usize]) {
                    corners[corner] = *copies.entry((point, key(origin))).or_insert_with(|| {
                        origins.push(origin);
                        (origins.len() - 1) as u32
                    });
                }
            }
        }
        Self { point_count, origins, corners }
    }

    fn of_points(count: usize) -> impl Iterator<Item = VertexOrigin> {
        (0..count).map(|point| VertexOrigin { point: point as u32, ..VertexOrigin::default() })
    }

    pub(super) fn len(&self) -> usize {
        self.point_count.max(self.origins.len())
    }

    pub(super) fn origins(&self) -> impl Iterator<Item = VertexOrigin> {
        Self::of_points(self.len() - self.origins.len()).chain(self.origins.iter().copied())
    }

    pub(super) fn of_corners<'a>(&'a self, topology: &'a Topology) -> &'a [u32] {
        if self.corners.is_empty() { topology.face_indices() } else { &self.corners }
    }
}

fn splitting<const N: usize>(channel: &Option<Spread<N>>) -> Option<&Spread<N>> {
    channel.as_ref().filter(|channel| channel.can_split())
}

/// A value in a form that can be hashed. Adding zero makes the two zeros one.
fn origin_bits<const N: usize>(channel: Option<&Spread<N>>, origin: VertexOrigin) -> [u32; N] {
    channel.map_or([0; N], |channel| channel.at(origin).map(|number| (number + 0.0).to_bits()))
}
