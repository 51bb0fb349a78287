//! Packages whose local headers and directory disagree, or that OpenUSD cannot read. What each
//! gives, and whether strict mode refuses it, is what OpenUSD 26.11 does.

use std::io::{Cursor, Write};

use usda_stream::asset::{Loader, MemoryResolver};
use usda_stream::{Checker, ErrorKind, Result};
use zip::CompressionMethod::{Deflated, Stored};
use zip::write::{SimpleFileOptions, ZipWriter};

fn layer(word: &str) -> String {
    format!("#usda 1.0\n# {word}")
}

fn stored() -> SimpleFileOptions {
    SimpleFileOptions::default().compression_method(Stored)
}

/// A package of layers that each hold their own name, written with these options.
fn package_with(members: &[(&str, SimpleFileOptions)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for &(name, options) in members {
        writer.start_file(name, options).unwrap();
        writer.write_all(layer(name).as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn plain() -> Vec<u8> {
    package_with(&[("r.usda", stored()), ("a.usda", stored()), ("b.usda", stored())])
}

/// As a writer to a pipe leaves it, with the size of each member after its data.
fn streamed(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new_stream(Vec::new());
    for (name, contents) in members {
        writer.start_file(*name, stored()).unwrap();
        writer.write_all(contents).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn starts(package: &[u8], signature: &[u8]) -> Vec<usize> {
    memchr::memmem::find_iter(package, signature).collect()
}

fn headers(package: &[u8]) -> Vec<usize> {
    starts(package, b"PK\x03\x04")
}

fn records(package: &[u8]) -> Vec<usize> {
    starts(package, b"PK\x01\x02")
}

fn loader(name: &str, package: &[u8]) -> Loader {
    Loader::new().resolver(MemoryResolver::new().with(name, package))
}

/// The word in the root layer for `""`, and else in the member of that name.
fn word(package: &[u8], member: &str) -> Result<String> {
    let path = if member.is_empty() { "/p.usdz".into() } else { format!("/p.usdz[{member}]") };
    Ok(loader("/p.usdz", package).open_source(path)?.text().replace(&layer(""), ""))
}

/// What strict mode says of the layer at `path`, in a package called `name`.
fn refusal_of(name: &str, package: &[u8], path: &str) -> Option<String> {
    let loader = loader(name, package);
    let source = loader.open_source(path).unwrap();
    assert!(Checker::new(&source).next().is_none());
    let mut problems = loader.package_problems(path, true).unwrap();
    problems.extend(Checker::new(&source).strict(true));
    problems.first().map(|error| error.message().to_owned())
}

fn refusal(package: &[u8]) -> Option<String> {
    refusal_of("/p.usdz", package, "/p.usdz")
}

#[track_caller]
fn assert_read_as_plain(package: &[u8]) {
    let words = ["", "a.usda", "b.usda"].map(|member| word(package, member).unwrap());
    assert_eq!(words, ["r.usda", "a.usda", "b.usda"]);
}

#[test]
fn the_directory_plays_no_part() {
    let (whole, records) = (plain(), records(&plain()));
    let mut sorted = whole.clone();
    sorted[records[0]..records[2]].rotate_left(records[1] - records[0]);
    let mut wrong_offsets = whole.clone();
    records.iter().for_each(|record| wrong_offsets[record + 42] ^= 0x55);
    let cut = [records[0], records[1] + 9, whole.len() - 1].map(|end| whole[..end].to_vec());
    for package in [sorted, wrong_offsets].iter().chain(&cut) {
        assert_read_as_plain(package);
        assert_eq!(refusal(package), None);
    }
}

#[test]
fn of_two_members_with_one_name_the_first_counts() {
    let mut package = plain();
    for name in [headers(&package)[2] + 30, records(&package)[2] + 46] {
        package[name] = b'a';
    }
    assert_eq!(word(&package, "a.usda").unwrap(), "a.usda");
}

#[test]
fn a_checksum_of_zero_is_none() {
    let mut package = plain();
    headers(&plain()).iter().for_each(|header| package[header + 14..][..4].fill(0));
    records(&plain()).iter().for_each(|record| package[record + 16..][..4].fill(0));
    assert_read_as_plain(&package);
    assert_eq!(refusal(&package), None);
}

#[test]
fn a_package_cut_short_has_the_members_that_are_whole() {
    let package = &plain()[..records(&plain())[0] - 1];
    assert_eq!(word(package, "a.usda").unwrap(), "a.usda");
    let error = word(package, "b.usda").unwrap_err();
    assert!(error.kind() == ErrorKind::Unresolved && error.message().contains("cut short"));
}

#[test]
fn the_directory_of_a_nested_package_is_never_taken_for_that_of_the_outer() {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in [("outer.usda", layer("outer").into()), ("inner.usdz", plain())] {
        writer.start_file(name, stored()).unwrap();
        writer.write_all(&contents).unwrap();
    }
    let cut = |mut package: Vec<u8>| {
        package.truncate(starts(&package, b"PK\x05\x06")[0] + 22);
        package
    };
    let package = cut(writer.finish().unwrap().into_inner());
    assert_eq!(word(&package, "").unwrap(), "outer");
    assert_eq!(word(&package, "inner.usdz[a.usda]").unwrap(), "a.usda");
    assert!(word(&package, "a.usda").is_err());

    // Without its own directory, the sizes of this one are unknown.
    let package = cut(streamed(&[("outer.usda", b"#usda 1.0"), ("inner.usdz", &plain())]));
    assert_eq!(word(&package, "").unwrap_err().kind(), ErrorKind::Format);
}

#[test]
fn what_openusd_cannot_read_is_read_and_refused_by_strict_mode() {
    let with_root =
        |root| package_with(&[("r.usda", root), ("a.usda", stored()), ("b.usda", stored())]);
    let names = ["r.usda", "a.usda", "b.usda"];
    let layers = names.map(layer);
    let folder_first =
        [("d/", stored()), (names[0], stored()), (names[1], stored()), (names[2], stored())];
    for (package, words) in [
        (with_root(stored().compression_method(Deflated)), "`r.usda` is compressed"),
        (with_root(stored().large_file(true)), "`r.usda` has its size in a Zip64 field"),
        (streamed(&[0, 1, 2].map(|at| (names[at], layers[at].as_bytes()))), "after its data"),
        (package_with(&folder_first), "`d/`, is a folder"),
        ([&b"#!/bin/sh\n"[..], &plain()].concat(), "`r.usda` does not start where"),
    ] {
        assert_read_as_plain(&package);
        let refusal = refusal(&package).expect(words);
        assert!(refusal.starts_with("OpenUSD refuses") && refusal.contains(words), "{refusal}");
    }
}

#[test]
fn strict_mode_holds_a_named_member_only_to_its_own_faults() {
    let package =
        package_with(&[("r.usda", stored()), ("a.usda", stored().compression_method(Deflated))]);
    assert_eq!(refusal_of("/p.usdz", &package, "/p.usdz[r.usda]"), None);
    assert!(refusal_of("/p.usdz", &package, "/p.usdz[a.usda]").is_some());
}

#[test]
fn strict_mode_goes_by_names_as_openusd_does() {
    assert!(refusal_of("/p.usd", &plain(), "/p.usd").unwrap().contains("not `usdz`"));
    assert!(refusal(&package_with(&[("r.txt", stored())])).unwrap().contains("`r.txt`"));
    assert!(refusal(&package_with(&[("r.usdc", stored())])).unwrap().contains("text under"));
    assert_eq!(refusal(&package_with(&[("R.USD", stored())])), None);
}

#[test]
fn no_damage_to_a_streamed_package_gives_other_contents() {
    let whole = streamed(&[("r.usda", layer("r").as_bytes()), ("a.usda", layer("a").as_bytes())]);
    for at in 0..whole.len() {
        let mut damaged = whole.clone();
        damaged[at] ^= 0xff;
        for package in [&damaged[..], &whole[..at]] {
            assert!(word(package, "").ok().is_none_or(|it| it == "r"), "{at}");
            assert!(word(package, "a.usda").ok().is_none_or(|it| it == "a"), "{at}");
        }
    }
}

#[test]
fn an_adopted_package_finds_its_own_members() {
    let loader = Loader::new();
    let root = loader.adopt_bytes("<upload>", plain()).unwrap();
    loader.refresh();
    assert_eq!(loader.load("./a.usda", &root).unwrap().name(), "<upload>[a.usda]");
    assert_eq!(loader.adopt_bytes("<upload>", plain()).unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(loader.adopt_bytes("<text>", layer("")).unwrap().resolved_path(), None);
}
