//! What is missing, unreadable or unusual.

use std::fs;
use std::io::Cursor;

use usda_stream::ErrorKind;
use usda_stream::asset::Loader;
use usda_stream::edit::Packager;

use crate::support::{Packed, assets, bytes, folder, layer, naming, pack, packager};

#[test]
fn a_missing_asset_stops_the_writing_before_its_first_byte() {
    let all = assets(&[("/a.usda", &naming(&["x.png", "gone.png", "t.<UDIM>.png"]))], &["/x.png"]);
    let (package, mut out) = (packager(all, "/a.usda").plan().unwrap(), Cursor::new(Vec::new()));
    let lines = package.problems().iter().map(|it| it.location().unwrap().line());
    assert!(lines.eq([11, 12]));
    assert_eq!(package.write(&mut out).unwrap_err().kind(), ErrorKind::Unresolved);
    assert!(out.get_ref().is_empty());
}

#[test]
fn going_on_keeps_its_path_and_copies_a_layer_that_does_not_parse() {
    let files = [
        ("/s/a.usda", &*naming(&["../gone.png", "../m/bad.usda"])),
        ("/m/bad.usda", "#usda 1.0\ndef {"),
    ];
    let going_on = || packager(assets(&files, &[]), "/s/a.usda").keep_going(true);
    assert_eq!(going_on().plan().unwrap().problems().len(), 2);
    let packed = Packed::of(going_on());
    assert_eq!(packed.text("a.usda"), naming(&["../gone.png", "./external/m/bad.usda"]));
    assert_eq!(packed.text("external/m/bad.usda"), files[1].1);
}

#[test]
fn a_path_to_a_folder_is_a_problem() {
    let (folder, loader) =
        (folder(&[("a.usda", &naming(&["./maps"]))], &["maps/x.png"]), Loader::new());
    let package =
        Packager::new(&loader, loader.open(folder.path().join("a.usda")).unwrap()).plan().unwrap();
    assert_eq!(package.problems()[0].location().map(|it| it.line()), Some(10));
    assert!(package.members().eq(["a.usda"]));
}

#[test]
fn a_file_that_grows_after_the_plan_is_an_error() {
    let (folder, loader) = (folder(&[("a.usda", &naming(&["x.png"]))], &["x.png"]), Loader::new());
    let package =
        Packager::new(&loader, loader.open(folder.path().join("a.usda")).unwrap()).plan().unwrap();
    fs::write(folder.path().join("x.png"), "more pixels").unwrap();
    assert!(bytes(&package).unwrap_err().message().contains("x.png was changed"));
}

#[test]
fn each_type_that_is_not_recommended_gets_one_warning() {
    let images = ["/a.tga", "/b.TGA", "/c.JPG", "/d.vdb"];
    let packed = pack(&[("/a.usda", &naming(&images))], &images);
    assert_eq!((packed.names.len(), packed.warnings.len()), (5, 2));
    assert!(
        packed.warnings[0].ends_with("a.tga and 1 more") && packed.warnings[1].ends_with("d.vdb")
    );
}

#[test]
fn an_invalid_expression_is_a_warning() {
    let packed = pack(&[("/a.usda", &layer("", "", "asset a = @`nothing(1)`@"))], &[]);
    assert!(packed.warnings[0].contains("cannot evaluate"));
}
