//! Geometry drops nothing without a word, and a fault costs only the part that has it.

use usda_stream::Error;
use usda_stream::geom::{Channels, Placements, Points, Purpose};
use usda_stream::stage::Stage;

use crate::{prim, stage, world};

fn triangle(attributes: &str) -> Stage {
    stage(&format!("def Mesh \"M\" {{ TRIANGLE\n{attributes}\n}}"))
}

/// The paths that are drawn, and the messages of the errors.
fn outcome(placements: Placements<'_>) -> (String, Vec<String>) {
    let (mut paths, mut errors) = (Vec::new(), Vec::new());
    for placement in placements {
        match placement {
            Ok(placement) => paths.push(placement.path().to_string()),
            Err(error) => errors.push(error.message().to_owned()),
        }
    }
    (paths.join(" "), errors)
}

#[track_caller]
fn assert_warns(warnings: &[Error], words: &str) {
    assert!(matches!(warnings, [only] if only.message().contains(words)), "{words}: {warnings:?}");
}

#[test]
fn texture_coordinates_of_three_components_give_their_first_two() {
    for declaration in
        ["texCoord3f[] primvars:paint", "texCoord3d[] primvars:st", "half3[] primvars:uv"]
    {
        let values = r#"[(0.5, 1, 9), (2, 3, 9), (4, 5, 9)] (interpolation = "vertex")"#;
        let buffers = world(&triangle(&format!("{declaration} = {values}")));
        assert_eq!(buffers.texcoords(), [[0.5, 1.0], [2.0, 3.0], [4.0, 5.0]]);
    }
    let both = "float3[] primvars:st = [(1, 1, 1)]\ntexCoord2f[] primvars:other = [(2, 2)]";
    assert_eq!(world(&triangle(both)).texcoords(), [[2.0; 2]; 3]);
}

#[test]
fn what_a_mesh_loses_is_a_warning() {
    let st = "texCoord2f[] primvars:st = [(0, 0), (1, 0), (0, 1), (1, 1)]";
    let grouped = format!("{st} (elementSize = 2; interpolation = \"vertex\")");
    for (attributes, words) in [
        ("float[] primvars:st = [0, 0, 1, 0, 0, 1]", "`float[]`"),
        (&grouped, "`elementSize` is 2"),
        (&format!("{grouped}\nint[] primvars:st:indices = [0, 1, 2]"), "`elementSize` is 2"),
        (
            "int[] faceVertexCounts = [3, 2]; int[] faceVertexIndices = [0, 1, 2, 0, 1]",
            "two corners",
        ),
        ("int[] faceVertexCounts = None; int[] faceVertexIndices = []", "the points are left out"),
        ("uniform token orientation = \"lefthanded\"", "`lefthanded`"),
    ] {
        assert_warns(world(&triangle(attributes)).warnings(), words);
    }
}

#[test]
fn a_misspelled_purpose_or_visibility_is_a_warning() {
    for (attributes, drawn, words) in [
        ("uniform token purpose = \"Render\"", 0, "`Render`"),
        ("token visibility = \"Invisible\"", 1, "`Invisible`"),
    ] {
        let stage = triangle(attributes);
        let mut placements = Placements::new(stage.root(), 0.0);
        assert_eq!(placements.by_ref().count(), drawn);
        assert_warns(placements.warnings(), words);
    }
}

#[test]
fn doubles_are_moved_cut_and_shaded_before_they_are_rounded() {
    // A dart that floats would flatten into a line, among meshes of floats.
    let stage = stage(
        r#"def Mesh "Before" { TRIANGLE }
        def Mesh "Dart" {
            int[] faceVertexCounts = [4]
            int[] faceVertexIndices = [0, 1, 2, 3]
            point3d[] points = [(1e9, 0, 0), (1000000002, 0, 1), (1000000004, 0, 0), (1000000002, 0, 4)]
            MOVE(-1e9, 0, 0)
        }
        def Mesh "After" { TRIANGLE }"#,
    );
    let buffers = world(&stage);
    assert_eq!(buffers.positions()[4], [2.0, 0.0, 1.0]);
    assert_eq!(buffers.triangles()[1..3], [[4, 5, 6], [4, 6, 3]]);
    assert_eq!(buffers.normals()[3], [0.0, -1.0, 0.0]);
    let widened = Vec::from_iter(buffers.positions().iter().map(|it| it.map(f64::from)));
    assert_eq!(buffers.double_positions(), widened);
    let bounds = Placements::new(prim(&stage, "/Dart"), 0.0).bounds().unwrap().unwrap();
    assert_eq!(bounds.max(), [4.0, 0.0, 4.0]);
    assert!(world(&triangle("")).double_positions().is_empty());
}

