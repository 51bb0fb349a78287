use usda_stream::geom::bound_material;
use usda_stream::stage::Stage;

use crate::{prim, stage};

fn material(stage: &Stage, path: &str, purpose: Option<&str>) -> String {
    bound_material(prim(stage, path), purpose).unwrap().map(|it| it.to_string()).unwrap_or_default()
}

#[test]
fn the_nearest_binding_wins_unless_an_ancestor_insists() {
    let stage = stage(
        r#"def "Weak" {
            rel material:binding = </Outer>
            rel material:binding:preview = </Quick>
            def Mesh "Own" { rel material:binding = </Inner>; }
            def Mesh "Unbound" { rel material:binding = None; }
        }
        def "Strong" {
            rel material:binding = </Outer> (bindMaterialAs = "strongerThanDescendants")
            def Mesh "Own" { rel material:binding = </Inner>; }
        }
        def Mesh "Bare" {}"#,
    );
    for (path, purpose, expected) in [
        ("/Weak/Own", None, "/Inner"),
        ("/Weak/Own", Some("preview"), "/Quick"),
        ("/Weak/Own", Some("full"), "/Inner"),
        ("/Weak/Unbound", None, "/Outer"),
        ("/Strong/Own", None, "/Outer"),
        ("/Bare", None, ""),
    ] {
        assert_eq!(material(&stage, path, purpose), expected, "{path}");
    }
}

#[test]
fn a_collection_binds_its_members() {
    let stage = stage(
        r#"def "A" (apiSchemas = ["CollectionAPI:metal", "CollectionAPI:one"]) {
            rel collection:metal:includes = [</A/Group>, </A.collection:one>]
            rel collection:metal:excludes = </A/Group/Out>
            rel collection:one:includes = [</A/Single>, </A.collection:metal>]
            uniform token collection:one:expansionRule = "explicitOnly"
            rel material:binding = </Plain>
            rel material:binding:collection:metal = [</A.collection:metal>, </Metal>]
            def "Group" {
                def "In" {}
                def "Out" {}
            }
            def "Single" {
                def "Child" {}
            }
        }"#,
    );
    let found = ["/A/Group/In", "/A/Group/Out", "/A/Single", "/A/Single/Child"];
    assert_eq!(
        found.map(|path| material(&stage, path, None)),
        ["/Metal", "/Plain", "/Metal", "/Plain"]
    );
}
