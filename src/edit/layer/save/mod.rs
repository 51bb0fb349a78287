//! Opens a layer for editing, and saves it whole or not at all.

mod compress;
mod contents;
mod create;
mod format;
mod transaction;

use std::path::Path;

use self::compress::Compression;
pub use self::format::SaveFormat;
use self::transaction::Save;
use super::LayerEditor;
use crate::asset::{LoadedLayer, Loader, Provenance, SaveLocation, encode_file_path};
use crate::layer::Need;
use crate::{Error, ErrorKind, Layer, LayerFormat, Result};

/// What an editor knows of its file.
pub(super) struct Storage {
    /// Where [`LayerEditor::save`] writes, or why it cannot.
    asset: Result<Asset, &'static str>,
    /// Those that must hear of a save.
    loaders: Vec<Loader>,
    warnings: Vec<Error>,
}

#[derive(Clone)]
struct Asset {
    location: SaveLocation,
    format: SaveFormat,
}

const NO_FILE: &str = "it was not opened from a file";

impl Default for Storage {
    fn default() -> Self {
        Self { asset: Err(NO_FILE), loaders: Vec::new(), warnings: Vec::new() }
    }
}

impl Storage {
    fn add_loader(&mut self, loader: Option<&Loader>) {
        let is_new = |loader: &&Loader| !self.loaders.iter().any(|it| it.is_clone_of(loader));
        self.loaders.extend(loader.filter(is_new).cloned());
    }
}

impl LayerEditor {
    /// Reads the file at `path` into memory, to edit it. For a map, threads, limits or a legacy
    /// encoding, give those to a [`Loader`] and use [`load`](Self::load).
    ///
    /// ```
    /// use usda_stream::edit::LayerEditor;
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("ball.usda");
    /// std::fs::write(&path, "#usda 1.0\ndef Sphere \"Ball\" {\n    double radius = 1\n}\n")?;
    /// let mut editor = LayerEditor::open(&path)?;
    /// editor.set_value(&"/Ball.radius".parse()?, 2.5)?;
    /// editor.save()?;
    /// assert!(std::fs::read_to_string(&path)?.contains("radius = 2.5"));
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Loader::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let layer = Loader::new().open(path)?;
        Ok(Self::new(layer.shared_layer().clone()).stored(&layer.provenance, None))
    }

    /// An editor over a layer of `loader`, which it shares. It is saved through the resolver that
    /// found it, and the loader then reads it anew for whoever asks next.
    pub fn load(loader: &Loader, layer: &LoadedLayer) -> Self {
        Self::new(layer.shared_layer().clone()).stored(&layer.provenance, Some(loader))
    }

    /// An editor of the text that `loader` has for `asset_path`, which indexes only the prims that
    /// it is going to need. `needs` are in the order of the changes. The rest is skipped, and not
    /// checked. With a loader that maps files, it takes little memory at any size of file.
    ///
    /// It refuses a change elsewhere, and can write only text. Its [`layer`](Self::layer) lacks the
    /// prims that were skipped. A layer that is not text is indexed whole.
    ///
    /// ```
    /// use usda_stream::Path;
    /// use usda_stream::asset::{Loader, MemoryResolver};
    /// use usda_stream::edit::{LayerEditor, Need};
    ///
    /// let text = "#usda 1.0\ndef 'A' { int x = 1; }\ndef 'B' { int x = 2; }\n";
    /// let loader = Loader::new().resolver(MemoryResolver::new().with("/a.usda", text));
    /// let x: Path = "/B.x".parse()?;
    /// let mut editor = LayerEditor::load_partial(&loader, "/a.usda", &[Need::Spec(x.clone())])?;
    /// editor.set_value(&x, 3)?;
    /// assert!(editor.set_value(&"/A.x".parse()?, 3).is_err());
    /// assert_eq!(editor.to_text()?, text.replace('2', "3"));
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Loader::open`], for the prims that it indexes.
    pub fn load_partial(
        loader: &Loader,
        asset_path: impl AsRef<Path>,
        needs: &[Need],
    ) -> Result<Self> {
        let Some((file, provenance)) = loader.open_file_to_edit(asset_path.as_ref())? else {
            return Ok(Self::load(loader, &*loader.open(asset_path)?));
        };
        let layer = match file.source() {
            Some(source) => Layer::partial_index(source, needs)?,
            None => file.into_layer()?,
        };
        Ok(Self::new(layer).stored(&provenance, Some(loader)))
    }

    fn stored(mut self, provenance: &Provenance, loader: Option<&Loader>) -> Self {
        self.storage.add_loader(loader);
        self.storage.asset = match provenance {
            Provenance::Asset(location, start) => Ok(Asset {
                location: location.clone().with_version(),
                format: SaveFormat { layer: self.format(), compression: Compression::of(start) },
            }),
            Provenance::Nowhere => Err(NO_FILE),
            Provenance::Package => Err("it is inside a package"),
            Provenance::FileFormat => Err("a `FileFormat` made it, and those only read"),
        };
        self
    }

    /// Replaces the file that the layer was read from, or last saved as. That keeps its format, its
    /// encoding and its compression. The changes can still be undone.
    ///
    /// Windows cannot replace a file that is mapped, so there the loader has to read files.
    ///
    /// # Errors
    ///
    /// The file is then as it was.
    ///
    /// | Kind | When |
    /// | --- | --- |
    /// | [`ErrorKind::Conflict`] | It has been changed, replaced or removed since it was read or saved |
    /// | [`ErrorKind::Unsupported`] | The layer has no file, is in a package, was made by a [`FileFormat`](crate::asset::FileFormat), or has a resolver that cannot write |
    /// | [`ErrorKind::Io`] | The file is read-only, or writing fails |
    pub fn save(&mut self) -> Result<()> {
        let save = self.plan()?;
        transaction::run(&mut [self], &[save], &mut 0)
    }

    /// Saves the layer as the file at `path`, in the format that its [name](SaveFormat::from_path)
    /// stands for. A `.usd` keeps the layer's format. From then on [`save`](Self::save) writes there.
    ///
    /// Any other file of that name is replaced. Asset paths stay as they are written, so in another
    /// folder the relative ones lead elsewhere.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`] for an extension that is not one of a layer, and as [`save`](Self::save)
    /// for the file at `path`.
    pub fn save_as(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.save_through(&Loader::new(), path, None)
    }

    /// [`save_as`](Self::save_as), through the resolver that `loader` has for `asset_path`. A
    /// `format` decides for a `.usd`, and for an extension that USD does not know.
    ///
    /// ```
    /// use usda_stream::LayerFormat;
    /// use usda_stream::asset::{Loader, MemoryResolver};
    /// use usda_stream::edit::LayerEditor;
    ///
    /// let loader = Loader::new().scheme("lib", MemoryResolver::new());
    /// let mut editor = LayerEditor::empty("chair");
    /// editor.ensure(&"/Chair".parse()?)?;
    /// editor.save_through(&loader, "lib:/chair.usd", Some(LayerFormat::Crate))?;
    /// assert!(loader.open("lib:/chair.usd")?.root().child("Chair").is_some());
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`save_as`](Self::save_as), and [`ErrorKind::Usage`] if `format` contradicts the name, or
    /// the loader would not read the layer back from there.
    pub fn save_through(
        &mut self,
        loader: &Loader,
        asset_path: impl AsRef<Path>,
        format: Option<LayerFormat>,
    ) -> Result<()> {
        let location = loader.new_save_location(&encode_file_path(asset_path.as_ref()))?;
        let current = self.storage.asset.as_ref().ok();
        let otherwise = current.map_or(self.format(), |it| it.format.layer);
        let own = current.filter(|it| it.location.canonical_path() == location.canonical_path());
        let format = match own {
            Some(own) if format.is_none_or(|asked| asked == own.format.layer) => own.format,
            _ => SaveFormat::choose(location.path(), &location.extension(), format, otherwise)?,
        };
        let expected = own.map(|it| it.location.clone());
        let save =
            Save { target: Asset { location, format }, expected, loader: Some(loader.clone()) };
        transaction::run(&mut [self], &[save], &mut 0)
    }

    /// The resolved path of the asset that [`save`](Self::save) would replace.
    pub fn resolved_path(&self) -> Option<&str> {
        self.storage.asset.as_ref().ok().map(|asset| asset.location.path())
    }

    /// The format of that asset, with its compression.
    pub fn save_format(&self) -> Option<SaveFormat> {
        self.storage.asset.as_ref().ok().map(|asset| asset.format)
    }

    /// Asks what [`save`](Self::save) asks before it replaces that asset. This may read it again.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Conflict`] if it has been changed, replaced or removed since it was read or saved,
    /// or the resolver's error if that cannot be told.
    pub fn check_conflict(&self) -> Result<()> {
        let Ok(Asset { location, .. }) = &self.storage.asset else { return Ok(()) };
        location.check_contents()
    }

    /// What the last save could not keep: an encoding, mixed line ends, comments in a crate file, or
    /// other hard links.
    pub fn warnings(&self) -> &[Error] {
        &self.storage.warnings
    }

    fn plan(&self) -> Result<Save> {
        let target = self.storage.asset.clone().map_err(|reason| {
            let message = format!("cannot save {}: {reason}", self.layer().name());
            Error::new(ErrorKind::Unsupported, message).with_help("give it a file with `save_as`")
        })?;
        Ok(Save { expected: Some(target.location.clone()), target, loader: None })
    }
}

