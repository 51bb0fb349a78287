//! Cuts a face into triangles.
//!
//! Whatever its shape, a face of `n` corners gives `n - 2` triangles that share its outline. They
//! overlap only if the outline crosses itself.

mod ears;
mod sweep;
#[cfg(test)]
mod tests;

use glam::{DVec2, DVec3, Vec3};

/// Three corners of a face, by their place in it, in the order of its outline.
pub(super) type Triangle = [u32; 3];

/// Up to this many corners, clipping ears is quicker than a sweep.
const SMALL_FACE: usize = 32;

/// Working memory, kept from face to face.
#[derive(Debug, Default)]
pub(super) struct Triangulator {
    outline: Vec<DVec2>,
    ring: Ring,
    triangles: Vec<Triangle>,
}

impl Triangulator {
    /// The triangles of the face that visits `points` in the order of `face`.
    #[inline]
    pub(super) fn cut(&mut self, points: &[[f32; 3]], face: &[u32]) -> &[Triangle] {
        match *face {
            [] | [_] | [_, _] => &[],
            [_, _, _] => &[[0, 1, 2]],
            [a, b, c, d] => cut_quad([a, b, c, d].map(|point| position(points, point))),
            _ => self.cut_polygon(points, face),
        }
    }

    fn cut_polygon(&mut self, points: &[[f32; 3]], face: &[u32]) -> &[Triangle] {
        let Self { outline, ring, triangles } = self;
        triangles.clear();
        ring.reset(face.len());
        flatten(face.iter().map(|&point| position(points, point)), outline);
        let is_finite = outline.iter().all(|corner| corner.is_finite());
        if is_finite && !ring.corners().all(|corner| ring.turn(outline, corner) > 0.0) {
            clip_spikes(outline, ring, triangles);
            if ring.len > SMALL_FACE && sweep::cut(outline, ring, triangles) {
                return triangles;
            }
            ears::clip(outline, ring, triangles);
        }
        while ring.len > 2 {
            triangles.push(ring.clip(ring.next(ring.first)));
        }
        triangles
    }
}

#[inline]
fn position(points: &[[f32; 3]], point: u32) -> DVec3 {
    Vec3::from(points[point as usize]).as_dvec3()
}

/// Takes the diagonal from the first corner, as renderers do, unless it folds the quad over.
#[inline]
fn cut_quad([a, b, c, d]: [DVec3; 4]) -> &'static [Triangle] {
    let folds = |from: DVec3, left: DVec3, to: DVec3, right: DVec3| {
        (left - from).cross(to - from).dot((to - from).cross(right - from)) < 0.0
    };
    if folds(a, b, c, d) && !folds(b, c, d, a) {
        &[[1, 2, 3], [1, 3, 0]]
    } else {
        &[[0, 1, 2], [0, 2, 3]]
    }
}

/// Lays a face counter-clockwise in the plane. Dropping an axis rounds nothing, so corners that
/// are in line stay in line.
fn flatten(corners: impl Iterator<Item = DVec3> + Clone, outline: &mut Vec<DVec2>) {
    let origin = corners.clone().next().unwrap_or_default();
    let spokes = corners.map(|corner| corner - origin);
    let normal: DVec3 = spokes.clone().zip(spokes.clone().skip(1)).map(|(a, b)| a.cross(b)).sum();
    let axis = normal.abs().max_position();
    let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
    let (u, v) = if normal[axis] < 0.0 { (v, u) } else { (u, v) };
    outline.clear();
    outline.extend(spokes.map(|spoke| DVec2::new(spoke[u], spoke[v])));
}

/// Twice the area of a triangle: positive if it runs counter-clockwise.
#[inline]
fn area(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    (b - a).perp_dot(c - a)
}

/// Removes repeated corners and those at which the outline doubles back. Neither has an inside.
fn clip_spikes(outline: &[DVec2], ring: &mut Ring, triangles: &mut Vec<Triangle>) {
    let (mut corner, mut sound) = (ring.first, 0);
    while ring.len > 3 && sound < ring.len {
        let [before, at, after] = ring.positions(outline, corner);
        if area(before, at, after) == 0.0 && (at - before).dot(after - at) <= 0.0 {
            let triangle = ring.clip(corner);
            triangles.push(triangle);
            // Both neighbours have changed, and the one ahead may be the first that was passed.
            (corner, sound) = (triangle[0], sound.saturating_sub(2));
        } else {
            (corner, sound) = (ring.next(corner), sound + 1);
        }
    }
}

/// The corners that are left of an outline.
#[derive(Debug, Default)]
struct Ring {
    /// The corners before and after each corner.
    links: Vec<[u32; 2]>,
    first: u32,
    len: usize,
}

impl Ring {
    fn reset(&mut self, len: usize) {
        let count = len as u32;
        self.links.clear();
        self.links.extend((0..count).map(|at| [(at + count - 1) % count, (at + 1) % count]));
        (self.first, self.len) = (0, len);
    }

    fn next(&self, corner: u32) -> u32 {
        self.links[corner as usize][1]
    }

    fn corners(&self) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(self.first), |&corner| Some(self.next(corner))).take(self.len)
    }

    /// A corner between its neighbours.
    fn ear(&self, corner: u32) -> Triangle {
        let [before, after] = self.links[corner as usize];
        [before, corner, after]
    }

    fn positions(&self, outline: &[DVec2], corner: u32) -> [DVec2; 3] {
        self.ear(corner).map(|corner| outline[corner as usize])
    }

    /// Positive at a convex corner.
    fn turn(&self, outline: &[DVec2], corner: u32) -> f64 {
        let [before, at, after] = self.positions(outline, corner);
        area(before, at, after)
    }

    /// Removes a corner and returns the triangle that goes with it.
    fn clip(&mut self, corner: u32) -> Triangle {
        let ear @ [before, _, after] = self.ear(corner);
        self.links[before as usize][1] = after;
        self.links[after as usize][0] = before;
        if self.first == corner {
            self.first = after;
        }
        self.len -= 1;
        ear
    }
}
