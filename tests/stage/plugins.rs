//! Codeless schemas.

use std::fs;
use std::path::Path;

use tempfile::TempDir;
use usda_stream::schema::Schemas;
use usda_stream::stage::{Stage, StageOptions};
use usda_stream::{ErrorKind, Variability};

use crate::{DEFAULT, attribute, joined, open_with, prim, value};

const INFO: &str = r#"# A comment, which JSON does not have.
{"Plugins": [{"Name": "studio", "Root": ".", "ResourcePath": "@PLUG_INFO_RESOURCE_PATH@", "Info": {
    "Kinds": {"set": {"baseKind": "assembly"}},
    "AutoApplyAPISchemas": {"SlotAPI:spare": {"apiSchemaAutoApplyTo": ["Cone"]}},
    "Types": {
        "StudioProp": {"schemaIdentifier": "Prop", "bases": ["UsdGeomXform"], "schemaKind": "concreteTyped"},
        "StudioWear": {"alias": {"UsdSchemaBase": "WearAPI"}, "schemaKind": "singleApplyAPI"},
        "StudioWear1": {"schemaIdentifier": "WearAPI_1", "schemaKind": "singleApplyAPI"},
        "StudioDust": {"schemaIdentifier": "DustAPI", "schemaKind": "singleApplyAPI",
            "apiSchemaAutoApplyTo": ["Gprim"], "apiSchemaCanOnlyApplyTo": ["Gprim"]},
        "StudioSlot": {"schemaIdentifier": "SlotAPI", "schemaKind": "multipleApplyAPI",
            "apiSchemaAllowedInstanceNames": ["left", "lid"],
            "apiSchemaInstances": {"lid": {"apiSchemaCanOnlyApplyTo": ["Prop"]}}},
        "StudioReader": {"bases": ["SdfFileFormat"]}
    }
}}]}"#;

const SCHEMA: &str = r#"#usda 1.0
class Prop "Prop" (
    apiSchemas = ["WearAPI"]
    customData = {token[] apiSchemaOverridePropertyNames = ["age", "scratches", "nothing"]}
    hidden = true
    kind = "group"
) {
    int age = 5
    float scratches = 5
    int nothing = 5
    int dents
}
class "WearAPI" (apiSchemas = ["SlotAPI:left", "WearAPI"]) {
    reorder properties = ["scratches"]
    uniform int age = 1 (displayName = "Age")
    int scratches = 2
    int dents = 3
}
class "WearAPI_1" {
    int rust = 1
}
class "DustAPI" {
    int dust = 7
}
class "SlotAPI" (apiSchemas = ["CollectionAPI:__INSTANCE_NAME__:items"]) {
    int slot:__INSTANCE_NAME__:size = 4
}
"#;

fn write(folder: &Path, info: &str, schema: &str) {
    fs::create_dir_all(folder).unwrap();
    fs::write(folder.join("plugInfo.json"), info).unwrap();
    fs::write(folder.join("generatedSchema.usda"), schema).unwrap();
}

/// A folder with the plugin above.
pub(crate) fn studio() -> TempDir {
    let folder = TempDir::new().unwrap();
    write(folder.path(), INFO, SCHEMA);
    folder
}

#[test]
fn the_environment_is_read_only_when_it_is_given() {
    let (folder, name) = (studio(), "PXR_PLUGINPATH_NAME");
    assert!(Schemas::new().environment([(name, folder.path())]).unwrap().get("Prop").is_some());
    assert!(Schemas::new().environment([("PATH", folder.path())]).unwrap().get("Prop").is_none());
}

fn load(info: &str, schema: &str) -> usda_stream::Result<Schemas> {
    let folder = TempDir::new().unwrap();
    write(folder.path(), info, schema);
    Schemas::new().plugins(folder.path())
}

fn open(text: &str) -> Stage {
    open_with(StageOptions::new().schemas(load(INFO, SCHEMA).unwrap()), &[("/root.usda", text)])
}

#[test]
fn a_codeless_type_has_bases_nested_apis_and_metadata() {
    let stage = open("def Prop \"P\" {}");
    let prop = prim(&stage, "/P");
    assert!(prop.is_a("Prop") && prop.is_a("Xformable"));
    assert_eq!(joined(prop.api_schemas()), "WearAPI SlotAPI:left CollectionAPI:left:items");
    assert_eq!(value(&stage, "/P.slot:left:size", DEFAULT), Some(4.into()));
    assert_eq!(prop.properties()[0].name(), "scratches");
    assert_eq!(joined(prop.all_metadata().unwrap().iter().map(|(name, _)| name)), "hidden");
}

#[test]
fn properties_of_one_name_compose_if_their_types_match() {
    let stage = open("def Prop \"P\" {}");
    let values =
        ["/P.age", "/P.scratches", "/P.dents"].map(|path| value(&stage, path, DEFAULT).unwrap());
    assert_eq!(values, [5.into(), 2.into(), 3.into()]);
    let age = attribute(&stage, "/P.age");
    assert_eq!(
        (age.variability(), age.metadata("displayName").unwrap()),
        (Variability::Uniform, Some("Age".into()))
    );
    assert!(prim(&stage, "/P").property("nothing").is_none());
}

