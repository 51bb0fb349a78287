//! The asset that a layer is saved to.

use std::fs;
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::asset_writer::AssetWriter;
use super::file_paths::{decode_file_path, encode_file_path};
use super::format::Reader;
use super::loaded_layer::LayerContents;
use super::locator::ResolvedPath;
use super::resolve_cache::Found;
use super::revision::{Fingerprint, Revision};
use super::{Loader, arguments, paths};
use crate::{Bytes, Error, ErrorKind, LayerFile, Result};

/// Where a layer has come from, as far as saving cares.
#[derive(Clone, Debug, Default)]
pub(crate) enum Provenance {
    #[default]
    Nowhere,
    Package,
    FileFormat,
    /// With the first bytes of the asset, which tell how it is compressed.
    Asset(SaveLocation, [u8; 4]),
}

impl Provenance {
    /// That of the layer at `path`, which has `contents` and was read from `stored`.
    pub(super) fn new(
        found: &Found,
        path: &str,
        contents: Option<&LayerContents>,
        stored: &Bytes,
        modified: Option<SystemTime>,
    ) -> Self {
        let kept = match contents {
            _ if path != found.resolved.file => return Self::Package,
            None => return Self::FileFormat,
            Some(LayerContents::Text(source)) => source.bytes(),
            Some(LayerContents::Crate(bytes)) => bytes,
        };
        let contents = match std::ptr::eq::<[u8]>(&**kept, &**stored) {
            true => Fingerprint::Shared(stored.clone()),
            false => Fingerprint::hash(stored),
        };
        let revision = Revision { modified, version: None, contents };
        let start = stored.first_chunk().copied().unwrap_or_default();
        Self::Asset(SaveLocation::new(found.resolved.clone(), Some(revision)), start)
    }
}

/// An asset outside any package, which need not exist yet.
#[derive(Clone, Debug)]
pub(crate) struct SaveLocation {
    // Layers stay usable across `catch_unwind`, and nothing here changes.
    asset: Arc<AssertUnwindSafe<ResolvedPath>>,
    /// What the layer was read from or last saved as. `None` for an asset that is only to be written.
    revision: Option<Revision>,
}

impl SaveLocation {
    fn new(asset: ResolvedPath, revision: Option<Revision>) -> Self {
        Self { asset: Arc::new(AssertUnwindSafe(asset)), revision }
    }

    /// Asks for the version too. A loader does not, since that may take a request for each layer.
    pub(crate) fn with_version(mut self) -> Self {
        if let Some(revision) = &mut self.revision {
            revision.version = self.asset.resolver.version(&self.asset.file);
        }
        self
    }

    pub(crate) fn path(&self) -> &str {
        &self.asset.file
    }

    /// The extension, in lower case.
    pub(crate) fn extension(&self) -> String {
        self.asset.extension()
    }

    pub(crate) fn modified(&self) -> Option<SystemTime> {
        self.asset.resolver.modified(self.path())
    }

    /// The same for all the paths that lead to one file.
    pub(crate) fn canonical_path(&self) -> PathBuf {
        let path = decode_file_path(self.path());
        fs::canonicalize(&path).unwrap_or_else(|_| path.into_owned())
    }

    pub(crate) fn check_writable(&self) -> Result<()> {
        self.asset.resolver.check_writable(self.path())
    }

    pub(crate) fn open_for_writing(&self) -> Result<Box<dyn AssetWriter + '_>> {
        self.asset.resolver.open_for_writing(self.path())
    }

    /// Refuses an asset that shows a change without being read.
    pub(crate) fn check_times(&self) -> Result<()> {
        self.revision.as_ref().map_or(Ok(()), |it| it.check_times(&self.asset))
    }

    /// Refuses that, and one with other contents.
    pub(crate) fn check_contents(&self) -> Result<()> {
        self.check_times()?;
        self.revision.as_ref().map_or(Ok(()), |it| it.contents(&self.asset).map(drop))
    }

    /// What was read or last saved, if the asset still has it.
    pub(crate) fn contents(&self) -> Option<Bytes> {
        self.revision.as_ref()?.contents(&self.asset).ok()
    }

    /// This asset as it is after a commit. A new one has been known by its identifier so far.
    pub(crate) fn written(&self) -> Self {
        let mut asset = self.asset.0.clone();
        if self.revision.is_none()
            && let Ok(resolved) = asset.resolver.resolve(&asset.file)
        {
            asset.file = resolved;
        }
        let revision = Revision::of(&asset);
        Self::new(asset, Some(revision))
    }
}

impl Loader {
    /// [`open_file`](Self::open_file) for an editor. `None` if a registered format has to read it.
    pub(crate) fn open_file_to_edit(&self, root: &Path) -> Result<Option<(LayerFile, Provenance)>> {
        let root = encode_file_path(root);
        self.0.read_file_to_edit(&self.look_up(arguments::split(&root).0, None)?)
    }

    /// Where a layer goes that is saved as `asset_path`.
    pub(crate) fn new_save_location(&self, asset_path: &str) -> Result<SaveLocation> {
        let refuse = |reason: &str| {
            Err(Error::new(ErrorKind::Usage, format!("cannot save @{asset_path}@: {reason}")))
        };
        if asset_path.is_empty() {
            return refuse("the asset path is empty");
        }
        if arguments::has_arguments(asset_path) {
            return refuse("format arguments are only for reading");
        }
        if !paths::split_package(asset_path).1.is_empty() {
            return refuse("it names a member of a package");
        }
        let resolvers = &self.0.locator.resolvers;
        let file = resolvers.for_path(asset_path).new_identifier(asset_path, None)?;
        if let Some(target) = resolvers.primary.mapped(&file) {
            return refuse(&format!("a mapping puts @{target}@ in its place"));
        }
        let resolver = Arc::clone(resolvers.for_uri(&file).unwrap_or(&resolvers.primary));
        let location =
            SaveLocation::new(ResolvedPath { file, members: Vec::new(), resolver }, None);
        match self.0.formats.by_extension(&location.extension()) {
            Some(Reader::Registered(_)) => refuse("a `FileFormat` reads files of that extension"),
            _ => Ok(location),
        }
    }
}
