//! What is composed at a path now.
//!
//! While only values have changed, the last composition has the answer. After that a [`Probe`]
//! composes the one path. Either way the answer is kept until the stage is reshaped, in a form that
//! holds no revision of a layer, since that would make the next change copy its index.

use std::sync::Arc;

use super::effect::reshapes;
use super::layers::{Layers, Slot};
use super::{StageEditor, usage};
use crate::asset::LoadedLayer;
use crate::compose::{Instances, PrimFlags, Probe, Reached};
use crate::edit::Change;
use crate::layer::SpecId;
use crate::schema::PrimDefinition;
use crate::{Error, Path, Result, Spec, Specifier, Token, Value};

#[derive(Default)]
pub(super) struct Lookup {
    /// Whether the stage may have been reshaped since the last snapshot.
    pub(super) is_stale: bool,
    last: Option<Answer>,
}

impl Lookup {
    pub(super) fn forget(&mut self) {
        (self.is_stale, self.last) = (true, None);
    }

    pub(super) fn forget_definition(&mut self) {
        self.last.iter_mut().for_each(|answer| answer.definition = None);
    }
}

struct Answer {
    path: Path,
    /// Its specs have been moved to `specs`.
    reached: Reached,
    /// The depth of the outermost instance that the path leads into.
    instance: Option<usize>,
    specs: Vec<(Holder, SpecId)>,
    definition: Option<Arc<PrimDefinition>>,
}

enum Holder {
    Open(Slot),
    Unopened(Arc<LoadedLayer>),
}

/// A prim of the stage, with all changes so far.
#[derive(Clone, Copy)]
pub(super) struct ComposedPrim<'a> {
    answer: &'a Answer,
    layers: &'a Layers,
}

impl<'a> ComposedPrim<'a> {
    pub(super) fn is_defined(self) -> bool {
        self.answer.reached.flags.has(PrimFlags::DEFINED)
    }

    pub(super) fn is_abstract(self) -> bool {
        self.answer.reached.flags.has(PrimFlags::ABSTRACT)
    }

    pub(super) fn specifier(self) -> Specifier {
        self.answer.reached.specifier
    }

    pub(super) fn type_name(self) -> Option<&'a str> {
        self.answer.reached.type_name.as_deref()
    }

    /// Strongest first.
    pub(super) fn specs(self) -> impl DoubleEndedIterator<Item = Spec<'a>> {
        self.answer.specs.iter().map(move |(holder, id)| match holder {
            Holder::Open(slot) => self.layers[*slot].editor.layer().by_id(*id),
            Holder::Unopened(layer) => layer.by_id(*id),
        })
    }
}

