use glam::{DVec3, Vec3};
use usda_stream::ErrorKind;
use usda_stream::geom::{Mesh, MeshBuffers};

use crate::{corners, cubes, mesh, placements, prim, stage, volume, world};

fn areas(buffers: &MeshBuffers) -> impl Iterator<Item = DVec3> {
    let triangles = buffers.triangles().iter().map(|&it| corners(buffers.positions(), it));
    triangles.map(|[a, b, c]| (b - a).cross(c - a) / 2.0)
}

#[test]
fn a_concave_face_keeps_its_area() {
    let dart = "(0, 0, 0), (2, 0, 1), (4, 0, 0), (2, 0, 4)";
    let u =
        "(0, 0, 0), (3, 0, 0), (3, 3, 0), (2, 3, 0), (2, 1, 0), (1, 1, 0), (1, 3, 0), (0, 3, 0)";
    for (points, count, area) in [(dart, 4, 6.0), (u, 8, 7.0)] {
        for first in 0..count {
            let indices: Vec<_> = (first..count).chain(0..first).collect();
            let buffers = world(&stage(&format!(
                r#"def Mesh "M" {{
                    int[] faceVertexCounts = [{count}]
                    int[] faceVertexIndices = {indices:?}
                    point3f[] points = [{points}]
                }}"#
            )));
            assert_eq!(buffers.triangles().len(), count - 2);
            assert_eq!(areas(&buffers).map(DVec3::length).sum::<f64>(), area);
        }
    }
}

#[test]
fn a_closed_mesh_keeps_a_positive_volume_when_mirrored_left_handed_or_both() {
    for cube in cubes() {
        let buffers = world(&stage(&cube));
        assert_eq!(volume(buffers.positions(), buffers.triangles()), 1.0, "{cube}");
        for (triangle, area) in buffers.triangles().iter().zip(areas(&buffers)) {
            let normal = Vec3::from(buffers.normals()[triangle[0] as usize]);
            assert!(normal.as_dvec3().dot(area) > 0.0, "{cube}");
        }
    }
}

#[test]
fn holes_and_faces_of_under_three_corners_are_not_drawn() {
    let stage = stage(
        r#"def Mesh "M" {
            int[] faceVertexCounts = [3, 0, 2, 3, 4, 3]
            int[] faceVertexIndices = [0, 1, 2, 0, 1, 0, 2, 3, 0, 1, 2, 3, 1, 2, 3]
            int[] holeIndices = [5, 0, 5, 99, -1]
            double3[] points = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
        }"#,
    );
    assert_eq!(mesh(&stage, "/M").topology().unwrap().holes(), [0, 5]);
    let buffers = world(&stage);
    assert_eq!(buffers.triangles(), [[0, 2, 3], [0, 1, 2], [0, 2, 3]]);
    assert_eq!(buffers.source_faces(), [3, 4, 4]);
}

#[test]
fn bad_topology_names_the_prim_and_the_index_and_leaves_the_buffers_alone() {
    for (counts, indices, attribute, index) in [
        ("3", "0, 1, 3", "faceVertexIndices", Some(2)),
        ("3", "0, -1, 2", "faceVertexIndices", Some(1)),
        ("4, -1", "0, 1, 2", "faceVertexCounts", Some(1)),
        ("2", "0, 1, 2", "faceVertexIndices", None),
        ("2147483647, 2147483647, 5", "0, 1, 2", "faceVertexIndices", None),
    ] {
        let stage = stage(&format!(
            r#"def Mesh "Good" {{ TRIANGLE }}
            def Mesh "Bad" (references = </Good>) {{
                int[] faceVertexCounts = [{counts}]
                int[] faceVertexIndices = [{indices}]
            }}"#
        ));
        let mut buffers = MeshBuffers::new();
        assert_eq!(buffers.append(&mesh(&stage, "/Good")).unwrap(), 0..1);
        let error = buffers.append(&mesh(&stage, "/Bad")).unwrap_err();
        assert_eq!((error.kind(), error.index()), (ErrorKind::Geometry, index));
        assert_eq!(error.subject().unwrap(), format!("/Bad.{attribute}"));
        assert!(error.location().is_some());
        assert_eq!(buffers.append(&mesh(&stage, "/Good")).unwrap(), 1..2);
        assert_eq!(buffers.triangles()[1], [3, 4, 5]);
    }
}

#[test]
fn faces_without_points_are_a_warning() {
    let buffers = world(&stage(
        r#"def Mesh "Empty" {}
        def Mesh "M" { int[] faceVertexCounts = [3]; int[] faceVertexIndices = [0, 1, 2]; }"#,
    ));
    assert!(buffers.triangles().is_empty());
    let [warning] = buffers.warnings() else { panic!("{:?}", buffers.warnings()) };
    assert!(warning.message().contains("`points`"));
}

#[test]
fn an_animated_mesh_is_sampled_into_the_same_memory() {
    let stage = stage(
        r#"def Mesh "M" {
            TRIANGLE
            point3f[] points.timeSamples = {0: [(0, 0, 0), (1, 0, 0), (0, 1, 0)], 4: [(0, 0, 4), (1, 0, 0), (0, 1, 0)]}
        }"#,
    );
    let (mut buffers, mut address) = (MeshBuffers::new(), None);
    for time in [0.0f32, 1.0, 3.5] {
        buffers.clear();
        buffers.append(&Mesh::new(prim(&stage, "/M"), f64::from(time)).unwrap()).unwrap();
        assert_eq!(buffers.positions()[0], [0.0, 0.0, time]);
        assert_eq!(
            *address.get_or_insert(buffers.positions().as_ptr()),
            buffers.positions().as_ptr()
        );
    }
}

#[test]
fn subsets_name_faces() {
    let stage = stage(
        r#"def Mesh "M" {
            int[] faceVertexCounts = [3, 3, 3]
            def GeomSubset "Lid" { int[] indices = [0, 2]; uniform token familyName = "materialBind"; }
            def GeomSubset "Pins" { int[] indices = [7]; uniform token elementType = "point"; }
        }
        def Mesh "Short" (references = </M>) { int[] faceVertexCounts = [3, 3]; }"#,
    );
    let [lid] = &mesh(&stage, "/M").subsets().unwrap()[..] else {
        panic!("one subset names faces")
    };
    assert_eq!((lid.faces(), lid.family().unwrap().as_str()), (&[0, 2][..], "materialBind"));
    let error = mesh(&stage, "/Short").subsets().unwrap_err();
    assert_eq!((error.subject(), error.index()), (Some("/Short/Lid.indices"), Some(1)));
}

#[test]
fn shared_geometry_has_neither_the_transform_nor_the_colour_of_its_placement() {
    let stage = stage(
        "class 'Shape' {
            def Mesh 'M' { TRIANGLE }
        }
        def Xform 'A' (instanceable = true; references = </Shape>) {
            MOVE(5, 0, 0)
            color3f[] primvars:displayColor = [(1, 0, 0)]
        }",
    );
    let mut buffers = MeshBuffers::new();
    let placement = &placements(&stage)[0];
    assert_eq!(buffers.append_geometry(placement).unwrap(), 0..1);
    assert!(buffers.colors().is_empty());
    assert_eq!(buffers.append_placement(placement).unwrap(), 1..2);
    assert_eq!([1, 4].map(|at| buffers.positions()[at]), [[1.0, 0.0, 0.0], [6.0, 0.0, 0.0]]);
    assert_eq!(buffers.colors()[4], [1.0, 0.0, 0.0]);
}
