//! Opens each layer once.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::arguments::{self, FormatArguments};
use super::file_paths::encode_file_path;
use super::format::{self, FileFormat, Formats, Parameter, Reader};
use super::last_seen::Load;
use super::loaded_layer::{LayerContents, LoadedLayer};
use super::locator::{Locator, ResolvedPath, Resolvers};
use super::once_map::OnceMap;
use super::resolve_cache::{Found, ResolveCache};
use super::resolver::Resolver;
use super::search::{Search, WORKING_DIRECTORY};
use super::{archive, paths, udim, unpack};
use crate::{Bytes, Layer, LayerFile, ReadOptions, Result, Source};

/// Finds layers, reads them and keeps them, so that each is opened once.
///
/// Clones share what has been loaded, across stages and threads; a builder method gives a loader
/// that starts empty. It remembers failures too, and sees no change to the files until
/// [`refresh`](Self::refresh). With parallel [`ReadOptions`], a thread of a pool waits a second
/// for another's read and then reads the layer too; they still get the same one.
///
/// ```
/// use std::sync::Arc;
/// use usda_stream::asset::{Loader, MemoryResolver};
///
/// let library = MemoryResolver::new().with("lib:/chair.usda", "#usda 1.0\n");
/// let loader = Loader::new().scheme("lib", library);
///
/// let chair = loader.open("lib:/chair.usda")?;
/// assert!(Arc::ptr_eq(&chair, &loader.clone().load("./chair.usda", &chair)?));
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Loader(pub(super) Arc<Shared>);

#[derive(Debug)]
pub(super) struct Shared {
    pub(super) locator: Locator,
    pub(super) formats: Formats,
    pub(super) options: ReadOptions,
    pub(super) resolve_cache: ResolveCache,
    /// By resolved path and arguments.
    layers: OnceMap<(Arc<str>, FormatArguments), Opened>,
}

#[derive(Clone)]
struct Opened {
    layer: Result<Arc<LoadedLayer>>,
    found: Arc<Found>,
    modified: Option<SystemTime>,
}

/// What the builder methods change.
struct Settings {
    resolvers: Resolvers,
    formats: Formats,
    options: ReadOptions,
    expansion_limit: u64,
}

impl Loader {
    /// A loader with a plain [`FileResolver`](super::FileResolver) and the built-in formats.
    pub fn new() -> Self {
        Self::from_settings(Settings {
            resolvers: Resolvers::default(),
            formats: Formats::default(),
            options: ReadOptions::new(),
            expansion_limit: 1 << 30,
        })
    }

    fn from_settings(settings: Settings) -> Self {
        Self(Arc::new(Shared {
            locator: Locator::new(settings.resolvers, settings.expansion_limit),
            formats: settings.formats,
            options: settings.options,
            resolve_cache: ResolveCache::default(),
            layers: OnceMap::default(),
        }))
    }

    fn changed(self, change: impl FnOnce(&mut Settings)) -> Self {
        let mut settings = Settings {
            resolvers: self.0.locator.resolvers.clone(),
            formats: self.0.formats.clone(),
            options: self.0.options.clone(),
            expansion_limit: self.0.locator.expansion_limit,
        };
        change(&mut settings);
        Self::from_settings(settings)
    }

    /// Sets the primary resolver, which gets every path that no [`scheme`](Self::scheme) claims.
    #[must_use]
    pub fn resolver(self, resolver: impl Resolver + 'static) -> Self {
        self.changed(|settings| settings.resolvers.primary = Arc::new(resolver))
    }

    /// Sends URIs that start with `scheme` and a colon, in any letter case, to `resolver`. It also
    /// gets the relative paths in layers whose resolved paths are such URIs.
    #[must_use]
    pub fn scheme(self, scheme: &str, resolver: impl Resolver + 'static) -> Self {
        let scheme = scheme.trim_end_matches([':', '/']).to_owned();
        self.changed(|settings| settings.resolvers.schemes.push((scheme, Arc::new(resolver))))
    }

    /// Adds a file format. It takes its extensions from any earlier or built-in format.
    #[must_use]
    pub fn format(self, format: impl FileFormat + 'static) -> Self {
        self.changed(|settings| settings.formats.0.push(Arc::new(format)))
    }

