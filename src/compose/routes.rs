//! What is kept of the indexes: each prim's specs, and the chain of arcs that each came by.

use std::iter::successors;
use std::sync::{Arc, OnceLock};

use super::arc::{ArcKind, Edge};
use super::graph::{Graph, NodeId, ROOT};
use super::layer_stack::{LayerStack, StackSpec};
use super::path_map::PathMap;
use crate::asset::LoadedLayer;
use crate::asset::expression::Variables;
use crate::{LayerOffset, Location, Path, Spec};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct RouteId(u32);

/// A chain of arcs from the stage's own layer stack. All prims under the last arc share it.
#[derive(Debug)]
struct Route {
    edge: Arc<Edge>,
    before: Option<RouteId>,
    offset: LayerOffset,
    /// Whether it has an arc to another file, part of whose target is relocated.
    is_relocated: bool,
    /// Worked out on request, since most prims are never asked for a target.
    to_stage: OnceLock<PathMap>,
}

/// One spec of a prim.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub(super) route: RouteId,
    pub(super) spec: StackSpec,
}

impl Site {
    /// The same for all the specs that one arc gives a prim.
    pub(crate) fn node(self) -> u32 {
        self.route.0
    }
}

#[derive(Debug, Default)]
pub(crate) struct Routes(Vec<Route>);

impl Routes {
    /// Gives each new node of a finished graph its route.
    pub(super) fn record(&mut self, graph: &mut Graph) {
        for id in graph.ids() {
            if graph[id].route.is_none() {
                let edge = graph[id].edge.clone();
                let before = graph[id].parent.and_then(|parent| graph[parent].route);
                let offset = before.map_or(edge.offset, |up| self.offset(up) * edge.offset);
                graph[id].route = Some(RouteId(self.0.len() as u32));
                let is_external = || {
                    matches!(edge.kind, ArcKind::Reference | ArcKind::Payload)
                        && edge.map.forward(&Path::root()).is_none()
                };
                let is_relocated = (edge.map.len() > 1 && is_external())
                    || before.is_some_and(|up| self.get(up).is_relocated);
                self.0.push(Route {
                    edge,
                    before,
                    offset,
                    is_relocated,
                    to_stage: OnceLock::new(),
                });
            }
        }
    }

    fn get(&self, route: RouteId) -> &Route {
        &self.0[route.0 as usize]
    }

    pub(super) fn offset(&self, route: RouteId) -> LayerOffset {
        self.get(route).offset
    }

    fn stack(&self, site: Site) -> &LayerStack {
        &self.get(site.route).edge.stack
    }

    pub(super) fn child(&self, site: Site, name: &str) -> Option<Site> {
        Some(Site { spec: self.stack(site).child(site.spec, name)?, ..site })
    }

    pub(crate) fn spec(&self, site: Site) -> Spec<'_> {
        self.stack(site).spec(site.spec)
    }

    pub(crate) fn layer(&self, site: Site) -> &LoadedLayer {
        &self.stack(site).layer(site.spec).layer
    }

    pub(crate) fn layers(&self, site: Site) -> impl Iterator<Item = &LoadedLayer> {
        self.stack(site).layers.iter().map(|it| &*it.layer)
    }

    pub(crate) fn variables(&self, site: Site) -> &Variables {
        &self.stack(site).variables
    }

    pub(crate) fn arc(&self, site: Site) -> ArcKind {
        self.get(site.route).edge.kind
    }

    pub(crate) fn arc_location(&self, site: Site) -> Option<Location> {
        let Edge { author, kind, .. } = &*self.get(site.route).edge;
        let author = author.as_ref()?;
        Some(author.layer.by_id(author.spec).field(kind.field())?.location())
    }

    /// From the times of the site's layer to the stage's.
    pub(crate) fn time_offset(&self, site: Site) -> LayerOffset {
        self.offset(site.route) * self.stack(site).layer(site.spec).offset
    }

    /// Where a path of the site's layer is on the stage, if the arcs bring it there.
    pub(crate) fn map_path(&self, site: Site, path: &Path) -> Option<Path> {
        let plain = path.without_variant_selections();
        // One map for the whole chain would let through paths that a relocation has taken.
        let mapped = match self.get(site.route).is_relocated {
            true => self.chain(site.route).try_fold(plain, |path, it| it.edge.map.forward(&path)),
            false => self.map_to_stage(site.route).forward(&plain),
        };
        // The grammar bounds how deep targets nest.
        mapped?.map_targets(|target| self.map_path(site, target))
    }

    /// The route and those before it, back to the stage's own layer stack.
    fn chain(&self, route: RouteId) -> impl Iterator<Item = &Route> {
        successors(Some(self.get(route)), |it| Some(self.get(it.before?)))
    }

    fn map_to_stage(&self, route: RouteId) -> &PathMap {
        let mut known = const { &PathMap::IDENTITY };
        let mut missing = Vec::new();
        for route in self.chain(route) {
            if let Some(map) = route.to_stage.get() {
                known = map;
                break;
            }
            missing.push(route);
        }
        let inward = missing.into_iter().rev();
        inward.fold(known, |outer, it| it.to_stage.get_or_init(|| outer.after(&it.edge.map)))
    }
}

impl Graph {
    /// The specs that count, strongest first. The routes must have been recorded.
    pub(super) fn sites(&self) -> impl Iterator<Item = Site> {
        self.subtree(ROOT).flat_map(|id| self.sites_of(id))
    }

    pub(super) fn sites_of(&self, id: NodeId) -> impl DoubleEndedIterator<Item = Site> {
        let route = self[id].route.filter(|_| self[id].speaks());
        self.specs(id).iter().filter_map(move |&spec| Some(Site { route: route?, spec }))
    }
}
