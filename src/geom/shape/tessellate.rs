//! Implicit shapes as polygons.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::{Axis, Shape, quarter_segments};

/// A polygon mesh whose faces run counter-clockwise from outside. Faces share their points, so the
/// surface is closed. The normals and texture coordinates belong to the corners.
#[derive(Default)]
pub(in crate::geom) struct Polygons {
    pub(in crate::geom) points: Vec<[f64; 3]>,
    pub(in crate::geom) counts: Vec<i32>,
    pub(in crate::geom) indices: Vec<i32>,
    pub(in crate::geom) normals: Vec<[f32; 3]>,
    pub(in crate::geom) texcoords: Vec<[f32; 2]>,
}

struct Corner {
    point: usize,
    normal: DVec3,
    texcoord: DVec2,
}

/// A point of the outline that is turned about the axis. `x` is the radius and `y` the height.
#[derive(Clone, Copy)]
struct ProfilePoint {
    at: DVec2,
    normal: DVec2,
}

/// The corners of a rectangle in texture space.
const SQUARE: [DVec2; 4] = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];

impl Polygons {
    /// `segments` straight pieces stand for a circle.
    pub(in crate::geom) fn of(shape: &Shape, segments: u32) -> Self {
        let quarter = quarter_segments(segments);
        let (axis, profile) = match *shape {
            Shape::Cube { size } => return Self::cube(size),
            Shape::Plane { axis, width, length } => return Self::plane(axis, width, length),
            Shape::Sphere { radius } => (Axis::Y, arc(0.0, radius, -FRAC_PI_2, FRAC_PI_2, quarter)),
            Shape::Cone { axis, height, radius } => (axis, frustum(height, radius, 0.0)),
            Shape::Cylinder { axis, height, bottom_radius, top_radius } => {
                (axis, frustum(height, bottom_radius, top_radius))
            }
            Shape::Capsule { axis, height, bottom_radius, top_radius } => {
                (axis, capsule(height, bottom_radius, top_radius, quarter))
            }
        };
        Self::revolve(&profile, axis, 4 * quarter)
    }

    fn add_face(&mut self, corners: impl IntoIterator<Item = Corner>) {
        let start = self.indices.len();
        for Corner { point, normal, texcoord } in corners {
            self.indices.push(point as i32);
            self.normals.push(normal.as_vec3().into());
            self.texcoords.push(texcoord.as_vec2().into());
        }
        self.counts.push((self.indices.len() - start) as i32);
    }

    fn cube(size: f64) -> Self {
        // The bits of a point's number say on which side of each axis it lies.
        let side = |point: usize, axis: usize| size * ((point >> axis & 1) as f64 - 0.5);
        let points = (0..8).map(|point| [0, 1, 2].map(|axis| side(point, axis))).collect();
        let mut cube = Self { points, ..Self::default() };
        for normal in DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
            let (right, up) = texture_axes(normal);
            cube.add_face(SQUARE.map(|texcoord| {
                let at = normal + right * (texcoord.x - 0.5) + up * (texcoord.y - 0.5);
                Corner { point: at.cmpgt(DVec3::ZERO).bitmask() as usize, normal, texcoord }
            }));
        }
        cube
    }

    fn plane(axis: Axis, width: f64, length: f64) -> Self {
        let normal = DVec3::AXES[axis as usize];
        let (right, up) = texture_axes(normal);
        let place = |at: DVec2| right * (at.x - 0.5) * width + up * (at.y - 0.5) * length;
        let mut plane =
            Self { points: SQUARE.map(|at| place(at).into()).into(), ..Self::default() };
        plane.add_face((0..4).map(|point| Corner { point, normal, texcoord: SQUARE[point] }));
        plane
    }

    /// Turns `profile`, which runs upwards, about `axis`, and closes its ends with flat faces.
    ///
    /// A texture wraps once around the side, and lies flat on each end.
    fn revolve(profile: &[ProfilePoint], axis: Axis, segments: usize) -> Self {
        let direction = |step: f64| DVec2::from_angle(PI + TAU * step / segments as f64);
        let around = Vec::from_iter((0..segments).map(|step| direction(step as f64)));
        let place = |at: DVec2, direction: DVec2| {
            let upright = (direction * at.x).extend(at.y);
            [upright.zxy(), upright.yzx(), upright][axis as usize]
        };

        // Each point of the profile makes a ring of points, or a single pole if it is on the axis.
        let (mut solid, mut rings) = (Self::default(), Vec::new());
        for point in profile {
            let count = if point.at.x == 0.0 { 1 } else { segments };
            rings.push((solid.points.len(), count));
            solid.points.extend(around[..count].iter().map(|&it| place(point.at, it).to_array()));
        }
        let is_pole = |ring: usize| rings[ring].1 == 1;

        let heights = texture_heights(profile);
        let corner = |ring: usize, step: usize, face: usize| {
            // A pole has no direction of its own, so it takes that of the middle of each face.
            let turn = if is_pole(ring) { face as f64 + 0.5 } else { step as f64 };
            let direction = if is_pole(ring) { direction(turn) } else { around[step % segments] };
            Corner {
                point: rings[ring].0 + step % rings[ring].1,
                normal: place(profile[ring].normal, direction),
                texcoord: DVec2::new(turn / segments as f64, heights[ring]),
            }
        };
        for (lower, upper) in (1..profile.len()).map(|upper| (upper - 1, upper)) {
            for face in (0..segments).filter(|_| !(is_pole(lower) && is_pole(upper))) {
                let corners = [
                    Some((lower, face)),
                    (!is_pole(lower)).then_some((lower, face + 1)),
                    (!is_pole(upper)).then_some((upper, face + 1)),
                    Some((upper, face)),
                ];
                let corners = corners.into_iter().flatten();
                solid.add_face(corners.map(|(ring, step)| corner(ring, step, face)));
            }
        }

        for (ring, side) in [(0, -1.0), (profile.len() - 1, 1.0)] {
            if !is_pole(ring) {
                let steps = (0..segments).map(|it| if side < 0.0 { segments - 1 - it } else { it });
                solid.add_face(steps.map(|step| Corner {
                    point: rings[ring].0 + step,
                    normal: place(DVec2::Y * side, DVec2::X),
                    texcoord: around[step] * DVec2::new(side, 1.0) / 2.0 + 0.5,
                }));
            }
        }
        solid
    }
}

