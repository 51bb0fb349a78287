use usda_stream::ErrorKind;
use usda_stream::geom::{Geometry, Placements, Purpose};

use crate::{assert_near, errors, placements, prim, stage};

fn names(placements: Placements<'_>) -> String {
    let names = placements.flatten().map(|placement| placement.prim().name().as_str());
    Vec::from_iter(names).join(" ")
}

#[test]
fn only_what_is_active_defined_and_visible_is_drawn() {
    let stage = stage(
        r#"def Mesh "Parent" {
            def Points "Child" {}
        }
        def Mesh "Inactive" (active = false) {}
        over Mesh "Over" {}
        class Mesh "Class" {}
        def Scope "Blinking" {
            token visibility.timeSamples = {0: "invisible", 1: "inherited"}
            def Sphere "Ball" { token visibility = "inherited"; }
        }
        def "NotImageable" {
            token visibility = "invisible"
            def Mesh "Shown" {}
        }"#,
    );
    assert_eq!(names(Placements::new(stage.root(), 0.0)), "Parent Child Shown");
    assert_eq!(names(Placements::new(stage.root(), 1.0)), "Parent Child Ball Shown");
    let ball = prim(&stage, "/Blinking/Ball");
    assert_eq!(names(Placements::new(ball, 0.0)), "");
    let geometry = Placements::new(ball, 1.0).next().unwrap().unwrap().geometry();
    assert!(matches!(geometry, Geometry::Other(other) if other == ball));
}

#[test]
fn the_nearest_stated_purpose_decides() {
    let stage = stage(
        r#"def Xform "A" {
            uniform token purpose = "proxy"
            def Mesh "Inherits" {}
            def Mesh "Default" { uniform token purpose = "default"; }
            def Mesh "Render" { uniform token purpose = "render"; }
            def Mesh "Guide" { uniform token purpose = "guide"; }
        }"#,
    );
    let all = Placements::new(stage.root(), 0.0);
    assert_eq!(names(all.clone()), "Default Render");
    assert_eq!(names(all.purposes([Purpose::Proxy, Purpose::Guide])), "Inherits Guide");
    assert_eq!(names(Placements::new(prim(&stage, "/A/Inherits"), 0.0)), "");
}

#[test]
fn a_transform_that_cannot_be_read_matters_only_to_the_geometry_under_it() {
    let stage = stage(
        r#"def Camera "Camera" {
            string xformOp:translateX = "far"
            uniform token[] xformOpOrder = ["xformOp:translateX"]
        }
        def Xform "Moving" (references = </Camera>) {
            def Mesh "Lost" {}
        }
        def Mesh "Kept" {}"#,
    );
    let all = Placements::new(stage.root(), 0.0);
    assert_eq!(names(all.clone()), "Kept");
    assert_eq!(Vec::from_iter(errors(all).iter().map(|it| it.kind())), [ErrorKind::Geometry]);
}

#[test]
fn a_deep_hierarchy_takes_no_stack() {
    const DEPTH: usize = 3000;
    let levels = "def Xform \"A\" {\nMOVE(1, 0, 0)\n".repeat(DEPTH);
    let stage = stage(&format!("{levels}def Mesh \"M\" {{}}\n{}", "}\n".repeat(DEPTH)));
    assert_near(placements(&stage)[0].transform().point([0.0; 3]), [DEPTH as f64, 0.0, 0.0]);
}

#[test]
fn bounds_hold_every_kind_of_geometry_in_world_space() {
    let stage = stage(
        r#"def Xform "A" {
            MOVE(10, 0, 0)
            def Mesh "Mesh" { TRIANGLE
                float3[] extent = [(-9, -9, -9), (9, 9, 9)]
            }
            def Points "Cloud" { point3f[] points = [(0, 0, 5), (nan, 0, 99)]; float[] widths = [2, 2]; }
            def Capsule "Capsule" { uniform token axis = "Y"; double height = 4; }
            def Cube "Cube" {
                float xformOp:rotateZ = 45
                uniform token[] xformOpOrder = ["xformOp:rotateZ"]
            }
            def Volume "Fog" { float3[] extent = [(0, 0, -3), (1, 1, 1)]; }
            def Mesh "Empty" {}
        }"#,
    );
    let bounds = |path| Placements::new(prim(&stage, path), 0.0).bounds().unwrap();
    let root = 2f64.sqrt();
    for (path, min, max) in [
        ("/A/Mesh", [10.0, 0.0, 0.0], [11.0, 1.0, 0.0]),
        ("/A/Cloud", [9.0, -1.0, 4.0], [11.0, 1.0, 6.0]),
        ("/A/Capsule", [9.5, -2.5, -0.5], [10.5, 2.5, 0.5]),
        ("/", [10.0 - root, -2.5, -3.0], [10.0 + root, 2.5, 6.0]),
    ] {
        assert_near(bounds(path).unwrap().min(), min);
        assert_near(bounds(path).unwrap().max(), max);
    }
    assert_eq!(bounds("/A/Empty"), None);
}

#[test]
fn a_transform_and_a_shape_follow_their_splines() {
    let stage = stage(
        r#"def Cube "Cube" {
            double size.spline = { 0: 2; post linear, 10: 6 }
            float xformOp:translateX.spline = { 0: 0; post linear, 10: 20 }
            uniform token[] xformOpOrder = ["xformOp:translateX"]
        }"#,
    );
    let placement = Placements::new(stage.root(), 5.0).next().unwrap().unwrap();
    assert_near(placement.transform().point([0.0; 3]), [10.0, 0.0, 0.0]);
    let bounds = Placements::new(stage.root(), 5.0).bounds().unwrap().unwrap();
    assert_near(bounds.max(), [12.0, 2.0, 2.0]);
}
