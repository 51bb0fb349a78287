//! The names of members.

use usda_stream::ErrorKind;
use usda_stream::asset::Loader;
use usda_stream::edit::Packager;

use crate::support::{Packed, assets, layer, naming, pack, packager};

/// Packs a root in `/s` that names the `images`, and asserts that each path leads to its own.
fn names(images: &[&str]) -> Vec<String> {
    let packed = pack(&[("/s/a.usda", &naming(images))], images);
    for (at, image) in images.iter().enumerate() {
        assert_eq!(packed.images(&format!("/A.a{at}")), [*image]);
    }
    packed.names[1..].to_vec()
}

#[test]
fn folders_with_one_name_stay_apart() {
    assert_eq!(
        names(&["/one/maps/x.png", "/two/Maps/x.png"]),
        ["external/maps/x.png", "external/Maps_2/x.png"]
    );
}

#[test]
fn names_differ_in_more_than_letter_case() {
    assert_eq!(names(&["/s/É.png", "/s/é.png"]), ["É.png", "é_2.png"]);
    assert_eq!(names(&["/s/A.USDA/x.png"]), ["A.USDA/x.png"]);
    assert_eq!(names(&["/s/T", "/s/t/x.png"]), ["T_2", "t/x.png"]);
}

#[test]
fn a_folder_of_the_scene_called_external_keeps_its_name() {
    assert_eq!(
        names(&["/m/x.png", "/s/external/m/x.png"]),
        ["external_2/m/x.png", "external/m/x.png"]
    );
}

#[test]
fn characters_that_do_not_unpack_everywhere_are_replaced() {
    assert_eq!(
        names(&["/s/a*b.png", "/s/a_b.png", "/s/c:d/e].png"]),
        ["a_b_2.png", "a_b.png", "c_d/e].png"]
    );
}

#[test]
fn an_outside_asset_keeps_its_layout_and_so_its_bytes() {
    let (chair, geometry) = (layer("", "payload = @./geo/g.usda@", ""), naming(&["../maps/x.png"]));
    let root = layer("", "references = @/library/chair/chair.usda@", "");
    let files = [
        ("/s/a.usda", &*root),
        ("/library/chair/chair.usda", &chair),
        ("/library/chair/geo/g.usda", &geometry),
    ];
    let packed = pack(&files, &["/library/chair/maps/x.png"]);
    assert_eq!(packed.text("external/chair/chair.usda"), chair);
    assert_eq!(packed.text("external/chair/geo/g.usda"), geometry);
    assert_eq!(packed.images("/A.a0"), ["/library/chair/maps/x.png"]);
}

#[test]
fn a_layer_with_a_uri_and_no_extension_gets_one() {
    let root = layer("", "references = @studio://show/chair@", "");
    let studio =
        assets(&[("studio://show/chair", &naming(&["./x.png"]))], &["studio://show/x.png"]);
    let loader =
        Loader::new().resolver(assets(&[("/a.usda", &root)], &[])).scheme("studio", studio);
    let packed = Packed::of(Packager::new(&loader, loader.open("/a.usda").unwrap()));
    assert_eq!(packed.names, ["a.usda", "external/show/chair.usda", "external/show/x.png"]);
    assert_eq!(packed.images("/A.a0"), ["studio://show/x.png"]);
}

#[test]
fn folders_of_absurd_depth_are_refused() {
    let image = format!("/{}x.png", "a/".repeat(30_000));
    let all = assets(&[("/a.usda", &naming(&[&image]))], &[&image]);
    assert_eq!(packager(all, "/a.usda").plan().unwrap_err().kind(), ErrorKind::Limit);
}
