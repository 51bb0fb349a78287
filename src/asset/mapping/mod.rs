//! Rules that send one path to another.

mod file;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;

use regex_lite::Regex;

use super::paths;
use crate::{Error, ErrorKind, ReadOptions, Result};

/// Rules for a [`FileResolver`](super::FileResolver): search paths, pairs, tokens and patterns.
///
/// A mapping file is a layer whose `customLayerData` holds them; [`Display`](std::fmt::Display) writes one.
/// Where two rules have the same source, the first wins.
///
/// ```
/// use usda_stream::asset::{FileResolver, Mapping, Resolver};
///
/// let mapping = Mapping::new().pair("chair.usda", "chair_v3.usda").token("assets", "/mnt/assets");
/// let resolver = FileResolver::new().mapping(mapping);
/// assert_eq!(resolver.mapped("chair.usda").unwrap(), "chair_v3.usda");
/// assert_eq!(resolver.identifier("<assets>/oak.usda", None)?, "/mnt/assets/oak.usda");
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Mapping {
    search_paths: Vec<String>,
    /// From the normal form of a source to its pair.
    pairs: BTreeMap<String, Pair>,
    tokens: BTreeMap<String, String>,
    rewrites: Vec<Rewrite>,
    map_absolute: bool,
    warnings: Vec<Error>,
}

#[derive(Clone, Debug)]
struct Pair {
    source: String,
    target: String,
    /// The mapping file that holds the pair, beside which the target is looked for last.
    file: Option<String>,
}

impl Mapping {
    /// A mapping with no rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a mapping file. Its relative search paths, and whatever starts with `./` or `../`,
    /// are taken from the file's folder.
    ///
    /// # Errors
    ///
    /// If the file is no readable layer, an entry is not a `string[]`, a list of pairs has an odd
    /// length, or a pattern is invalid.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, &ReadOptions::new())
    }

    /// [`read`](Self::read), with options such as a legacy encoding.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Self::from_file(path.as_ref(), options)
    }

    /// Adds a folder to search, after those that are already there.
    #[must_use]
    pub fn search_path(mut self, folder: &str) -> Self {
        self.search_paths.push(folder.to_owned());
        self
    }

    /// Uses `target` in the place of the identifier `source`. Either may be a URI.
    #[must_use]
    pub fn pair(mut self, source: &str, target: &str) -> Self {
        self.add(Pair { source: source.to_owned(), target: target.to_owned(), file: None });
        self
    }

    /// Replaces `<name>` in paths by `value`. `<UDIM>` is never replaced.
    #[must_use]
    pub fn token(mut self, name: &str, value: &str) -> Self {
        let name = name.trim_start_matches('<').trim_end_matches('>');
        if name != "UDIM" {
            self.tokens.entry(name.to_owned()).or_insert_with(|| value.to_owned());
        }
        self
    }

    /// Rewrites every match of `pattern` in the paths that layers write. In `replacement`, `$1` is
    /// the first group and `$&` the whole match.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Value`] if the pattern is invalid.
    pub fn regex(mut self, pattern: &str, replacement: &str) -> Result<Self> {
        self.rewrites.push(Rewrite::new(pattern, replacement)?);
        Ok(self)
    }

    /// Whether pairs apply to absolute identifiers too, which includes every path that starts with
    /// `./` or `../`. Off by default.
    #[must_use]
    pub fn map_absolute(mut self, map_absolute: bool) -> Self {
        self.map_absolute = map_absolute;
        self
    }

    /// Adds the rules of `weaker` after those of this mapping.
    #[must_use]
    pub fn merge(mut self, weaker: Self) -> Self {
        self.search_paths.extend(weaker.search_paths);
        self.rewrites.extend(weaker.rewrites);
        self.warnings.extend(weaker.warnings);
        self.map_absolute |= weaker.map_absolute;
        weaker.pairs.into_values().for_each(|pair| self.add(pair));
        for (name, value) in weaker.tokens {
            self.tokens.entry(name).or_insert(value);
        }
        self
    }

    /// What is doubtful in the files that it was read from.
    pub(super) fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    fn add(&mut self, pair: Pair) {
        self.pairs.entry(key(&pair.source)).or_insert(pair);
    }

    pub(super) fn search_paths(&self) -> &[String] {
        &self.search_paths
    }

    pub(super) fn has_pairs(&self) -> bool {
        !self.pairs.is_empty()
    }

    pub(super) fn has_patterns(&self) -> bool {
        !self.rewrites.is_empty()
    }

    /// The target of an identifier, and the mapping file that gave it.
    pub(super) fn target(&self, identifier: &str) -> Option<(String, Option<&str>)> {
        if paths::is_absolute(identifier) && !self.map_absolute {
            return None;
        }
        let pair = self.pairs.get(&key(identifier))?;
        Some((self.replace_tokens(&pair.target).into_owned(), pair.file.as_deref()))
    }

    /// Applies the tokens, then each pattern in order.
    pub(super) fn rewrite<'a>(&self, path: &'a str) -> Cow<'a, str> {
        let apply = |path: Cow<'_, str>, rewrite: &Rewrite| rewrite.apply(&path).into();
        self.rewrites.iter().fold(self.replace_tokens(path), apply)
    }

    pub(super) fn replace_tokens<'a>(&self, path: &'a str) -> Cow<'a, str> {
        if self.tokens.is_empty() {
            return path.into();
        }
        let mut pieces = path.split('<');
        let mut replaced = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let token =
                piece.split_once('>').and_then(|(name, rest)| Some((self.tokens.get(name)?, rest)));
            match token {
                Some((value, rest)) => replaced.extend([value, rest]),
                None => replaced.extend(["<", piece]),
            }
        }
        replaced.into()
    }
}

