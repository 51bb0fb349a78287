//! Where prototypes go in the new layer, and the paths that lead into them.

use crate::stage::{Prim, Stage, path_expression};
use crate::types::FastMap;
use crate::{Path, Result, Token};

pub(super) struct Prototypes<'a>(FastMap<Prim<'a>, Prototype<'a>>);

struct Prototype<'a> {
    on_stage: Path,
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
        Self(all.collect())
    }

    pub(super) fn path(&self, prototype: Prim<'a>) -> &Path {
        &self.0[&prototype].in_layer
    }

    /// Where a `path` that is written within the prototype `inside` leads in the new layer.
    pub(super) fn moved(&self, inside: Option<Prim<'a>>, path: Path) -> Path {
        let Some(own) = inside.map(|it| &self.0[&it]) else { return path };
        // A path that leaves a nested prototype leads into the instance that the outer one was
        // composed from, and stands for the same place in each of its instances.
        let outer = std::iter::successors(own.enclosing, |it| self.0[it].enclosing);
        let outer = outer.filter_map(|it| Some((it.source_instance()?, self.path(it))));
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
