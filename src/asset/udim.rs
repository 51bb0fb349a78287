//! Textures that are split into numbered tiles.
//!
//! A pattern stands for a hundred tiles, of which few exist. Where the resolver can name the folders
//! that they would be in, each folder is listed once for all patterns, and the resolver is asked only
//! for the tiles that a listing shows.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::{fs, io};

use super::{Loader, Search, decode_file_path, paths};
use crate::types::FastMap;

pub(crate) const MARK: &str = "<UDIM>";

/// The tiles that OpenUSD looks for.
const TILES: RangeInclusive<u32> = 1001..=1100;
const DIGITS: usize = 4;

/// A set of tiles, with a bit for each from the lowest.
type TileSet = u128;

/// A path that stands for a set of tiles.
pub(super) struct Pattern<'a> {
    before: &'a str,
    after: &'a str,
}

impl<'a> Pattern<'a> {
    pub(super) fn new(path: &'a str) -> Option<Self> {
        path.rsplit_once(MARK).map(|(before, after)| Self { before, after })
    }

    fn path(&self, tile: u32) -> String {
        format!("{}{tile}{}", self.before, self.after)
    }

    /// The pattern for the place where one tile was found, if that place shows its number.
    pub(super) fn at(&self, tile: u32, resolved: &str) -> Option<String> {
        let number = tile.to_string();
        let whole = format!("{number}{}", self.after);
        let start = resolved.rfind(&whole).or_else(|| resolved.rfind(&number))?;
        Some([&resolved[..start], MARK, &resolved[start + number.len()..]].concat())
    }

    /// Its key in a [`Listing`], if the mark is in a file name that a listing is sure to show. Some
    /// file systems open a file under another form of an accented letter, a short name with a `~`,
    /// or a name with a dot or a space after it.
    fn key(&self) -> Option<String> {
        let before = paths::file_name(self.before);
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"._- +,()=#@&".contains(&byte);
        let is_listed = before.bytes().chain(self.after.bytes()).all(is_plain)
            && !self.after.ends_with(['.', ' ']);
        is_listed.then(|| key(before, self.after))
    }
}

/// The two sides of a tile's number in a file name. Some file systems ignore letter case.
fn key(before: &str, after: &str) -> String {
    [before, "/", after].concat().to_lowercase()
}

/// The files of one folder that may be tiles, by the [`key`] of their pattern.
#[derive(Default)]
pub(super) struct Listing(FastMap<String, TileSet>);

impl Listing {
    fn read(folder: &str) -> io::Result<Self> {
        let mut listing = Self::default();
        let entries = match fs::read_dir(decode_file_path(folder)) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(listing),
            entries => entries?,
        };
        for entry in entries {
            listing.add(&entry?.file_name().to_string_lossy());
        }
        Ok(listing)
    }

    /// Any four digits in a name may be its tile's number.
    fn add(&mut self, name: &str) {
        for (at, _) in name.match_indices('1') {
            let number = name.get(at..at + DIGITS).and_then(|digits| digits.parse().ok());
            if let Some(tile) = number.filter(|tile| TILES.contains(tile)) {
                let tiles = self.0.entry(key(&name[..at], &name[at + DIGITS..])).or_default();
                *tiles |= 1 << (tile - TILES.start());
            }
        }
    }
}

impl Loader {
    /// The number and the path of each tile that may exist.
    pub(super) fn possible_tiles<'a>(
        &self,
        pattern: &'a Pattern<'_>,
        search: Search<'_>,
    ) -> impl Iterator<Item = (u32, String)> + use<'a> {
        let possible = self.listed_tiles(pattern, search).unwrap_or(TileSet::MAX);
        let tiles = TILES.filter(move |tile| possible >> (tile - TILES.start()) & 1 == 1);
        let pattern = Pattern { before: pattern.before, after: pattern.after };
        tiles.map(move |tile| (tile, pattern.path(tile)))
    }

    /// The tiles in all the folders where `pattern` is looked for, if those are known.
    fn listed_tiles(&self, pattern: &Pattern<'_>, search: Search<'_>) -> Option<TileSet> {
        let (key, path) = (pattern.key()?, pattern.path(*TILES.start()));
        let mut tiles = 0;
        for anchor in search.anchors(&path) {
            for folder in self.0.locator.search_folders(&path, anchor)? {
                let read = || Listing::read(&folder).ok().map(Arc::new);
                let listing = self.0.resolve_cache.listings.get_or_insert_with(&folder, read)?;
                tiles |= listing.0.get(&key).unwrap_or(&0);
            }
        }
        Some(tiles)
    }
}
