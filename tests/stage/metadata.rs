//! Composed metadata.

use usda_stream::asset::Loader;
use usda_stream::stage::StageOptions;
use usda_stream::{ListOp, ListPosition, Source, Value};

use crate::{attribute, joined, layered, open, open_with, prim};

#[test]
fn dictionaries_merge_at_every_depth_and_other_fields_do_not() {
    let stage = open(
        r#"def "A" (
            references = </B> (offset = 10)
            doc = "strong"
            customData = {dictionary inner = {int a = 1}; int plain = 1}
            studio = {int a = 1}
        ) {}
        def "B" (
            doc = "weak"
            hidden = true
            customData = {dictionary inner = {int a = 2; timecode b = 2}; dictionary plain = {int c = 3}}
            studio = {int b = 2}
        ) {}"#,
    );
    let a = prim(&stage, "/A");
    let entry = |key| a.metadata_entry("customData", key).unwrap();
    assert_eq!(entry("inner:a"), Some(1.into()));
    assert_eq!(entry("inner:b").unwrap().get(), Some(12.0));
    assert_eq!((entry("plain"), entry("plain:c")), (Some(1.into()), None));
    assert_eq!(a.metadata_entry("studio", "b").unwrap(), None);
    assert_eq!(a.metadata("documentation").unwrap(), Some("strong".into()));
    let all = a.all_metadata().unwrap();
    assert_eq!(joined(all.iter().map(|(name, _)| name)), "customData documentation hidden studio");
}

#[test]
fn path_expressions_in_dictionaries_compose() {
    let stage = open(
        r#"def "A" (references = </B>; customData = {pathExpression e = "/s - %_"}) {}
        def "B" (customData = {pathExpression e = "/B/x %_"}) {}"#,
    );
    let entry = prim(&stage, "/A").metadata_entry("customData", "e").unwrap();
    assert_eq!(entry.unwrap().as_str(), Some("/s - /A/x"));
}

#[test]
fn list_edits_add_up_to_an_explicit_list() {
    let stage = open(
        r#"def "A" (references = </B>; append inactiveIds = [3]; delete inactiveIds = [1]) {}
        def "B" (inactiveIds = [1, 2]) {}"#,
    );
    let expected = ListOp::new().with(ListPosition::Explicit, [2i64, 3]);
    assert_eq!(prim(&stage, "/A").metadata("inactiveIds").unwrap(), Some(expected.into()));
}

#[test]
fn property_metadata_falls_back_on_the_schema() {
    let stage = layered("token purpose (displayName = \"Use\")", "token purpose (hidden = true)");
    let purpose = attribute(&stage, "/A.purpose");
    assert!(
        matches!(purpose.metadata("allowedTokens"), Ok(Some(Value::Tokens(all))) if all.len() == 4)
    );
    let all = purpose.all_metadata().unwrap();
    assert_eq!(joined(all.iter().map(|(name, _)| name)), "allowedTokens displayName hidden");
}

#[test]
fn stage_metadata_comes_from_the_session_and_the_root_layer_only() {
    let session = Loader::new().adopt(Source::from("#usda 1.0\n(endFrame = 9)\n")).unwrap();
    let stage = open_with(
        StageOptions::new().session_layer(session),
        &[
            (
                "/root.usda",
                "(startTimeCode = 1; endTimeCode = 2; upAxis = \"Z\"; subLayers = [@./sub.usda@])",
            ),
            ("/sub.usda", "(metersPerUnit = 1; framesPerSecond = 30)"),
        ],
    );
    assert_eq!(
        (stage.start_time_code(), stage.end_time_code(), stage.frames_per_second()),
        (1.0, 9.0, 24.0)
    );
    assert_eq!(stage.root().metadata("upAxis").unwrap().unwrap().as_str(), Some("Z"));
    assert_eq!(stage.root().metadata("metersPerUnit").unwrap(), None);
}

#[test]
fn a_deep_dictionary_needs_no_stack() {
    let data = format!("{}int x = 1{}", "dictionary d = {".repeat(1000), "}".repeat(1000));
    let stage = open(&format!("def \"A\" (customData = {{{data}}}) {{}}"));
    let key = "d:".repeat(1000) + "x";
    let entry = std::thread::scope(|scope| {
        let look_up = || prim(&stage, "/A").metadata_entry("customData", &key).unwrap();
        std::thread::Builder::new()
            .stack_size(64 << 10)
            .spawn_scoped(scope, look_up)
            .unwrap()
            .join()
    });
    assert_eq!(entry.unwrap(), Some(1.into()));
}