/// Right and up in a texture on a face with this normal. It stands upright in a world with Y up.
fn texture_axes(normal: DVec3) -> (DVec3, DVec3) {
    let up = if normal.y == 0.0 { DVec3::Y } else { -DVec3::Z * normal.y };
    (up.cross(normal), up)
}

/// How far along the profile each of its points is, from 0 to 1.
fn texture_heights(profile: &[ProfilePoint]) -> Vec<f64> {
    let mut lengths = vec![0.0];
    for pair in profile.windows(2) {
        lengths.push(lengths[lengths.len() - 1] + pair[0].at.distance(pair[1].at));
    }
    let whole = lengths[lengths.len() - 1].max(f64::MIN_POSITIVE);
    lengths.into_iter().map(|length| length / whole).collect()
}

fn frustum(height: f64, bottom_radius: f64, top_radius: f64) -> Vec<ProfilePoint> {
    let normal = DVec2::new(height, bottom_radius - top_radius).normalize_or(DVec2::X);
    let ends = [DVec2::new(bottom_radius, -height / 2.0), DVec2::new(top_radius, height / 2.0)];
    ends.map(|at| ProfilePoint { at, normal }).into()
}

fn capsule(height: f64, bottom_radius: f64, top_radius: f64, quarter: usize) -> Vec<ProfilePoint> {
    let bottom = |to| arc(-height / 2.0, bottom_radius, -FRAC_PI_2, to, quarter);
    let top = |from| arc(height / 2.0, top_radius, from, FRAC_PI_2, quarter);
    // The side touches both spheres at the same latitude. It has none if one sphere holds the other.
    match ((bottom_radius - top_radius) / height).asin() {
        latitude if latitude.abs() < FRAC_PI_2 => [bottom(latitude), top(latitude)].concat(),
        _ if bottom_radius > top_radius => bottom(FRAC_PI_2),
        _ => top(-FRAC_PI_2),
    }
}

/// The part of a sphere's outline between two latitudes. The points between them are at even steps
/// from the equator.
fn arc(centre: f64, radius: f64, from: f64, to: f64, quarter: usize) -> Vec<ProfilePoint> {
    let (quarter, step) = (quarter as i32, FRAC_PI_2 / quarter as f64);
    let is_between = |latitude: &f64| (from + step / 1e3..to - step / 1e3).contains(latitude);
    let between = (-quarter..quarter).map(|count| f64::from(count) * step).filter(is_between);
    let point = |latitude: f64| {
        let is_pole = latitude.abs() == FRAC_PI_2;
        let normal = DVec2::new(if is_pole { 0.0 } else { latitude.cos() }, latitude.sin());
        ProfilePoint { at: normal * radius + DVec2::Y * centre, normal }
    };
    [from].into_iter().chain(between).chain([to]).map(point).collect()
}
