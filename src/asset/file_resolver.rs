//! Assets on the file system.

use std::borrow::Cow;
use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::time::SystemTime;

use super::environment::{self, Environment};
use super::file_paths::{absolute, decode_file_path, encode_file_path};
use super::mapping::{Mapping, Rewrite};
use super::resolver::{Resolver, not_found};
#[cfg(feature = "save")]
use super::{AssetWriter, file_writer};
use super::{last_seen, paths, unresolved};
use crate::{Bytes, Error, ErrorKind, ReadOptions, Result};

const SEARCH_PATH_VARIABLES: [&str; 3] =
    ["PXR_AR_DEFAULT_SEARCH_PATH", "AR_SEARCH_PATHS", "ADSK_AR_SEARCH_PATH"];

/// Finds files as OpenUSD's default resolver does, and by the rules that studios add to it.
///
/// A path that starts with `./` or `../` is taken from the folder of the layer that wrote it. Any
/// other relative path is tried there, then in the working directory, then along the search paths.
///
/// With the feature `save` it writes too, and replaces a file whole or not at all. A new asset goes
/// beside its layer, or in the working directory: nothing is searched.
///
/// ```
/// use usda_stream::asset::{FileResolver, Loader};
///
/// let resolver = FileResolver::new()
///     .search_path("/mnt/library")
///     .environment([("SHOW", "/mnt/shows/abc")])?;
/// let loader = Loader::new().resolver(resolver);
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct FileResolver {
    rules: Mapping,
    environment: Option<Environment>,
    /// Applied to an identifier only to find its pair.
    lookup_form: Option<Rewrite>,
    map_files: bool,
    read_options: ReadOptions,
}

impl FileResolver {
    /// A resolver with no search paths, which reads files and ignores the environment.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a folder to search, after those that are already there.
    #[must_use]
    pub fn search_path(self, folder: impl AsRef<Path>) -> Self {
        self.mapping(Mapping::new().search_path(&encode_file_path(folder.as_ref())))
    }

    /// Adds the rules of a mapping, after those that are already there.
    #[must_use]
    pub fn mapping(mut self, mapping: Mapping) -> Self {
        self.rules = self.rules.merge(mapping);
        self
    }

    /// Sets the options with which a later [`environment`](Self::environment) reads its mapping file.
    /// Their [checkpoint](ReadOptions::checkpoint) also applies while an asset is read into memory.
    #[must_use]
    pub fn read_options(mut self, options: ReadOptions) -> Self {
        self.read_options = options;
        self
    }

    /// What is doubtful in the mapping files so far: a source that one of them gives twice.
    /// Here the first counts, but in some studios' resolvers the last does.
    pub fn warnings(&self) -> &[Error] {
        self.rules.warnings()
    }

    /// Takes settings from environment variables, such as those of [`std::env::vars_os`], and
    /// expands `$NAME`, `${NAME}`, `{NAME}` and `%NAME%` in paths.
    ///
    /// | Variable | Gives |
    /// | --- | --- |
    /// | `PXR_AR_DEFAULT_SEARCH_PATH`, `AR_SEARCH_PATHS`, `ADSK_AR_SEARCH_PATH` | Search paths |
    /// | `ADSK_AR_MAPPING_FILE` | A [mapping file](Mapping::read) |
    /// | `AR_SEARCH_REGEX_EXPRESSION`, `AR_SEARCH_REGEX_FORMAT` | A rewrite used only to find a pair |
    /// | `AR_EXPOSE_ABSOLUTE_PATH_IDENTIFIERS` | [`Mapping::map_absolute`], if it is `1`, `true`, `yes` or `on` |
    ///
    /// # Errors
    ///
    /// If the mapping file cannot be read, or the pattern is invalid.
    pub fn environment<N, V>(mut self, variables: impl IntoIterator<Item = (N, V)>) -> Result<Self>
    where
        N: Into<OsString>,
        V: Into<OsString>,
    {
        let mut environment = Environment::default();
        for (name, value) in variables {
            if let Ok(name) = name.into().into_string() {
                environment.set(name, encode_file_path(value.into().as_ref()).into_owned());
            }
        }
        let setting = |name| environment.variable(name).filter(|value| !value.is_empty());
        let lists = SEARCH_PATH_VARIABLES.into_iter().filter_map(setting);
        for folder in lists.flat_map(env::split_paths).filter(|folder| folder != Path::new("")) {
            self = self.mapping(Mapping::new().search_path(&folder.to_string_lossy()));
        }
        if let Some(word) = setting("AR_EXPOSE_ABSOLUTE_PATH_IDENTIFIERS") {
            let is_on = ["1", "true", "yes", "on"].iter().any(|it| word.eq_ignore_ascii_case(it));
            self = self.mapping(Mapping::new().map_absolute(is_on));
        }
        if let Some(file) = setting("ADSK_AR_MAPPING_FILE") {
            let mapping = Mapping::read_with(decode_file_path(file), &self.read_options);
            self =
                self.mapping(mapping.map_err(|error| error.with_subject("ADSK_AR_MAPPING_FILE"))?);
        }
        if let Some(pattern) = setting("AR_SEARCH_REGEX_EXPRESSION") {
            let rewrite =
                Rewrite::new(pattern, setting("AR_SEARCH_REGEX_FORMAT").unwrap_or_default());
            self.lookup_form =
                Some(rewrite.map_err(|error| error.with_subject("AR_SEARCH_REGEX_EXPRESSION"))?);
        }
        self.environment = Some(environment);
        Ok(self)
    }

