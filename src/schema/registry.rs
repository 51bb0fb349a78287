//! The schemas and kinds that a stage knows.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;
use std::sync::{Arc, LazyLock, PoisonError, RwLock};
use std::{env, fmt, iter, slice};

use super::definition::PrimDefinition;
use super::entry::{Schema, SchemaKind};
use super::names::split_instance;
use super::plug_info::{self, PlugInfo};
use super::{builder, plugin, standard};
use crate::types::FastMap;
use crate::{Error, Result, Token};

/// A constant that is costly enough to work out only when it is needed.
static STANDARD: LazyLock<Table> = LazyLock::new(standard::table);

#[derive(Clone, Default)]
pub(super) struct Table {
    pub(super) schemas: BTreeMap<String, Schema>,
    /// For a schema, the APIs that apply themselves to it.
    pub(super) auto_applied: BTreeMap<String, Vec<Token>>,
    /// For a kind that a plugin adds, its base.
    pub(super) kinds: BTreeMap<String, String>,
}

impl Table {
    /// Adds a schema, unless its name is taken.
    pub(super) fn add(&mut self, schema: Schema) {
        if !self.schemas.contains_key(schema.name.as_str()) {
            self.auto_apply(&schema.name, &schema.auto_apply_to);
            self.schemas.insert(schema.name.to_string(), schema);
        }
    }

    pub(super) fn auto_apply(&mut self, api: &Token, targets: &[Token]) {
        for target in targets {
            self.auto_applied.entry(target.to_string()).or_default().push(api.clone());
        }
    }

    /// A schema and its bases. Plugins can name each other as bases, so the walk is bounded.
    pub(super) fn lineage<'a>(&'a self, schema: &'a Schema) -> impl Iterator<Item = &'a Schema> {
        let base = |schema: &&Schema| self.schemas.get(schema.base.as_deref()?);
        iter::successors(Some(schema), base).take(self.schemas.len())
    }
}

/// A concrete type and the API schemas that are applied to it.
type Recipe = (Option<Token>, Vec<Token>);

/// The prim types, API schemas and kinds that a stage knows: those of OpenUSD, and any that
/// plugins add.
///
/// Clones share their tables and the definitions that they have composed.
///
/// ```no_run
/// use usda_stream::schema::Schemas;
///
/// let schemas = Schemas::new().environment(std::env::vars_os())?.plugins("studio/schemas")?;
/// for schema in schemas.iter() {
///     println!("{} is {:?}", schema.name(), schema.kind());
/// }
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Schemas {
    /// The standard table with what plugins add, if they add anything.
    extended: Option<Arc<Table>>,
    definitions: Arc<RwLock<FastMap<Recipe, Arc<PrimDefinition>>>>,
    warnings: Vec<Error>,
}

impl Schemas {
    /// The standard schemas. Nothing is read until one is needed.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the codeless schemas and the kinds of a `plugInfo.json`, or of the one in a folder, and
    /// of those that it includes. A name that is already known keeps its meaning.
    ///
    /// # Errors
    ///
    /// If a `plugInfo.json` or a `generatedSchema.usda` cannot be read or is not valid.
    pub fn plugins(mut self, path: impl AsRef<Path>) -> Result<Self> {
        let (plugins, errors) = plug_info::read_all(vec![plug_info::file_at(path.as_ref())]);
        errors.into_iter().next().map_or_else(|| self.extend(&plugins), Err).map(|()| self)
    }

    /// Adds the plugins that `PXR_PLUGINPATH_NAME` lists among `variables`, such as those of
    /// [`std::env::vars_os`]. A path that leads nowhere is skipped.
    ///
    /// The variable is set for all of a studio's programs, and most of what it lists has nothing to
    /// do with a given scene. So a broken plugin is left out, with one of the
    /// [`warnings`](Self::warnings).
    ///
    /// # Errors
    ///
    /// None at present.
    pub fn environment<N, V>(mut self, variables: impl IntoIterator<Item = (N, V)>) -> Result<Self>
    where
        N: Into<OsString>,
        V: Into<OsString>,
    {
        let mut variables = variables.into_iter().map(|(name, value)| (name.into(), value.into()));
        let Some((_, paths)) = variables.find(|(name, _)| name == "PXR_PLUGINPATH_NAME") else {
            return Ok(self);
        };
        let patterns = env::split_paths(&paths).filter(|path| !path.as_os_str().is_empty());
        let files = patterns.flat_map(|it| plug_info::find(&it)).collect();
        let (plugins, mut errors) = plug_info::read_all(files);
        // Each addition copies the table, so plugins are taken singly only to find the broken ones.
        if self.extend(&plugins).is_err() {
            errors.extend(plugins.iter().filter_map(|it| self.extend(slice::from_ref(it)).err()));
        }
        let help = "this plugin of PXR_PLUGINPATH_NAME is left out";
        self.warnings.extend(errors.into_iter().map(|error| error.with_help(help)));
        Ok(self)
    }