    /// Sets the options with which every layer is read.
    #[must_use]
    pub fn read_options(self, options: ReadOptions) -> Self {
        self.changed(|settings| settings.options = options)
    }

    /// Sets how many bytes the compressed members of one package may expand to, in all: 1 GiB by
    /// default. Stored members are read in place, and do not count. It is also the size that one
    /// layer in gzip or Zstandard may unpack to.
    #[must_use]
    pub fn expansion_limit(self, bytes: u64) -> Self {
        self.changed(|settings| settings.expansion_limit = bytes)
    }

    /// Opens a root layer: a file, a URI, a package or a path into one, with any format arguments.
    /// A root with an unknown extension is recognised by its contents.
    ///
    /// # Errors
    ///
    /// If the path leads nowhere, or to no valid layer.
    pub fn open(&self, root: impl AsRef<Path>) -> Result<Arc<LoadedLayer>> {
        let root = encode_file_path(root.as_ref());
        let (path, arguments) = arguments::split(&root);
        let _load = Load::start();
        self.open_found(&Arc::new(self.look_up(path, None)?), arguments::parse(arguments))
    }

    /// The text of the layer that [`open`](Self::open) would read, for a [`Parser`](crate::Parser)
    /// to stream: that of a package's root layer, for example. The loader does not keep it.
    ///
    /// # Errors
    ///
    /// If the path leads nowhere, or to something other than USDA.
    pub fn open_source(&self, root: impl AsRef<Path>) -> Result<Source> {
        self.0.read_source(self.resolve_root(root.as_ref())?)
    }

    /// The same for a layer that may also be a crate file.
    ///
    /// # Errors
    ///
    /// If the path leads nowhere, and as [`LayerFile::new`].
    pub fn open_file(&self, root: impl AsRef<Path>) -> Result<LayerFile> {
        self.0.read_file(self.resolve_root(root.as_ref())?)
    }

    /// Where a root layer is, whatever its format arguments.
    pub(super) fn resolve_root(&self, root: &Path) -> Result<ResolvedPath> {
        Ok(self.look_up(arguments::split(&encode_file_path(root)).0, None)?.resolved)
    }

    /// Makes a layer of a source that no resolver found, such as standard input or a session
    /// layer. Its relative paths start from the working directory.
    ///
    /// # Errors
    ///
    /// If the source is no valid layer.
    pub fn adopt(&self, source: Source) -> Result<Arc<LoadedLayer>> {
        Ok(adopted(Layer::new(source.clone())?, Some(LayerContents::Text(source))))
    }

    /// As [`adopt`](Self::adopt), for a layer that is made already, as by a
    /// [`LayerBuilder`](crate::LayerBuilder).
    pub fn adopt_layer(&self, layer: Layer) -> Arc<LoadedLayer> {
        adopted(layer, None)
    }

    /// As [`adopt`](Self::adopt), for the contents of a file, which may also be a package. Its
    /// members are then known as `name[member]`.
    ///
    /// # Errors
    ///
    /// If the bytes are no valid layer or package, or this loader has a package of that name.
    pub fn adopt_bytes(&self, name: &str, bytes: impl Into<Bytes>) -> Result<Arc<LoadedLayer>> {
        let bytes = bytes.into();
        if !archive::is_archive(&bytes) {
            let (bytes, irregularity) = self.0.unpack(name, bytes, None)?;
            let file = LayerFile::irregular(name, bytes.clone(), irregularity, &self.0.options)?;
            let contents = LayerContents::of(&file, bytes);
            return Ok(adopted(file.into_layer()?, Some(contents)));
        }
        self.0.locator.adopt(name, bytes, |resolved| {
            let found = Arc::new(Found { identifier: name.into(), resolved });
            self.open_found(&found, FormatArguments::new())
        })
    }

    /// Loads the layer that `asset_path` names where it is written in `anchor`.
    ///
    /// # Errors
    ///
    /// If the path leads nowhere, or to no valid layer.
    pub fn load(&self, asset_path: &str, anchor: &LoadedLayer) -> Result<Arc<LoadedLayer>> {
        self.load_with(asset_path, anchor, &FormatArguments::new())
    }

    /// [`load`](Self::load), with arguments that add to and override those in the path.
    ///
    /// # Errors
    ///
    /// If the path leads nowhere, or to no valid layer.
    pub fn load_with(
        &self,
        asset_path: &str,
        anchor: &LoadedLayer,
        arguments: &FormatArguments,
    ) -> Result<Arc<LoadedLayer>> {
        self.load_in(asset_path, Search::alone(anchor), arguments)
    }

