use std::fmt::Write;

use usda_stream::ErrorKind;
use usda_stream::geom::{MeshBuffers, Placements};
use usda_stream::stage::Stage;

use crate::{assert_near, errors, placements, stage, world};

/// Where each placement puts the point (1, 0, 0).
#[track_caller]
fn assert_placed(stage: &Stage, expected: &[[f64; 3]]) {
    let found = placements(stage);
    assert_eq!(found.len(), expected.len());
    for (placement, &expected) in found.iter().zip(expected) {
        assert_near(placement.transform().point([1.0, 0.0, 0.0]), expected);
    }
}

/// An instancer with two prototypes, of which the second stands one up.
fn instancer(metadata: &str, attributes: &str) -> Stage {
    stage(&format!(
        r#"def PointInstancer "I" ({metadata}) {{
            rel prototypes = [</I/Parts/A>, </I/Parts/B>, </Unused>]
            int[] protoIndices = [0, 1, 0]
            point3f[] positions = [(10, 0, 0), (20, 0, 0), (30, 0, 0)]
            {attributes}
            over Xform "Parts" {{
                MOVE(500, 0, 0)
                def Mesh "A" {{ TRIANGLE }}
                def Mesh "B" {{ TRIANGLE
                    MOVE(0, 1, 0)
                }}
            }}
        }}"#
    ))
}

#[test]
fn nested_native_instances_share_their_geometry_and_know_their_paths() {
    let stage = stage(
        r#"class "Wheel" {
            def Mesh "Rim" { TRIANGLE }
        }
        class "Car" {
            def Xform "Front" (instanceable = true; references = </Wheel>) {
                MOVE(0, 1, 0)
            }
            def Xform "Back" (instanceable = true; references = </Wheel>) {}
        }
        def Xform "A" (instanceable = true; references = </Car>) {}
        def Xform "B" (instanceable = true; references = </Car>) {
            MOVE(10, 0, 0)
        }
        def Xform "Hidden" (instanceable = true; references = </Car>) { token visibility = "invisible"; }
        def Xform "Guide" (instanceable = true; references = </Car>) { uniform token purpose = "guide"; }"#,
    );
    assert_placed(&stage, &[[1.0, 1.0, 0.0], [1.0, 0.0, 0.0], [11.0, 1.0, 0.0], [11.0, 0.0, 0.0]]);
    let found = placements(&stage);
    assert!(found.iter().all(|it| it.is_instanced() && it.geometry_id() == 0));
    let paths: Vec<_> = found.iter().map(|it| it.path().to_string()).collect();
    assert_eq!(paths, ["/A/Front/Rim", "/A/Back/Rim", "/B/Front/Rim", "/B/Back/Rim"]);
}

#[test]
fn a_reset_inside_a_native_instance_leaves_the_instance_behind() {
    let stage = stage(
        r#"class "C" {
            def Mesh "M" { uniform token[] xformOpOrder = ["!resetXformStack!"]; }
        }
        def Xform "A" (instanceable = true; references = </C>) {
            MOVE(10, 0, 0)
        }"#,
    );
    assert_placed(&stage, &[[1.0, 0.0, 0.0]]);
}

#[test]
fn instances_differ_in_colour_and_still_share_a_mesh() {
    let stage = stage(
        r#"class "C" {
            def Mesh "M" { TRIANGLE }
        }
        def "Red" (instanceable = true; references = </C>) { color3f[] primvars:displayColor = [(1, 0, 0)]; }
        def "Plain" (instanceable = true; references = </C>) {}"#,
    );
    assert!(placements(&stage).iter().all(|it| it.geometry_id() == 0));
    assert_eq!(
        world(&stage).colors(),
        [[[1.0, 0.0, 0.0]; 3], [MeshBuffers::DEFAULT_COLOR; 3]].as_flattened()
    );

    let each = r#"color3f[] primvars:displayColor = [(0, 0, 0), (0, 0, 1), (0, 1, 0)] (interpolation = "vertex")"#;
    let stage = instancer("", each);
    assert_eq!(
        world(&stage).colors()[2..7],
        [[0.0; 3], [0.0, 0.0, 1.0], [0.0, 0.0, 1.0], [0.0, 0.0, 1.0], [0.0, 1.0, 0.0]]
    );
}

#[test]
fn an_instancer_scales_turns_and_moves_the_root_of_each_prototype() {
    let stage = instancer(
        "",
        "float3[] scales = [(2, 2, 2), (1, 3, 1), (1, 1, 1)]
        quath[] orientations = [(0, 0, 0, 1), (1, 0, 0, 0), (1, 0, 0, 1)]
        MOVE(0, 0, 7)",
    );
    assert_placed(&stage, &[[8.0, 0.0, 7.0], [21.0, 3.0, 7.0], [29.0, 2.0, 7.0]]);
    let found = placements(&stage);
    assert_eq!(found[0].geometry_id(), found[2].geometry_id());
    assert_eq!(found[2].point_instance().unwrap().index(), 2);
}

