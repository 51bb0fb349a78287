//! The walk over the prims of a stage, and then over those of its prototypes.

use super::Flattener;
use super::asset_paths::Folder;
use super::prototypes::Prototypes;
use crate::stage::{Predicate, Prim, Stage};
use crate::types::Form;
use crate::write::{Data, SpecSink};
use crate::{
    Error, ErrorKind, ListOp, ListPosition, Reference, Result, SpecKind, Specifier, Token, Value,
};

pub(super) struct Walk<'a, 's> {
    pub(super) stage: &'a Stage,
    pub(super) sink: &'s mut dyn SpecSink,
    pub(super) prototypes: Prototypes<'a>,
    /// The prototype that the walk is in.
    pub(super) prototype: Option<Prim<'a>>,
    /// Where relative asset paths start from. With none, they are absolute.
    folder: Option<Folder>,
    /// Whether the sink has no use for defaults and time samples.
    pub(super) skips_values: bool,
}

impl<'a, 's> Walk<'a, 's> {
    pub(super) fn new(flattener: &Flattener<'a>, sink: &'s mut dyn SpecSink) -> Result<Self> {
        let stage = flattener.stage;
        let folder = flattener.destination.as_deref().map(Folder::of).transpose()?;
        let prototypes = Prototypes::new(stage);
        Ok(Self { stage, sink, prototypes, prototype: None, folder, skips_values: false })
    }

    pub(super) fn run(mut self) -> Result<()> {
        self.layer_metadata()?;
        self.descendants(self.stage.root())?;
        for prototype in self.stage.prototypes() {
            self.prototype = Some(prototype);
            // As an `over`, it is neither drawn nor traversed.
            self.sink.start_prim(Specifier::Over, None, self.prototypes.path(prototype).name())?;
            self.descendants(prototype)?;
            self.sink.end()?;
        }
        Ok(())
    }

    fn descendants(&mut self, top: Prim<'a>) -> Result<()> {
        let mut open = vec![top.children_with(Predicate::ALL)];
        while let Some(children) = open.last_mut() {
            if let Some(prim) = children.next() {
                self.prim(prim)
                    .map_err(|error| blame(error, || prim.path(), prim.opinions().next()))?;
                open.push(prim.children_with(Predicate::ALL));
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
