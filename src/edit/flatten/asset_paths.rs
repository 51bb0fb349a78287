//! Spells anchored asset paths for the folder that the new layer goes to.

use std::path::Path;

use crate::asset::{encode_file_path, paths};
use crate::{AssetPath, Error, Result};

/// An absolute path in normal form, with a slash at its end.
pub(super) struct Folder(String);

impl Folder {
    /// Links are not followed, as they are not when the layer is read.
    pub(super) fn of(file: &Path) -> Result<Self> {
        let file = std::path::absolute(file).map_err(|cause| Error::io(file.display(), cause))?;
        Ok(Self(paths::folder(&paths::normalize(&encode_file_path(&file))).to_owned()))
    }

    /// Replaces an anchored `asset` by the text to write. What was absolute stays so.
    pub(super) fn respell(folder: Option<&Self>, asset: &mut AssetPath) {
        let anchored = asset.evaluated();
        let relative =
            folder.filter(|_| anchored != asset.as_str()).and_then(|it| it.way_to(anchored));
        *asset = AssetPath::new(relative.unwrap_or_else(|| anchored.to_owned()));
    }

    /// `None` for a URI, or for a file on another drive or share.
    fn way_to(&self, path: &str) -> Option<String> {
        if !paths::is_absolute(path) || root(path) != root(&self.0) {
            return None;
        }
        let same = self.0.bytes().zip(path.bytes()).take_while(|(own, other)| own == other).count();
        let shared = memchr::memrchr(b'/', &path.as_bytes()[..same])? + 1;
        // With no dots in front, it would be searched for.
        Some(match self.0[shared..].matches('/').count() {
            0 => ["./", &path[shared..]].concat(),
            levels => "../".repeat(levels) + &path[shared..],
        })
    }
}

/// What `..` cannot leave: a drive, `//host/share`, or nothing.
fn root(path: &str) -> &str {
    let slashes = if path.starts_with("//") { 3 } else { 0 };
    path.match_indices('/').nth(slashes).map_or(path, |(end, _)| &path[..end])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_way_leads_through_the_nearest_shared_folder() {
        for (folder, path, way) in [
            ("/a/b/", "/a/b/c.png", Some("./c.png")),
            ("/a/b/", "/a/bc/d.png", Some("../bc/d.png")),
            ("/a/é/", "/a/è/d.png", Some("../è/d.png")),
            ("/a/b/", "/c.usdz[a/b/d.png]", Some("../../c.usdz[a/b/d.png]")),
            ("/", "/c.png", Some("./c.png")),
            ("/a/", "//host/share/c.png", None),
            ("//host/one/", "//host/two/c.png", None),
            ("//host/one/a/", "//host/one/c.png", Some("../c.png")),
            ("/a/", "studio://show/a/c.png", None),
        ] {
            assert_eq!(Folder(folder.into()).way_to(path).as_deref(), way, "{path} from {folder}");
        }
    }
}
