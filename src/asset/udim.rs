//! Textures that are split into numbered tiles.

use std::ops::RangeInclusive;

const MARK: &str = "<UDIM>";

/// The tiles that OpenUSD looks for.
const TILES: RangeInclusive<u32> = 1001..=1100;

/// A path that stands for a set of tiles.
pub(super) struct Pattern<'a> {
    before: &'a str,
    after: &'a str,
}

impl<'a> Pattern<'a> {
    pub(super) fn new(path: &'a str) -> Option<Self> {
        path.rsplit_once(MARK).map(|(before, after)| Self { before, after })
    }

    /// The path of each possible tile, with its number.
    pub(super) fn tiles(&self) -> impl Iterator<Item = (u32, String)> {
        TILES.map(|tile| (tile, format!("{}{tile}{}", self.before, self.after)))
    }

    /// The pattern for the place where one tile was found, if that place shows its number.
    pub(super) fn at(&self, tile: u32, resolved: &str) -> Option<String> {
        let number = tile.to_string();
        let whole = format!("{number}{}", self.after);
        let start = resolved.rfind(&whole).or_else(|| resolved.rfind(&number))?;
        Some([&resolved[..start], MARK, &resolved[start + number.len()..]].concat())
    }
}