    /// [`load_with`](Self::load_with), for a layer that is part of a scene.
    pub(crate) fn load_in(
        &self,
        asset_path: &str,
        search: Search<'_>,
        arguments: &FormatArguments,
    ) -> Result<Arc<LoadedLayer>> {
        let (path, written) = arguments::split(asset_path);
        let _load = Load::start();
        let found = self.find(path, search)?;
        let resolved = &found.resolved;
        if !self.is_layer(resolved) {
            return Err(format::unreadable(&resolved.path(), &resolved.extension()));
        }
        let mut all = arguments::parse(written);
        all.extend(arguments.clone());
        let layer = self.open_found(&found, all)?;
        layer.check_composition_fields().map(|()| layer)
    }

    /// The identifier of `asset_path` where it is written in `anchor`, or as a root.
    ///
    /// # Errors
    ///
    /// If the path is empty, or the resolver refuses it. The asset need not exist.
    pub fn identifier(&self, asset_path: &str, anchor: Option<&LoadedLayer>) -> Result<String> {
        self.identifier_in(asset_path, anchor.map(Search::alone))
    }

    /// [`identifier`](Self::identifier), for a layer that is part of a scene.
    pub(crate) fn identifier_in(
        &self,
        asset_path: &str,
        search: Option<Search<'_>>,
    ) -> Result<String> {
        let (path, written) = arguments::split(asset_path);
        let identifier = match search {
            Some(search) => {
                String::from(&*self.written(path, self.anchor(path, search)).identifier.clone()?)
            }
            None => self.0.locator.identifier(path, None)?,
        };
        Ok(arguments::join(identifier, &arguments::parse(written)))
    }

    /// The resolved path of `asset_path` where it is written in `anchor`. A path with `<UDIM>`
    /// resolves, and keeps that mark, if one of its tiles does.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unresolved`](crate::ErrorKind::Unresolved), with the places tried, if the path
    /// leads nowhere.
    pub fn resolve(&self, asset_path: &str, anchor: &LoadedLayer) -> Result<String> {
        self.resolve_in(asset_path, Search::alone(anchor))
    }

    /// [`resolve`](Self::resolve), for a layer that is part of a scene.
    pub(crate) fn resolve_in(&self, asset_path: &str, search: Search<'_>) -> Result<String> {
        let (path, _) = arguments::split(asset_path);
        let tiled = udim::Pattern::new(path).and_then(|pattern| {
            let found = |(tile, path): (u32, String)| Some((tile, self.find(&path, search).ok()?));
            let (tile, first) = self.possible_tiles(&pattern, search).find_map(found)?;
            pattern.at(tile, &first.resolved.path())
        });
        tiled.map_or_else(|| Ok(self.find(path, search)?.resolved.path()), Ok)
    }

    /// The contents of any asset, such as a texture, in a package or not.
    ///
    /// # Errors
    ///
    /// If the path leads nowhere, or the asset cannot be read.
    pub fn read(&self, asset_path: &str, anchor: &LoadedLayer) -> Result<Bytes> {
        self.read_in(asset_path, Search::alone(anchor))
    }

    pub(crate) fn read_in(&self, asset_path: &str, search: Search<'_>) -> Result<Bytes> {
        self.0.locator.read(&self.find(arguments::split(asset_path).0, search)?.resolved)
    }

    /// The number and the path of each tile that exists, if `asset_path` has `<UDIM>` in it.
    pub(crate) fn tiles_in(
        &self,
        asset_path: &str,
        search: Search<'_>,
    ) -> Option<Vec<(u32, String)>> {
        let pattern = udim::Pattern::new(asset_path)?;
        let tiles = self.possible_tiles(&pattern, search);
        Some(tiles.filter(|(_, path)| self.find(path, search).is_ok()).collect())
    }

    /// The [version](Resolver::version) of any asset, or of the package that holds it.
    ///
    /// # Errors
    ///
    /// If the path leads nowhere.
    pub fn version(&self, asset_path: &str, anchor: &LoadedLayer) -> Result<Option<String>> {
        let Found { resolved, .. } =
            &*self.find(arguments::split(asset_path).0, Search::alone(anchor))?;
        Ok(resolved.resolver.version(&resolved.file))
    }

