//! The standard schemas.

use usda_stream::schema::{SchemaKind, Schemas};

use crate::{DEFAULT, attribute, joined, number, open, prim, value};

#[test]
fn every_standard_fallback_decodes() {
    let schemas = Schemas::new();
    let mut count = 0;
    for schema in schemas.iter() {
        let name = schema.name();
        let definition = schemas.definition(name, &[name.clone(), format!("{name}:a").into()]);
        for fallback in definition.properties().iter().filter_map(|property| property.fallback()) {
            fallback.to_value().unwrap();
            count += 1;
        }
    }
    assert!(count > 500, "{count}");
}

#[test]
fn a_prim_is_its_type_and_the_bases_of_it() {
    let stage = open("def Mesh \"M\" {}\ndef Gprim \"Abstract\" {}\ndef Studio \"Unknown\" {}");
    let names = ["Mesh", "Gprim", "Typed", "Sphere", "Studio"];
    let is_a = |path| joined(names.iter().filter(|name| prim(&stage, path).is_a(name)));
    assert_eq!(["/M", "/Abstract", "/Unknown"].map(is_a), ["Mesh Gprim Typed", "", ""]);
    assert_eq!(prim(&stage, "/Unknown").type_name().unwrap(), "Studio");
    assert_eq!(stage.schemas().get("Gprim").unwrap().kind(), SchemaKind::AbstractTyped);
}

#[test]
fn built_in_apis_come_first_and_unknown_ones_are_kept_apart() {
    let stage = open(
        r#"def SphereLight "L" (inherits = </C>; prepend apiSchemas = ["StudioAPI", "CollectionAPI"]) {}
        class "C" (apiSchemas = ["ShapingAPI", "CollectionAPI:lightLink"]) {}"#,
    );
    let light = prim(&stage, "/L");
    assert_eq!(
        joined(light.authored_api_schemas()),
        "StudioAPI CollectionAPI ShapingAPI CollectionAPI:lightLink"
    );
    assert_eq!(
        joined(light.api_schemas()),
        "LightAPI CollectionAPI:lightLink CollectionAPI:shadowLink ShapingAPI"
    );
    let asked = [
        "LightAPI",
        "CollectionAPI",
        "CollectionAPI:shadowLink",
        "CollectionAPI:other",
        "StudioAPI",
    ];
    assert_eq!(asked.map(|api| light.has_api(api)), [true, true, true, false, false]);
}

#[test]
fn a_type_overrides_the_fallbacks_of_its_apis() {
    let stage = open("def DistantLight \"L\" (apiSchemas = [\"CollectionAPI:a:b\"]) {}");
    let intensity = attribute(&stage, "/L.inputs:intensity");
    assert_eq!(intensity.get(DEFAULT).unwrap(), Some(50_000f32));
    assert_eq!(intensity.metadata("displayName").unwrap(), Some("Intensity".into()));
    assert_eq!(value(&stage, "/L.collection:lightLink:includeRoot", DEFAULT), Some(true.into()));
    assert_eq!(value(&stage, "/L.collection:a:b:includeRoot", DEFAULT), None);
}

#[test]
fn an_unknown_type_falls_back_on_the_first_known_one() {
    let stage = open(
        r#"(fallbackPrimTypes = {token[] Orb = ["Globe", "Gprim", "Sphere", "Cube"]; token[] Cube = ["Sphere"]})
        def Orb "A" {}
        def Cube "B" {}"#,
    );
    assert_eq!(number(&stage, "/A.radius", DEFAULT), Some(1.0));
    assert_eq!(prim(&stage, "/A").type_name().unwrap(), "Orb");
    assert!(prim(&stage, "/A").is_a("Sphere") && !prim(&stage, "/B").is_a("Sphere"));
}

#[test]
fn an_instance_name_may_not_end_like_a_property() {
    let schemas = Schemas::new();
    let collection = schemas.get("CollectionAPI").unwrap();
    let names = ["a", "includes:a", "includes", "a:includes", "1", ""];
    assert_eq!(
        joined(names.iter().filter(|name| collection.allows_instance_name(name))),
        "a includes:a"
    );
}

#[test]
fn an_instance_name_that_makes_no_property_names_adds_none() {
    let definition = Schemas::new().definition("", &["CollectionAPI:no name".into()]);
    assert!(definition.has_api("CollectionAPI") && definition.properties().is_empty());
}

#[test]
fn kinds_have_a_hierarchy() {
    let schemas = Schemas::new();
    let kinds = ["model", "group", "assembly", "component", "subcomponent", "other"];
    let under = |base| joined(kinds.iter().filter(|kind| schemas.kind_is_a(kind, base)));
    assert_eq!(["model", "group"].map(under), ["model group assembly component", "group assembly"]);
}
