use glam::DMat4;
use serde_json::json;
use usda_stream::export::{SceneExporter, SceneFormat};
use usda_stream::geom::{FilteredPrim, Placements};

use crate::glb::{Glb, exporter};
use crate::stage;

const SCENE: &str = "
    class 'Asset' { def Xform 'Arm' {
        float xformOp:rotateZ = 30; token[] xformOpOrder = ['xformOp:rotateZ']
        def Cube 'Hand' {}
        def Cube 'Free' { float xformOp:translateX = 9; token[] xformOpOrder = ['!resetXformStack!', 'xformOp:translateX']; }
        }
    }
    def Xform 'World' {
        matrix4d xformOp:transform = ((1, 0, 0, 0), (0.5, 2, 0, 0), (0, 0, -1, 0), (1, 2, 3, 1))
        token[] xformOpOrder = ['xformOp:transform']
        def Cube 'Body' (instanceable = true; references = </Asset>) {}
        def Scope 'Set' { def PointInstancer 'Crowd' {
            rel prototypes = </World/Set/Crowd/Person>
            int[] protoIndices = [0, 0]
            point3f[] positions = [(1, 0, 0), (2, 0, 0)]
            def Xform 'Person' (references = </Asset>) { float xformOp:scaleY = 3; token[] xformOpOrder = ['xformOp:scaleY']; }
            }
        }
        def Xform 'Flat' {
            float xformOp:scaleX = 0; token[] xformOpOrder = ['xformOp:scaleX']
            def Cube 'Escaped' { token[] xformOpOrder = ['!resetXformStack!']; }
        }
    }";

#[test]
fn nodes_are_named_and_nested_as_the_prims_and_put_each_mesh_where_it_is_placed() {
    let stage = stage(SCENE);
    // With a filter, the traversal takes another way through instances.
    for exporter in [exporter(), exporter().filtered(|_: &mut FilteredPrim<'_>| Ok(()))] {
        let glb = Glb::with(&exporter, &stage);
        let drawn = Vec::from_iter(glb.nodes().into_iter().filter(|it| it.2.get("mesh").is_some()));
        let person = |at, part| format!("/World/Set/Crowd/Person[{at}]/Arm/{part}");
        let expected = [
            "/World/Body",
            "/World/Body/Arm/Hand",
            "/World/Body/Arm/Free",
            &person(0, "Hand"),
            &person(0, "Free"),
            &person(1, "Hand"),
            &person(1, "Free"),
            "/Escaped",
        ];
        assert_eq!(Vec::from_iter(drawn.iter().map(|it| &it.0)), expected);
        for ((path, found, _), placement) in drawn.iter().zip(Placements::new(stage.root(), 0.0)) {
            let placed = DMat4::from_cols_array_2d(&placement.unwrap().transform().rows());
            assert!(found.abs_diff_eq(placed, 1e-6), "{path} is at {found}, not {placed}");
        }
        assert_eq!(glb.nodes().iter().filter(|it| it.2["name"] == "World").count(), 1);
        assert_eq!(glb.count("meshes"), 1);
    }
}

#[test]
fn without_the_hierarchy_each_placement_is_a_node_named_by_its_path() {
    let glb = Glb::with(
        &exporter().hierarchy(false),
        &stage("def 'A' { def Cube 'B' {}\ndef Camera 'C' {}\n}"),
    );
    assert_eq!(Vec::from_iter(glb.nodes().iter().map(|it| &it.2["name"])), ["/A/B"]);
    assert_eq!(glb.count("cameras"), 0);
}

#[test]
fn cameras_keep_their_view_in_metres() {
    let glb = Glb::of(&stage(
        "def Cube 'C' {}
        def Camera 'Wide' { float focalLength = 10; float horizontalAperture = 40; float verticalAperture = 20; float2 clippingRange = (50, 400); }
        def Camera 'Plan' { token projection = 'orthographic'; float horizontalAperture = 4000; float verticalAperture = 2000; }
        def Camera 'Blind' { float verticalAperture = 0; }
        def Camera 'Lost' { string xformOp:rotateX = 'far'; token[] xformOpOrder = ['xformOp:rotateX']; }",
    ));
    let nodes = glb.nodes();
    assert_eq!(Vec::from_iter(nodes.iter().map(|it| &it.0)), ["/C", "/Wide", "/Plan"]);
    let wide =
        json!({"yfov": std::f64::consts::FRAC_PI_2, "aspectRatio": 2.0, "znear": 0.5, "zfar": 4.0});
    assert_eq!(glb.item("cameras", &nodes[1].2["camera"])["perspective"], wide);
    let plan = json!({"xmag": 2.0, "ymag": 1.0, "znear": 0.01, "zfar": 10000.0});
    assert_eq!(glb.item("cameras", &nodes[2].2["camera"])["orthographic"], plan);
    assert_eq!((glb.report.warning_count(), glb.report.omitted_types().count()), (2, 0));
}

#[test]
fn curves_are_lines_and_a_faulty_prim_of_them_costs_only_itself() {
    let curves = |name, counts| {
        format!(
            "def BasisCurves '{name}' {{ token type = 'linear'; int[] curveVertexCounts = {counts}
            point3f[] points = [(0, 0, 0), (1, 0, 0), (2, 0, 0), (3, 0, 0), (4, 0, 0)]\n}}\n"
        )
    };
    let stage = stage(&(curves("Good", "[3, 2]") + &curves("Bad", "[9]")));
    let glb = Glb::of(&stage);
    let primitive = &glb.json["meshes"][0]["primitives"][0];
    assert_eq!(
        (&primitive["mode"], glb.numbers::<u32>(&primitive["indices"])),
        (&json!(1), vec![0, 1, 1, 2, 3, 4])
    );
    assert_eq!(Vec::from_iter(glb.report.omitted_types()), [("BasisCurves", 1)]);

    let mut obj = Vec::new();
    let exporter = SceneExporter::new(SceneFormat::Obj);
    exporter.shapes(true).write(stage.root(), &mut obj).unwrap();
    assert!(obj.ends_with(b"v 4 0 0\nl 1 2 3\nl 4 5\n"));
}
