//! Crate files in packages, which are read only as far as they are asked for.

use std::io::{Cursor, Write};

use usda_stream::Bytes;
use usda_stream::asset::{Loader, MemoryResolver};
use zip::CompressionMethod::{self, Deflated, Stored};
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::samples::SAMPLES;
use crate::support::field;

pub(crate) const TEXTURE: &[u8] = b"the pixels of a texture";

/// A package whose members each start on a multiple of 64 bytes, as USDZ requires.
pub(crate) fn package(members: &[(&str, CompressionMethod, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for &(name, method, contents) in members {
        let options = SimpleFileOptions::default().compression_method(method).with_alignment(64);
        writer.start_file(name, options).unwrap();
        writer.write_all(contents).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// `bytes` with one bit changed where `part` first stands.
pub(crate) fn spoiled(mut bytes: Vec<u8>, part: &[u8]) -> Vec<u8> {
    let at = memchr::memmem::find(&bytes, part).unwrap();
    bytes[at] ^= 1;
    bytes
}

fn loader(package: impl Into<Bytes>) -> Loader {
    Loader::new().resolver(MemoryResolver::new().with("/p.usdz", package))
}

fn problems(package: Vec<u8>, path: &str, is_strict: bool) -> Vec<String> {
    let problems = loader(package).package_problems(path, is_strict).unwrap();
    problems.iter().map(|problem| problem.message().to_owned()).collect()
}

#[test]
fn an_array_is_lent_from_the_bytes_of_its_package() {
    let bytes = Bytes::from(package(&[("root.usdc", Stored, SAMPLES[6].bytes)]));
    let layer = loader(bytes.clone()).open("/p.usdz").unwrap();
    let points: &[[f32; 3]] = field(&layer, "/World/Arrays.points", "default").as_slice().unwrap();
    assert!(bytes.as_ptr_range().contains(&points.as_ptr().cast()));
    assert_eq!(layer.root().location().to_string(), "/p.usdz[root.usdc]</>");
}

#[test]
fn checksums_are_compared_only_on_request() {
    let whole = package(&[("root.usdc", Stored, SAMPLES[6].bytes), ("wood.png", Stored, TEXTURE)]);
    assert_eq!(problems(whole.clone(), "/p.usdz", true), [""; 0]);

    let damaged = spoiled(spoiled(whole, TEXTURE), &0.1f64.to_le_bytes());
    assert!(loader(damaged.clone()).open("/p.usdz").is_ok());
    let found = problems(damaged.clone(), "/p.usdz", false);
    assert!(
        found.len() == 2 && found[0].contains("[root.usdc]") && found[1].contains("[wood.png]")
    );
    assert_eq!(problems(damaged, "/p.usdz[wood.png]", false), found[1..]);
}

#[test]
fn the_members_of_an_inner_package_are_compared_too() {
    let inner = spoiled(package(&[("wood.png", Stored, TEXTURE)]), TEXTURE);
    let outer = package(&[("root.usdc", Stored, SAMPLES[6].bytes), ("inner.usdz", Stored, &inner)]);
    let found = problems(outer, "/p.usdz", false);
    assert!(found.len() == 1 && found[0].contains("/p.usdz[inner.usdz[wood.png]]"), "{found:?}");
}

#[test]
fn strict_mode_refuses_a_compressed_member_only_if_it_is_used() {
    let with =
        |name| package(&[("root.usdc", Stored, SAMPLES[6].bytes), (name, Deflated, TEXTURE)]);
    assert_eq!(problems(with("unused.png"), "/p.usdz", true), [""; 0]);
    assert_eq!(problems(with("wood.png"), "/p.usdz", false), [""; 0]);
    let refusal = "OpenUSD refuses a package whose member `wood.png` is compressed";
    assert_eq!(problems(with("wood.png"), "/p.usdz", true), [refusal]);
}
