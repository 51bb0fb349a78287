//! Asset paths in a flattened layer.

use std::fs;

use usda_stream::asset::{FileResolver, Loader};
use usda_stream::edit::Flattener;
use usda_stream::stage::{Stage, StageOptions};

use crate::flatten_support::*;

/// A scene in `/show` whose prim has `statements` in `/show/props/chair.usda`.
fn scene(statements: &str) -> Stage {
    let root = "(expressionVariables = {string WOOD = 'oak'})
        def 'A' (references = @./props/chair.usda@</C>) {}";
    open_files(&[
        ("/show/root.usda", root),
        ("/show/props/chair.usda", &format!("def 'C' {{\n{statements}\n}}")),
        ("/show/props/oak.png", ""),
        ("/show/props/skin.1002.png", ""),
    ])
}

#[test]
fn each_kind_of_path_leads_where_it_did() {
    for (written, absolute, relative) in [
        ("./oak.png", "/show/props/oak.png", "../props/oak.png"),
        ("oak.png", "/show/props/oak.png", "../props/oak.png"),
        ("../out/missing.png", "/show/out/missing.png", "./missing.png"),
        ("skin.<UDIM>.png", "/show/props/skin.<UDIM>.png", "../props/skin.<UDIM>.png"),
        ("./a.usdz[b/c.png]", "/show/props/a.usdz[b/c.png]", "../props/a.usdz[b/c.png]"),
        (
            "./a.xyz:SDF_FORMAT_ARGS:n=1",
            "/show/props/a.xyz:SDF_FORMAT_ARGS:n=1",
            "../props/a.xyz:SDF_FORMAT_ARGS:n=1",
        ),
        ("`\"./${WOOD}.png\"`", "/show/props/oak.png", "../props/oak.png"),
    ] {
        let stage = scene(&format!("asset x = @{written}@"));
        assert_has(&text(&stage), &[&format!("x = @{absolute}@")]);
        let placed = Flattener::new(&stage).destination("/show/out/flat.usda");
        assert_has(&text_of(&placed), &[&format!("x = @{relative}@")]);
    }
}

#[test]
fn a_path_that_depends_on_no_layer_stays() {
    for written in ["", "/show/sky.png", "https://example.com/a.png", "`not an expression`"] {
        let stage = scene(&format!("asset x = @{written}@"));
        let placed = Flattener::new(&stage).destination("/show/flat.usda");
        assert_has(&text_of(&placed), &[&format!("x = @{written}@")]);
    }
}

#[test]
fn each_path_starts_from_its_own_layer() {
    let root = "(colorConfiguration = @./c.ocio@)
    def 'A' (references = @./props/chair.usda@</C>; assetInfo = {dictionary d = {asset a = @./a@}}) {
        asset[] edited = edit [append @./e@]
    }";
    let chair = "def 'C' (assetInfo = {dictionary d = {asset[] b = [@./b@]}}) {
        asset[] edited = [@./f@]
        asset moving.timeSamples = {0: @./g@}
    }";
    let stage = open_files(&[("/show/root.usda", root), ("/show/props/chair.usda", chair)]);
    assert_has(
        &text_of(&Flattener::new(&stage).destination("/flat.usda")),
        &[
            "@./show/c.ocio@",
            "@./show/a@",
            "@./show/props/b@",
            "[@./show/props/f@, @./show/e@]",
            "0: @./show/props/g@",
        ],
    );
}

#[test]
fn what_was_searched_for_is_found_with_no_search() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let assets = "[@oak.png@, @sky.png@, @skin.<UDIM>.png@, @Unfound.mdl@]";
    for (name, text) in [
        ("root.usda", "#usda 1.0\ndef 'A' (references = @./props/chair.usda@</C>) {}"),
        ("props/chair.usda", &format!("#usda 1.0\ndef 'C' {{ asset[] x = {assets}; }}")),
        ("props/skin.1002.png", ""),
        ("library/oak.png", ""),
        ("sky.png", ""),
    ] {
        fs::create_dir_all(path(name).parent().unwrap()).unwrap();
        fs::write(path(name), text).unwrap();
    }
    let loader = Loader::new().resolver(FileResolver::new().search_path(path("library")));
    let stage = StageOptions::new().loader(loader).open(path("root.usda")).unwrap();
    assert_has(
        &text_of(&Flattener::new(&stage).destination(path("flat.usda"))),
        &["[@./library/oak.png@, @./sky.png@, @./props/skin.<UDIM>.png@, @Unfound.mdl@]"],
    );
}
