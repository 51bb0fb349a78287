use std::collections::HashMap;
use std::f64::consts::PI;

use glam::{DVec3, Vec3};
use usda_stream::geom::{Axis, Channels, Geometry, MeshBuffers, Placements, Shape};

use crate::{assert_near, corners, prim, shown, shown_world, stage, volume};

/// Each solid with its least and greatest height, its radius and its volume.
fn solids() -> Vec<(&'static str, &'static str, [f64; 3], f64)> {
    let cap = |radius: f64, height: f64| PI * height * height * (radius - height / 3.0);
    let frustum = |a: f64, b: f64, height: f64| PI * height * (a * a + a * b + b * b) / 3.0;
    // Spheres of radii 2 and 1 that are 2 apart: the side touches them 30° above their equators.
    let hull = cap(2.0, 3.0) + frustum(3f64.sqrt(), 3f64.sqrt() / 2.0, 1.5) + cap(1.0, 0.5);
    let unequal = "double radiusBottom = 2; double radiusTop = 1; double height = 2";
    let reversed = "double radiusBottom = 1; double radiusTop = 2; double height = 2";
    let nested = "double radiusBottom = 1; double radiusTop = 4; double height = 2";
    vec![
        ("Cube", "double size = 3", [-1.5, 1.5, 1.5], 27.0),
        ("Cube", "double size = -2", [-1.0, 1.0, 1.0], 8.0),
        ("Sphere", "double radius = 3", [-3.0, 3.0, 3.0], 36.0 * PI),
        ("Cylinder", "double height = 5", [-2.5, 2.5, 1.0], 5.0 * PI),
        ("Cone", "double radius = 3", [-1.0, 1.0, 3.0], 6.0 * PI),
        ("Capsule", "double radius = 1; double height = 4", [-3.0, 3.0, 1.0], 16.0 / 3.0 * PI),
        ("Capsule", "double radius = 1; double height = 0", [-1.0, 1.0, 1.0], 4.0 / 3.0 * PI),
        ("Cylinder_1", unequal, [-1.0, 1.0, 2.0], frustum(2.0, 1.0, 2.0)),
        ("Cylinder_1", "double radiusBottom = 0", [-1.0, 1.0, 1.0], 2.0 / 3.0 * PI),
        ("Capsule_1", unequal, [-3.0, 2.0, 2.0], hull),
        ("Capsule_1", reversed, [-2.0, 3.0, 2.0], hull),
        ("Capsule_1", nested, [-3.0, 5.0, 4.0], 256.0 / 3.0 * PI),
    ]
}

fn bounds(buffers: &MeshBuffers) -> (DVec3, DVec3) {
    let points = buffers.positions().iter().map(|&it| Vec3::from(it).as_dvec3());
    (points.clone().reduce(DVec3::min).unwrap(), points.reduce(DVec3::max).unwrap())
}

#[test]
fn each_solid_is_closed_and_has_its_box_and_its_volume_on_each_axis() {
    for (name, parameters, [low, high, radius], expected) in solids() {
        for (axis, letter) in ["X", "Y", "Z"].into_iter().enumerate() {
            let text = format!("def {name} 'S' {{ {parameters}; token axis = '{letter}'; }}");
            let buffers = shown_world(&stage(&text));
            let (mut min, mut max) = (DVec3::splat(-radius), DVec3::splat(radius));
            (min[axis], max[axis]) = (low, high);
            assert_near(bounds(&buffers).0, min);
            assert_near(bounds(&buffers).1, max);
            let ratio = volume(buffers.positions(), buffers.triangles()) / expected;
            assert!((0.98..=1.000_001).contains(&ratio), "{text} has {ratio} of its volume");

            let mut edges = HashMap::new();
            for &triangle in buffers.triangles() {
                let [a, b, c] = corners(buffers.positions(), triangle);
                let facing = (b - a).cross(c - a).normalize().as_vec3();
                for vertex in triangle.map(|it| it as usize) {
                    assert!(facing.dot(buffers.normals()[vertex].into()) > 0.98, "{text}");
                    assert!(buffers.texcoords()[vertex].iter().all(|it| (0.0..=1.0).contains(it)));
                }
                let [a, b, c] = triangle.map(|vertex| buffers.source_points()[vertex as usize]);
                [(a, b), (b, c), (c, a)]
                    .into_iter()
                    .for_each(|it| *edges.entry(it).or_insert(0) += 1);
            }
            assert!(
                edges.iter().all(|(&(a, b), &uses)| uses == 1 && edges.contains_key(&(b, a))),
                "{text}"
            );
        }
    }
}

#[test]
fn no_texture_is_mirrored_on_a_shape() {
    let planes = [("Plane", "", [0.0; 3], 0.0)];
    for (name, parameters, ..) in solids().into_iter().chain(planes) {
        let buffers = shown_world(&stage(&format!("def {name} 'S' {{ {parameters}\n}}")));
        for triangle in buffers.triangles() {
            let [a, b, c] = triangle.map(|it| glam::Vec2::from(buffers.texcoords()[it as usize]));
            assert!((b - a).perp_dot(c - a) > 0.0, "{name} with {parameters}");
        }
    }
}