/// [Saves](LayerEditor::save) those of `editors` that are [modified](LayerEditor::is_modified).
///
/// Every new file is written before any replaces its old one. So a full disk, a read-only file or a
/// conflict leaves them all as they were. Only the replacing itself can fail halfway, and each file
/// is whole then too.
///
/// ```
/// use usda_stream::asset::{Loader, MemoryResolver};
/// use usda_stream::edit::{LayerEditor, save_all};
///
/// let assets = MemoryResolver::new().with("/a.usda", "#usda 1.0\n").with("/b.usda", "#usda 1.0\n");
/// let loader = Loader::new().resolver(assets);
/// let mut a = LayerEditor::load(&loader, &*loader.open("/a.usda")?);
/// let mut b = LayerEditor::load(&loader, &*loader.open("/b.usda")?);
/// b.ensure(&"/Chair".parse()?)?;
/// save_all([&mut a, &mut b])?;
/// assert!(loader.open("/b.usda")?.root().child("Chair").is_some());
/// # Ok::<(), usda_stream::Error>(())
/// ```
///
/// # Errors
///
/// As [`LayerEditor::save`], and [`ErrorKind::Usage`] for two editors of one file. The message lists
/// which layers were saved and which were not, and only the latter are still modified.
pub fn save_all<'a>(editors: impl IntoIterator<Item = &'a mut LayerEditor>) -> Result<()> {
    let mut editors = Vec::from_iter(editors.into_iter().filter(|it| it.is_modified()));
    let names = editors.iter().map(|it| it.resolved_path().unwrap_or(it.layer().name()).to_owned());
    let (names, mut saved) = (Vec::from_iter(names), 0);
    let saves = editors.iter().map(|editor| editor.plan()).collect::<Result<Vec<_>>>();
    saves
        .and_then(|saves| transaction::run(&mut editors, &saves, &mut saved))
        .map_err(|error| transaction::list_saved(error, &names, saved))
}
