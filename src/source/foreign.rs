//! Recognises, by content, files that are not USDA at all.

use super::{Bytes, Contents, ReadOptions};
use crate::error::{Error, ErrorKind};

/// How many bytes of a file tell its format.
pub(super) const HEAD: usize = 4096;

const EXPORT: &str = "convert it to USDA first";
const FETCH_AGAIN: &str = "the download probably fetched a page about the file; get the raw file";

/// How a file starts, what it then is, and what to do about it.
#[rustfmt::skip]
const SIGNATURES: &[(&[u8], &str, &str)] = &[
    (b"PXR-USDC", "a binary crate file (usdc)", "it has no text and no events: open it with `Layer::read`"),
    (b"PK\x03\x04", "a zip archive or a usdz package", "unpack it, or name it `.usdz` and open it as a package (`asset::Loader`)"),
    (b"PK\x05\x06", "an empty zip archive", "a package needs a root layer as its first file"),
    (b"version https://git-lfs", "a Git LFS pointer", "fetch the real file with `git lfs pull`"),
    (b"/annex/objects/", "a git-annex pointer", "fetch the real file with `git annex get`"),
    (b"\x1f\x8b", "a gzip file", "unpack it first, or pipe it through `gzip -dc`"),
    (b"\x28\xb5\x2f\xfd", "a Zstandard file", "unpack it first, or pipe it through `zstd -dc`"),
    (b"\xfd7zXZ\0", "an xz file", "unpack it first, or pipe it through `xz -dc`"),
    (b"BZh", "a bzip2 file", "unpack it first, or pipe it through `bzip2 -dc`"),
    (b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", "unpack it first"),
    (b"\0\x05\x16\x07", "a macOS resource file", "open the file of the same name without `._`"),
    (b"{\\rtf", "a rich text document", "save it again as plain text"),
    (b"<!doctype html", "an HTML page", FETCH_AGAIN),
    (b"<html", "an HTML page", FETCH_AGAIN),
    (b"<?xml", "an XML document", EXPORT),
    (b"glTF", "a binary glTF file", EXPORT),
    (b"Kaydara FBX", "an FBX file", EXPORT),
    (b"Ogawa", "an Alembic file", EXPORT),
    (b"BLENDER", "a Blender file", EXPORT),
    (b"ply\n", "a PLY file", EXPORT),
    (b"ply\r", "a PLY file", EXPORT),
    (b"\x89PNG", "a PNG image", "name a layer instead"),
    (b"\xff\xd8\xff", "a JPEG image", "name a layer instead"),
    (&[0; 16], "a file that starts with zero bytes", "a crash or a full disk may have damaged it"),
];

/// The start of the text, after a byte-order mark and blank space.
fn head(bytes: &[u8]) -> &[u8] {
    let bytes = &bytes[..bytes.len().min(HEAD)];
    bytes.strip_prefix(super::transcode::UTF8_MARK).unwrap_or(bytes).trim_ascii_start()
}

/// Whether the bytes start as a layer does. The parser checks the header in full.
pub(super) fn has_header(bytes: &[u8]) -> bool {
    let head = head(bytes);
    head.starts_with(b"#usda") || head.starts_with(b"#sdf")
}

/// The error for a file that is empty or has a known signature.
pub(super) fn recognise(name: &str, bytes: &[u8]) -> Option<Error> {
    if matches!(bytes, [] | super::transcode::UTF8_MARK) {
        return Some(refuse(name, "an empty file", "a layer has at least the line `#usda 1.0`"));
    }
    let head = (!has_header(bytes)).then(|| head(bytes))?;
    let starts =
        |with: &[u8]| head.get(..with.len()).is_some_and(|it| it.eq_ignore_ascii_case(with));
    let (_, what, help) = SIGNATURES.iter().find(|(signature, ..)| starts(signature))?;
    Some(refuse(name, what, help))
}

/// The error for a file that is not UTF-8, if it seems to be no text at all.
pub(super) fn recognise_binary(name: &str, bytes: &[u8]) -> Option<Error> {
    let is_binary = !has_header(bytes) && bytes[..bytes.len().min(HEAD)].contains(&0);
    is_binary.then(|| refuse(name, "binary data", "a layer starts with `#usda 1.0`"))
}

/// Says that the file is `what`. Its location holds no text: an excerpt would be noise.
fn refuse(name: &str, what: &str, help: &str) -> Error {
    let blank = Contents::new(name, Bytes::from(""), &ReadOptions::new());
    Error::new(ErrorKind::Format, format!("expected USDA text, found {what}"))
        .with_help(help)
        .at(blank.into_location(0..0))
}
