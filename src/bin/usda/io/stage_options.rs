//! The flags that say how to compose, for every command that opens a stage.

use std::path::PathBuf;

use usda_stream::asset::encode_file_path;
use usda_stream::schema::Schemas;
use usda_stream::stage::{Interpolation, Stage, StageOptions};
use usda_stream::{Error, ErrorKind, Path, Result};

use super::asset_options::{AssetOptions, open_root};
use super::diagnostic;
use super::input::InputOptions;

const HEADING: &str = "Composing";

/// For a command that composes only with `--stage`: these flags are refused without it, not ignored.
pub(crate) fn only_with_stage(flag: clap::Arg) -> clap::Arg {
    if flag.get_help_heading() == Some(HEADING) { flag.requires("stage") } else { flag }
}

/// The same for `convert`, which composes only with `--flatten`, and finds assets for packages too.
pub(crate) fn only_with_flatten(flag: clap::Arg) -> clap::Arg {
    if flag.get_help_heading() == Some(HEADING) { flag.requires("flatten") } else { flag }
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = HEADING)]
pub(crate) struct StageArgs {
    /// Select a variant, over the selection in the files; repeatable
    #[arg(long, value_name = "/PRIM:SET=NAME", value_parser = selection)]
    variant: Vec<(Path, String, String)>,

    /// Where a set has no selection, select the first of these that it has; repeatable
    #[arg(long, value_name = "SET=NAME,...", value_parser = assignment)]
    variant_fallback: Vec<(String, String)>,

    /// Load no payloads, but for those that --load names
    #[arg(long)]
    no_payloads: bool,

    /// Load the payloads at, above and below this prim; repeatable
    #[arg(long, value_name = "/PRIM", value_parser = prim_path)]
    load: Vec<Path>,

    /// Do not load the payloads at and below this prim; repeatable
    #[arg(long, value_name = "/PRIM", value_parser = prim_path)]
    unload: Vec<Path>,

    /// Put this layer over the root layer
    #[arg(long, value_name = "FILE")]
    session: Option<PathBuf>,

    /// Leave out this layer; repeatable
    #[arg(long, value_name = "FILE")]
    mute: Vec<PathBuf>,

    /// Compose only this prim, its ancestors and its descendants; repeatable
    #[arg(long, value_name = "/PRIM", value_parser = prim_path)]
    mask: Vec<Path>,

    /// Load the codeless schemas in this folder, besides those in PXR_PLUGINPATH_NAME; repeatable
    #[arg(long, value_name = "DIR")]
    schemas: Vec<PathBuf>,

    /// Hold each time sample until the next, instead of interpolating
    #[arg(long)]
    pub(crate) held: bool,

    /// Refuse a scene that takes more steps to compose, at about five a prim [default: 50000000]
    #[arg(long, value_name = "STEPS")]
    limit: Option<u64>,

    /// Refuse a scene whose instances expand to more prims [default: 4000000000]
    #[arg(long, value_name = "PRIMS")]
    proxy_limit: Option<u64>,

    #[command(flatten)]
    pub(crate) assets: AssetOptions,
}

impl StageArgs {
    /// Composes `file`. The caller reports the stage's problems, after its result.
    pub(crate) fn open(&self, input: &InputOptions, file: &std::path::Path) -> Result<Stage> {
        let loader = self.assets.loader(input)?;
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        super::heap::prepare(input.is_parallel());
        let root = open_root(&loader, input, file)?;
        let mut options = self.options()?;
        if let Some(session) = &self.session {
            options = options.session_layer(open_root(&loader, input, session)?);
        }
        let stage = options.loader(loader).open_layer(root)?;
        self.warn_of_muted_roots(&stage);
        Ok(stage)
    }

    /// For a run without `--stage`. A release has accepted these flags there, so they stay legal.
    pub(crate) fn warn_of_unused_asset_flags(&self) {
        for flag in self.assets.given_flags() {
            let message = format!("{flag} changes nothing without --stage");
            diagnostic::warning(&Error::new(ErrorKind::Usage, message));
        }
    }

    /// Muting acts where one layer names another, and nothing names these two.
    fn warn_of_muted_roots(&self, stage: &Stage) {
        for layer in stage.session_layer().into_iter().chain([stage.root_layer()]) {
            let is_named = |muted: &PathBuf| {
                let identifier = stage.loader().identifier(&encode_file_path(muted), None);
                identifier.is_ok_and(|it| it == layer.identifier())
            };
            if self.mute.iter().any(is_named) {
                let message = format!(
                    "--mute cannot leave out {}: the stage is opened on it",
                    layer.identifier()
                );
                diagnostic::warning(&Error::new(ErrorKind::Usage, message));
            }
        }
    }

    fn options(&self) -> Result<StageOptions> {
        let schemas = Schemas::new().environment(std::env::vars_os())?;
        diagnostic::warn_all(schemas.warnings());
        let schemas = self.schemas.iter().try_fold(schemas, Schemas::plugins)?;
        let mut options = StageOptions::new().schemas(schemas).payloads(!self.no_payloads);
        if self.held {
            options = options.interpolation(Interpolation::Held);
        }
        for (prim, set, variant) in &self.variant {
            options = options.select_variant(prim.clone(), set, variant);
        }
        for (set, variants) in &self.variant_fallback {
            options = options.variant_fallbacks(set, variants.split(','));
        }
        // The deeper of two rules must come later to hold.
        let loads = self.load.iter().map(|prim| (prim, true));
        let mut rules: Vec<_> = loads.chain(self.unload.iter().map(|prim| (prim, false))).collect();
        rules.sort();
        for (prim, loads) in rules {
            options = if loads { options.load(prim.clone()) } else { options.unload(prim.clone()) };
        }
        options =
            self.mute.iter().fold(options, |options, layer| options.mute(&encode_file_path(layer)));
        options = self.mask.iter().cloned().fold(options, StageOptions::mask);
        options = self.limit.into_iter().fold(options, StageOptions::limit);
        Ok(self.proxy_limit.into_iter().fold(options, StageOptions::proxy_limit))
    }
}

fn prim_path(text: &str) -> Result<Path, String> {
    let is_on_stage = |path: &Path| {
        path.is_absolute() && (path.is_prim() || path.is_root()) && !path.has_variant_selection()
    };
    let path = text.parse().ok().filter(is_on_stage);
    path.ok_or_else(|| "expected the absolute path of a prim, such as /World/Chair".into())
}

fn assignment(text: &str) -> Result<(String, String), String> {
    match text.split_once('=') {
        Some((set, names)) if !set.is_empty() => Ok((set.into(), names.into())),
        _ => Err("expected a variant set, `=` and a variant, such as size=big".into()),
    }
}

fn selection(text: &str) -> Result<(Path, String, String), String> {
    let (prim, rest) = text.split_once(':').ok_or("expected the form /World/Ball:size=big")?;
    let (set, variant) = assignment(rest)?;
    Ok((prim_path(prim)?, set, variant))
}