#[test]
fn apis_apply_themselves_to_derived_types() {
    let stage = open("def Cone \"C\" {}\ndef Xform \"X\" {}");
    assert_eq!(
        joined(prim(&stage, "/C").api_schemas()),
        "SlotAPI:spare CollectionAPI:spare:items DustAPI"
    );
    assert!(prim(&stage, "/X").api_schemas().is_empty());
}

#[test]
fn a_prim_has_only_the_strongest_version_of_an_api() {
    let stage = open("def \"A\" (apiSchemas = [\"WearAPI_1\", \"WearAPI\"]) {}");
    assert_eq!(joined(prim(&stage, "/A").api_schemas()), "WearAPI_1");
}

#[test]
fn a_plugin_says_where_its_apis_can_be_applied() {
    let schemas = load(INFO, SCHEMA).unwrap();
    let apis = [
        "DustAPI",
        "DustAPI:left",
        "SlotAPI",
        "SlotAPI:left",
        "SlotAPI:lid",
        "SlotAPI:right",
        "Prop",
    ];
    let allowed =
        |ty| joined(apis.iter().filter(|api| schemas.can_apply(api, &schemas.definition(ty, &[]))));
    assert_eq!(["Mesh", "Prop"].map(allowed), ["DustAPI SlotAPI:left", "SlotAPI:left SlotAPI:lid"]);
}

#[test]
fn a_plugins_kinds_make_models() {
    let stage = open("def \"A\" (kind = \"set\") {\n def \"B\" (kind = \"component\") {}\n}");
    assert!(prim(&stage, "/A").is_group() && prim(&stage, "/A/B").is_model());
}

#[test]
fn includes_may_have_wildcards_and_loops() {
    for pattern in ["*/res*/", "**/plugInfo.json", "studio/resources/"] {
        let folder = TempDir::new().unwrap();
        write(folder.path(), &format!(r#"{{"Includes": ["./", "absent/", "{pattern}"]}}"#), "");
        write(&folder.path().join("studio/resources"), INFO, SCHEMA);
        assert!(Schemas::new().plugins(folder.path()).unwrap().get("Prop").is_some(), "{pattern}");
    }
}

#[test]
fn a_broken_plugin_is_an_error_that_names_its_file() {
    let nameless = r#"{"Info": {"Types": {"T": {"schemaKind": "concreteTyped"}}}}"#;
    for (info, schema, kind, file) in [
        ("{", SCHEMA, ErrorKind::Syntax, "plugInfo.json"),
        (nameless, SCHEMA, ErrorKind::Invalid, "plugInfo.json"),
        (
            INFO,
            "#usda 1.0\nclass \"A\" {\n int[] x = [y]\n}\n",
            ErrorKind::Value,
            "generatedSchema.usda:3",
        ),
    ] {
        let error = load(info, schema).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(file), "{error:?}");
    }
    let empty = TempDir::new().unwrap();
    assert_eq!(Schemas::new().plugins(empty.path()).unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn apis_that_multiply_each_other_hit_a_limit() {
    let entry =
        |n| format!(r#""T{n}": {{"schemaIdentifier": "A{n}", "schemaKind": "singleApplyAPI"}}"#);
    let info = format!(
        r#"{{"Info": {{"Types": {{{}}}}}}}"#,
        (0..60).map(entry).collect::<Vec<_>>().join(",")
    );
    let class =
        |n| format!("class \"A{n}\" (apiSchemas = [\"A{}\", \"A{}\"]) {{}}\n", n + 1, n + 2);
    let schema = format!("#usda 1.0\n{}", (0..60).map(class).collect::<String>());
    assert_eq!(load(&info, &schema).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_broken_plugin_in_the_environment_costs_only_itself() {
    let (good, other) = (studio(), TempDir::new().unwrap());
    let codeless =
        r#"{"Info": {"Types": {"T": {"schemaIdentifier": "T", "schemaKind": "concreteTyped"}}}}"#;
    for (info, schema, file) in [
        ("{,}", "", "plugInfo.json"),
        (r#"{"Info": {"Types": {"T": {"schemaKind": "new"}}}}"#, "", "plugInfo.json"),
        (codeless, "#usda 1.0\nclass {", "generatedSchema.usda"),
    ] {
        write(other.path(), info, schema);
        let paths = std::env::join_paths([other.path(), good.path()]).unwrap();
        let schemas = Schemas::new().environment([("PXR_PLUGINPATH_NAME", paths)]).unwrap();
        assert!(schemas.get("Prop").is_some() && schemas.get("T").is_none());
        let [warning] = schemas.warnings() else { panic!("{info}") };
        assert!(warning.to_string().contains(file), "{warning}");
    }
}

#[test]
fn a_comment_in_a_plugin_may_be_in_any_code_page() {
    let folder = studio();
    fs::write(folder.path().join("plugInfo.json"), [b"# \xa9 Studio\n", INFO.as_bytes()].concat())
        .unwrap();
    assert!(Schemas::new().plugins(folder.path()).unwrap().get("Prop").is_some());
}
