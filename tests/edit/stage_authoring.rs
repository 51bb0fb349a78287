//! The calls that write opinions, as the stage shows them.

use usda_stream::edit::{ListEnd, StageEditor};
use usda_stream::stage::StageOptions;
use usda_stream::{ErrorKind, Reference, Specifier, TimeCode};

use crate::flatten_support::{assert_has, open_with};
use crate::stage_support::*;

#[test]
fn prims_are_defined_overridden_and_removed() {
    let mut editor = edit("over 'A' {}");
    editor.define_prim(&p("/A/B/C"), Some("Cube")).unwrap();
    editor.override_prim(&p("/O/P")).unwrap();
    editor.create_class(&p("/K")).unwrap();
    let all = stage(&mut editor);
    let specifiers = ["/A", "/A/B/C", "/O/P", "/K"].map(|it| all.prim(&p(it)).unwrap().specifier());
    assert_eq!(specifiers, [Specifier::Def, Specifier::Def, Specifier::Over, Specifier::Class]);

    editor.remove_prim(&p("/A/B")).unwrap();
    assert_changes(&mut editor, &["/A/B"], &[]);
    assert_refused(&mut editor, ErrorKind::Usage, "no prim", |it| it.remove_prim(&p("/A/B")));
}

#[test]
fn properties_take_their_types_from_the_schemas() {
    let mut editor = edit("def Mesh 'A' {}");
    editor.set_value(&p("/A.points"), vec![[0.0f32, 1.0, 2.0]]).unwrap();
    editor.set_value(&p("/A.purpose"), "proxy").unwrap();
    editor.add_target(&p("/A.proxyPrim"), &p("/A"), ListEnd::default()).unwrap();
    let weight = editor.create_property(&p("/A"), ("float", "weight")).unwrap();
    editor.set_value(&weight, 0.5f32).unwrap();
    let wanted = ["point3f[] points = [(0, 1, 2)]", "uniform token purpose", "float weight = 0.5"];
    assert_has(&root_text(&editor), &wanted);
    assert!(!root_text(&editor).contains("custom"));
    assert_refused(&mut editor, ErrorKind::Usage, "no property", |it| {
        it.set_value(&p("/A.none"), 1)
    });
    assert_refused(&mut editor, ErrorKind::Type, "", |it| it.set_value(&p("/A.normals"), "up"));
}

#[test]
fn values_are_blocked_and_cleared() {
    let mut editor = edit("class 'K' {\n int x = 1\n}\ndef 'A' (inherits = </K>) {}");
    editor.block_values(&p("/A.x")).unwrap();
    assert_eq!(int(&stage(&mut editor), "/A.x"), None);
    editor.clear_value(&p("/A.x"), TimeCode::DEFAULT).unwrap();
    assert_eq!(int(&stage(&mut editor), "/A.x"), Some(1));
}

#[test]
fn each_kind_of_arc_is_added_at_a_position_removed_and_cleared() {
    macro_rules! check {
        ($add:ident, $remove:ident, $clear:ident, $item:expr) => {{
            let mut editor = edit("def 'A' {}\ndef 'W' {}\ndef 'X' {}\ndef 'Y' {}\ndef 'Z' {}");
            let sources = |editor: &mut StageEditor| {
                let stage = stage(editor);
                let opinions = stage.prim(&p("/A")).unwrap().opinions();
                String::from_iter(opinions.map(|it| it.path().to_string()))
            };
            editor.$add(&p("/A"), &$item(p("/Z")), ListEnd::BackOfAppend).unwrap();
            editor.$add(&p("/A"), &$item(p("/X")), ListEnd::BackOfPrepend).unwrap();
            editor.$add(&p("/A"), &$item(p("/Y")), ListEnd::FrontOfAppend).unwrap();
            editor.$add(&p("/A"), &$item(p("/W")), ListEnd::FrontOfPrepend).unwrap();
            assert_eq!(sources(&mut editor), "/A/W/X/Y/Z");
            editor.$remove(&p("/A"), &$item(p("/X"))).unwrap();
            assert_eq!(sources(&mut editor), "/A/W/Y/Z");
            editor.$clear(&p("/A")).unwrap();
            assert_eq!(sources(&mut editor), "/A");
        }};
    }
    let internal = |path| Reference::new("").with_path(path);
    check!(add_reference, remove_reference, clear_references, internal);
    check!(add_payload, remove_payload, clear_payloads, internal);
    check!(add_inherit, remove_inherit, clear_inherits, std::convert::identity);
    check!(add_specialize, remove_specialize, clear_specializes, std::convert::identity);
}