    /// Forgets where paths led, and drops each layer that failed, that has
    /// [changed](Resolver::modified), or that may have. Layers in use stay valid.
    pub fn refresh(&self) {
        self.0.resolve_cache.clear();
        self.0.locator.close_packages();
        for (key, Opened { layer, found, modified }) in self.0.layers.entries() {
            let resolved = &found.resolved;
            let unchanged =
                modified.is_some() && modified == resolved.resolver.modified(&resolved.file);
            if layer.is_err() || !unchanged {
                self.0.layers.remove(&key);
            }
        }
    }

    /// Forgets the asset at `path`, which has been written, and where paths led, which that may
    /// change. Links give a file other paths, and those are known by the time that it had `before`.
    #[cfg(feature = "edit")]
    pub(crate) fn forget(&self, path: &str, before: Option<SystemTime>) {
        self.0.resolve_cache.clear();
        for (key, Opened { found, modified, .. }) in self.0.layers.entries() {
            let ResolvedPath { file, resolver, .. } = &found.resolved;
            let may_be_link = before.is_some() && modified == before;
            if file == path || (may_be_link && resolver.modified(file) != before) {
                self.0.locator.close_package(file);
                self.0.layers.remove(&key);
            }
        }
    }

    #[cfg(feature = "edit")]
    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// How many threads may work for this loader. Asking may start `rayon`'s global pool.
    pub(crate) fn threads(&self) -> usize {
        self.0.options.threads()
    }

    /// What a payload at `asset_path` depends on, going by the path's extension.
    pub(crate) fn parameters(&self, asset_path: &str) -> &[Parameter] {
        if self.0.formats.0.is_empty() {
            return &[];
        }
        let (file, members) = paths::split_package(arguments::split(asset_path).0);
        let extension = match members.last() {
            Some(member) => paths::extension(member).to_owned(),
            None => self.0.locator.resolvers.for_path(file).extension(file),
        };
        match self.0.formats.by_extension(&extension) {
            Some(Reader::Registered(format)) => format.parameters(),
            _ => &[],
        }
    }

    /// Whether an arc to this asset has a format to read it.
    pub(super) fn is_layer(&self, resolved: &ResolvedPath) -> bool {
        self.0.formats.is_layer(&resolved.extension(), || self.0.locator.read(resolved))
            || unpack::is_named_as_compressed(resolved.members.last().unwrap_or(&resolved.file))
    }

    pub(super) fn open_found(
        &self,
        found: &Arc<Found>,
        arguments: FormatArguments,
    ) -> Result<Arc<LoadedLayer>> {
        let (resolved, key) = (&found.resolved, (found.path(), arguments));
        let open = || {
            // Taken first, so that a change during the read shows at the next refresh.
            let modified = resolved.resolver.modified(&resolved.file);
            let layer = self.0.read_layer(found, &key.1, modified).map(Arc::new);
            Opened { layer, found: Arc::clone(found), modified }
        };
        self.0.layers.get_within(&key, self.patience(), open).layer
    }

    /// As [`ReadOptions::checkpoint`] has asked.
    pub(crate) fn pass_checkpoint(&self) {
        self.0.options.pass_checkpoint();
    }

    /// How long this thread may wait for another's read, if not for ever. A parallel read gives jobs
    /// to the pool, and a thread that waits inside one of those takes up other jobs, which may want
    /// the same layer. Then each of the two threads is waiting for the other.
    fn patience(&self) -> Option<Duration> {
        #[cfg(feature = "parallel")]
        if self.0.options.parallel && rayon::current_thread_index().is_some() {
            return Some(Duration::from_secs(1));
        }
        None
    }
}

fn adopted(layer: Layer, contents: Option<LayerContents>) -> Arc<LoadedLayer> {
    Arc::new(LoadedLayer {
        identifier: layer.name().into(),
        layer: Arc::new(layer),
        resolved: None,
        anchor: WORKING_DIRECTORY.into(),
        arguments: FormatArguments::new(),
        contents,
        #[cfg(feature = "edit")]
        provenance: super::Provenance::Nowhere,
    })
}

impl Default for Loader {
    fn default() -> Self {
        Self::new()
    }
}
