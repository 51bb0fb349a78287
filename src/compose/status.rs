//! The facts about a prim that a traversal asks for, settled once.

use std::ops::BitOr;

use super::arc::ArcKind;
use super::composition::PrimData;
use super::graph::Graph;
use super::routes::{Routes, Site};
use crate::Specifier;
use crate::schema::Schemas;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Flags(u16);

impl Flags {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const ACTIVE: Self = Self(1);
    pub(crate) const DEFINED: Self = Self(1 << 1);
    pub(crate) const ABSTRACT: Self = Self(1 << 2);
    pub(crate) const LOADED: Self = Self(1 << 3);
    pub(crate) const HAS_PAYLOAD: Self = Self(1 << 4);
    pub(crate) const MODEL: Self = Self(1 << 5);
    pub(crate) const GROUP: Self = Self(1 << 6);
    pub(crate) const COMPONENT: Self = Self(1 << 7);
    pub(crate) const INSTANCE: Self = Self(1 << 8);
    pub(crate) const PROTOTYPE: Self = Self(1 << 9);
    pub(crate) const IN_PROTOTYPE: Self = Self(1 << 10);

    /// Those of the root, and of the root of a prototype.
    pub(super) const TOP: Self =
        Self(Self::ACTIVE.0 | Self::DEFINED.0 | Self::LOADED.0 | Self::MODEL.0 | Self::GROUP.0);

    pub(crate) const fn has(self, flag: Self) -> bool {
        self.0 & flag.0 != 0
    }

    pub(crate) const fn with(self, flag: Self, is_set: bool) -> Self {
        Self(if is_set { self.0 | flag.0 } else { self.0 & !flag.0 })
    }

    /// Those of these flags that are among `wanted`.
    pub(crate) const fn among(self, wanted: Self) -> Self {
        Self(self.0 & wanted.0)
    }
}

impl BitOr for Flags {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// What a prim's status is worked out from.
pub(super) struct Evidence<'a> {
    pub(super) routes: &'a Routes,
    pub(super) sites: &'a [Site],
    /// Only a prim with arcs of its own has these two.
    pub(super) graph: Option<&'a Graph>,
    pub(super) payloads_loaded: Option<bool>,
    pub(super) parent: Flags,
}

impl Evidence<'_> {
    pub(super) fn settle(&self, prim: &mut PrimData, schemas: &Schemas) {
        let specs = || self.sites.iter().map(|&site| self.routes.spec(site));
        let strongest = |field| specs().find_map(|spec| spec.field(field));
        let parent = self.parent;
        let is_active = strongest("active").is_none_or(|it| !matches!(it.decode(), Ok(false)));
        let is_loaded = is_active && self.payloads_loaded.unwrap_or(parent.has(Flags::LOADED));
        // A kind counts only where every ancestor is a group.
        let kind = parent.has(Flags::GROUP).then(|| strongest("kind")?.to_str().ok()).flatten();
        let is_a = |base| kind.as_ref().is_some_and(|kind| schemas.kind_is_a(kind, base));

        let mut types = specs().filter_map(|spec| spec.type_name());
        prim.type_name = types.find(|name| *name != "__AnyType__").cloned();
        prim.specifier = self.specifier();
        prim.flags = (parent.among(Flags::IN_PROTOTYPE))
            .with(Flags::ACTIVE, is_active)
            .with(Flags::DEFINED, parent.has(Flags::DEFINED) && prim.specifier != Specifier::Over)
            .with(
                Flags::ABSTRACT,
                parent.has(Flags::ABSTRACT) || prim.specifier == Specifier::Class,
            )
            .with(Flags::LOADED, is_loaded)
            .with(Flags::HAS_PAYLOAD, self.payloads_loaded.is_some())
            .with(Flags::MODEL, is_a("model"))
            .with(Flags::GROUP, is_a("group"))
            .with(Flags::COMPONENT, is_a("component"))
            .with(Flags::INSTANCE, is_active && self.graph.is_some_and(Graph::is_instance));
    }

    /// The strongest that is not `over`. Inheriting a class does not make a prim abstract, if
    /// something weaker defines it.
    fn specifier(&self) -> Specifier {
        let mut specifier = Specifier::Over;
        for &site in self.sites {
            match self.routes.spec(site).specifier() {
                None | Some(Specifier::Over) => {}
                Some(Specifier::Class) if self.is_inherited(site) => specifier = Specifier::Class,
                Some(defining) => return defining,
            }
        }
        specifier
    }

    fn is_inherited(&self, site: Site) -> bool {
        self.graph.is_some_and(|graph| {
            let node = graph.ids().find(|&id| graph[id].route == Some(site.route));
            let mut way = node.into_iter().flat_map(|id| graph.ancestors(id));
            way.any(|id| graph[id].kind() == ArcKind::Inherit && !graph[id].is_ancestral)
        })
    }
}
