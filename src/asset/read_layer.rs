//! From a resolved path to a layer: through any packages, and then through its format.

use std::borrow::Cow;
use std::sync::Arc;
use std::time::SystemTime;

use super::arguments::{self, FormatArguments};
use super::format::{FileFormat, FormatInput, Reader};
use super::loaded_layer::{LayerContents, LoadedLayer};
use super::loader::Shared;
use super::locator::ResolvedPath;
use super::resolve_cache::Found;
use crate::error::quote;
use crate::{Bytes, LayerFile, Result, Source};
#[cfg(feature = "compression")]
use {super::LayerInput, crate::compression::is_compressed};

/// The file that holds a layer, which for a package is its first member.
struct Unwrapped<'a> {
    path: String,
    bytes: Bytes,
    /// The same before they were unpacked.
    stored: Bytes,
    /// `None` if it is built in.
    format: Option<&'a dyn FileFormat>,
    /// What OpenUSD would refuse in the packages around it, as a noun phrase.
    irregularity: Option<String>,
}

impl Shared {
    /// Reads the layer of an asset, and does not keep it. `modified` is its time before the read.
    #[cfg_attr(not(feature = "edit"), expect(unused_variables))]
    pub(super) fn read_layer(
        &self,
        found: &Found,
        arguments: &FormatArguments,
        modified: Option<SystemTime>,
    ) -> Result<LoadedLayer> {
        let Unwrapped { path, bytes, stored, format, irregularity } =
            self.unwrap_packages(&found.resolved)?;
        let options = &self.options;
        let (contents, layer) = match format {
            Some(format) => {
                (None, format.read(FormatInput { name: &path, bytes: &bytes, arguments, options }))
            }
            None => {
                let file = LayerFile::irregular(&path, bytes.clone(), irregularity, options)?;
                (Some(LayerContents::of(&file, bytes)), file.into_layer())
            }
        };
        let resolved = found.path();
        Ok(LoadedLayer {
            layer: Arc::new(layer?),
            #[cfg(feature = "edit")]
            provenance: super::Provenance::new(found, &path, contents.as_ref(), &stored, modified),
            identifier: match arguments.is_empty() {
                true => Arc::clone(&found.identifier),
                false => arguments::join(found.identifier.to_string(), arguments).into(),
            },
            anchor: if *resolved == path { Arc::clone(&resolved) } else { path.into() },
            resolved: Some(resolved),
            arguments: arguments.clone(),
            contents,
        })
    }

    /// The text of the layer at a resolved path.
    pub(super) fn read_source(&self, resolved: ResolvedPath) -> Result<Source> {
        let Unwrapped { path, bytes, irregularity, .. } = self.unwrap_packages(&resolved)?;
        self.options.read_irregular(&path, bytes, irregularity)
    }

    /// The file of the layer at a resolved path.
    pub(super) fn read_file(&self, resolved: ResolvedPath) -> Result<LayerFile> {
        let Unwrapped { path, bytes, irregularity, .. } = self.unwrap_packages(&resolved)?;
        LayerFile::irregular(&path, bytes, irregularity, &self.options)
    }

    /// The same, but compressed text outside a package is not unpacked.
    #[cfg(feature = "compression")]
    pub(super) fn read_input(&self, resolved: ResolvedPath) -> Result<LayerInput> {
        let (found, resolved) = self.open_packages(&resolved)?;
        if resolved.members.is_empty() && found.format.is_none() && is_compressed(&found.bytes) {
            return self.compressed_input(&found.path, found.bytes);
        }
        let Unwrapped { path, bytes, irregularity, .. } = self.unpacked(found, &resolved)?;
        LayerFile::irregular(&path, bytes, irregularity, &self.options).map(LayerInput::File)
    }

    /// The same with where it came from, unless a registered format has to read it.
    #[cfg(feature = "edit")]
    pub(super) fn read_file_to_edit(
        &self,
        found: &Found,
    ) -> Result<Option<(LayerFile, super::Provenance)>> {
        let modified = found.resolved.resolver.modified(&found.resolved.file);
        let Unwrapped { path, bytes, stored, format: None, irregularity } =
            self.unwrap_packages(&found.resolved)?
        else {
            return Ok(None);
        };
        let file = LayerFile::irregular(&path, bytes.clone(), irregularity, &self.options)?;
        let contents = LayerContents::of(&file, bytes);
        Ok(Some((file, super::Provenance::new(found, &path, Some(&contents), &stored, modified))))
    }

    /// What keeps OpenUSD from reaching a file in a package, as a noun phrase.
    pub(super) fn irregularity(&self, resolved: &ResolvedPath) -> Option<String> {
        resolved.members.iter().enumerate().find_map(|(depth, member)| {
            self.locator.archive(resolved, &resolved.members[..depth]).ok()?.irregularity_of(member)
        })
    }

    fn unwrap_packages(&self, resolved: &ResolvedPath) -> Result<Unwrapped<'_>> {
        let (found, resolved) = self.open_packages(resolved)?;
        self.unpacked(found, &resolved)
    }

    fn unpacked<'a>(&self, found: Unwrapped<'a>, resolved: &ResolvedPath) -> Result<Unwrapped<'a>> {
        // A registered format may be compressed by its own rules.
        if found.format.is_some() {
            return Ok(found);
        }
        let (bytes, compression) = self.unpack(&found.path, found.bytes, Some(resolved))?;
        Ok(Unwrapped { bytes, irregularity: found.irregularity.or(compression), ..found })
    }

    /// Goes into each package to its root layer, which is not unpacked yet. Also says where that is.
    fn open_packages<'r>(
        &self,
        resolved: &'r ResolvedPath,
    ) -> Result<(Unwrapped<'_>, Cow<'r, ResolvedPath>)> {
        let Self { locator, formats, .. } = self;
        let mut irregularity = self.irregularity(resolved);
        let mut resolved = Cow::Borrowed(resolved);
        loop {
            let (bytes, extension) = (locator.read(&resolved)?, resolved.extension());
            let reader = formats.by_extension(&extension);
            let format = match reader.unwrap_or_else(|| formats.by_contents(&bytes)) {
                Reader::BuiltIn => None,
                Reader::Registered(format) => Some(format),
                Reader::Package => {
                    locator.outermost(&resolved, || Ok(bytes))?;
                    let package = locator.archive(&resolved, &resolved.members)?;
                    irregularity = (irregularity.or_else(|| package.irregularity()))
                        .or_else(|| misnamed_package(&extension));
                    resolved.to_mut().members.push(package.first()?.to_owned());
                    continue;
                }
            };
            let (path, stored) = (resolved.path(), bytes.clone());
            return Ok((Unwrapped { path, bytes, stored, format, irregularity }, resolved));
        }
    }
}

/// OpenUSD knows a package only by its name. One with no extension is most likely a pipe, and its
/// real name unknown.
fn misnamed_package(extension: &str) -> Option<String> {
    let is_misnamed = !matches!(extension, "usdz" | "");
    is_misnamed.then(|| format!("a package with the extension {}, not `usdz`", quote(extension)))
}