/// The file resolver normalises URIs like paths, so sources are compared in that form.
pub(super) fn key(identifier: &str) -> String {
    let mut key = paths::normalize(identifier);
    let scheme = paths::scheme(&key).map_or(0, str::len);
    key[..scheme].make_ascii_lowercase();
    key
}

/// A pattern, and what replaces its matches.
#[derive(Clone, Debug)]
pub(super) struct Rewrite {
    pattern: Regex,
    replacement: String,
}

impl Rewrite {
    pub(super) fn new(pattern: &str, replacement: &str) -> Result<Self> {
        match Regex::new(pattern) {
            Ok(pattern) => Ok(Self { pattern, replacement: replacement.to_owned() }),
            Err(reason) => {
                Err(Error::new(ErrorKind::Value, format!("invalid pattern {pattern:?}: {reason}")))
            }
        }
    }

    /// Replacements are in the form of C++'s `regex_replace`, for which studios wrote theirs:
    /// `$1_old` is a group and some text, where `regex_lite` would see one name.
    pub(super) fn apply(&self, path: &str) -> String {
        let replaced = self.pattern.replace_all(path, |groups: &regex_lite::Captures<'_>| {
            let group = |index| groups.get(index).map_or("", |group| group.as_str());
            let mut text = String::new();
            let mut chars = self.replacement.chars().peekable();
            while let Some(c) = chars.next() {
                match chars.next_if(|next| c == '$' && matches!(next, '$' | '&' | '0'..='9')) {
                    None | Some('$') => text.push(c),
                    Some(index) => text.push_str(group(index.to_digit(10).unwrap_or(0) as usize)),
                }
            }
            text
        });
        replaced.into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replacements_name_groups_by_one_digit() {
        let rewrite = Rewrite::new(r"(\w+)\.(usda)", "$1_old.$2 $& $$ $SHOW").unwrap();
        assert_eq!(rewrite.apply("a/b.usda"), "a/b_old.usda b.usda $ $SHOW");
    }
}
