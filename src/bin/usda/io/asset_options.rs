//! The flags that say where assets are, for every command that follows asset paths.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use usda_stream::Result;
use usda_stream::asset::{FileResolver, LoadedLayer, Loader, Mapping, Resolver};

use super::diagnostic;
use super::input::InputOptions;
use super::pipe::{is_stream, name_of};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Finding assets")]
pub(crate) struct AssetOptions {
    /// Look for assets in this folder too, before those in PXR_AR_DEFAULT_SEARCH_PATH,
    /// AR_SEARCH_PATHS and ADSK_AR_SEARCH_PATH; repeatable
    #[arg(long, value_name = "DIR")]
    search_path: Vec<PathBuf>,

    /// Apply the rules of a mapping file, before those of ADSK_AR_MAPPING_FILE; repeatable
    #[arg(long, value_name = "FILE")]
    mapping: Vec<PathBuf>,

    /// Apply mapping pairs to absolute identifiers too
    #[arg(long)]
    map_absolute: bool,
}

impl AssetOptions {
    /// Those of these flags that were given.
    pub(crate) fn given_flags(&self) -> impl Iterator<Item = &'static str> {
        let flags = [
            ("--search-path", !self.search_path.is_empty()),
            ("--mapping", !self.mapping.is_empty()),
            ("--map-absolute", self.map_absolute),
        ];
        flags.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag))
    }

    pub(crate) fn loader(&self, input: &InputOptions) -> Result<Loader> {
        Ok(input.loader(self.resolver(input)?))
    }

    /// The flags, and after them the environment.
    pub(crate) fn resolver(&self, input: &InputOptions) -> Result<Arc<dyn Resolver>> {
        let options = input.read_options();
        let mut resolver =
            FileResolver::new().mapping(Mapping::new().map_absolute(self.map_absolute));
        for folder in &self.search_path {
            resolver = resolver.search_path(folder);
        }
        for file in &self.mapping {
            resolver = resolver.mapping(Mapping::read_with(file, &options)?);
        }
        let resolver = resolver.read_options(options).environment(env::vars_os())?;
        diagnostic::warn_all(resolver.warnings());
        Ok(input.file_resolver(resolver))
    }
}

/// Opens the layer that the command line names, which unlike any other may be a pipe.
pub(crate) fn open_root(
    loader: &Loader,
    input: &InputOptions,
    file: &Path,
) -> Result<Arc<LoadedLayer>> {
    if is_stream(file) {
        return loader.adopt_bytes(&name_of(file), input.bytes(file)?);
    }
    loader.open(file)
}