    /// Why plugins of the [`environment`](Self::environment) were left out.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    /// Adds all of `plugins`, or after an error none.
    fn extend(&mut self, plugins: &[PlugInfo]) -> Result<()> {
        if !plugins.is_empty() {
            let mut table = self.table().clone();
            plugin::register(plugins, &mut table)?;
            builder::check_built_ins(&table)?;
            (self.extended, self.definitions) = (Some(Arc::new(table)), Arc::default());
        }
        Ok(())
    }

    fn table(&self) -> &Table {
        self.extended.as_deref().unwrap_or_else(|| &STANDARD)
    }

    /// The schema called `name`.
    pub fn get(&self, name: &str) -> Option<&Schema> {
        self.table().schemas.get(name)
    }

    /// Every schema, in the order of their names.
    pub fn iter(&self) -> impl Iterator<Item = &Schema> {
        self.table().schemas.values()
    }

    /// Whether prims can have the type `name`.
    pub(crate) fn is_concrete(&self, name: &str) -> bool {
        self.get(name).is_some_and(|schema| schema.kind == SchemaKind::ConcreteTyped)
    }

    /// What a prim of type `type_name` with these API schemas has. A type or an API that is not
    /// known adds nothing.
    pub fn definition(&self, type_name: &str, api_schemas: &[Token]) -> Arc<PrimDefinition> {
        let typed = self.get(type_name).filter(|it| it.kind == SchemaKind::ConcreteTyped);
        let recipe = (typed.map(|schema| schema.name.clone()), api_schemas.to_vec());
        if let Some(known) =
            self.definitions.read().unwrap_or_else(PoisonError::into_inner).get(&recipe)
        {
            return Arc::clone(known);
        }
        let definition = Arc::new(builder::build(self.table(), typed, api_schemas));
        let mut definitions = self.definitions.write().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(definitions.entry(recipe).or_insert(definition))
    }

    /// Whether `api`, such as `ShapingAPI` or `CollectionAPI:lights`, is meant for prims of this
    /// definition. This is advice to authors: an API that a layer applies counts either way.
    pub fn can_apply(&self, api: &str, to: &PrimDefinition) -> bool {
        let (name, instance) = split_instance(api);
        self.get(name).is_some_and(|schema| {
            let types = schema.can_only_apply_to(instance);
            let single = schema.kind == SchemaKind::SingleApplyApi;
            instance.map_or(single, |instance| schema.allows_instance_name(instance))
                && (types.is_empty() || types.iter().any(|name| to.is_a(name)))
        })
    }

    /// Whether `kind` is built in, or a plugin declares it.
    pub(crate) fn has_kind(&self, kind: &str) -> bool {
        matches!(kind, "model" | "group" | "assembly" | "component" | "subcomponent")
            || self.extended.as_ref().is_some_and(|table| table.kinds.contains_key(kind))
    }

    /// Whether `kind` is `base` or derives from it, as `assembly` does from `group` and `model`.
    pub fn kind_is_a(&self, kind: &str, base: &str) -> bool {
        let added = self.extended.as_ref().map(|table| &table.kinds);
        let base_of = |kind: &&str| match *kind {
            "model" | "subcomponent" => None,
            "component" | "group" => Some("model"),
            "assembly" => Some("group"),
            _ => added?.get(*kind).map(String::as_str),
        };
        // Plugins can name each other's kinds as bases, so the walk is bounded.
        let longest = 3 + added.map_or(0, BTreeMap::len);
        iter::successors(Some(kind), base_of).take(longest).any(|kind| kind == base)
    }
}

impl fmt::Debug for Schemas {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schemas")
            .field("has_plugins", &self.extended.is_some())
            .finish_non_exhaustive()
    }
}
