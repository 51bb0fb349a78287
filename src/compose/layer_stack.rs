//! A layer with all its sublayers, strongest first.

use std::sync::{Arc, Mutex, PoisonError};

use super::arc_kind::AuthoringSpec;
use super::relocates::Relocates;
use crate::asset::LoadedLayer;
use crate::asset::expression::Variables;
use crate::layer::SpecId;
use crate::types::{FastMap, PathElement};
use crate::{Error, LayerOffset, Path, Spec, Token};

/// Up to this many specs of a prim, a child is looked up in each. With more, their children are
/// grouped by name once.
pub(super) const MOST_SEARCHED: usize = 16;

/// The specs of each child of one site.
type ChildTable = FastMap<Token, Vec<StackSpec>>;

type ChildTables = Mutex<FastMap<StackSpec, Arc<ChildTable>>>;

#[derive(Debug)]
pub(super) struct LayerStack {
    /// Tells it from the stage's other layer stacks. The root layer stack has 0.
    pub(super) id: usize,
    pub(super) layers: Vec<StackLayer>,
    pub(super) time_codes_per_second: f64,
    pub(super) default_prim: Option<Path>,
    /// Its expression variables, after those of the referring layer stacks have overridden them.
    pub(super) variables: Variables,
    pub(super) relocates: Relocates,
    /// False if none of its layers has value clips, which spares looking for them in each spec.
    pub(super) may_have_clips: bool,
    /// What is wrong with its sublayers and its relocates.
    pub(super) problems: Vec<Error>,
    /// For the sites that have many specs, by the strongest of those. `None` if children are not
    /// to be grouped.
    pub(super) child_tables: Option<ChildTables>,
}

/// One layer of a layer stack.
#[derive(Debug)]
pub(super) struct StackLayer {
    pub(super) layer: Arc<LoadedLayer>,
    /// From the layer's times to the stack's.
    pub(super) offset: LayerOffset,
    pub(super) time_codes_per_second: f64,
}

/// A spec in a layer stack: the index of its layer, and the spec in that layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct StackSpec {
    pub(super) layer: u32,
    pub(super) id: SpecId,
}

impl LayerStack {
    pub(super) fn layer(&self, spec: StackSpec) -> &StackLayer {
        &self.layers[spec.layer as usize]
    }

    pub(super) fn spec(&self, spec: StackSpec) -> Spec<'_> {
        self.layer(spec).layer.by_id(spec.id)
    }

    pub(super) fn authoring_spec(&self, spec: StackSpec) -> AuthoringSpec {
        AuthoringSpec { layer: self.layer(spec).layer.clone(), spec: spec.id }
    }

    pub(super) fn has_clips(&self, specs: &[StackSpec]) -> bool {
        self.may_have_clips && specs.iter().any(|&spec| self.spec(spec).field("clips").is_some())
    }

    /// Whether any of `specs` needs a prim index: it has arcs, or value clips.
    pub(super) fn needs_index(&self, specs: &[StackSpec]) -> bool {
        specs.iter().any(|&spec| self.spec(spec).has_arcs()) || self.has_clips(specs)
    }

    /// Appends the specs of the child `name` of a site. `site` is all the specs of that site.
    pub(super) fn append_child_specs(
        &self,
        site: &[StackSpec],
        name: &Token,
        to: &mut Vec<StackSpec>,
    ) {
        if site.len() > MOST_SEARCHED
            && let Some(tables) = &self.child_tables
        {
            let table = self.child_table(tables, site[0], || site.to_vec());
            return to.extend(table.get(name).into_iter().flatten());
        }
        let child = |&up: &StackSpec| Some(StackSpec { id: self.spec(up).child(name)?.id(), ..up });
        to.extend(site.iter().filter_map(child));
    }

    /// Appends the specs at `path`, and returns how many layers it looked in.
    pub(super) fn append_specs_at(&self, path: &Path, to: &mut Vec<StackSpec>) -> usize {
        let at = |layer: u32| {
            Some(StackSpec { layer, id: self.layers[layer as usize].layer.spec(path)?.id() })
        };
        let all = 0..self.layers.len() as u32;
        let is_long = all.len() > MOST_SEARCHED && !path.is_root();
        let Some(tables) = self.child_tables.as_ref().filter(|_| is_long) else {
            to.extend(all.filter_map(at));
            return self.layers.len();
        };
        // Go down the path for as long as that rules out layers.
        let root =
            |layer: u32| StackSpec { layer, id: self.layers[layer as usize].layer.root().id() };
        let mut table = self.child_table(tables, root(0), || all.map(root).collect());
        let elements = path.elements_below(0);
        for (depth, element) in elements.iter().enumerate() {
            let PathElement::Prim(name) = element else { break };
            let Some(site) = table.get(name) else { break };
            if site.len() <= MOST_SEARCHED
                || !matches!(elements.get(depth + 1), Some(PathElement::Prim(_)))
            {
                to.extend(site.iter().filter_map(|spec| at(spec.layer)));
                return site.len();
            }
            table = self.child_table(tables, site[0], || site.clone());
        }
        1
    }

    fn child_table(
        &self,
        tables: &ChildTables,
        strongest: StackSpec,
        site: impl FnOnce() -> Vec<StackSpec>,
    ) -> Arc<ChildTable> {
        let mut tables = tables.lock().unwrap_or_else(PoisonError::into_inner);
        let table = tables.entry(strongest).or_insert_with(|| {
            let mut table = ChildTable::default();
            for parent in site() {
                for child in self.spec(parent).findable_children() {
                    let spec = StackSpec { id: child.id(), ..parent };
                    table.entry(child.name().clone()).or_default().push(spec);
                }
            }
            Arc::new(table)
        });
        table.clone()
    }
}
