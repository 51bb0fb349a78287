//! Asset paths as text. Nothing here touches the file system.

use std::borrow::Cow;

/// Whether the path starts at a root, so that no anchor changes its meaning.
pub(crate) fn is_absolute(path: &str) -> bool {
    path.starts_with('/') || (cfg!(windows) && (path.starts_with('\\') || has_drive(path)))
}

fn has_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic())
}

/// Whether the path is relative and starts with neither `./` nor `../`, and so is searched for.
pub(crate) fn is_searched(path: &str) -> bool {
    let path = native(path);
    !(is_absolute(&path) || path.starts_with("./") || path.starts_with("../"))
}

/// The scheme of a URI. One letter is a Windows drive, and no scheme.
pub(crate) fn scheme(path: &str) -> Option<&str> {
    let is_in_scheme = |byte: u8| byte.is_ascii_alphanumeric() || b"+-._".contains(&byte);
    let (scheme, rest) = path.split_at(path.bytes().position(|byte| !is_in_scheme(byte))?);
    let valid = scheme.len() > 1 && scheme.starts_with(|c: char| c.is_ascii_alphabetic());
    (valid && rest.starts_with(':')).then_some(scheme)
}

/// Whether the path has a scheme and then a slash, which no one would give the name of a file.
pub(super) fn is_url(path: &str) -> bool {
    scheme(path).is_some_and(|scheme| path[scheme.len()..].starts_with(":/"))
}

/// Splits a URI after its scheme and host: `studio://show` and `/chair.usda`.
pub(super) fn split_origin(path: &str) -> (&str, &str) {
    let Some(scheme) = scheme(path) else {
        return ("", path);
    };
    let rest = &path[scheme.len() + 1..];
    let host = match rest.strip_prefix("//") {
        Some(host) => 2 + host.find('/').unwrap_or(host.len()),
        None => 0,
    };
    path.split_at(scheme.len() + 1 + host)
}

/// Everything up to and including the last slash.
pub(crate) fn folder(path: &str) -> &str {
    memchr::memrchr(b'/', path.as_bytes()).map_or("", |slash| &path[..=slash])
}

pub(crate) fn file_name(path: &str) -> &str {
    &path[folder(path).len()..]
}

/// The extension, without its dot. A name that only starts with a dot has none.
pub(crate) fn extension(path: &str) -> &str {
    let bytes = path.as_bytes();
    match bytes.iter().rposition(|byte| matches!(byte, b'.' | b'/')) {
        Some(dot @ 1..) if bytes[dot] == b'.' && bytes[dot - 1] != b'/' => &path[dot + 1..],
        _ => "",
    }
}

/// The normal form of `path` as seen from the folder that holds the file `anchor`.
pub(crate) fn beside(anchor: &str, path: &str) -> String {
    if is_absolute(path) {
        return normalize(path);
    }
    let anchor = native(anchor);
    let folder = folder(&anchor);
    join_normal(folder, path).unwrap_or_else(|| normalize(&[folder, path].concat()))
}

/// The short way for [`beside`]: both are in normal form but for dots at the start of `path`.
fn join_normal(folder: &str, mut path: &str) -> Option<String> {
    let mut folder = folder.strip_suffix('/').filter(|folder| is_normal(folder))?;
    path = path.strip_prefix("./").unwrap_or(path);
    while let Some(rest) = path.strip_prefix("../") {
        (folder, path) = (&folder[..folder.bytes().rposition(|byte| byte == b'/')?], rest);
    }
    (!path.starts_with('/') && is_normal(path)).then(|| [folder, "/", path].concat())
}

/// Whether [`normalize`] is sure to change nothing: no part is empty or starts with a dot.
pub(super) fn is_normal(path: &str) -> bool {
    let Some((&first, rest)) = path.as_bytes().split_first() else { return false };
    let is_doubtful = |(&byte, &next): (&u8, &u8)| (byte == b'/') & matches!(next, b'.' | b'/');
    let is_native = !cfg!(windows)
        || !(path.contains('\\') || (has_drive(path) && !path[2..].starts_with('/')));
    // With no early exit, the compiler checks many bytes at a time.
    let has_doubt = path.as_bytes().iter().zip(rest).fold(false, |any, it| any | is_doubtful(it));
    first != b'.' && !path.ends_with('/') && is_native && !has_doubt
}

/// Removes `.`, `..` and doubled slashes, without following links.
pub(crate) fn normalize(path: &str) -> String {
    if is_normal(path) { path.to_owned() } else { normalize_parts(path) }
}

