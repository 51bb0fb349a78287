//! The walk over the prims of a stage, and then over those of its prototypes.

use std::path::Path;

use super::Flattener;
use super::asset_paths::Folder;
use super::prototypes::Prototypes;
use super::spool::Spool;
use crate::stage::{Predicate, Prim, Stage};
use crate::types::Form;
use crate::usdc::metadata_form;
use crate::write::{Data, SpecSink};
use crate::{
    Error, ErrorKind, ListOp, ListPosition, Reference, Result, SpecKind, Specifier, Token, Value,
};

/// The prims that go into the layer. An inactive one is left out, as in OpenUSD: the stage has
/// nothing of what lies below it, so it could not be brought back whole.
pub(super) const WRITTEN: Predicate = Predicate::ALL.active(true);

/// Each prim that goes into the layer, and the roots that hold them.
pub(super) fn prims(stage: &Stage) -> impl Iterator<Item = Prim<'_>> {
    [stage.root()].into_iter().chain(stage.prototypes()).flat_map(|top| top.subtree_with(WRITTEN))
}

pub(super) struct Walk<'a, 's> {
    pub(super) stage: &'a Stage,
    pub(super) sink: &'s mut dyn SpecSink,
    pub(super) prototypes: Prototypes<'a>,
    /// The prototype that the walk is in.
    pub(super) prototype: Option<Prim<'a>>,
    /// Where relative asset paths start from. With none, they are absolute.
    folder: Option<Folder>,
    pub(super) spool: Spool<'a>,
    /// Whether the sink has no use for defaults and time samples.
    pub(super) skips_values: bool,
}

impl<'a, 's> Walk<'a, 's> {
    pub(super) fn new(flattener: &Flattener<'a>, sink: &'s mut dyn SpecSink) -> Result<Self> {
        let stage = flattener.stage;
        let folder = flattener.destination.as_deref().map(Folder::of).transpose()?;
        let spool = Spool::new(flattener.destination.as_deref().and_then(Path::parent));
        let prototypes = Prototypes::new(stage);
        Ok(Self { stage, sink, prototypes, prototype: None, folder, spool, skips_values: false })
    }

    pub(super) fn run(mut self) -> Result<()> {
        self.layer_metadata()?;
        self.descendants(self.stage.root())?;
        self.stage.prototypes().try_for_each(|prototype| self.write_prototype(prototype))
    }

    /// As an `over`, it is neither drawn nor traversed.
    fn write_prototype(&mut self, prototype: Prim<'a>) -> Result<()> {
        self.prototype = Some(prototype);
        let path = self.prototypes.path(prototype).clone();
        if path.depth() > 1 {
            self.sink.start_prim(Specifier::Over, None, path.prefix(1).name())?;
            let form = metadata_form("active", SpecKind::Prim);
            self.sink.field(SpecKind::Prim, "active", form, Data::new(false)?)?;
        }
        self.sink.start_prim(Specifier::Over, None, path.name())?;
        self.descendants(prototype)?;
        (0..path.depth()).try_for_each(|_| self.sink.end())
    }

    fn descendants(&mut self, top: Prim<'a>) -> Result<()> {
        let mut open = vec![top.children_with(WRITTEN)];
        while let Some(children) = open.last_mut() {
            if let Some(prim) = children.next() {
                self.prim(prim)
                    .map_err(|error| blame(error, || prim.path(), prim.opinions().next()))?;
                open.push(prim.children_with(WRITTEN));
                continue;
            }
            open.pop();
            if !open.is_empty() {
                self.sink.end()?;
            }
        }
        Ok(())
    }

    /// All of a prim but its children.
    fn prim(&mut self, prim: Prim<'a>) -> Result<()> {
        self.stage.loader().pass_checkpoint();
        self.sink.start_prim(prim.specifier(), prim.type_name().map(Token::as_str), prim.name())?;
        if let Some(prototype) = prim.prototype() {
            let shared = Reference::new("").with_path(self.prototypes.path(prototype).clone());
            let arcs = Data::owned(ListOp::new().with(ListPosition::Prepend, [shared]));
            self.sink.field(SpecKind::Prim, "references", Form::References, arcs)?;
        }
        self.prim_metadata(prim)?;
        self.properties(prim)
    }

    /// Makes the asset paths and path expressions in `value` lead from the new layer.
    pub(super) fn relocate(&self, value: &mut Value) -> Result<()> {
        let (mut next, mut pending) = (Some(value), Vec::new());
        while let Some(value) = next {
            let moved = |text: &mut String| self.prototypes.move_expression(self.prototype, text);
            match value {
                Value::Asset(asset) => Folder::respell(self.folder.as_ref(), asset),
                Value::Assets(assets) => {
                    assets.iter_mut().for_each(|it| Folder::respell(self.folder.as_ref(), it));
                }
                Value::PathExpression(text) => moved(text)?,
                Value::PathExpressions(texts) => texts.iter_mut().try_for_each(moved)?,
                Value::Dictionary(entries) => pending.extend(entries.entries_mut().values_mut()),
                _ => {}
            }
            next = pending.pop();
        }
        Ok(())
    }
}

/// Gives an error in what is being flattened the path and the place that it lacks.
#[cold]
pub(super) fn blame(
    mut error: Error,
    path: impl FnOnce() -> crate::Path,
    strongest: Option<crate::stage::Opinion<'_>>,
) -> Error {
    if error.kind() == ErrorKind::Io {
        return error;
    }
    if error.subject().is_none_or(str::is_empty) {
        error = error.with_subject(path());
    }
    match strongest {
        Some(opinion) if error.location().is_none() => error.at(opinion.spec().location()),
        _ => error,
    }
}
