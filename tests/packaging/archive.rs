//! The zip archive itself.

use std::io::{Cursor, Seek, Write};
use std::sync::Mutex;

use usda_stream::ErrorKind;

use crate::support::{Packed, assets, bytes, layer, naming, pack, packager};

#[test]
fn data_is_aligned_after_a_name_of_any_length() {
    let paths = Vec::from_iter((1..=130).map(|length| format!("/{}.png", "x".repeat(length))));
    let paths = Vec::from_iter(paths.iter().map(String::as_str));
    let packed = pack(&[("/a.usda", &naming(&paths))], &paths);
    assert_eq!(packed.names.len(), 131);
    assert_eq!(packed.images("/A.a129"), [paths[129]]);
    // The end record comes last, and has no comment.
    assert!(packed.bytes[packed.bytes.len() - 22..].starts_with(b"PK\x05\x06"));
}

#[test]
fn the_same_scene_gives_the_same_bytes_wherever_it_is() {
    let packed = |top: &str| {
        let images = Vec::from_iter((0..20).map(|it| format!("../m{it}/a.png")));
        let root = naming(&Vec::from_iter(images.iter().map(String::as_str)));
        let all = images
            .iter()
            .fold(assets(&[], &[]), |all, it| all.with(&it.replace("..", top), "pixels"));
        let path = format!("{top}/shot/a.usda");
        Packed::of(packager(all.with(&path, root), &path)).bytes
    };
    assert!(packed("/one") == packed("/another/place"));
}

#[test]
fn a_package_starts_where_the_output_stands() {
    let package = packager(assets(&[("/a.usda", &naming(&["b.png"]))], &["/b.png"]), "/a.usda");
    let (package, mut out) = (package.plan().unwrap(), Cursor::new(Vec::new()));
    out.write_all(b"before").unwrap();
    package.write(&mut out).unwrap();
    assert_eq!(out.stream_position().unwrap(), out.get_ref().len() as u64);
    assert_eq!(out.into_inner(), [b"before", &*bytes(&package).unwrap()].concat());
}

#[test]
fn progress_rises_to_the_bytes_of_all_members() {
    let (root, calls) = (naming(&["b.png"]), Mutex::new(Vec::new()));
    let all = assets(&[("/a.usda", &root)], &[]).with("/b.png", vec![0; 3 << 20]);
    let report =
        |name: &str, done, total| calls.lock().unwrap().push((name.to_owned(), done, total));
    let packager: usda_stream::edit::Packager<'_> = packager(all, "/a.usda");
    Packed::of(packager.progress(report));
    let (calls, total) = (calls.into_inner().unwrap(), root.len() as u64 + (3 << 20));
    assert!(calls.len() > 2 && calls.is_sorted_by_key(|it| it.1), "{calls:?}");
    assert_eq!(calls.last(), Some(&("b.png".into(), total, total)));
}

#[test]
fn four_gibibytes_are_refused_by_the_plan() {
    let (shared, names) =
        (usda_stream::Bytes::from(vec![0; 64 << 20]), (0..64).map(|it| format!("/{it}.png")));
    let names = Vec::from_iter(names);
    let root = naming(&Vec::from_iter(names.iter().map(String::as_str)));
    let all = names
        .iter()
        .fold(assets(&[("/a.usda", &root)], &[]), |all, it| all.with(it, shared.clone()));
    let error = packager(all, "/a.usda").plan().unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.message().contains("4 GiB"), "{error}");
}

#[test]
fn too_many_members_are_refused_by_the_plan() {
    let names = Vec::from_iter((0..65_535).map(|it| format!("/{it}.png")));
    let root = layer("", "", &format!("asset[] a = [@{}@]", names.join("@, @")));
    let all = names.iter().fold(assets(&[("/a.usda", &root)], &[]), |all, it| all.with(it, ""));
    let error = packager(all, "/a.usda").plan().unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.message().contains("needs 65536"), "{error}");
}