fn normalize_parts(path: &str) -> String {
    let path = native(path);
    let drive = if cfg!(windows) && has_drive(&path) { 2 } else { 0 };
    let (drive, path) = path.split_at(drive);
    let root = match path.len() - path.trim_start_matches('/').len() {
        0 => "",
        // POSIX and Windows both give exactly two slashes a meaning of their own.
        2 => "//",
        _ => "/",
    };
    let mut parts = Vec::new();
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => drop(parts.pop()),
            ".." if !root.is_empty() => {}
            _ => parts.push(part),
        }
    }
    if root.is_empty() && parts.is_empty() {
        parts.push(".");
    }
    [drive, root, &parts.join("/")].concat()
}

/// The path with slashes alone, where the platform takes a backslash for one.
fn native(path: &str) -> Cow<'_, str> {
    if cfg!(windows) && path.contains('\\') {
        return path.replace('\\', "/").into();
    }
    path.into()
}

/// Splits `a.usdz[b.usdz[c.usda]]` into the outermost file and the chain of members in it.
///
/// The file's name may hold brackets as they are; those in a member's name follow a backslash.
pub(crate) fn split_package(path: &str) -> (&str, Vec<String>) {
    if !path.ends_with(']') {
        return (path, Vec::new());
    }
    let escaped = |at: usize| path[..at].ends_with('\\');
    let mut end = path.len();
    while path[..end].ends_with(']') && !escaped(end - 1) {
        end -= 1;
    }
    let depth = path.len() - end;
    let openings = path[..end].rmatch_indices('[').filter(|&(at, _)| !escaped(at));
    let mut members = Vec::new();
    for (at, _) in openings.take(depth) {
        members.push(path[at + 1..end].replace("\\[", "[").replace("\\]", "]"));
        end = at;
    }
    if members.len() < depth || end == 0 {
        return (path, Vec::new());
    }
    members.reverse();
    (&path[..end], members)
}

/// The inverse of [`split_package`].
pub(crate) fn join_package(file: &str, members: &[String]) -> String {
    let mut path = file.to_owned();
    for member in members {
        path.push('[');
        path.push_str(&member.replace('[', "\\[").replace(']', "\\]"));
    }
    path.extend(members.iter().map(|_| ']'));
    path
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normal_forms_are_openusds() {
        for (path, normal) in [
            ("a//b/./c/", "a/b/c"),
            ("a/../../../w.png", "../../w.png"),
            ("/../../q.png", "/q.png"),
            ("//net/a.png", "//net/a.png"),
            ("///a/b", "/a/b"),
            ("http://h/a/../b.png", "http:/h/b.png"),
            ("a/..", "."),
        ] {
            assert_eq!(normalize(path), normal);
        }
    }

    #[test]
    fn the_short_ways_agree_with_the_long_one() {
        let mut texts = vec![String::new()];
        for at in 0..(1 + 5 + 25 + 125) {
            let longer = ["a", "/", ".", "../", "C:"].map(|piece| texts[at].clone() + piece);
            texts.extend(longer);
        }
        for path in &texts {
            assert_eq!(normalize(path), normalize_parts(path));
            for anchor in texts.iter().filter(|_| !is_absolute(path)) {
                let long = normalize_parts(&[folder(anchor), path].concat());
                assert_eq!(beside(anchor, path), long, "{path} beside {anchor}");
            }
        }
    }

    #[test]
    fn a_drive_letter_is_no_scheme() {
        assert_eq!(scheme("C:/a.usda"), None);
        assert_eq!(scheme("a/b:c"), None);
        assert_eq!(split_origin("studio://show/a"), ("studio://show", "/a"));
        assert_eq!(split_origin("mem:a/b"), ("mem:", "a/b"));
    }

    #[test]
    fn package_paths_survive_brackets_in_names() {
        let path = r"/s[1]/a.usdz[b.usdz[c\[2\]]]";
        let (file, members) = split_package(path);
        assert_eq!(file, "/s[1]/a.usdz");
        assert_eq!(members, ["b.usdz", "c[2]"]);
        assert_eq!(join_package(file, &members), path);
    }

    #[test]
    fn unbalanced_brackets_are_part_of_the_name() {
        for path in ["a]", "a[b]]", "x[1].png", "[a]", "", "]"] {
            assert_eq!(split_package(path), (path, Vec::new()));
        }
    }
}
