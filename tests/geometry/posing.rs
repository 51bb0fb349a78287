//! What the scenes with OpenUSD's answers in `tests/reference` cannot show.

use usda_stream::geom::{Channels, MeshBuffers, Placements};

use crate::{assert_near, shown, shown_world, stage, world};

/// A rig in which the joint `arm` turns from rest to a quarter about Z. `{mesh}` adds to its mesh.
fn rig(name: &str, mesh: &str) -> String {
    let identity = "((1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1))";
    format!(
        "def SkelRoot '{name}' (apiSchemas = ['SkelBindingAPI']) {{
            rel skel:animationSource = </{name}/Turn>
            def Skeleton 'Skeleton' {{
                token[] joints = ['root', 'root/arm']
                matrix4d[] bindTransforms = [{identity}, {identity}]
                matrix4d[] restTransforms = [{identity}, {identity}]
            }}
            def SkelAnimation 'Turn' {{
                token[] joints = ['root/arm']
                float3[] translations = [(0, 0, 0)]
                quatf[] rotations = [(0.70710678, 0, 0, 0.70710678)]
                half3[] scales = [(1, 1, 1)]
            }}
            def Mesh 'Mesh' (apiSchemas = ['SkelBindingAPI']) {{ TRIANGLE
                rel skel:skeleton = </{name}/Skeleton>
                int[] primvars:skel:jointIndices = [0, 1, 0, 1, 0, 1] (interpolation = 'vertex'; elementSize = 2)
                float[] primvars:skel:jointWeights = [1, 0, 0.5, 0.5, 0, 1] (interpolation = 'vertex'; elementSize = 2)
                {mesh}
            }}
        }}\n"
    )
}

fn position(buffers: &MeshBuffers, vertex: usize) -> [f64; 3] {
    buffers.positions()[vertex].map(f64::from)
}

#[test]
fn only_a_traversal_that_asks_is_posed() {
    let stage = stage(&rig("R", ""));
    assert_eq!(position(&world(&stage), 2), [0.0, 1.0, 0.0]);
    assert_near(position(&shown_world(&stage), 2), [-1.0, 0.0, 0.0]);
    let bounds = Placements::new(stage.root(), 0.0).posed(true).bounds().unwrap().unwrap();
    assert_near(bounds.min(), [-1.0, 0.0, 0.0]);
}

#[test]
fn dual_quaternions_keep_the_distance_that_a_linear_blend_loses() {
    let between = |method| {
        let stage = stage(&rig("R", &format!("token primvars:skel:skinningMethod = '{method}'")));
        position(&shown_world(&stage), 1)
    };
    assert_near(between("classicLinear"), [0.5, 0.5, 0.0]);
    assert_near(between("dualQuaternion"), [0.5f64.sqrt(), 0.5f64.sqrt(), 0.0]);
}

#[test]
fn normals_of_any_interpolation_turn_with_their_points() {
    for normals in [
        "normal3f[] normals = [(1, 0, 0), (1, 0, 0), (1, 0, 0)]",
        "normal3f[] primvars:normals = [(1, 0, 0)] (interpolation = 'uniform')",
        "normal3f[] primvars:normals = [(1, 0, 0)] (interpolation = 'faceVarying')\nint[] primvars:normals:indices = [0, 0, 0]",
    ] {
        let buffers = shown_world(&stage(&rig("R", normals)));
        assert_near(buffers.normals()[0].map(f64::from), [1.0, 0.0, 0.0]);
        assert_near(buffers.normals()[2].map(f64::from), [0.0, 1.0, 0.0]);
    }
}

#[test]
fn a_cloud_is_skinned_too() {
    let stage =
        stage(&rig("R", "normal3f[] normals = [(1, 0, 0)]").replace("def Mesh", "def Points"));
    let mut reader = shown(&stage, 0.0)[0].point_reader(Channels::ALL).unwrap().unwrap();
    let chunk = reader.next_chunk().unwrap().unwrap();
    assert_near(chunk.positions()[2].map(f64::from), [-1.0, 0.0, 0.0]);
    assert_near(chunk.normals()[2].map(f64::from), [0.0, 1.0, 0.0]);
}

