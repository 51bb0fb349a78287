//! Scenes that are packages, or use some.

use std::io::{Cursor, Write};

use usda_stream::asset::Loader;
use usda_stream::edit::Packager;
use zip::CompressionMethod::{self, Deflated, Stored};
use zip::write::SimpleFileOptions;

use crate::support::{Packed, assets, layer, naming, packager};

fn zipped(method: CompressionMethod, alignment: u16, members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in members {
        let options =
            SimpleFileOptions::default().compression_method(method).with_alignment(alignment);
        writer.start_file(name, options).unwrap();
        writer.write_all(contents).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn chair(method: CompressionMethod, alignment: u16, image: &str) -> Vec<u8> {
    zipped(method, alignment, &[("c.usda", naming(&[image]).as_bytes()), ("t/x.png", b"inside")])
}

/// Packs a root that refers to `chair`, and names an image in it.
fn using(chair: &[u8]) -> Packed {
    let root = layer("", "references = @/m/chair.usdz@", "asset own = @../m/chair.usdz[t/x.png]@");
    let all = assets(&[("/s/a.usda", &root)], &["/m/beside.png"]).with("/m/chair.usdz", chair);
    let packed = Packed::of(packager(all, "/s/a.usda"));
    assert_eq!(packed.images("/A.own"), ["inside"]);
    packed
}

#[test]
fn a_sound_package_stays_whole() {
    let chair = chair(Stored, 64, "./t/x.png");
    let packed = using(&chair);
    assert_eq!(packed.names, ["a.usda", "external/m/chair.usdz"]);
    assert_eq!(packed.member("external/m/chair.usdz"), chair);
    assert_eq!(packed.images("/A.a0"), ["inside"]);
}

#[test]
fn one_that_is_compressed_or_not_aligned_is_taken_apart() {
    for (method, alignment) in [(Deflated, 64), (Stored, 1)] {
        let packed = using(&chair(method, alignment, "./t/x.png"));
        assert_eq!(
            packed.names[1..],
            ["external/chair_usdz/t/x.png", "external/chair_usdz/c.usda"]
        );
        assert_eq!(packed.images("/A.a0"), ["inside"]);
    }
}

#[test]
fn so_is_one_that_needs_a_file_outside() {
    for path in ["/m/beside.png", "beside.png"] {
        assert_eq!(using(&chair(Stored, 64, path)).images("/A.a0"), ["/m/beside.png"]);
    }
}

#[test]
fn tiles_are_taken_out_of_a_package_that_a_pattern_reaches_into() {
    let maps = zipped(Stored, 64, &[("m.usda", b"#usda 1.0\n"), ("t.1001.png", b"tile")]);
    let all = assets(&[("/a.usda", &naming(&["m.usdz[t.<UDIM>.png]"]))], &[]).with("/m.usdz", maps);
    let packed = Packed::of(packager(all, "/a.usda"));
    assert_eq!(packed.text("a.usda"), naming(&["./external/gathered/t.<UDIM>.png"]));
    assert_eq!(packed.text("external/gathered/t.1001.png"), "tile");
}

#[test]
fn a_root_that_is_a_package_is_packed_again_with_its_folders() {
    let (root, inner) = (layer("", "references = @../c.usdz@", ""), chair(Stored, 64, "t/x.png"));
    let members: [(&str, &[u8]); 3] =
        [("usd/r.usda", root.as_bytes()), ("c.usdz", &inner), ("notes.txt", b"")];
    let (outer, loader) = (zipped(Stored, 1, &members), Loader::new());
    let piped =
        Packed::of(Packager::new(&loader, loader.adopt_bytes("pipe", outer.clone()).unwrap()));
    let packed = Packed::of(packager(assets(&[], &[]).with("/o.usdz", outer), "/o.usdz"));
    assert_eq!(packed.names, ["usd/r.usda", "c.usdz"]);
    assert_eq!(packed.warnings, ["left out, since no layer names it: notes.txt"]);
    assert_eq!((packed.text("usd/r.usda"), piped.bytes), (root, packed.bytes));
}

#[test]
fn a_root_may_be_deep_in_a_package() {
    let outer = zipped(
        Stored,
        64,
        &[("r.usda", b"#usda 1.0\n"), ("c.usdz", &chair(Stored, 64, "t/x.png"))],
    );
    let packed =
        Packed::of(packager(assets(&[], &[]).with("/o.usdz", outer), "/o.usdz[c.usdz[c.usda]]"));
    assert_eq!(packed.names, ["c.usda", "t/x.png"]);
}

#[test]
fn no_name_leads_out_of_the_package() {
    let root = naming(&["../../x.png"]);
    let outer = zipped(Stored, 64, &[("r.usda", root.as_bytes()), ("../../x.png", b"above")]);
    let packed = Packed::of(packager(assets(&[], &[]).with("/o.usdz", outer), "/o.usdz"));
    assert_eq!((&*packed.names[1], packed.images("/A.a0")), ("_/_/x.png", vec!["above".into()]));
}
