//! Where prototypes go in the new layer, and the paths that lead into them.

use std::cell::RefCell;
use std::iter::successors;

use super::walk::WRITTEN;
use crate::stage::{Prim, Stage, path_expression};
use crate::types::FastMap;
use crate::{Path, Result, Scalar, Token};

pub(super) struct Prototypes<'a>(FastMap<Prim<'a>, Prototype<'a>>);

struct Prototype<'a> {
    on_stage: Path,
    /// A root prim, or the only child of one that is [inactive](Prototypes::hide_outer).
    in_layer: Path,
    /// The prototype that all its instances lie in, if there is one.
    enclosing: Option<Prim<'a>>,
}

impl<'a> Prototypes<'a> {
    /// Gives each the next name that no root prim has.
    pub(super) fn new(stage: &'a Stage) -> Self {
        let names = (1u64..).map(|number| format!("Flattened_Prototype_{number}"));
        let names = names.filter(|name| stage.root().child(name).is_none());
        let all = stage.prototypes().zip(names).map(|(prim, name)| {
            let mut around = prim.instances().map(|it| it.lineage().find(|up| up.is_prototype()));
            let first = around.next().flatten();
            let enclosing = first.filter(|_| around.all(|other| other == first));
            let in_layer = Path::root().with_child(Token::from(name));
            (prim, Prototype { on_stage: prim.path(), in_layer, enclosing })
        });
        let mut prototypes = Self(all.collect());
        stage.prototypes().for_each(|inner| prototypes.hide_outer(inner));
        prototypes
    }

    /// Puts the prototypes around `inner` below an inactive prim, as far out as its paths lead.
    ///
    /// Else the instances of `inner` would also be composed where the layer has them, and a reader
    /// that takes its prototype from there would keep those paths leading there.
    fn hide_outer(&mut self, inner: Prim<'a>) {
        if self.0[&inner].enclosing.is_none() {
            return;
        }
        let mut leaving = paths_in(inner);
        leaving.retain(|path| !path.starts_with(&self.0[&inner].on_stage));
        if leaving.is_empty() {
            return;
        }
        let outer = Vec::from_iter(self.around(inner));
        let level = |path: &Path| {
            outer.iter().position(|it| it.source_instance().is_some_and(|it| path.starts_with(it)))
        };
        for prim in &outer[..leaving.iter().filter_map(level).max().map_or(0, |last| last + 1)] {
            if let Some(it) = self.0.get_mut(prim).filter(|it| it.in_layer.depth() == 1) {
                it.in_layer = it.in_layer.with_child(Token::new("Prototype"));
            }
        }
    }

    /// The prototypes that enclose `inner`, from the nearest.
    fn around(&self, inner: Prim<'a>) -> impl Iterator<Item = Prim<'a>> {
        successors(self.0[&inner].enclosing, |it| self.0[it].enclosing)
    }

    pub(super) fn path(&self, prototype: Prim<'a>) -> &Path {
        &self.0[&prototype].in_layer
    }

    /// Where a `path` that is written within the prototype `inside` leads in the new layer.
    pub(super) fn moved(&self, inside: Option<Prim<'a>>, path: Path) -> Path {
        let Some((inner, own)) = inside.map(|it| (it, &self.0[&it])) else { return path };
        // A path that leaves a nested prototype leads into the instance that the outer one was
        // composed from, and stands for the same place in each of its instances.
        let outer =
            self.around(inner).filter_map(|it| Some((it.source_instance()?, self.path(it))));
        let mut moves = [(&own.on_stage, &own.in_layer)].into_iter().chain(outer);
        let found = moves.find(|(from, _)| path.starts_with(from));
        found.and_then(|(from, to)| path.replace_prefix(from, to)).unwrap_or(path)
    }

    /// The same for the paths in an expression.
    pub(super) fn move_expression(
        &self,
        inside: Option<Prim<'a>>,
        text: &mut String,
    ) -> Result<()> {
        if inside.is_some() {
            *text = path_expression::map(text, |path| Some(self.moved(inside, path.clone())))?;
        }
        Ok(())
    }
}

/// The paths in the targets, connections and default expressions below `top`. An error in one comes
/// again when it is written.
fn paths_in(top: Prim<'_>) -> Vec<Path> {
    let paths = RefCell::new(Vec::new());
    for property in top.subtree_with(WRITTEN).flat_map(Prim::authored_properties) {
        for field in ["targetPaths", "connectionPaths"] {
            let listed = property.prim().composed_paths(property.name(), field);
            paths.borrow_mut().extend(listed.into_iter().flatten().flatten());
        }
        if let Some(attribute) = property.as_attribute()
            && attribute.value_type().is_some_and(|ty| ty.scalar() == Scalar::PathExpression)
            && let Ok(Some((text, _))) = attribute.authored_expression()
        {
            let _ = path_expression::map(&text, |path| {
                paths.borrow_mut().push(path.clone());
                None
            });
        }
    }
    paths.into_inner()
}