    /// Maps files into memory in place of reading them, so that arrays stay on disk until used.
    ///
    /// # Safety
    ///
    /// No file that this resolver opens may change or shrink while anything loaded from it is
    /// alive, as for [`Source::map`](crate::Source::map).
    #[allow(unsafe_code)]
    #[must_use]
    pub unsafe fn map_files(mut self) -> Self {
        self.map_files = true;
        self
    }

    /// The forms in which a path is tried: as written, with its variables expanded, with slashes.
    fn spellings<'a>(&self, path: &'a str) -> impl Iterator<Item = Cow<'a, str>> + use<'a> {
        let expanded = self.expand(path);
        let slashed = expanded.contains('\\').then(|| expanded.replace('\\', "/").into());
        [Some(path.into()), Some(expanded).filter(|it| it != path), slashed].into_iter().flatten()
    }

    fn expand<'a>(&self, path: &'a str) -> Cow<'a, str> {
        match &self.environment {
            Some(environment) if environment::may_have_variable(path) => {
                environment.expand(path).0.into()
            }
            _ => path.into(),
        }
    }

    /// The target of the pair for an identifier, and the mapping file that holds the pair.
    fn target(&self, identifier: &str) -> Option<(String, Option<&str>)> {
        if !self.rules.has_pairs() {
            return None;
        }
        self.spellings(identifier).find_map(|spelling| {
            let reduced = || self.rules.target(&self.lookup_form.as_ref()?.apply(&spelling));
            self.rules.target(&spelling).or_else(reduced)
        })
    }

    /// The files that an identifier may stand for, in order.
    fn candidates(&self, identifier: &str, mapping_file: Option<&str>) -> Vec<String> {
        let mut candidates = Vec::new();
        for path in self.spellings(identifier) {
            // `.\a.usda` can only be beside its layer, which has been tried.
            if identifier.starts_with('.')
                && paths::is_searched(identifier)
                && !paths::is_searched(&path)
            {
                continue;
            }
            candidates.push(absolute(&*path));
            if paths::is_searched(&path) {
                candidates.extend(self.rules.search_paths().iter().map(|folder| {
                    absolute(
                        [&self.expand(&self.rules.replace_tokens(folder)), "/", &path].concat(),
                    )
                }));
                candidates.extend(mapping_file.map(|file| paths::beside(file, &path)));
            }
        }
        candidates.dedup();
        candidates
    }

    /// The files that a path may stand for in the anchor's folder, in order.
    fn candidates_beside(&self, anchor: &str, path: &str) -> impl Iterator<Item = String> {
        let spellings = self.spellings(path).filter(|path| !paths::is_absolute(path));
        spellings.map(move |path| absolute(paths::beside(anchor, &path)))
    }

    fn explain_missing(&self, identifier: &str, target: &str, candidates: &[String]) -> Error {
        let mut message = not_found(identifier).message().to_owned();
        if target != identifier {
            message += &format!(", which is mapped to @{target}@");
        }
        if let Some(name) =
            self.environment.as_ref().and_then(|set| set.expand(target).1.first().copied())
        {
            message += &format!(": the environment variable `{name}` is not set");
        }
        if let Some(scheme) = paths::scheme(target) {
            message += &format!(": no resolver is registered for the scheme `{scheme}`");
        }
        let error = Error::new(ErrorKind::Unresolved, message);
        // OpenUSD tries a URL as a file too, but no one who wrote it meant that.
        if paths::is_url(target) { error } else { unresolved::tried(error, candidates) }
    }
}

