//! Takes out of a part what is infinite or not a number.
//!
//! Scanners mark gaps with `nan`, and all three formats get the same part without those. A mesh
//! with an infinite point keeps its faces, as in OpenUSD, unless the format forbids that.

use super::part::Part;

/// Holds the last part that had to be mended.
#[derive(Default)]
pub(super) struct Finite {
    /// Whether a mesh loses its infinite points too, as a cloud always does.
    pub(super) forbids_infinity: bool,
    positions: Vec<[f32; 3]>,
    double_positions: Vec<[f64; 3]>,
    normals: Vec<[f32; 3]>,
    texcoords: Vec<[f32; 2]>,
    more_texcoords: Vec<Vec<[f32; 2]>>,
    colors: Vec<[f32; 3]>,
    source_points: Vec<u32>,
    triangles: Vec<[u32; 3]>,
    groups: Vec<u32>,
    lines: Vec<[u32; 2]>,
}

/// What mending has cost a piece of geometry.
#[derive(Default)]
pub(super) struct Losses {
    pub(super) points: usize,
    triangles: usize,
    texcoords: usize,
    /// The infinite points that were kept.
    infinite: usize,
}

impl Losses {
    /// Each loss as a sentence.
    pub(super) fn messages(&self) -> impl Iterator<Item = String> {
        let Self { points, triangles, texcoords, infinite } = *self;
        let with = match triangles {
            0 => String::new(),
            _ => format!(", with the triangles at them: {triangles}"),
        };
        let flawed = "that are infinite or `nan`";
        let points = (points > 0).then(|| format!("points {flawed} are left out: {points}{with}"));
        let texcoords = (texcoords > 0)
            .then(|| format!("texture coordinates {flawed} are written as 0: {texcoords}"));
        let infinite = (infinite > 0)
            .then(|| format!("points that are infinite have no place in the world: {infinite}"));
        [points, texcoords, infinite].into_iter().flatten()
    }
}

impl Finite {
    /// `part` without the points that cannot be written and the triangles at them, if anything is left.
    pub(super) fn mend<'a>(&'a mut self, part: Part<'a>, losses: &mut Losses) -> Option<Part<'a>> {
        if is_finite(part.positions.as_flattened())
            && part.texcoord_sets().all(|set| is_finite(set.as_flattened()))
        {
            return Some(part);
        }
        let (mut kept, mut numbers) = (Vec::new(), Vec::new());
        let keeps_infinity = !self.forbids_infinity && !part.triangles.is_empty();
        for (vertex, position) in part.positions.iter().enumerate() {
            let is_kept = position.iter().all(|x| x.is_finite() || (keeps_infinity && !x.is_nan()));
            numbers.push(is_kept.then_some(kept.len() as u32));
            kept.extend(is_kept.then_some(vertex));
            let is_copy = part.source_points.get(vertex).is_some_and(|&it| it as usize != vertex);
            if !is_copy && !is_finite(position) {
                *(if is_kept { &mut losses.infinite } else { &mut losses.points }) += 1;
            }
        }
        let number = |vertex: u32| numbers[vertex as usize];
        let renumber = |&[a, b, c]: &[u32; 3]| Some([number(a)?, number(b)?, number(c)?]);
        *self = Self {
            forbids_infinity: self.forbids_infinity,
            positions: pick(part.positions, &kept),
            double_positions: pick(part.double_positions, &kept),
            normals: pick(part.normals, &kept),
            texcoords: pick(part.texcoords, &kept),
            more_texcoords: part.more_texcoords.iter().map(|set| pick(set, &kept)).collect(),
            colors: pick(part.colors, &kept),
            source_points: pick(part.source_points, &kept).into_iter().filter_map(number).collect(),
            triangles: part.triangles.iter().filter_map(renumber).collect(),
            groups: (part.triangles.iter().zip(part.groups))
                .filter_map(|(triangle, &group)| renumber(triangle).and(Some(group)))
                .collect(),
            lines: part.lines.iter().filter_map(|&[a, b]| Some([number(a)?, number(b)?])).collect(),
        };
        losses.triangles += part.triangles.len() - self.triangles.len();
        let texcoords = self.texcoords.iter_mut().chain(self.more_texcoords.iter_mut().flatten());
        for texcoord in texcoords.filter(|texcoord| !is_finite(*texcoord)) {
            *texcoord = texcoord.map(|x| if x.is_finite() { x } else { 0.0 });
            losses.texcoords += 1;
        }
        let is_empty = if part.is_cloud() {
            kept.is_empty()
        } else {
            self.triangles.is_empty() && self.lines.is_empty()
        };
        (!is_empty).then_some(Part {
            positions: &self.positions,
            double_positions: &self.double_positions,
            normals: &self.normals,
            texcoords: &self.texcoords,
            more_texcoords: &self.more_texcoords,
            colors: &self.colors,
            source_points: &self.source_points,
            triangles: &self.triangles,
            groups: &self.groups,
            lines: &self.lines,
        })
    }
}

fn is_finite(numbers: &[f32]) -> bool {
    // With no early exit, this compiles to vector instructions.
    numbers.iter().fold(true, |all, number| all & number.is_finite())
}

/// The values of a channel at `vertices`. A channel that the part lacks stays empty.
fn pick<T: Copy>(channel: &[T], vertices: &[usize]) -> Vec<T> {
    vertices.iter().filter_map(|&vertex| channel.get(vertex).copied()).collect()
}
