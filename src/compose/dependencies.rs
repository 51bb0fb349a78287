//! What an editor has to know of the arcs of a whole composition.

use super::arc_chains::PrimStackEntry;
use super::clip_sites::ClipSite;
use super::composition::Composition;
use super::map_function::MapFunction;
use crate::Path;
use crate::types::{FastMap, FastSet};

impl Composition {
    /// Whether the entry's layer stack is that of the stage.
    pub(crate) fn is_local(&self, entry: PrimStackEntry) -> bool {
        self.chains.stack_of(entry.chain).id == self.stacks[0].id
    }

    /// The same for a site.
    pub(crate) fn is_local_site(&self, site: &ClipSite) -> bool {
        site.stack_id(&self.chains) == self.stacks[0].id
    }

    /// Whether value clips can apply to any prim.
    pub(crate) fn has_clips(&self) -> bool {
        !self.clip_sites.is_empty()
    }

    /// Each arc that stays in the root layer stack, once, by the prim that it names. Implied classes
    /// are among them.
    pub(crate) fn local_arcs(&self) -> FastMap<&Path, Vec<LocalArc<'_>>> {
        let (root, mut seen) = (self.stacks[0].id, FastSet::default());
        let mut arcs = FastMap::<_, Vec<_>>::default();
        for (_, arc) in
            self.chains.arcs().filter(|(from, arc)| [from.id, arc.stack.id] == [root; 2])
        {
            if let Some(named) = arc.map.named_prim().filter(|_| seen.insert(&arc.map)) {
                arcs.entry(named).or_default().push(LocalArc(&arc.map));
            }
        }
        arcs
    }
}

pub(crate) struct LocalArc<'a>(&'a MapFunction);

impl LocalArc<'_> {
    /// Where the arc puts a prim or a property that lies in the prim which it names. A relocate of
    /// an ancestor counts. One of that very prim does not, so this is its source.
    pub(crate) fn copy_of(&self, path: &Path) -> Option<Path> {
        let parent = path
            .parent()
            .filter(|it| self.0.named_prim().is_some_and(|top| it.starts_with(top)))?;
        path.rebase(parent.depth(), &self.0.source_to_target(&parent)?)
    }
}
