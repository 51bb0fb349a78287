//! A scene as one `.usdz`.
//!
//! ```text
//! asset::inventory --> layout --> links --> contents --> write --> zip
//!  the files, and      a name     the paths  copied, or
//!  the paths to them   for each   to change  relinked
//! ```

mod contents;
mod layout;
mod links;
mod names;
mod plan;
mod relink;
mod spool;
mod text;
mod write;
mod zip;

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use self::contents::Contents;
use crate::asset::{LoadedLayer, Loader};
use crate::stage::Stage;
use crate::{Error, Result};

/// Packs a layer and all that it depends on, in every variant, as a USDZ package.
///
/// Files in and under the root's folder keep their places, and the others go under `external`.
/// A layer is copied as it is, unless one of its paths has to change to lead to a member.
///
/// ```
/// use std::io::Cursor;
///
/// use usda_stream::asset::{Loader, MemoryResolver};
/// use usda_stream::edit::Packager;
///
/// let assets = MemoryResolver::new()
///     .with("/shot/a.usda", "#usda 1.0\ndef \"Floor\" {\n    asset map = @/maps/oak.png@\n}\n")
///     .with("/maps/oak.png", "the pixels");
/// let loader = Loader::new().resolver(assets);
///
/// let package = Packager::new(&loader, loader.open("/shot/a.usda")?).plan()?;
/// assert!(package.members().eq(["a.usda", "external/maps/oak.png"]));
/// package.write(Cursor::new(Vec::new()))?;
/// # Ok::<(), usda_stream::Error>(())
/// ```
pub struct Packager<'a> {
    loader: Loader,
    root: Arc<LoadedLayer>,
    flattened: Option<&'a Stage>,
    keep_going: bool,
    scratch_folder: Option<PathBuf>,
    progress: Option<Box<Progress<'a>>>,
}

type Progress<'a> = dyn Fn(&str, u64, u64) + Send + Sync + 'a;

impl<'a> Packager<'a> {
    /// Packs `root`, and what `loader` finds for its paths.
    pub fn new(loader: &Loader, root: Arc<LoadedLayer>) -> Self {
        let loader = loader.clone();
        Self {
            loader,
            root,
            flattened: None,
            keep_going: false,
            scratch_folder: None,
            progress: None,
        }
    }

    /// Packs one crate file that holds the [flattened](super::Flattener) `stage`, and the assets
    /// that its values name. Some viewers, such as Apple's, want that form.
    pub fn flattened(stage: &'a Stage) -> Self {
        Self { flattened: Some(stage), ..Self::new(stage.loader(), Arc::clone(stage.root_layer())) }
    }

    /// Says whether to write a package despite its [problems](Package::problems). The path of a
    /// missing asset then stays as it is, and a layer that cannot be parsed is copied.
    #[must_use]
    pub fn keep_going(self, keep_going: bool) -> Self {
        Self { keep_going, ..self }
    }

    /// Sets where crate files wait between being made and being packed, once they exceed 16 MiB. By
    /// default that is the temporary folder.
    #[must_use]
    pub fn scratch_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { scratch_folder: Some(folder.into()), ..self }
    }

    /// Has [`Package::write`] call `report` with a member's name, the bytes so far and the bytes of
    /// all members. While crate files are being made the total is not known, and given as 0.
    #[must_use]
    pub fn progress(self, report: impl Fn(&str, u64, u64) + Send + Sync + 'a) -> Self {
        Self { progress: Some(Box::new(report)), ..self }
    }

    /// Finds the files, names the members and works out the new paths. It writes nothing.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Limit`](crate::ErrorKind::Limit) for 4 GiB or over 65,535 members, and
    /// [`ErrorKind::Unsupported`](crate::ErrorKind::Unsupported) for a path that cannot be made to
    /// lead into the package. For a stage, as [`Flattener::write`](super::Flattener::write).
    pub fn plan(self) -> Result<Package<'a>> {
        plan::plan(self)
    }
}

impl fmt::Debug for Packager<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Packager").field("root", &self.root.name()).finish_non_exhaustive()
    }
}

/// A package that a [`Packager`] has planned, and that is ready to be [written](Self::write).
pub struct Package<'a> {
    packager: Packager<'a>,
    members: Vec<Member<'a>>,
    problems: Vec<Error>,
    warnings: Vec<Error>,
}

struct Member<'a> {
    name: String,
    contents: Contents<'a>,
}

impl Package<'_> {
    /// The names of its files in their order. The first is the root layer.
    pub fn members(&self) -> impl ExactSizeIterator<Item = &str> {
        self.members.iter().map(|member| member.name.as_str())
    }

    /// The assets that are missing or cannot be read. With none, the package is complete.
    pub fn problems(&self) -> &[Error] {
        &self.problems
    }

    /// What may be a surprise: types of file that USDZ does not recommend, members of a root package
    /// that no layer names, and variable expressions that cannot be evaluated.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }
}

impl fmt::Debug for Package<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Package").field("members", &self.members.len()).finish_non_exhaustive()
    }
}
