use usda_stream::geom::{Channels, MeshBuffers, Primvar};
use usda_stream::stage::Stage;

use crate::{CUBE, CUBE_CORNERS, mesh, prim, stage, world};

/// Two triangles that share points 0 and 2.
fn square(attributes: &str) -> Stage {
    stage(&format!(
        r#"def Mesh "M" {{
            int[] faceVertexCounts = [3, 3]
            int[] faceVertexIndices = [0, 1, 2, 0, 2, 3]
            point3f[] points = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
            {attributes}
        }}"#
    ))
}

#[test]
fn each_interpolation_reaches_its_corners_and_splits_only_where_values_differ() {
    for (interpolation, indices, at_corners, vertices) in [
        ("constant", &[3][..], [3, 3, 3, 3, 3, 3], 4),
        ("uniform", &[1, 2], [1, 1, 1, 2, 2, 2], 6),
        ("uniform", &[1, 1], [1, 1, 1, 1, 1, 1], 4),
        ("vertex", &[3, 2, 1, 0], [3, 2, 1, 3, 1, 0], 4),
        ("varying", &[3, 2, 1, 0], [3, 2, 1, 3, 1, 0], 4),
        ("faceVarying", &[0, 1, 2, 0, 2, 3], [0, 1, 2, 0, 2, 3], 4),
        ("faceVarying", &[0, 1, 2, 0, 1, 3], [0, 1, 2, 0, 1, 3], 5),
    ] {
        let metadata = format!("(interpolation = \"{interpolation}\")");
        let flat: Vec<_> = indices.iter().map(|&index| (index, 0)).collect();
        for attributes in [
            format!("double2[] primvars:st = {flat:?} {metadata}"),
            format!(
                "texCoord2f[] primvars:any = [(0, 0), (1, 0), (2, 0), (3, 0)] {metadata}
                int[] primvars:any:indices = {indices:?}"
            ),
        ] {
            let buffers = world(&square(&attributes));
            let corners = buffers.triangles().as_flattened().iter().map(|&vertex| vertex as usize);
            let found: Vec<_> =
                corners.clone().map(|at| buffers.texcoords()[at][0] as i32).collect();
            assert_eq!(
                (&found[..], buffers.positions().len()),
                (&at_corners[..], vertices),
                "{attributes}"
            );
            assert!(corners.map(|at| buffers.source_points()[at]).eq([0, 1, 2, 0, 2, 3]));
        }
    }
}

#[test]
fn a_primvar_that_does_not_fit_is_left_out_with_a_warning() {
    for attributes in [
        r#"color3f[] primvars:displayColor = [(1, 0, 0), (0, 1, 0)] (interpolation = "vertex")"#,
        r#"color3f[] primvars:displayColor = [(1, 0, 0)] (interpolation = "sideways")"#,
        r#"string[] primvars:displayColor = ["red"]"#,
        "color3f[] primvars:displayColor = [(1, 0, 0)]; int[] primvars:displayColor:indices = [1]",
    ] {
        let buffers = world(&square(attributes));
        assert_eq!((buffers.triangles().len(), buffers.colors().len()), (2, 0));
        let [warning] = buffers.warnings() else { panic!("{attributes}") };
        assert!(warning.subject().unwrap().starts_with("/M.primvars:displayColor"));
    }
}

#[test]
fn the_normals_primvar_overrides_the_attribute() {
    let stage =
        square("normal3f[] normals = [(1, 0, 0)]; normal3f[] primvars:normals = [(0, 2, 0)]");
    assert_eq!(world(&stage).normals(), [[0.0, 1.0, 0.0]; 4]);
}

#[test]
fn computed_normals_are_flat_for_polygons_and_smooth_for_subdivision_surfaces() {
    for (scheme, channels, vertices, normals) in [
        ("none", Channels::ALL, 24, 24),
        ("catmullClark", Channels::ALL, 8, 8),
        ("none", Channels::ALL.computed_normals(false), 8, 0),
        ("none", Channels::NONE, 8, 0),
    ] {
        let stage = stage(&format!(
            r#"def Mesh "M" {{ {CUBE}
                int[] faceVertexIndices = {CUBE_CORNERS:?}
                uniform token subdivisionScheme = "{scheme}"
            }}"#
        ));
        let mut buffers = MeshBuffers::with_channels(channels);
        buffers.append(&mesh(&stage, "/M")).unwrap();
        assert_eq!((buffers.positions().len(), buffers.normals().len()), (vertices, normals));
    }
}

#[test]
fn only_constant_primvars_are_inherited_and_channels_stay_in_step() {
    let buffers = world(&stage(
        r#"def Mesh "Before" { TRIANGLE }
        def Xform "Red" {
            color3f[] primvars:displayColor = [(1, 0, 0)]
            def "Untyped" {
                def Mesh "Blocked" { TRIANGLE
                    color3f[] primvars:displayColor = None
                }
            }
            def Xform "Varying" {
                color3f[] primvars:displayColor = [(0, 1, 0)] (interpolation = "vertex")
                def Mesh "After" { TRIANGLE }
            }
        }"#,
    ));
    let expected = [MeshBuffers::DEFAULT_COLOR, [1.0, 0.0, 0.0], MeshBuffers::DEFAULT_COLOR];
    assert_eq!(buffers.colors(), expected.map(|color| [color; 3]).as_flattened());
    assert!(buffers.texcoords().is_empty());
}

#[test]
fn indices_pick_whole_groups_of_elements() {
    let stage = square(
        "int2[] primvars:joints = [(1, 2), (3, 4), (5, 6), (7, 8)] (elementSize = 2)
        int[] primvars:joints:indices = [1, 0]",
    );
    let joints = Primvar::find(prim(&stage, "/M"), "joints", 0.0).unwrap().unwrap();
    assert_eq!(joints.flatten::<i32>().unwrap(), [5, 6, 7, 8, 1, 2, 3, 4]);
    assert_eq!(joints.flatten::<[i32; 2]>().unwrap(), [[5, 6], [7, 8], [1, 2], [3, 4]]);
    assert!(joints.flatten::<f32>().is_err());
}
