//! A prim's place in the hierarchy, and its status.

use std::hash::{Hash, Hasher};
use std::{fmt, ptr};

use super::{Children, Opinions, Predicate, Prims, Stage};
use crate::compose::{PrimData, PrimFlags, PrimHandle};
use crate::{Path, Specifier, Token};

/// A composed prim of a [`Stage`]. It is a small handle, and cheap to copy.
///
/// The prims under an [instance](Self::is_instance) are *proxies*: each has a path of its own, and
/// everything else from a prim in the shared prototype.
///
/// ```
/// use usda_stream::Source;
/// use usda_stream::stage::Stage;
///
/// let text = "#usda 1.0\ndef Xform \"Car\" (kind = \"component\") {\n def Mesh \"Door\" {}\n}\n";
/// let stage = Stage::new(Source::from(text))?;
/// let door = stage.prim(&"/Car/Door".parse()?).unwrap();
/// assert_eq!(door.type_name().unwrap(), "Mesh");
/// assert!(door.parent().unwrap().is_model());
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Prim<'a> {
    stage: &'a Stage,
    pub(super) handle: PrimHandle,
}

impl<'a> Prim<'a> {
    pub(super) fn new(stage: &'a Stage, handle: PrimHandle) -> Self {
        Self { stage, handle }
    }

    fn at(self, handle: PrimHandle) -> Self {
        Self { handle, ..self }
    }