#[test]
fn instances_have_their_own_animations_and_share_geometry_where_they_agree() {
    let instance = |name, body| {
        format!("def '{name}' (instanceable = true; references = </R>) {{ {body}\n}}\n")
    };
    let stage = stage(
        &[
            rig("R", "").replacen("def", "class", 1),
            "def SkelAnimation 'Still' {}\n".to_owned(),
            instance("A", ""),
            instance("B", "MOVE(0.1, 0, 7)"),
            instance("C", "rel skel:animationSource = </Still>"),
        ]
        .concat(),
    );
    assert_eq!(Vec::from_iter(shown(&stage, 0.0).iter().map(|it| it.geometry_id())), [0, 0, 1]);
    let buffers = shown_world(&stage);
    assert_near(position(&buffers, 2), [-1.0, 0.0, 0.0]);
    assert_near(position(&buffers, 5), [-0.9, 0.0, 7.0]);
    assert_near(position(&buffers, 8), [0.0, 1.0, 0.0]);
}

#[test]
fn a_rig_inside_a_prototype_of_either_kind_is_posed() {
    let stage = stage(&format!(
        "class 'Asset' {{ def 'Rig' (references = </R>) {{}}\n}}
        def 'Native' (instanceable = true; references = </Asset>) {{}}
        def PointInstancer 'Crowd' {{ rel prototypes = </R>; int[] protoIndices = [0]; point3f[] positions = [(0, 0, 3)]; }}
        {}",
        rig("R", "").replacen("def", "class", 1)
    ));
    let buffers = shown_world(&stage);
    assert_near(position(&buffers, 2), [-1.0, 0.0, 0.0]);
    assert_near(position(&buffers, 5), [-1.0, 0.0, 3.0]);
}

#[test]
fn a_faulty_binding_leaves_the_points_as_authored_and_says_why() {
    for (from, to, words) in [
        ("[0, 1, 0, 1, 0, 1]", "[0, 1, 0, 1, 0, 2]", "index 2 is out of range: there are 2 joints"),
        ("[1, 0, 0.5, 0.5, 0, 1]", "[1, 0]", "there are 2 values, not 2 for each of 3"),
        ("['root', 'root/arm']", "['root/arm', 'root']", "comes before its parent"),
        ("matrix4d[] bindTransforms", "matrix4d[] other", "has no `bindTransforms`"),
    ] {
        let stage = stage(&rig("R", "").replace(from, to));
        let buffers = shown_world(&stage);
        assert_eq!(position(&buffers, 2), [0.0, 1.0, 0.0]);
        assert!(buffers.warnings()[0].message().contains(words), "{:?}", buffers.warnings());
    }
}

#[test]
fn instances_under_a_skeleton_root_count_against_the_limit_before_any_is_walked() {
    let level = |at: usize| {
        let instance =
            |name| format!("def '{name}' (instanceable = true; references = </L{}>) {{}}", at + 1);
        format!("class 'L{at}' {{ {}\n{}\n}}\n", instance("a"), instance("b"))
    };
    let levels: String = (0..28).map(level).collect();
    let top = "def SkelRoot 'Top' (instanceable = true; references = </L0>) {}";
    let stage = stage(&format!("{levels}class 'L28' {{ def Cube 'C' {{}}\n}}\n{top}"));
    let error = Placements::new(stage.root(), 0.0).posed(true).next().unwrap().unwrap_err();
    assert_eq!((error.kind(), error.subject()), (usda_stream::ErrorKind::Limit, Some("/Top")));
}

#[test]
fn a_cloud_follows_its_velocities_across_chunks() {
    let triples = |x| Vec::from_iter((0..1000).map(|at| (x * at, 0, 0)));
    let stage = stage(&format!(
        "(timeCodesPerSecond = 10)
        def Points 'P' {{
            point3f[] points.timeSamples = {{0: {:?}, 10: []}}
            vector3f[] velocities.timeSamples = {{0: {:?}, 10: []}}
        }}",
        triples(1),
        triples(4)
    ));
    let mut reader = shown(&stage, 5.0)[0].point_reader(Channels::NONE).unwrap().unwrap();
    let mut found = Vec::new();
    while let Some(chunk) = reader.next_chunk().unwrap() {
        found.extend(chunk.positions().iter().map(|it| it[0] as i32));
    }
    assert_eq!(found, Vec::from_iter((0..1000).map(|at| 3 * at)));
}
