use usda_stream::geom::{Transform, TransformCache};
use usda_stream::{ErrorKind, Result};

use crate::{assert_near, prim, stage};

fn transform(attributes: &str, order: &[&str]) -> Result<Transform> {
    let stage = stage(&format!(
        "def Xform \"A\" {{\n{attributes}\nuniform token[] xformOpOrder = {order:?}\n}}"
    ));
    TransformCache::new(5.0).world(prim(&stage, "/A"))
}

#[track_caller]
fn assert_moves(attributes: &str, order: &[&str], expected: [f64; 3]) {
    assert_near(transform(attributes, order).unwrap().point([1.0, 2.0, 3.0]), expected);
}

#[test]
fn every_operation_moves_a_point_and_its_inverse_moves_it_back() {
    let shear = "((1, 0, 0, 0), (1, 1, 0, 0), (0, 0, 1, 0), (0, 0, 7, 1))";
    for (ty, kind, value, expected) in [
        ("double3", "translate", "(10, 20, 30)", [11.0, 22.0, 33.0]),
        ("half3", "translate:pivot", "(10, 20, 30)", [11.0, 22.0, 33.0]),
        ("double", "translateX", "10", [11.0, 2.0, 3.0]),
        ("float", "translateY", "10", [1.0, 12.0, 3.0]),
        ("half", "translateZ:a:b", "10", [1.0, 2.0, 13.0]),
        ("float3", "scale", "(2, 3, -4)", [2.0, 6.0, -12.0]),
        ("float", "rotateX", "90", [1.0, -3.0, 2.0]),
        ("float", "rotateY", "90", [3.0, 2.0, -1.0]),
        ("double", "rotateZ", "90", [-2.0, 1.0, 3.0]),
        ("quatd", "orient", "(0.5, 0.5, 0.5, 0.5)", [3.0, 1.0, 2.0]),
        ("quath", "orient", "(0, 0, 0, 0)", [1.0, 2.0, 3.0]),
        ("matrix4d", "transform", shear, [3.0, 2.0, 10.0]),
    ] {
        let name = format!("xformOp:{kind}");
        let attribute = format!("{ty} {name} = {value}");
        assert_moves(&attribute, &[&name], expected);
        let inverse = transform(&attribute, &[&format!("!invert!{name}")]).unwrap();
        assert_near(inverse.point(expected.map(|x| x as f32)), [1.0, 2.0, 3.0]);
    }
}

#[test]
fn a_single_axis_scale_is_inverted_as_in_openusd() {
    assert_moves("float xformOp:scaleY = 4", &["xformOp:scaleY"], [1.0, 8.0, 3.0]);
    assert_moves("float xformOp:scaleY = 4", &["!invert!xformOp:scaleY"], [1.0, -8.0, 3.0]);
}

#[test]
fn three_angles_apply_in_the_order_of_the_name() {
    let singles =
        "float xformOp:rotateX = 10; float xformOp:rotateY = 20; float xformOp:rotateZ = 30";
    for letters in ["XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX"] {
        let order: Vec<_> = letters.chars().rev().map(|it| format!("xformOp:rotate{it}")).collect();
        let expected = transform(singles, &[&order[0], &order[1], &order[2]]).unwrap();
        let name = format!("xformOp:rotate{letters}");
        assert_moves(
            &format!("float3 {name} = (10, 20, 30)"),
            &[&name],
            expected.point([1.0, 2.0, 3.0]),
        );
    }
}

#[test]
fn the_last_operation_applies_first() {
    let attributes = "float3 xformOp:translate:pivot = (1, 1, 1); float3 xformOp:scale = (2, 2, 2)";
    let order = ["xformOp:translate:pivot", "xformOp:scale", "!invert!xformOp:translate:pivot"];
    assert_moves(attributes, &order, [1.0, 3.0, 5.0]);
}

#[test]
fn operations_without_a_value_and_pairs_that_cancel_do_nothing() {
    let order = ["xformOp:rotateX", "xformOp:translate", "!invert!xformOp:scale", "xformOp:scale"];
    assert_moves(
        "float xformOp:rotateX; float3 xformOp:scale = (0, 0, 0)",
        &order,
        [1.0, 2.0, 3.0],
    );
}

#[test]
fn a_faulty_operation_is_an_error_that_names_it() {
    for (attribute, entry) in [
        ("float xformOp:scale = 2", "xformOp:scale"),
        ("int3 xformOp:scale = (2, 2, 2)", "xformOp:scale"),
        ("float3[] xformOp:scale = [(2, 2, 2)]", "xformOp:scale"),
        ("float3 xformOp:scale = (0, 1, 1)", "!invert!xformOp:scale"),
        ("float3 xformOp:rotateXXY = (1, 1, 1)", "xformOp:rotateXXY"),
        ("float3 shift = (1, 1, 1)", "shift"),
    ] {
        let error = transform(attribute, &[entry]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Geometry, "{error}");
        assert_eq!(
            error.subject().unwrap(),
            format!("/A.{}", entry.trim_start_matches("!invert!"))
        );
    }
}

#[test]
fn transforms_pass_down_the_hierarchy_until_a_reset() {
    let stage = stage(
        r#"def Xform "A" {
            double3 xformOp:translate.timeSamples = {0: (0, 0, 0), 10: (10, 0, 0)}
            uniform token[] xformOpOrder = ["xformOp:translate"]
            def Scope "NotXformable" {
                MOVE(100, 0, 0)
                def Xform "B" {
                    MOVE(0, 1, 0)
                }
                def Xform "Reset" {
                    double xformOp:translateY = 1; double xformOp:translateZ = 1
                    uniform token[] xformOpOrder = ["xformOp:translateY", "!resetXformStack!", "xformOp:translateZ"]
                }
            }
        }"#,
    );
    let (b, reset) = (prim(&stage, "/A/NotXformable/B"), prim(&stage, "/A/NotXformable/Reset"));
    let mut cache = TransformCache::default();
    for time in [2.5, 2.5, 7.0] {
        cache.set_time(time);
        assert_near(cache.world(b).unwrap().point([0.0; 3]), [time, 1.0, 0.0]);
        assert_near(cache.world(reset).unwrap().point([0.0; 3]), [0.0, 0.0, 1.0]);
    }
    assert!(cache.local(reset).unwrap().1 && !cache.local(b).unwrap().1);
}

#[test]
fn normals_stay_square_to_the_surface() {
    let scaled =
        |scale| transform(&format!("float3 xformOp:scale = {scale}"), &["xformOp:scale"]).unwrap();
    assert_near(scaled("(-4, 3, 1)").normal([1.0, 1.0, 0.0]).map(f64::from), [-0.6, 0.8, 0.0]);
    assert_eq!(scaled("(1, 0, 1)").normal([0.6, -0.8, 0.0]), [0.0, -1.0, 0.0]);
    assert_eq!(scaled("(1, 0, 1)").inverse(), None);
}