impl StageEditor {
    /// The prim at `path`, if there is one. Fails for a path at which nothing can be authored.
    pub(super) fn find_prim(&mut self, path: &Path) -> Result<Option<ComposedPrim<'_>>> {
        let prim = self.last_prim_towards(path)?;
        Ok((prim.answer.reached.depth == path.depth()).then_some(prim))
    }

    /// The same for a prim that has to be there.
    pub(super) fn prim(&mut self, path: &Path) -> Result<ComposedPrim<'_>> {
        let prim = self.last_prim_towards(path)?;
        let Reached { depth, flags, .. } = prim.answer.reached;
        if depth == path.depth() {
            return Ok(prim);
        }
        let (error, last) =
            (usage(format!("the stage has no prim at <{path}>")), path.prefix(depth));
        Err(match (flags.has(PrimFlags::ACTIVE), flags.has(PrimFlags::LOADED)) {
            (false, _) => error.with_help(format!("<{last}> is not active, so it has no children")),
            (_, false) => error.with_help(format!("<{last}> is not loaded")),
            _ => error,
        })
    }

    /// How many of the names in `path` lead to prims, and how many to defined prims.
    pub(super) fn depths(&mut self, path: &Path) -> Result<(usize, usize)> {
        let reached = &self.last_prim_towards(path)?.answer.reached;
        Ok((reached.depth, reached.defined_depth))
    }

    /// What the prim at `path` has from its type and its API schemas.
    pub(super) fn definition(&mut self, path: &Path) -> Result<Arc<PrimDefinition>> {
        let prim = self.prim(path)?;
        if let Some(known) = &prim.answer.definition {
            return Ok(known.clone());
        }
        let (type_name, mut apis) = (prim.answer.reached.type_name.clone(), Vec::new());
        for field in prim.specs().rev().filter_map(|spec| spec.field("apiSchemas")) {
            if let Value::TokenListOp(edits) = field.to_value()? {
                edits.apply(&mut apis);
            }
        }
        let known = type_name.and_then(|name| self.known_type(name)).unwrap_or_default();
        let definition = self.options.schemas.definition(&known, &apis);
        self.lookup.last.iter_mut().for_each(|it| it.definition = Some(definition.clone()));
        Ok(definition)
    }

    /// `name`, or the type that `fallbackPrimTypes` has in its place.
    fn known_type(&self, name: Token) -> Option<Token> {
        let schemas = &self.options.schemas;
        if schemas.is_concrete(&name) {
            return Some(name);
        }
        let listed = self.layers.session.into_iter().chain([Layers::ROOT]).find_map(|slot| {
            let all = self.layers[slot].editor.layer().root().field("fallbackPrimTypes")?;
            all.to_value().ok()?.as_dictionary()?.get(&name).cloned()
        });
        let Value::Tokens(names) = listed? else { return None };
        names.into_iter().find(|name| schemas.is_concrete(name))
    }

    /// Composes the prims on the way to `path`. No layer should be changed while the result lives.
    pub(super) fn probe(&mut self, path: &Path) -> Result<Probe> {
        self.probe_with(path, Instances::Stop)
    }

    /// The same, whatever the population mask, and into instances too.
    pub(super) fn probe_anywhere(&mut self, path: &Path) -> Result<Probe> {
        let mask = self.options.settings.mask.take();
        let probe = self.probe_with(path, Instances::Enter);
        self.options.settings.mask = mask;
        probe
    }

    pub(super) fn probe_with(&mut self, path: &Path, instances: Instances) -> Result<Probe> {
        let root = self.layers.lend(&mut self.options.settings);
        let probe =
            Probe::new(&root, &self.options.settings, &self.options.schemas, path, instances);
        Layers::take_back(&mut self.options.settings);
        probe
    }

    /// The slot of a layer that composition has found.
    pub(super) fn open_layer(&mut self, layer: &Arc<LoadedLayer>) -> Slot {
        if self.layers.find(layer).is_none() {
            self.lookup.last = None;
            // The loader may have been refreshed, and have read the file anew.
            if !self.lookup.is_stale && !self.composed.layers().any(|it| Arc::ptr_eq(it, layer)) {
                self.lookup.forget();
            }
        }
        self.layers.open(&self.options.settings.loader, layer)
    }

    /// Forgets what the changes since the last call have made wrong.
    pub(super) fn notice_changes(&mut self) {
        for slot in self.layers.slots() {
            let layer = &mut self.layers[slot];
            for change in &layer.editor.changes()[layer.noticed..] {
                if reshapes(change, &self.options.settings.loader) {
                    self.lookup.forget();
                } else if matches!(change, Change::Field(path, _) if !path.is_property()) {
                    self.lookup.forget_definition();
                }
            }
            layer.noticed = layer.editor.changes().len();
        }
    }

    /// Refuses a path inside an instance, whatever the edit target.
    pub(super) fn check_outside_instances(&mut self, path: &Path) -> Result<()> {
        let instance = self.last_prim_towards(path)?.answer.instance;
        instance.map_or(Ok(()), |depth| Err(inside_instance(path, depth)))
    }

    fn last_prim_towards(&mut self, path: &Path) -> Result<ComposedPrim<'_>> {
        check_prim_path(path)?;
        self.notice_changes();
        let answer = match self.lookup.last.take().filter(|last| last.path == *path) {
            Some(known) => known,
            None => self.answer(path)?,
        };
        let answer = self.lookup.last.insert(answer);
        // An opinion inside an instance counts only where an arc or a variant brings it in.
        if let Some(depth) = answer.instance
            && [path, &Path::root()].iter().all(|it| self.target.map_path(it).as_ref() == Some(it))
        {
            return Err(inside_instance(path, depth));
        }
        Ok(ComposedPrim { answer, layers: &self.layers })
    }

    fn answer(&mut self, path: &Path) -> Result<Answer> {
        let mut reached = match self.lookup.is_stale {
            true => self.probe(path)?.reached,
            false => self.composed.reach(path),
        };
        let is_inside = reached.depth < path.depth() && reached.flags.has(PrimFlags::INSTANCE);
        let instance = is_inside.then_some(reached.depth);
        if is_inside {
            reached = self.probe_with(path, Instances::Enter)?.reached;
        }
        let specs = reached.specs.drain(..).map(|(layer, id)| {
            (self.layers.find(&layer).map_or(Holder::Unopened(layer), Holder::Open), id)
        });
        let (path, specs) = (path.clone(), specs.collect());
        Ok(Answer { path, specs, reached, instance, definition: None })
    }
}

fn inside_instance(path: &Path, depth: usize) -> Error {
    let message = format!("<{path}> is inside the instance <{}>", path.prefix(depth));
    usage(message).with_help("edit through one of its arcs, or make it not `instanceable`")
}

/// Refuses all but `/` and the paths that a prim of the stage's own can have.
pub(super) fn check_prim_path(path: &Path) -> Result<()> {
    if !(path.is_root() || (path.is_absolute() && path.is_prim())) {
        return Err(usage(format!("<{path}> is not the absolute path of a prim")));
    }
    if path.has_variant_selection() {
        let error =
            usage(format!("<{path}> has a variant selection, which no path of a stage has"));
        return Err(error.with_help("to write into a variant, make it the edit target"));
    }
    check_outside_prototypes(path)
}

pub(super) fn check_outside_prototypes(path: &Path) -> Result<()> {
    match path.prefix(1).name().starts_with("__Prototype_") {
        true => Err(usage(format!("<{path}> is in a prototype, which no layer can name"))),
        false => Ok(()),
    }
}
