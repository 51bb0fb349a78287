//! The specs that a prim or a property is composed of.

use std::iter::{Enumerate, FusedIterator};
use std::{fmt, ptr, slice};

use super::ArcKind;
use crate::asset::LoadedLayer;
use crate::asset::expression::Variables;
use crate::compose::{PrimStackEntry, View};
use crate::{LayerOffset, Location, Path, Spec};

/// One spec that contributes to a prim or a property, and how it got there.
///
/// ```
/// use usda_stream::Source;
/// use usda_stream::stage::{ArcKind, Stage};
///
/// let text = "#usda 1.0\ndef \"Base\" {}\ndef \"Copy\" (references = </Base> (offset = 5)) {}\n";
/// let stage = Stage::new(Source::from(text))?;
/// let weakest = stage.root().child("Copy").unwrap().opinions().last().unwrap();
/// assert_eq!(weakest.path().to_string(), "/Base");
/// assert_eq!(weakest.arc(), ArcKind::Reference);
/// assert_eq!(weakest.offset().apply(1.0), 6.0);
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Opinion<'a> {
    view: &'a View,
    spec: Spec<'a>,
    entry: PrimStackEntry,
    rank: u32,
}

impl<'a> Opinion<'a> {
    /// What the layer says.
    pub fn spec(self) -> Spec<'a> {
        self.spec
    }

    /// The layer that it is in.
    pub fn layer(self) -> &'a LoadedLayer {
        self.view.layer(self.entry)
    }

    /// Its path in that layer.
    pub fn path(self) -> Path {
        self.spec.path()
    }

    /// The last of the arcs that lead to it.
    pub fn arc(self) -> ArcKind {
        self.view.chains.arc(self.entry)
    }

    /// Where that arc is written, which may be on an ancestor. A local opinion has no arc.
    pub fn arc_location(self) -> Option<Location> {
        self.view.arc_location(self.entry)
    }

    /// From the times of its layer to those of the stage, through every arc and change of
    /// `timeCodesPerSecond`.
    pub fn offset(self) -> LayerOffset {
        self.view.chains.time_offset(self.entry)
    }

    /// What the same spec says about one of its properties.
    pub fn property(self, name: &str) -> Option<Self> {
        Some(Self { spec: self.spec.property(name)?, ..self })
    }

    /// The expression variables of its layer stack.
    pub(crate) fn variables(self) -> &'a Variables {
        self.view.chains.variables(self.entry)
    }

    /// The layers of its layer stack, strongest first.
    pub(crate) fn stack(self) -> impl Iterator<Item = &'a LoadedLayer> {
        self.view.stack(self.entry)
    }

    /// The same for the opinions that one arc gives, which are adjacent.
    pub(crate) fn node(self) -> u32 {
        self.entry.node()
    }

    /// Whether it is in the stage's own layer stack, by whatever arcs.
    #[cfg(feature = "edit")]
    pub(crate) fn is_local(self) -> bool {
        self.view.is_local(self.entry)
    }

    /// True only if the paths of both layers are translated alike. `other` may be of another stage.
    #[cfg(feature = "edit")]
    pub(crate) fn maps_like(self, other: Opinion<'_>) -> bool {
        self.view.chains.maps_like(self.entry, &other.view.chains, other.entry)
    }

    /// How many of the prim's opinions are stronger.
    pub(crate) fn rank(self) -> usize {
        self.rank as usize
    }

    /// A path of its layer, across its arcs. Instances are not accounted for.
    pub(crate) fn map_path(self, path: &Path) -> Option<Path> {
        self.view.chains.map_path(self.entry, path)
    }
}

impl PartialEq for Opinion<'_> {
    fn eq(&self, other: &Self) -> bool {
        let key = |it: &Self| {
            (ptr::from_ref(it.view), ptr::from_ref(it.layer()), it.node(), it.spec.id())
        };
        key(self) == key(other)
    }
}

impl Eq for Opinion<'_> {}

impl fmt::Debug for Opinion<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Opinion({} @{}@<{}>)", self.arc(), self.layer().identifier(), self.path())
    }
}

/// The opinions of a prim, strongest first, from [`Prim::opinions`](super::Prim::opinions).
#[derive(Clone)]
pub struct Opinions<'a> {
    view: &'a View,
    entries: Enumerate<slice::Iter<'a, PrimStackEntry>>,
}

impl<'a> Opinions<'a> {
    pub(super) fn new(view: &'a View, entries: &'a [PrimStackEntry]) -> Self {
        Self { view, entries: entries.iter().enumerate() }
    }

    fn opinion(&self, (rank, &entry): (usize, &PrimStackEntry)) -> Opinion<'a> {
        Opinion { view: self.view, spec: self.view.spec(entry), entry, rank: rank as u32 }
    }
}

impl<'a> Iterator for Opinions<'a> {
    type Item = Opinion<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        self.entries.next().map(|entry| self.opinion(entry))
    }

    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        self.entries.nth(n).map(|entry| self.opinion(entry))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.entries.size_hint()
    }
}

impl DoubleEndedIterator for Opinions<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.entries.next_back().map(|entry| self.opinion(entry))
    }
}

impl ExactSizeIterator for Opinions<'_> {}

impl FusedIterator for Opinions<'_> {}

impl fmt::Debug for Opinions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