#[test]
fn a_cloud_of_doubles_gives_both_precisions() {
    let stage = stage(r#"def Points "P" { point3d[] points = [(16777217, 0, 0)]; }"#);
    let mut reader = Points::new(prim(&stage, "/P"), 0.0).unwrap().reader(Channels::NONE).unwrap();
    let chunk = reader.next_chunk().unwrap().unwrap();
    assert_eq!(
        (chunk.positions()[0][0], chunk.double_positions()[0][0]),
        (16_777_216.0, 16_777_217.0)
    );
    assert!(reader.next_chunk().unwrap().is_none());
}

#[test]
fn the_visibility_api_hides_the_geometry_of_one_purpose() {
    let stage = stage(
        r#"class "Model" {
            def Mesh "Plain" {}
            def Mesh "Render" { uniform token purpose = "render"; }
            def Mesh "Guide" { uniform token purpose = "guide"; }
        }
        def Xform "Hidden" (apiSchemas = ["VisibilityAPI"]) {
            uniform token renderVisibility = "invisible"
            def "A" (references = </Model>; instanceable = true) {}
            def Xform "B" (apiSchemas = ["VisibilityAPI"]; references = </Model>; instanceable = true) {
                uniform token renderVisibility = "visible"
                uniform token guideVisibility = "invisible"
            }
            def PointInstancer "I" {
                rel prototypes = </Model>; int[] protoIndices = [0]; point3f[] positions = [(0, 0, 0)]
            }
        }
        def Xform "NoApi" (references = </Model>) { uniform token renderVisibility = "invisible"; }"#,
    );
    let drawn = |path| {
        let all = [Purpose::Default, Purpose::Render, Purpose::Guide];
        outcome(Placements::new(prim(&stage, path), 0.0).purposes(all)).0.replace(path, "")
    };
    assert_eq!(drawn("/Hidden/A"), "/Plain /Guide");
    assert_eq!(drawn("/Hidden/B"), "/Plain /Render");
    assert_eq!(drawn("/Hidden/I"), "/Model/Plain /Model/Guide");
    assert_eq!(drawn("/NoApi"), "/Plain /Render /Guide");
    assert!(drawn("/Hidden").starts_with("/A/Plain /A/Guide /B/Plain /B/Render "));
}

/// An instancer of one instance for each of two prototypes.
fn instancer(name: &str, prototypes: &str) -> String {
    format!(
        r#"def PointInstancer "{name}" {{
            rel prototypes = [{prototypes}]
            int[] protoIndices = [0, 1]; point3f[] positions = [(0, 0, 0), (1, 0, 0)]
        }}"#
    )
}

#[test]
fn a_missing_or_endless_prototype_costs_only_its_own_instances() {
    for (bad, words) in [("/Gone", "no prototype is at </Gone>"), ("/I", "</I> contains")] {
        let stage = stage(&format!(
            "over Mesh \"Good\" {{}}\n{}",
            instancer("I", &format!("<{bad}>, </Good>"))
        ));
        let (paths, errors) = outcome(Placements::new(stage.root(), 0.0));
        assert!(paths == "/Good" && errors.len() == 1 && errors[0].contains(words), "{errors:?}");
    }
}

#[test]
fn what_holds_an_endless_prototype_keeps_the_rest() {
    let stage = stage(&format!(
        "over Mesh \"Good\" {{}}\nover \"Loop\" {{\n{}\n}}\nover \"Holder\" {{\ndef Mesh \"Own\" {{}}\n{}\n}}\n{}",
        instancer("I", "</Loop>, </Good>"),
        instancer("I", "</Loop>, </Good>"),
        instancer("Top", "</Holder>, </Good>"),
    ));
    let (paths, errors) = outcome(Placements::new(stage.root(), 0.0));
    assert_eq!(paths, "/Holder/Own /Good /Good");
    assert_eq!(errors, ["the prototype </Loop> contains an instance of itself"]);
}

#[test]
fn arrays_that_are_longer_than_an_instancer_needs_are_a_warning() {
    for (array, words) in [
        ("float3[] scales = [(1, 1, 1), (1, 1, 1), (1, 1, 1)]", "3 values"),
        ("int64[] ids = [1, 2, 3]; int64[] invisibleIds = [3]", "3 values"),
    ] {
        let body = instancer("I", "</A>, </B>").replace("rel ", &format!("{array}\nrel "));
        let stage = stage(&format!("over Mesh \"A\" {{}}\nover Mesh \"B\" {{}}\n{body}"));
        let mut placements = Placements::new(stage.root(), 0.0);
        assert_eq!(placements.by_ref().flatten().count(), 2);
        assert_warns(placements.warnings(), words);
    }
}
