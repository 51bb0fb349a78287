//! The flags that say where assets are, for every command that follows asset paths.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use usda_stream::Result;
use usda_stream::asset::{FileResolver, LoadedLayer, Loader, Mapping, Resolver};

use crate::input::{InputOptions, is_standard_stream};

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

    /// How far the compressed members of one package may expand [default: 1 GiB]
    #[arg(long, value_name = "BYTES")]
    expansion_limit: Option<u64>,
}

impl AssetOptions {
    pub(crate) fn loader(&self, input: &InputOptions) -> Result<Loader> {
        Ok(self.loader_with(self.resolver(input)?, input))
    }

    /// The flags, and after them the environment.
    pub(crate) fn resolver(&self, input: &InputOptions) -> Result<Arc<dyn Resolver>> {
        let mut resolver =
            FileResolver::new().mapping(Mapping::new().map_absolute(self.map_absolute));
        for folder in &self.search_path {
            resolver = resolver.search_path(folder);
        }
        for file in &self.mapping {
            resolver = resolver.mapping(Mapping::read(file)?);
        }
        let resolver = resolver.environment(env::vars_os())?;
        Ok(input.reading(resolver))
    }

    pub(crate) fn loader_with(
        &self,
        resolver: impl Resolver + 'static,
        input: &InputOptions,
    ) -> Loader {
        let loader = Loader::new().resolver(resolver).read_options(input.read_options());
        self.expansion_limit.into_iter().fold(loader, Loader::expansion_limit)
    }
}

/// Opens the layer that the command line names, which unlike any other may be a pipe.
pub(crate) fn open_root(
    loader: &Loader,
    input: &InputOptions,
    file: &Path,
) -> Result<Arc<LoadedLayer>> {
    if is_standard_stream(file) || fs::metadata(file).is_ok_and(|it| !it.is_file()) {
        return loader.adopt(input.open(file)?);
    }
    loader.open(file)
}
