//! What each file becomes in the package.

use std::sync::Arc;

use super::links::NewPaths;
use super::text;
use crate::asset::inventory::{Asset, File};
use crate::asset::{LayerContents, LoadedLayer, Loader, paths};
use crate::edit::Flattener;
use crate::stage::Stage;
use crate::usdc::Version;
use crate::write::SpecSink;
use crate::{Bytes, Error, ErrorKind, Result};

/// The bytes of one member, or the way to them.
pub(super) enum Contents<'a> {
    /// One after another. They cost no memory that the loader does not hold already.
    Pieces(Vec<Bytes>),
    /// A file that its resolver reads into memory, and that is read again when its turn comes.
    Asset(Asset, u64),
    /// A crate file that has yet to be written.
    Crate(Specs<'a>, NewPaths),
}

/// What a crate file is written from.
pub(super) enum Specs<'a> {
    Layer(Arc<LoadedLayer>),
    Flattened(&'a Stage),
}

impl Specs<'_> {
    pub(super) fn walk(&self, sink: &mut dyn SpecSink) -> Result<()> {
        match self {
            Self::Layer(layer) => layer.walk(sink),
            Self::Flattened(stage) => Flattener::new(stage).walk(sink),
        }
    }
}

impl Contents<'_> {
    pub(super) fn of_asset(asset: &Asset, loader: &Loader) -> Result<Self> {
        let bytes = asset.read(loader)?;
        Ok(match bytes.is_mapped() {
            true => Self::Pieces(vec![bytes]),
            false => Self::Asset(asset.clone(), bytes.len() as u64),
        })
    }

    /// Those of a file that has to have `new` paths.
    pub(super) fn of_layer(
        layer: &Arc<LoadedLayer>,
        file: &File,
        new: NewPaths,
        loader: &Loader,
    ) -> Result<Self> {
        match (&layer.contents, &file.asset, new.first_key_value()) {
            (Some(LayerContents::Text(source)), ..) => text::relink(source, &new).map(Self::Pieces),
            (Some(LayerContents::Crate(bytes)), _, None) if !is_obsolete(bytes) => {
                Ok(Self::Pieces(vec![bytes.clone()]))
            }
            // As a crate file it could take no arguments, so only a root stops being in its format.
            (None, Some(asset), None) => Self::of_asset(asset, loader),
            (None, Some(_), Some((path, _))) => {
                let message = format!(
                    "{} would need another path for @{path}@ in a package, and its format cannot be written",
                    layer.name()
                );
                Err(Error::new(ErrorKind::Unsupported, message).with_help("flatten the stage"))
            }
            _ => Ok(Self::Crate(Specs::Layer(Arc::clone(layer)), new)),
        }
    }

    /// Zero for a crate file that has yet to be written.
    pub(super) fn known_size(&self) -> u64 {
        match self {
            Self::Pieces(pieces) => pieces.iter().map(|it| it.len() as u64).sum(),
            Self::Asset(_, size) => *size,
            Self::Crate(..) => 0,
        }
    }
}

fn is_obsolete(crate_file: &[u8]) -> bool {
    // The version follows the eight bytes of the signature.
    crate_file.get(8..11) < Some(&Version::OLDEST_IN_OPENUSD.0[..])
}

/// Whether OpenUSD opens the file as it is stored, under its own `name`.
pub(super) fn is_sound(name: &str, file: &File) -> bool {
    let is_well_saved = match file.layer.as_ref().and_then(|layer| layer.contents.as_ref()) {
        Some(LayerContents::Text(it)) => it.irregularity().is_none() && text::has_plain_header(it),
        Some(LayerContents::Crate(bytes)) => !is_obsolete(bytes),
        None => true,
    };
    is_well_saved && file_name(name, file) == paths::file_name(name)
}

/// The last part of `path`, with the extension by which OpenUSD will know what `file` is.
pub(super) fn file_name(path: &str, file: &File) -> String {
    let name = paths::file_name(path);
    match (file.layer.as_ref().and_then(|layer| layer.contents.as_ref()), &file.asset) {
        (Some(LayerContents::Text(_)), _) => layer_name(name, &["usda", "usd"]),
        (Some(LayerContents::Crate(_)), _) | (None, None) => layer_name(name, &["usdc", "usd"]),
        (None, Some(asset)) => match asset.extension() {
            known if known.is_empty() || known.eq_ignore_ascii_case(paths::extension(name)) => {
                name.into()
            }
            // The name has the query of a URI after it.
            known => format!("{name}.{known}"),
        },
    }
}

/// `name` with one of the `extensions`: its own, or else the first.
pub(super) fn layer_name(name: &str, extensions: &[&str]) -> String {
    fn without<'a>(name: &'a str, extensions: &[&str]) -> Option<&'a str> {
        let (stem, own) = name.rsplit_once('.').filter(|(stem, _)| !stem.is_empty())?;
        extensions.iter().any(|it| it.eq_ignore_ascii_case(own)).then_some(stem)
    }
    let name = without(name, &["gz", "zst", "zstd"]).unwrap_or(name);
    if without(name, extensions).is_some() {
        return name.into();
    }
    let stem = without(name, &["usd", "usda", "usdc", "usdz", "sdf"]).unwrap_or(name);
    format!("{}.{}", if stem.is_empty() { "root" } else { stem }, extensions[0])
}