    fn data(self) -> &'a PrimData {
        self.stage.composition.prim(self.handle.prim)
    }

    pub(crate) fn flags(self) -> PrimFlags {
        self.data().flags
    }

    /// A dense index for caches. A proxy has that of its prim in the prototype.
    pub(crate) fn slot(self) -> usize {
        self.handle.prim.0 as usize
    }

    /// How many prims an instance stands for, with all its proxies. Any other prim counts as one.
    pub(crate) fn unfolded_size(self) -> u64 {
        self.stage.composition.unfolded_size(self.handle.prim).unwrap_or(1)
    }

    /// This prim and then its ancestors, up to the root.
    pub(crate) fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |prim| prim.parent())
    }

    /// The prim that stands for this one in all the instances that have it.
    pub(crate) fn shared(self) -> Self {
        self.prim_in_prototype().unwrap_or(self)
    }

    /// The instance that a prototype was composed from.
    pub(crate) fn source_instance(self) -> Option<&'a Path> {
        self.stage.composition.source_instance(self.handle.prim)
    }

    /// Whether it lies where value clips can apply.
    pub(crate) fn may_have_clips(self) -> bool {
        !self.stage.composition.clip_sites(self.handle.prim).is_empty()
    }

    /// The stage that it is on.
    pub fn stage(self) -> &'a Stage {
        self.stage
    }

    /// Its path, which takes a step for each ancestor to build.
    pub fn path(self) -> Path {
        self.stage.composition.path(self.handle)
    }

    /// Its own name, which is empty for `/`.
    pub fn name(self) -> &'a Token {
        &self.data().name
    }

    /// The strongest type that it is given.
    pub fn type_name(self) -> Option<&'a Token> {
        self.data().type_name.as_ref()
    }

    /// `def` or `class` if any of its specs says so, and else `over`.
    pub fn specifier(self) -> Specifier {
        self.data().specifier
    }

    /// Its `kind`, such as `component`.
    pub fn kind(self) -> Option<Token> {
        let kind = self.opinions().find_map(|opinion| opinion.spec().field("kind"))?;
        kind.to_str().ok().filter(|kind| !kind.is_empty()).map(|kind| Token::new(&kind))
    }

    /// The specs that it is composed of, strongest first.
    pub fn opinions(self) -> Opinions<'a> {
        let composition = &self.stage.composition;
        Opinions::new(composition, composition.prim_stack(self.handle.prim))
    }

    /// The prim above it, which only `/` lacks.
    pub fn parent(self) -> Option<Self> {
        self.stage.composition.parent(self.handle).map(|handle| self.at(handle))
    }

    /// Its child called `name`, whatever its status. That of an instance is a proxy.
    pub fn child(self, name: &str) -> Option<Self> {
        self.stage.composition.child(self.handle, name).map(|handle| self.at(handle))
    }

    /// Its children that meet [`Predicate::DEFAULT`], in order.
    pub fn children(self) -> Children<'a> {
        self.children_with(Predicate::DEFAULT)
    }

    /// Its children that meet `predicate`, in order.
    pub fn children_with(self, predicate: Predicate) -> Children<'a> {
        Children::of(self, predicate)
    }

    /// The next child of its parent that meets [`Predicate::DEFAULT`].
    pub fn next_sibling(self) -> Option<Self> {
        self.next_sibling_with(Predicate::DEFAULT)
    }

    /// The next child of its parent that meets `predicate`.
    pub fn next_sibling_with(self, predicate: Predicate) -> Option<Self> {
        let later = self.stage.composition.later_siblings(self.handle.prim);
        Children::beside(self, later, predicate).next()
    }

    /// This prim and its descendants, depth first, as far as they meet [`Predicate::DEFAULT`].
    pub fn subtree(self) -> Prims<'a> {
        self.subtree_with(Predicate::DEFAULT)
    }

    /// This prim and its descendants, depth first, as far as they meet `predicate`.
    pub fn subtree_with(self, predicate: Predicate) -> Prims<'a> {
        let id = self.handle.prim.0;
        Prims::new(Children::beside(self, id..id + 1, predicate))
    }

    /// Whether it is `/`.
    pub fn is_root(self) -> bool {
        self.handle == PrimHandle::ROOT
    }

    /// False if `active = false`. An inactive prim has no children.
    pub fn is_active(self) -> bool {
        self.flags().has(PrimFlags::ACTIVE)
    }

    /// Whether neither it nor an ancestor is only an `over`.
    pub fn is_defined(self) -> bool {
        self.flags().has(PrimFlags::DEFINED)
    }

    /// Whether it or an ancestor is a `class`.
    pub fn is_abstract(self) -> bool {
        self.flags().has(PrimFlags::ABSTRACT)
    }

    /// Whether it is active, and the nearest payload at or above it is loaded, if there is one.
    pub fn is_loaded(self) -> bool {
        self.flags().has(PrimFlags::LOADED)
    }

    /// Whether it has a payload, loaded or not.
    pub fn has_payload(self) -> bool {
        self.flags().has(PrimFlags::HAS_PAYLOAD)
    }

    /// Whether its kind is a `model` and all its ancestors are groups.
    pub fn is_model(self) -> bool {
        self.flags().has(PrimFlags::MODEL)
    }

    /// Whether it is a model whose kind is a `group`, as `assembly` is.
    pub fn is_group(self) -> bool {
        self.flags().has(PrimFlags::GROUP)
    }

    /// Whether it is a model whose kind is a `component`.
    pub fn is_component(self) -> bool {
        self.flags().has(PrimFlags::COMPONENT)
    }

    /// Whether it is active and `instanceable`, and has an arc that brings in something to share.
    pub fn is_instance(self) -> bool {
        self.flags().has(PrimFlags::INSTANCE)
    }

    /// Whether it lies under an instance.
    pub fn is_instance_proxy(self) -> bool {
        self.handle.is_proxy()
    }

    /// Whether it is the root of a prototype. That has children, and no opinions of its own.
    pub fn is_prototype(self) -> bool {
        self.flags().has(PrimFlags::PROTOTYPE)
    }

    /// Whether its path starts with that of a prototype.
    pub fn is_in_prototype(self) -> bool {
        let mut upward = std::iter::successors(Some(self), |prim| prim.parent());
        let outermost = upward.find(|prim| !prim.is_instance_proxy());
        outermost.is_some_and(|prim| prim.flags().has(PrimFlags::IN_PROTOTYPE))
    }

    /// The prototype of an instance.
    pub fn prototype(self) -> Option<Self> {
        let id = self.stage.composition.prototype_of(self.handle.prim)?;
        Some(self.at(PrimHandle::direct(id)))
    }

    /// The prim that a proxy stands for. It is the same for all instances of the prototype.
    pub fn prim_in_prototype(self) -> Option<Self> {
        self.is_instance_proxy().then(|| self.at(PrimHandle::direct(self.handle.prim)))
    }

    /// The instances of a prototype. One that is nested in another prototype is listed once, there.
    pub fn instances(self) -> impl Iterator<Item = Self> {
        let instances = self.stage.composition.instances_of(self.handle.prim);
        instances.iter().map(move |&id| self.at(PrimHandle::direct(id)))
    }
}

impl PartialEq for Prim<'_> {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self.stage, other.stage) && self.handle == other.handle
    }
}

impl Eq for Prim<'_> {}

impl Hash for Prim<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.handle.hash(state);
    }
}

impl fmt::Debug for Prim<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Prim({})", self.path())
    }
}
