use std::collections::HashMap;
use std::f32::consts::TAU;

use super::*;

type Outline = Vec<[f32; 2]>;

/// Cuts a face, and checks that the triangles meet edge to edge and leave exactly its outline.
fn cut(points: &[[f32; 3]]) -> Vec<Triangle> {
    let count = points.len() as u32;
    let triangles = Triangulator::default().cut(points, &Vec::from_iter(0..count)).to_vec();
    assert_eq!(triangles.len(), points.len() - 2);
    let inner = triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    let mut balance = HashMap::new();
    for (from, to) in inner.chain((0..count).map(|at| ((at + 1) % count, at))) {
        *balance.entry((from.min(to), from.max(to))).or_insert(0) += if from < to { 1 } else { -1 };
    }
    assert!(balance.values().all(|&balance| balance == 0));
    triangles
}

/// Checks that no triangle is turned over, which with [`cut`] means that none overlap.
fn assert_covered(outline: &[[f32; 2]]) {
    let points: Vec<_> = outline.iter().map(|&[x, y]| [y, 7.0, x]).collect();
    let (mut signed, mut unsigned) = (0.0, 0.0);
    for triangle in cut(&points) {
        let [a, b, c] = triangle.map(|at| glam::Vec2::from(outline[at as usize]).as_dvec2());
        signed += area(a, b, c);
        unsigned += area(a, b, c).abs();
    }
    let shown = &outline[..outline.len().min(100)];
    assert!(unsigned - signed.abs() <= 1e-9 * unsigned, "{unsigned} for {signed}: {shown:?}");
}

/// The same from every first corner, in both directions, and turned on its side.
fn assert_always_covered(mut outline: Outline) {
    for turn in 0..4 {
        for _ in 0..outline.len() {
            outline.rotate_left(1);
            assert_covered(&outline);
        }
        outline.reverse();
        if turn == 1 {
            outline.iter_mut().for_each(|[x, y]| (*x, *y) = (-*y, *x));
        }
    }
}

fn around(count: usize, mut radius: impl FnMut(usize) -> f32) -> Outline {
    let corner = |at| glam::Vec2::from_angle(TAU * at as f32 / count as f32) * radius(at);
    (0..count).map(corner).map(Into::into).collect()
}

/// Puts corners along each edge, which takes a small shape to the sweep.
fn refine(outline: &[[f32; 2]]) -> Outline {
    let edges = outline.iter().zip(outline.iter().cycle().skip(1));
    let along = |(&from, &to): (&[f32; 2], &[f32; 2])| {
        (0..8).map(move |at| glam::Vec2::from(from).lerp(to.into(), at as f32 / 8.0).into())
    };
    edges.flat_map(along).collect()
}

fn grid(corners: &[[i8; 2]]) -> Outline {
    corners.iter().map(|corner| corner.map(f32::from)).collect()
}

#[test]
fn awkward_shapes_are_covered_once() {
    let dart = grid(&[[0, 0], [2, 1], [4, 0], [2, 4]]);
    let ell = grid(&[[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]);
    let keyhole =
        grid(&[[0, 0], [3, 0], [3, 3], [0, 3], [0, 0], [1, 1], [1, 2], [2, 2], [2, 1], [1, 1]]);
    let waist = grid(&[[0, 0], [1, 0], [1, 1], [2, 1], [2, 2], [1, 2], [1, 1], [0, 1]]);
    let spike = grid(&[[0, 0], [2, 0], [2, 1], [5, 1], [2, 1], [2, 2], [1, 1], [0, 2]]);
    let repeats = grid(&[[0, 0], [0, 0], [4, 0], [4, 4], [2, 1], [2, 1], [0, 4], [0, 0]]);
    let touching = grid(&[[0, 0], [4, 0], [4, 4], [2, 0], [0, 4]]);
    for outline in [dart, ell, keyhole, waist, spike, repeats, touching] {
        assert_always_covered(refine(&outline));
        assert_always_covered(outline);
    }
}

#[test]
fn random_outlines_are_covered_once() {
    let mut random = fastrand::Rng::with_seed(1);
    for count in (4..150).cycle().take(600) {
        assert_covered(&around(count, |_| 0.05 + random.f32()));
        // Whole numbers put many corners level and in line.
        let mut skyline = |sign| -> Outline {
            (0..count).map(|x| [x as f32, sign * f32::from(random.u8(1..4))]).collect()
        };
        let (floor, roof) = (skyline(-1.0), skyline(1.0));
        assert_covered(&Vec::from_iter(floor.into_iter().chain(roof.into_iter().rev())));
    }
}

#[test]
fn huge_faces_are_covered_once() {
    const COUNT: usize = 30_000;
    let mut random = fastrand::Rng::with_seed(2);
    assert_covered(&around(COUNT, |_| 1.0 + random.f32()));

    let arm = |at: usize, offset: f32| {
        let angle = at as f32 / 20.0;
        (glam::Vec2::from_angle(angle) * (angle + offset)).into()
    };
    let (out, back) = ((0..COUNT).map(|at| arm(at, 4.0)), (0..COUNT).map(|at| arm(at, 1.0)));
    assert_covered(&Vec::from_iter(out.chain(back.rev())));

    let mut pierced = around(COUNT, |_| 2.0);
    let hole = around(COUNT, |at| 1.0 - (at % 2) as f32 / 2.0);
    pierced.extend([pierced[0], hole[0]]);
    pierced.extend(hole.into_iter().rev());
    assert_covered(&pierced);
}

#[test]
fn any_corners_give_two_triangles_fewer() {
    let mut random = fastrand::Rng::with_seed(3);
    let numbers = [0.0, -0.0, 1.0, 2.0, 3.0, 1e-40, f32::MAX, f32::INFINITY, f32::NAN];
    for count in 3..120 {
        for choice in [1, 3, 5, 7, 9] {
            let mut corner = || [(); 3].map(|()| numbers[random.usize(..choice)]);
            cut(&Vec::from_iter((0..count).map(|_| corner())));
        }
        cut(&Vec::from_iter((0..count).map(|_| [random.f32(), random.f32(), 0.0])));
    }
}
