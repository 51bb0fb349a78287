//! The paths of files as text, also where they are not UTF-8.
//!
//! Identifiers and resolved paths are strings, but a name on Unix is any bytes. A byte that is not
//! part of a character is therefore carried as a character for private use, much as Python's
//! `surrogateescape` does, and becomes that byte again when the file is opened.

use std::borrow::Cow;
use std::env;
use std::path::Path;

use super::paths;

/// The text by which a [`FileResolver`](super::FileResolver) knows the file at `path`.
///
/// That is the path itself, unless it has bytes that are not UTF-8. On Unix each of those becomes
/// the character U+10FF00 plus its value, which [`decode_file_path`] undoes.
///
/// ```
/// use std::path::Path;
/// use usda_stream::asset::{decode_file_path, encode_file_path};
///
/// let path = Path::new("/shows/Bäume/oak.usda");
/// assert_eq!(encode_file_path(path), "/shows/Bäume/oak.usda");
/// assert_eq!(decode_file_path(&encode_file_path(path)), path);
/// ```
pub fn encode_file_path(path: &Path) -> Cow<'_, str> {
    #[cfg(unix)]
    return unix::encode(path);
    #[cfg(not(unix))]
    path.to_string_lossy()
}

/// The file that a resolved path of a [`FileResolver`](super::FileResolver) stands for: the inverse
/// of [`encode_file_path`].
pub fn decode_file_path(text: &str) -> Cow<'_, Path> {
    #[cfg(unix)]
    return unix::decode(text);
    #[cfg(not(unix))]
    Path::new(text).into()
}

/// The normal form of a path, taken from the working directory.
pub(super) fn absolute<'a>(path: impl Into<Cow<'a, str>>) -> String {
    let path = path.into();
    if !paths::is_absolute(&path)
        && let Ok(folder) = env::current_dir()
    {
        return paths::normalize(&encode_file_path(&folder.join(decode_file_path(&path))));
    }
    if paths::is_normal(&path) { path.into_owned() } else { paths::normalize(&path) }
}

#[cfg(unix)]
mod unix {
    use std::borrow::Cow;
    use std::ffi::OsString;
    use std::os::unix::ffi::{OsStrExt, OsStringExt};
    use std::path::{Path, PathBuf};

    use crate::error::{CARRIED_BYTES, carried_byte};

    fn carries_bytes(text: &str) -> bool {
        !text.is_ascii() && text.chars().any(|c| carried_byte(c).is_some())
    }

    pub(super) fn encode(path: &Path) -> Cow<'_, str> {
        if let Some(text) = path.to_str().filter(|text| !carries_bytes(text)) {
            return text.into();
        }
        let carry = |&byte: &u8| char::from_u32(CARRIED_BYTES + u32::from(byte));
        let mut text = String::new();
        for chunk in path.as_os_str().as_bytes().utf8_chunks() {
            for c in chunk.valid().chars() {
                match carried_byte(c) {
                    // A name that really has such a character must come back as it was, too.
                    Some(_) => text.extend(c.to_string().as_bytes().iter().filter_map(carry)),
                    None => text.push(c),
                }
            }
            text.extend(chunk.invalid().iter().filter_map(carry));
        }
        text.into()
    }

    pub(super) fn decode(text: &str) -> Cow<'_, Path> {
        if !carries_bytes(text) {
            return Path::new(text).into();
        }
        let mut bytes = Vec::new();
        for c in text.chars() {
            match carried_byte(c) {
                Some(byte) => bytes.push(byte),
                None => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
            }
        }
        PathBuf::from(OsString::from_vec(bytes)).into()
    }

    #[cfg(test)]
    mod tests {
        use std::ffi::OsStr;

        use super::*;

        #[test]
        fn any_bytes_come_back_as_they_were() {
            for bytes in [&b"caf\xe9/\xff\xc3"[..], "é/\u{10ffe9}".as_bytes(), b"\xf4\x8f\xbf/a"] {
                let path = Path::new(OsStr::from_bytes(bytes));
                assert_eq!(decode(&encode(path)), path);
            }
        }
    }
}