#[test]
fn a_plane_faces_along_its_axis() {
    for (axis, reach, normal) in [
        ("X", [0.0, 3.0, 2.0], Vec3::X),
        ("Y", [2.0, 0.0, 3.0], Vec3::Y),
        ("Z", [2.0, 3.0, 0.0], Vec3::Z),
    ] {
        let stage = stage(&format!(
            "def Plane 'P' {{ double width = 4; double length = 6; token axis = '{axis}'; }}"
        ));
        let buffers = shown_world(&stage);
        assert_eq!(bounds(&buffers), (-DVec3::from(reach), reach.into()));
        assert_eq!(Placements::new(stage.root(), 0.0).bounds().unwrap().unwrap().max(), reach);
        let [a, b, c] = corners(buffers.positions(), buffers.triangles()[0]);
        assert_eq!((b - a).cross(c - a).normalize().as_vec3(), normal);
        assert_eq!(buffers.normals(), [normal.to_array(); 4]);
    }
}

#[test]
fn the_fineness_can_be_set_and_keeps_the_box() {
    let cone = Shape::Cone { axis: Axis::Z, height: 2.0, radius: 1.0 };
    for (segments, sides) in [(0, 4), (4, 4), (9, 12), (u32::MAX, 4096)] {
        let mut buffers = MeshBuffers::with_channels(Channels::NONE).segments(segments);
        buffers.append_shape(&cone).unwrap();
        assert_eq!(
            (buffers.positions().len(), buffers.triangles().len()),
            (sides + 1, 2 * sides - 2)
        );
        assert_eq!(bounds(&buffers), (-DVec3::ONE, DVec3::ONE));
    }
}

#[test]
fn a_shape_gives_its_parameters_at_any_time() {
    let stage = stage(
        "def Capsule 'C' { double height.timeSamples = {0: 2, 10: 4}; token axis = 'X'; }\ndef Mesh 'M' {}",
    );
    let expected =
        Shape::Capsule { axis: Axis::X, height: 3.0, bottom_radius: 0.5, top_radius: 0.5 };
    assert_eq!(Shape::new(prim(&stage, "/C"), 5.0).unwrap(), Some(expected));
    assert_eq!(Shape::new(prim(&stage, "/M"), 5.0).unwrap(), None);
}

#[test]
fn equal_shapes_share_their_geometry_but_not_their_colour() {
    let stage = stage(
        "def Sphere 'A' { color3f[] primvars:displayColor = [(1, 0, 0)]; }
        def Sphere 'B' { MOVE(5, 0, 0); }
        def Sphere 'C' { double radius = 2; }
        def Cube 'D' { double size = 1; }",
    );
    let found = shown(&stage, 0.0).into_iter().map(|it| (it.geometry_id(), it.color()));
    assert_eq!(
        Vec::from_iter(found),
        [(0, Some([1.0, 0.0, 0.0])), (0, None), (1, None), (2, None)]
    );
}

#[test]
fn a_traversal_that_does_not_ask_sees_other_geometry() {
    let stage =
        stage("def Sphere 'A' {}\ndef Sphere 'B' {}\ndef BasisCurves 'C' {}\ndef TetMesh 'D' {}");
    for (id, placement) in crate::placements(&stage).iter().enumerate() {
        assert!(matches!(placement.geometry(), Geometry::Other(_)) && !placement.is_instanced());
        assert_eq!((placement.geometry_id(), placement.color()), (id, None));
    }
    assert!(crate::world(&stage).triangles().is_empty());
}

#[test]
fn a_shape_that_cannot_be_read_is_other_geometry_with_a_warning() {
    let stage = stage("def Sphere 'A' { string radius = 'large'; }");
    let mut placements = Placements::new(stage.root(), 0.0).shapes(true);
    assert!(matches!(placements.next().unwrap().unwrap().geometry(), Geometry::Other(_)));
    assert_eq!(placements.warnings()[0].subject(), Some("/A.radius"));
}

const TET_POINTS: &str =
    "point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 0, -2)]";

#[test]
fn the_surface_of_tetrahedra_faces_outwards_however_they_turn() {
    for tetrahedra in ["(0, 1, 2, 3), (0, 2, 1, 4)", "(0, 2, 1, 3), (0, 2, 1, 4)"] {
        let text = format!(
            "def TetMesh 'T' {{ {TET_POINTS}; int4[] tetVertexIndices = [{tetrahedra}]; }}"
        );
        let buffers = shown_world(&stage(&text));
        assert_eq!(
            (buffers.triangles().len(), volume(buffers.positions(), buffers.triangles())),
            (6, 0.5)
        );
    }
}

#[test]
fn an_authored_surface_of_tetrahedra_wins_and_is_checked() {
    let triangles = |faces: &str| {
        let stage = stage(&format!(
            "def TetMesh 'T' {{ {TET_POINTS}; int4[] tetVertexIndices = [(0, 1, 2, 3)]; {faces}; }}"
        ));
        let mut buffers = MeshBuffers::with_channels(Channels::NONE);
        buffers.append_placement(&shown(&stage, 0.0)[0]).map(|_| buffers.triangles().to_vec())
    };
    assert_eq!(triangles("int3[] surfaceFaceVertexIndices = [(1, 2, 3)]").unwrap(), [[1, 2, 3]]);
    assert_eq!(triangles("int[] surfaceFaceVertexIndices = [1, 2, 3]").unwrap(), [[1, 2, 3]]);
    let error = triangles("int3[] surfaceFaceVertexIndices = [(1, 2, 5)]").unwrap_err();
    assert!(error.message().contains("index 5 is out of range"));
}

#[test]
fn a_round_shape_with_no_radius_has_no_triangles() {
    for name in ["Sphere", "Cone", "Cylinder", "Capsule"] {
        let buffers = shown_world(&stage(&format!("def {name} 'S' {{ double radius = 0; }}")));
        assert!(buffers.positions().is_empty() && buffers.triangles().is_empty());
    }
}
