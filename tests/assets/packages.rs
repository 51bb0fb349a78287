//! Layers and assets inside `.usdz` files.

use std::io::{Cursor, Write};

use usda_stream::Bytes;
use usda_stream::ErrorKind;
use usda_stream::asset::{Loader, MemoryResolver};
use zip::CompressionMethod::{self, Deflated, Stored};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::folder::{EMPTY, Folder, using};

fn zip(method: CompressionMethod, members: &[(&str, &dyn AsRef<[u8]>)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in members {
        writer.start_file(*name, SimpleFileOptions::default().compression_method(method)).unwrap();
        writer.write_all(contents.as_ref()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn chair(method: CompressionMethod) -> Vec<u8> {
    let (root, leg) =
        (using(&["./parts/leg.usda"]), using(&["../wood.png", "wood.png", "./gone.png"]));
    zip(
        method,
        &[
            ("root.usda", &root),
            ("parts/leg.usda", &leg),
            ("wood.png", &"oak"),
            ("unused.png", &""),
        ],
    )
}

fn failure(package: &[u8], loader: Loader) -> ErrorKind {
    loader.open(Folder::with(&[]).write("a.usdz", package)).unwrap_err().kind()
}

#[test]
fn a_package_is_a_root_whose_paths_are_anchored_inside_it() {
    for method in [Stored, Deflated] {
        let folder = Folder::with(&[]);
        folder.write("a.usdz", chair(method));
        let lists = folder.lists(&folder.dependencies(&Loader::new(), "a.usdz"));
        assert_eq!(
            lists,
            ["a.usdz a.usdz[parts/leg.usda]", "a.usdz[wood.png]", "a.usdz[parts/gone.png]"]
        );
        assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
    }
}

#[test]
fn a_layer_refers_to_a_package_or_to_one_of_its_members() {
    let folder = Folder::with(&["shot.usda"]);
    folder.write("a.usdz", chair(Stored));
    let loader = Loader::new();
    let shot = loader.open(folder.path("shot.usda")).unwrap();
    let name = |path| folder.shorten(loader.load(path, &shot).unwrap().name());
    assert_eq!(name("./a.usdz"), "a.usdz[root.usda]");
    assert_eq!(name("a.usdz[parts/leg.usda]"), "a.usdz[parts/leg.usda]");
    assert_eq!(&*loader.read("./a.usdz[wood.png]", &shot).unwrap(), b"oak");
    assert_eq!(loader.load("./a.usdz[x.usda]", &shot).unwrap_err().kind(), ErrorKind::Unresolved);
}

#[test]
fn packages_nest() {
    let folder = Folder::with(&[]);
    let set = using(&["./props/chair.usdz"]);
    folder
        .write("a.usdz", zip(Stored, &[("set.usda", &set), ("props/chair.usdz", &chair(Stored))]));
    let found = folder.dependencies(&Loader::new(), "a.usdz");
    assert_eq!(folder.lists(&found)[1], "a.usdz[props/chair.usdz[wood.png]]");
    let leg = Loader::new().open_source(folder.path("a.usdz[props/chair.usdz[parts/leg.usda]]"));
    assert!(leg.unwrap().text().contains("wood.png"));
}

#[test]
fn a_stored_member_is_read_in_place() {
    let package = Bytes::from(chair(Stored));
    let loader = Loader::new().resolver(MemoryResolver::new().with("/a.usdz", package.clone()));
    let text = loader.open_source("/a.usdz").unwrap();
    assert!(package.as_ptr_range().contains(&text.text().as_ptr()));
}

#[test]
fn templates_and_tiles_are_found_inside_a_package() {
    let root = "#usda 1.0\ndef \"A\" (clips = {dictionary a = {string templateAssetPath = \"./c/#.usda\"}}) {
        asset map = @t.<UDIM>.png@\n}\n";
    let folder = Folder::with(&[]);
    folder.write(
        "a.usdz",
        zip(Stored, &[("r.usda", &root), ("c/1.usda", &EMPTY), ("t.1001.png", &"")]),
    );
    let lists = folder.lists(&folder.dependencies(&Loader::new(), "a.usdz"));
    assert_eq!(lists, ["a.usdz a.usdz[c/1.usda]", "a.usdz[t.1001.png]", ""]);
}

#[test]
fn a_damaged_package_is_refused() {
    let whole = zip(Stored, &[("a.usda", &"#usda 1.0\n# oak\n")]);
    let mut altered = whole.clone();
    altered[whole.windows(3).position(|it| it == b"oak").unwrap()] = b'O';
    let cut_in_member = &whole[..whole.len() / 3];
    let loader = Loader::new().resolver(MemoryResolver::new().with("/a.usdz", altered));
    assert_eq!(loader.package_problems("/a.usdz", false).unwrap()[0].kind(), ErrorKind::Format);
    for package in [cut_in_member, EMPTY.as_bytes(), &zip(Stored, &[])] {
        assert_eq!(failure(package, Loader::new()), ErrorKind::Format);
    }
}

#[test]
fn no_damage_gives_other_contents() {
    for whole in [Stored, Deflated].map(|method| zip(method, &[("a.usda", &EMPTY)])) {
        for at in 0..whole.len() {
            let mut damaged = whole.clone();
            damaged[at] ^= 0xff;
            let loader = Loader::new().resolver(MemoryResolver::new().with("/a.usdz", damaged));
            assert!(loader.open_source("/a.usdz").ok().is_none_or(|it| it.text() == EMPTY), "{at}");
        }
    }
}

#[test]
fn expansion_and_nesting_are_limited() {
    let layer = format!("{EMPTY}{}", "\n".repeat(10_000));
    let tight = || Loader::new().expansion_limit(10_000);
    assert_eq!(failure(&zip(Deflated, &[("a.usda", &layer)]), tight()), ErrorKind::Limit);
    let folder = Folder::with(&[]);
    assert!(tight().open(folder.write("a.usdz", zip(Stored, &[("a.usda", &layer)]))).is_ok());

    let deep = (0..20).fold(chair(Stored), |inner, _| zip(Stored, &[("a.usdz", &inner)]));
    assert_eq!(failure(&deep, Loader::new()), ErrorKind::Limit);
}

#[test]
fn a_package_under_the_extension_usd_is_known_by_its_contents() {
    let layer = Loader::new().open(Folder::with(&[]).write("a.usd", chair(Stored))).unwrap();
    assert!(layer.name().ends_with("a.usd[root.usda]"));
}
