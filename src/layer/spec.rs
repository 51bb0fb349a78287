//! One prim, property, variant set or variant of a layer.

use std::fmt;

use super::index::{Listing, SpecData, SpecId};
use super::names::NameId;
use super::{Backing, Layer, LazyValue, TimeSamples};
use crate::error::Location;
use crate::types::{Path, SpecKind, Specifier, Token, ValueType, Variability};

/// What one [`Layer`] says about one path. It is a small handle, and cheap to copy.
///
/// ```
/// use usda_stream::{Layer, Source};
///
/// let text = "#usda 1.0\ndef Xform \"Car\" (kind = \"component\") {\n def \"Door\" {}\n}\n";
/// let layer = Layer::new(Source::from(text))?;
/// let car = layer.root().child("Car").unwrap();
/// assert_eq!(car.type_name().unwrap(), "Xform");
/// assert_eq!(car.field("kind").unwrap().to_str()?, "component");
/// assert_eq!(car.children().next().unwrap().path().to_string(), "/Car/Door");
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Spec<'a> {
    pub(super) layer: &'a Layer,
    pub(super) id: SpecId,
}

impl<'a> Spec<'a> {
    #[inline]
    fn data(self) -> &'a SpecData {
        &self.layer.index[self.id]
    }

    #[inline]
    pub(crate) fn id(self) -> SpecId {
        self.id
    }

    /// The layer that it is in.
    pub fn layer(self) -> &'a Layer {
        self.layer
    }

    /// What it describes.
    #[inline]
    pub fn kind(self) -> SpecKind {
        self.data().kind
    }

    /// Its own name, which is empty for the layer.
    #[inline]
    pub fn name(self) -> &'a Token {
        self.layer.index.names.token(self.data().name)
    }

    /// Its path, which takes a step for each ancestor to build.
    pub fn path(self) -> Path {
        self.layer.index.path(self.id)
    }

    /// The path that it would have in a parent at `parent`.
    #[cfg(feature = "edit")]
    pub(crate) fn path_under(self, parent: &Path) -> Path {
        let name = self.name().clone();
        match (self.kind(), parent.name_token(), parent.parent()) {
            (SpecKind::Prim, ..) => parent.with_child(name),
            (SpecKind::VariantSet, ..) => parent.with_variant(name, Token::default()),
            (SpecKind::Variant, Some(set), Some(owner)) => owner.with_variant(set.clone(), name),
            _ => parent.with_property(name),
        }
    }

    /// The spec that holds it. That of a variant is its variant set.
    #[inline]
    pub fn parent(self) -> Option<Self> {
        (self.id != SpecId::ROOT).then(|| self.layer.by_id(self.data().parent))
    }

    /// Where it is declared.
    pub fn location(self) -> Location {
        match (&self.layer.backing, self.text_start()) {
            (Backing::Text { source, .. }, Some(start)) => source.location(start..start),
            (Backing::Text { source, .. }, None) => {
                Location::of_spec(source.name().into(), self.path())
            }
            #[cfg(feature = "usdc")]
            (Backing::Crate(backing), _) => {
                Location::of_spec(backing.file.name().clone(), self.path())
            }
            (Backing::Memory { name, .. }, _) => Location::of_spec(name.clone(), self.path()),
        }
    }

    /// The offset of its declaration, if that is in the text of its layer.
    pub(crate) fn text_start(self) -> Option<usize> {
        let Backing::Text { starts, .. } = &self.layer.backing else { return None };
        starts.get(self.id.0 as usize).copied()
    }

    /// It and the specs in it, depth first.
    #[cfg(feature = "edit")]
    pub(crate) fn subtree(self) -> impl Iterator<Item = Self> {
        self.layer.index.subtree(self.id).map(move |id| self.layer.by_id(id))
    }

    /// The specs right in it, of every kind, in the order of the file. Unlisted ones are among them.
    #[inline]
    pub(crate) fn members(
        self,
    ) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        self.layer.index.children(self.id).iter().map(move |&id| self.layer.by_id(id))
    }

    /// False for a member that the lists of its parent leave out.
    #[cfg(feature = "edit")]
    pub(crate) fn is_listed(self) -> bool {
        self.data().listing != Listing::Unlisted
    }

    /// The list of its parent that it is in. Attributes and relationships share the first one's.
    #[cfg(feature = "edit")]
    pub(crate) fn family_kind(self) -> SpecKind {
        self.data().family()
    }

    /// The specifier of a prim, or of a variant that has one.
    #[inline]
    pub fn specifier(self) -> Option<Specifier> {
        self.data().specifier
    }

    /// The type of a prim, a variant or an attribute, as written.
    #[inline]
    pub fn type_name(self) -> Option<&'a Token> {
        let id = Some(self.data().type_name).filter(|&id| id != NameId::EMPTY)?;
        Some(self.layer.index.names.token(id))
    }

    /// The type of an attribute, if it is a known one.
    #[inline]
    pub fn value_type(self) -> Option<ValueType> {
        self.data().value_type
    }

    /// Whether it is a property that is declared `custom`.
    #[inline]
    pub fn is_custom(self) -> bool {
        self.data().is_custom
    }

    /// Whether a property may change over time.
    #[inline]
    pub fn variability(self) -> Variability {
        self.data().variability
    }

    /// Whether it has references, payloads, inherits, specializes or the names of variant sets.
    #[inline]
    pub(crate) fn has_arcs(self) -> bool {
        self.data().has_arcs
    }

    /// The prims in it, in the order of the file.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        self.family(SpecKind::Prim)
    }

    /// Each prim that [`child`](Self::child) can find. In a variant that is written twice, not all
    /// of those are among its [`children`](Self::children).
    pub(crate) fn findable_children(self) -> impl Iterator<Item = Self> {
        self.members().filter(|spec| spec.kind() == SpecKind::Prim)
    }

    /// The prim in it that is called `name`.
    pub fn child(self, name: &str) -> Option<Self> {
        self.member(SpecKind::Prim, name)
    }

    /// [`child`](Self::child), for a caller who goes through the children in order and has `later`
    /// of them left. If this spec has the same ones, that spares looking up the name.
    #[inline]
    pub(crate) fn child_in_order(self, name: &Token, later: usize) -> Option<Self> {
        self.layer.index.find_prim_near(self.id, name, later).map(|id| self.layer.by_id(id))
    }

    /// Its attributes and relationships, in the order of the file.
    pub fn properties(self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        self.family(SpecKind::Attribute)
    }

    /// Its attribute or relationship that is called `name`.
    pub fn property(self, name: &str) -> Option<Self> {
        self.member(SpecKind::Attribute, name)
    }

    /// Its variant sets, in the order of the file.
    pub fn variant_sets(self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        self.family(SpecKind::VariantSet)
    }

    /// Its variant set that is called `name`.
    pub fn variant_set(self, name: &str) -> Option<Self> {
        self.member(SpecKind::VariantSet, name)
    }

    /// The variants of a variant set, in the order of the file.
    pub fn variants(self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        self.family(SpecKind::Variant)
    }

    /// The variant of a variant set that is called `name`.
    pub fn variant(self, name: &str) -> Option<Self> {
        self.member(SpecKind::Variant, name).filter(|_| !name.is_empty())
    }

    #[inline]
    fn family(self, family: SpecKind) -> impl DoubleEndedIterator<Item = Self> + Clone {
        self.members().filter(move |spec| {
            spec.data().family() == family && spec.data().listing != Listing::Unlisted
        })
    }

    #[inline]
    pub(crate) fn member(self, family: SpecKind, name: &str) -> Option<Self> {
        self.layer.index.find(self.id, family, name).map(|id| self.layer.by_id(id))
    }

    /// The field that OpenUSD calls `name`: metadata, or one of `default`, `spline`,
    /// `connectionPaths`, `targetPaths`, `primOrder` and `propertyOrder`.
    #[inline]
    pub fn field(self, name: &str) -> Option<LazyValue<'a>> {
        let all = self.layer.index.statements(self.id);
        let names = &self.layer.index.names;
        let first = all.iter().position(|statement| names.token(statement.field) == name)?;
        let own = all[first..].chunk_by(|left, right| left.field == right.field).next()?;
        Some(LazyValue::of_field(self, own))
    }

    /// Every [`field`](Self::field) with its name, in the order of the file.
    pub fn fields(self) -> impl Iterator<Item = (&'a str, LazyValue<'a>)> {
        let all = self.layer.index.statements(self.id);
        let fields = all.chunk_by(|left, right| left.field == right.field);
        let names = &self.layer.index.names;
        fields.map(move |own| (names.token(own[0].field).as_str(), LazyValue::of_field(self, own)))
    }

    /// The time samples of an attribute, if it has a block of them, even an empty one.
    #[inline]
    pub fn time_samples(self) -> Option<TimeSamples<'a>> {
        let index = &self.layer.index;
        let (times, values) = self.data().has_samples.then(|| index.sampled.get(&self.id))??;
        Some(TimeSamples { spec: self, times: &index.times[times.clone()], values: *values })
    }
}

impl fmt::Debug for Spec<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}({})", self.kind(), self.path())
    }
}
