//! UDIM tiles and templates of clips.

use usda_stream::asset::{FileResolver, Loader};
use usda_stream::edit::Packager;
use usda_stream::{ErrorKind, Value};

use crate::support::{Packed, assets, folder, layer, naming, pack, packager};

#[test]
fn tiles_go_with_their_pattern() {
    let root = |outside| naming(&["t.<UDIM>.png", outside]);
    let tiles =
        ["/s/t.1001.png", "/s/t.1012.png", "/m/u.1002.png", "/m/u.1100.png", "/m/u.1101.png"];
    let packed = pack(&[("/s/a.usda", &root("../m/u.<UDIM>.png"))], &tiles);
    assert_eq!(
        packed.names[1..],
        ["external/m/u.1002.png", "external/m/u.1100.png", "t.1001.png", "t.1012.png"]
    );
    assert_eq!(packed.text("a.usda"), root("./external/m/u.<UDIM>.png"));
}

#[test]
fn tiles_from_several_places_are_brought_together() {
    let folder =
        folder(&[("s/a.usda", &naming(&["t.<UDIM>.png"]))], &["s/t.1001.png", "m/t.1002.png"]);
    let loader = Loader::new().resolver(FileResolver::new().search_path(folder.path().join("m")));
    let packed =
        Packed::of(Packager::new(&loader, loader.open(folder.path().join("s/a.usda")).unwrap()));
    assert_eq!(packed.text("a.usda"), naming(&["./external/gathered/t.<UDIM>.png"]));
    assert_eq!(packed.names.len(), 3);
    assert_eq!(packed.text("external/gathered/t.1001.png"), "s/t.1001.png");
    assert_eq!(packed.text("external/gathered/t.1002.png"), "m/t.1002.png");
}

#[test]
fn a_tile_may_be_a_folder() {
    let packed =
        pack(&[("/s/a.usda", &naming(&["/m/<UDIM>/t.png"]))], &["/m/1001/t.png", "/m/1002/t.png"]);
    assert_eq!(packed.text("a.usda"), naming(&["./external/<UDIM>/t.png"]));
    assert_eq!(packed.text("external/1002/t.png"), "/m/1002/t.png");
}

#[test]
fn a_pattern_that_no_legal_name_matches_is_refused() {
    let all = assets(&[("/a.usda", &naming(&["t|<UDIM>.png"]))], &["/t|1001.png"]);
    let error = packager(all, "/a.usda").plan().unwrap_err();
    assert_eq!(
        (error.kind(), error.location().map(|it| it.line())),
        (ErrorKind::Unsupported, Some(10))
    );
}

/// Packs `s/a.usda`, whose clips follow `template` and are in the folder `place`.
fn clips(template: &str, place: &str) -> Packed {
    let set = format!(
        "clips = {{\ndictionary default = {{\nstring templateAssetPath = \"{template}\"\n\
         double templateStartTime = 1\ndouble templateEndTime = 2\ndouble templateStride = 1\n\
         string primPath = \"/A\"\nasset manifestAssetPath = @../m/manifest.usda@\n}}\n}}"
    );
    let clip = |time| layer("", "", &format!("double x.timeSamples = {{{time}: {time}0}}"));
    let files = [
        ("s/a.usda", &*layer("", &set, "double x")),
        ("m/manifest.usda", &layer("", "", "double x")),
        (&format!("{place}/c.01.usda"), &clip(1)),
        (&format!("{place}/c.02.usda"), &clip(2)),
    ];
    let (folder, loader) = (folder(&files, &[]), Loader::new());
    Packed::of(Packager::new(&loader, loader.open(folder.path().join("s/a.usda")).unwrap()))
}

#[test]
fn a_template_and_its_manifest_lead_into_the_package() {
    let packed = clips("../cache/c.##.usda", "cache");
    assert!(packed.text("a.usda").contains("\"./external/cache/c.##.usda\""));
    assert_eq!((packed.names.len(), packed.value("/A.x", 2.0)), (4, Value::from(20.0)));
}

#[test]
fn a_template_needs_no_folder() {
    assert_eq!(clips("c.##.usda", "s").names[2..], ["c.01.usda", "c.02.usda"]);
}