#[test]
fn api_schemas_are_applied_by_their_rules_and_bring_their_properties() {
    let (mut editor, prim) = (edit("def Scope 'A' {}"), p("/A"));
    let rule = p("/A.collection:lights:expansionRule");
    assert_refused(&mut editor, ErrorKind::Usage, "no property", |it| {
        it.set_value(&rule, "explicitOnly")
    });
    editor.apply_api(&prim, "CollectionAPI:lights").unwrap();
    editor.set_value(&rule, "explicitOnly").unwrap();
    assert!(stage(&mut editor).prim(&prim).unwrap().has_api("CollectionAPI:lights"));
    for (api, words) in [
        ("CollectionAPI", "needs the name of an instance"),
        ("CollectionAPI:includes", "cannot name an instance"),
        ("ShapingAPI:one", "no instance name"),
        ("VisibilityAPI:", "no instance name"),
        ("Mesh", "not a schema that can be applied"),
        ("NoSuchAPI", "not a known schema"),
    ] {
        assert_refused(&mut editor, ErrorKind::Invalid, words, |it| it.apply_api(&prim, api));
    }
    editor.define_prim(&p("/Plain"), None).unwrap();
    assert_refused(&mut editor, ErrorKind::Invalid, "applies only to", |it| {
        it.apply_api(&p("/Plain"), "VisibilityAPI")
    });
    editor.remove_api(&prim, "CollectionAPI:lights").unwrap();
    assert!(!stage(&mut editor).prim(&prim).unwrap().has_api("CollectionAPI:lights"));
}

#[test]
fn status_is_set_and_decides_what_can_be_edited() {
    let mut editor = edit("def 'M' {\n def 'Leg' {}\n}\ndef 'A' (references = </M>) {}");
    editor.set_kind(&p("/A"), "component").unwrap();
    editor.set_instanceable(&p("/A"), true).unwrap();
    assert_refused(&mut editor, ErrorKind::Usage, "inside the instance", |it| {
        it.set_active(&p("/A/Leg"), false)
    });
    assert!(
        stage(&mut editor).prim(&p("/A")).is_some_and(|it| it.is_instance() && it.is_component())
    );
    editor.set_active(&p("/M"), false).unwrap();
    assert_refused(&mut editor, ErrorKind::Usage, "no prim", |it| {
        it.define_prim(&p("/M/Arm"), None)
    });
    assert_eq!(prim_paths(&stage(&mut editor)), ["/M", "/A"]);
}

#[test]
fn payloads_are_loaded_and_unloaded_by_subtree() {
    let files = [
        (
            "/root.usda",
            "def 'A' (payload = @./a.usda@</M>) {}\ndef 'B' (payload = @./a.usda@</M>) {}",
        ),
        ("/a.usda", "def 'M' {\n def 'In' (payload = </N>) {}\n}\ndef 'N' {\n def 'Deep' {}\n}"),
    ];
    let mut editor = StageEditor::new(&open_with(StageOptions::new().payloads(false), &files));
    editor.load(&p("/A/In")).unwrap();
    editor.set_kind(&p("/A/In/Deep"), "subcomponent").unwrap();
    assert_eq!(prim_paths(&stage(&mut editor)), ["/A", "/A/In", "/A/In/Deep", "/B"]);
    editor.load(&p("/")).unwrap();
    editor.unload(&p("/B/In")).unwrap();
    assert_eq!(prim_paths(assert_changes(&mut editor, &["/B"], &[]).stage())[3..], ["/B", "/B/In"]);
    assert_refused(&mut editor, ErrorKind::Usage, "no prim", |it| it.load(&p("/None")));
}

#[test]
fn the_type_to_fit_is_that_of_the_target_or_the_schema_or_the_strongest_spec() {
    let weak = "def Sphere 'A' {\n half own\n int weak\n float radius\n rel far\n}";
    let root = "(subLayers = [@./weak.usda@])\nover 'A' {\n float own\n rel near\n}";
    let mut editor = edit_files(&[("/root.usda", root), ("/weak.usda", weak)]);
    let types = ["/A.own", "/A.radius", "/A.weak", "/A.none"]
        .map(|path| editor.value_type(&p(path)).unwrap().map(|ty| ty.name()));
    assert_eq!(types, [Some("float"), Some("double"), Some("int"), None]);
    assert!(!editor.layer().is_modified());
    for (path, words) in
        [("/A.near", "a relationship"), ("/A.far", "a relationship"), ("/B.x", "no prim")]
    {
        assert_refused(&mut editor, ErrorKind::Usage, words, |it| it.value_type(&p(path)));
    }
}