impl Resolver for FileResolver {
    fn identifier(&self, asset_path: &str, anchor: Option<&str>) -> Result<String> {
        // Rules are for what layers write: a root that names a file means that file.
        if anchor.is_none() && exists(asset_path) {
            return Ok(absolute(asset_path));
        }
        let anchor = anchor.unwrap_or_default();
        let path = self.rules.rewrite(asset_path);
        let anchored = || absolute(paths::beside(anchor, &path));
        let has_pair = || self.rules.has_pairs() && self.target(&anchored()).is_some();
        if !paths::is_searched(&path) || has_pair() {
            return Ok(anchored());
        }
        if self.target(&path).is_none()
            && let Some(file) = self.candidates_beside(anchor, &path).find(|file| exists(file))
        {
            return Ok(file);
        }
        // In `$SHOW/../a.usda` the dots apply to the variable's value. A URL that a rule has made
        // may be for another resolver, which needs both its slashes.
        let is_kept = self.expand(&path) != path || (path != asset_path && paths::is_url(&path));
        Ok(if is_kept { path.into_owned() } else { paths::normalize(&path) })
    }

    fn resolve(&self, identifier: &str) -> Result<String> {
        let pair = self.target(identifier);
        let (target, mapping_file) = pair.as_ref().map_or((identifier, None), |it| (&it.0, it.1));
        let mut candidates = self.candidates(target, mapping_file);
        match candidates.iter().position(|candidate| exists(candidate)) {
            Some(found) => Ok(candidates.swap_remove(found)),
            None => Err(self.explain_missing(identifier, target, &candidates)),
        }
    }

    #[allow(unsafe_code)]
    fn open(&self, resolved: &str) -> Result<Bytes> {
        let path = decode_file_path(resolved);
        let metadata =
            last_seen::metadata_to_open(resolved).map_err(|error| Error::io(resolved, error))?;
        // A layer may name a pipe or a device, and reading one might never end.
        if !metadata.is_file() {
            return Err(Error::new(
                ErrorKind::Io,
                format!("cannot read {resolved}: it is not a regular file"),
            ));
        }
        if let Some(bytes) = Bytes::read_if_small(&path, metadata) {
            return Ok(bytes);
        }
        if self.map_files {
            // SAFETY: the caller of `map_files` promised that the file does not change.
            return unsafe { Bytes::map(path) };
        }
        Bytes::read_with(&path, &self.read_options)
    }

    fn modified(&self, resolved: &str) -> Option<SystemTime> {
        last_seen::metadata(resolved).and_then(|file| file.modified()).ok()
    }

    fn is_context_dependent(&self, asset_path: &str) -> bool {
        paths::is_searched(asset_path)
            || self.expand(&self.rules.rewrite(asset_path)) != asset_path
            || self.target(asset_path).is_some()
    }

    fn mapped(&self, identifier: &str) -> Option<String> {
        self.target(identifier).map(|(target, _)| target)
    }

    fn search_folders(&self, asset_path: &str, anchor: &str) -> Option<Vec<String>> {
        let (path, name) = (self.rules.rewrite(asset_path), paths::file_name(asset_path));
        // A pair or a pattern can tell one name from the next, and so can the name of a variable.
        let depends_on_name = self.rules.has_pairs()
            || self.rules.has_patterns()
            || environment::may_have_variable(name)
            || name.contains(['<', '>', '\\']);
        // Every identifier that the path can get. One that a token has made a URI may be passed on.
        let identifiers =
            [absolute(paths::beside(anchor, &path)), paths::normalize(&path), path.to_string()];
        let identifiers = &identifiers[..if paths::is_searched(&path) { 3 } else { 1 }];
        if depends_on_name || identifiers.iter().any(|it| paths::scheme(it).is_some()) {
            return None;
        }
        let files = identifiers.iter().flat_map(|it| self.candidates(it, None));
        let files = files.chain(self.candidates_beside(anchor, &path));
        let mut folders = Vec::from_iter(files.map(|file| paths::folder(&file).to_owned()));
        folders.sort_unstable();
        folders.dedup();
        Some(folders)
    }

    fn new_identifier(&self, asset_path: &str, anchor: Option<&str>) -> Result<String> {
        if anchor.is_none() && exists(asset_path) {
            return Ok(absolute(asset_path));
        }
        let written = self.rules.rewrite(asset_path);
        let path = self.expand(&written);
        if !paths::is_url(&path) {
            return Ok(absolute(paths::beside(anchor.unwrap_or_default(), &path)));
        }
        // A URL that a rule has made may be for another resolver.
        match path == asset_path {
            true => Err(self.explain_missing(asset_path, asset_path, &[])),
            false => Ok(path.into_owned()),
        }
    }

    #[cfg(feature = "save")]
    fn check_writable(&self, path: &str) -> Result<()> {
        file_writer::destination(path).map(drop)
    }

    #[cfg(feature = "save")]
    fn open_for_writing(&self, path: &str) -> Result<Box<dyn AssetWriter + '_>> {
        Ok(Box::new(file_writer::FileWriter(file_writer::destination(path)?.open()?)))
    }
}

fn exists(path: &str) -> bool {
    last_seen::metadata(path).is_ok()
}