#[test]
fn masks_go_by_id() {
    assert_placed(&instancer("", "int64[] invisibleIds = [0, 1]"), &[[31.0, 0.0, 0.0]]);
    let ids = "int64[] ids = [7, 0, 9]; int64[] invisibleIds = [9]";
    assert_placed(&instancer("append inactiveIds = [7]", ids), &[[21.0, 1.0, 0.0]]);
}

#[test]
fn arrays_that_disagree_are_errors() {
    for (attributes, subject) in [
        ("int[] protoIndices = [0, 3, 0]", "/I.protoIndices"),
        ("int[] protoIndices = [0, -1, 0]", "/I.protoIndices"),
        ("int[] protoIndices = [0, 2, 0]", "/I"),
        ("point3f[] positions = [(0, 0, 0)]", "/I.positions"),
        ("float3[] scales = [(1, 1, 1)]", "/I.scales"),
    ] {
        let found = errors(Placements::new(instancer("", attributes).root(), 0.0));
        assert_eq!(Vec::from_iter(found.iter().map(|it| it.subject())), [Some(subject)]);
    }
}

/// `levels` instancers of `copies` instances each, one inside the next, around a prim of type `leaf`.
fn tower(levels: usize, copies: usize, leaf: &str) -> Stage {
    let (indices, positions) = (vec![0; copies], Vec::from_iter((0..copies).map(|x| (x, 0, 0))));
    let mut text = format!("over {leaf} \"L0\" {{ TRIANGLE }}\n");
    for level in 1..=levels {
        let (specifier, inner) = (if level == levels { "def" } else { "over" }, level - 1);
        let arrays =
            format!("int[] protoIndices = {indices:?}; point3f[] positions = {positions:?}");
        writeln!(
            text,
            "{specifier} PointInstancer \"L{level}\" {{ rel prototypes = </L{inner}>; {arrays}; }}"
        )
        .unwrap();
    }
    stage(&text)
}

#[test]
fn nested_instancers_multiply_one_mesh() {
    let stage = tower(3, 10, "Mesh");
    let found = placements(&stage);
    assert_eq!(found.len(), 1000);
    assert!(found.iter().all(|it| it.geometry_id() == 0));
    assert_eq!(
        Placements::new(stage.root(), 0.0).bounds().unwrap().unwrap().max(),
        [28.0, 1.0, 0.0]
    );
    assert_eq!(placements(&tower(5000, 1, "Mesh")).len(), 1);
}

#[test]
fn a_blow_up_is_refused_before_it_starts_unless_it_draws_nothing() {
    let first = |stage: &Stage, limit| {
        Placements::new(stage.root(), 0.0).limit(limit).next().map(|it| it.map(drop))
    };
    assert_eq!(
        first(&tower(80, 10, "Mesh"), u64::MAX - 1).unwrap().unwrap_err().kind(),
        ErrorKind::Limit
    );
    assert!(first(&tower(80, 10, "Xform"), 0).is_none());
    assert!(first(&tower(1, 10, "Mesh"), 19).unwrap().is_err());
    assert!(first(&tower(1, 10, "Mesh"), 20).unwrap().is_ok());
}

#[test]
fn a_prototype_that_contains_itself_is_an_error() {
    let stage = stage(
        r#"def Xform "World" {
            def PointInstancer "I" {
                rel prototypes = </World>; int[] protoIndices = [0]; point3f[] positions = [(0, 0, 0)]
            }
            def Mesh "After" {}
        }"#,
    );
    let found: Vec<_> = Placements::new(stage.root(), 0.0).collect();
    let [Err(error), Ok(after)] = &found[..] else { panic!("{found:?}") };
    assert!(error.message().contains("</World> contains"), "{error}");
    assert_eq!(after.path().to_string(), "/World/After");
}

/// Two native instances, ten apart, of an instancer that lifts a mesh with `attributes` by five.
fn groves(attributes: &str) -> Stage {
    stage(&format!(
        r#"class "Grove" {{
            def PointInstancer "I" {{
                rel prototypes = </Grove/I/Tree>; int[] protoIndices = [0]; point3f[] positions = [(0, 5, 0)]
                def Mesh "Tree" {{ {attributes} }}
            }}
        }}
        def Xform "A" (instanceable = true; references = </Grove>) {{}}
        def Xform "B" (instanceable = true; references = </Grove>) {{
            MOVE(10, 0, 0)
        }}"#
    ))
}

#[test]
fn an_instancer_inside_a_native_instance_uses_that_prototype() {
    let stage = groves("");
    assert_placed(&stage, &[[1.0, 5.0, 0.0], [11.0, 5.0, 0.0]]);
    assert_eq!(placements(&stage)[1].path().to_string(), "/B/I/Tree");
}

#[test]
fn a_reset_escapes_a_native_instance_but_not_the_instancer_inside_it() {
    let stage = groves(r#"uniform token[] xformOpOrder = ["!resetXformStack!"];"#);
    assert_placed(&stage, &[[1.0, 5.0, 0.0]; 2]);
}
