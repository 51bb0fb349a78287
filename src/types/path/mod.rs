//! Paths to prims, properties, variants and targets.

mod edit;
mod grammar;
mod names;
#[cfg(test)]
mod tests;
mod text;

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub(crate) use grammar::{PathClass, PathKind, classify};
pub(crate) use names::{
    identifier_length, is_identifier, is_namespaced_identifier, is_variant_name,
    is_variant_set_name,
};

use super::token::{FastHasher, Token, mix_hashes};

/// The place of something in a scene: `/World/Ball`, `../Ball.radius`, `/Ball{size=big}Seam`.
///
/// A path shares its parent, so cloning, hashing and appending take constant time. Paths sort as
/// a tree: a path comes before its properties, and those before its children.
///
/// ```
/// use usda_stream::Path;
///
/// let ball: Path = "/World/Ball".parse()?;
/// let sibling: Path = "../Box.size".parse()?;
/// let size = sibling.to_absolute(&ball).unwrap();
/// assert_eq!(size.to_string(), "/World/Box.size");
/// assert_eq!(size.name(), "size");
/// assert!(size.starts_with(&ball.parent().unwrap()));
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone)]
pub struct Path(Option<Arc<Link>>);

/// The last element of a path. The root has none.
struct Link {
    parent: Path,
    element: PathElement,
    hash: u64,
    depth: u32,
    /// How deep targets nest in the whole path.
    nesting: u8,
    is_absolute: bool,
    has_variant_selection: bool,
}

/// One step of a path, declared in the order in which siblings sort.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum PathElement {
    Property(Token),
    Up,
    Prim(Token),
    /// A set's name, and a variant's or the empty token.
    Variant(Token, Token),
    Target(Path),
    Mapper(Path),
    Argument(Token),
    Expression,
    /// Where every relative path starts.
    Here,
}

impl Path {
    /// `/`, the parent of the root prims.
    #[must_use]
    pub const fn root() -> Self {
        Self(None)
    }

    /// `.`, which every relative path starts with.
    fn here() -> Self {
        Self::root().push(PathElement::Here)
    }

    /// Whether this is `/`.
    #[inline]
    #[must_use]
    pub fn is_root(&self) -> bool {
        self.0.is_none()
    }

    /// Whether this starts at the root.
    #[inline]
    #[must_use]
    pub fn is_absolute(&self) -> bool {
        self.0.as_ref().is_none_or(|link| link.is_absolute)
    }

    /// Whether this names a prim, as `.` and `..` do and the root does not.
    #[must_use]
    pub fn is_prim(&self) -> bool {
        matches!(self.last(), Some(PathElement::Prim(_) | PathElement::Here | PathElement::Up))
    }

    /// Whether this names a property.
    #[must_use]
    pub fn is_property(&self) -> bool {
        matches!(self.last(), Some(PathElement::Property(_)))
    }

    /// Whether a variant is selected anywhere along this path.
    #[inline]
    #[must_use]
    pub fn has_variant_selection(&self) -> bool {
        self.0.as_ref().is_some_and(|link| link.has_variant_selection)
    }

    /// The set and the variant, if this ends in `{set=variant}`.
    #[must_use]
    pub fn variant_selection(&self) -> Option<(&str, &str)> {
        match self.last()? {
            PathElement::Variant(set, variant) => Some((set, variant)),
            _ => None,
        }
    }

    /// The path in brackets, if this ends in `[/Target]`.
    #[must_use]
    pub fn target(&self) -> Option<&Self> {
        match self.last()? {
            PathElement::Target(target) | PathElement::Mapper(target) => Some(target),
            _ => None,
        }
    }

    /// The last name: a prim's, a property's with its namespaces, or a variant's. It is empty for
    /// the root and for a target.
    #[must_use]
    pub fn name(&self) -> &str {
        match self.last() {
            Some(PathElement::Here) => ".",
            Some(PathElement::Up) => "..",
            Some(PathElement::Expression) => "expression",
            _ => self.name_token().map_or("", Token::as_str),
        }
    }

    /// The token behind [`name`](Self::name). A variant set goes by the name of the set.
    pub(crate) fn name_token(&self) -> Option<&Token> {
        match self.last()? {
            PathElement::Variant(set, variant) if variant.is_empty() => Some(set),
            PathElement::Prim(name)
            | PathElement::Property(name)
            | PathElement::Argument(name)
            | PathElement::Variant(_, name) => Some(name),
            _ => None,
        }
    }

    /// How many names, selections, targets and `..` this has.
    #[inline]
    #[must_use]
    pub fn depth(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.depth as usize)
    }

    /// This path without its last element. The parent of `..` is `../..`; the root has none.
    #[must_use]
    pub fn parent(&self) -> Option<Self> {
        let link = self.0.as_ref()?;
        Some(match link.element {
            PathElement::Here | PathElement::Up => self.clone().push(PathElement::Up),
            _ => link.parent.clone(),
        })
    }

    /// This path and each of its prefixes, down to `/` or `.`.
    pub fn ancestors(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |path| {
            path.0.as_ref().filter(|link| link.depth > 0).map(|link| &link.parent)
        })
    }

    /// The prim that this names or belongs to, without a selection at its end.
    #[must_use]
    pub fn prim_path(&self) -> Self {
        self.ancestors().find(|path| path.is_prim()).map_or(Self::root(), Self::clone)
    }

    /// Whether this is `prefix` or lies under it. Only whole elements match.
    #[inline]
    #[must_use]
    pub fn starts_with(&self, prefix: &Self) -> bool {
        match prefix.is_root() {
            true => self.is_absolute(),
            false => self.depth() >= prefix.depth() && self.prefix(prefix.depth()) == prefix,
        }
    }

    /// The first `depth` elements, or all if there are fewer.
    #[inline]
    pub(crate) fn prefix(&self, depth: usize) -> &Self {
        let mut path = self;
        while let Some(link) = &path.0
            && link.depth as usize > depth
        {
            path = &link.parent;
        }
        path
    }

    /// The last element, which only the root lacks.
    #[inline]
    pub(crate) fn last(&self) -> Option<&PathElement> {
        self.0.as_ref().map(|link| &link.element)
    }

    /// The elements after the first `depth`, in order.
    pub(crate) fn elements_below(&self, depth: usize) -> Vec<&PathElement> {
        let count = self.depth().saturating_sub(depth);
        let mut elements = Vec::with_capacity(count);
        elements.extend(self.ancestors().take(count).filter_map(Self::last));
        elements.reverse();
        elements
    }

    /// Folds the same elements until `step` gives `None`. For a few, that allocates nothing.
    #[inline]
    pub(crate) fn try_fold_below<'a, T>(
        &'a self,
        depth: usize,
        first: T,
        step: impl FnMut(T, &'a PathElement) -> Option<T>,
    ) -> Option<T> {
        let (mut few, many) = ([&PathElement::Here; 16], self.depth().saturating_sub(depth));
        let all;
        let elements: &[&PathElement] = if let Some(few) = few.get_mut(..many) {
            let mut path = self;
            for slot in few.iter_mut().rev() {
                let link = path.0.as_ref()?;
                (*slot, path) = (&link.element, &link.parent);
            }
            few
        } else {
            all = self.elements_below(depth);
            &all
        };
        elements.iter().copied().try_fold(first, step)
    }

    /// The depth of the longest prefix that two paths from the same start share.
    fn shared_depth(&self, other: &Self) -> usize {
        let mut shared = self.depth().min(other.depth());
        for (ours, theirs) in self.prefix(shared).ancestors().zip(other.prefix(shared).ancestors())
        {
            if ours.is_same_link(theirs) {
                break;
            }
            if ours.last() != theirs.last() {
                shared = ours.depth().saturating_sub(1);
            }
        }
        shared
    }

    #[inline]
    fn is_same_link(&self, other: &Self) -> bool {
        self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr)
    }

    fn has_same_elements(&self, other: &Self) -> bool {
        let (mut ours, mut theirs) = (self, other);
        while !ours.is_same_link(theirs) {
            match (&ours.0, &theirs.0) {
                (Some(left), Some(right))
                    if left.hash == right.hash && left.element == right.element =>
                {
                    (ours, theirs) = (&left.parent, &right.parent);
                }
                _ => return false,
            }
        }
        true
    }

    /// Whether a prim can be this path's child.
    fn holds_prims(&self) -> bool {
        self.is_root() || self.is_prim() || self.variant_selection().is_some()
    }

    fn nesting(&self) -> u8 {
        self.0.as_ref().map_or(0, |link| link.nesting)
    }

    #[inline]
    fn cached_hash(&self) -> u64 {
        self.0.as_ref().map_or(0, |link| link.hash)
    }

    fn take(&mut self) -> Self {
        Self(self.0.take())
    }

    /// Appends an element that is known to fit.
    pub(crate) fn push(self, element: PathElement) -> Self {
        let mut hasher = FastHasher::default();
        element.hash(&mut hasher);
        let starts = matches!(element, PathElement::Here);
        let nested = match &element {
            PathElement::Target(target) | PathElement::Mapper(target) => target.nesting() + 1,
            _ => 0,
        };
        Self(Some(Arc::new(Link {
            hash: mix_hashes(self.cached_hash(), hasher.finish()),
            depth: (self.depth() as u32).saturating_add(u32::from(!starts)),
            nesting: self.nesting().max(nested),
            is_absolute: self.is_absolute() && !starts,
            has_variant_selection: self.has_variant_selection()
                || matches!(element, PathElement::Variant(..)),
            parent: self,
            element,
        })))
    }
}

impl Drop for Link {
    /// Frees the ancestors in a loop, where the derived code would recurse once for each.
    fn drop(&mut self) {
        let mut next = self.parent.0.take();
        while let Some(mut link) = next.and_then(Arc::into_inner) {
            next = link.parent.0.take();
        }
    }
}

impl PartialEq for Path {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.is_same_link(other)
            || (self.cached_hash() == other.cached_hash() && self.has_same_elements(other))
    }
}

impl Eq for Path {}

impl Hash for Path {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.cached_hash());
    }
}

impl Ord for Path {
    fn cmp(&self, other: &Self) -> Ordering {
        other.is_absolute().cmp(&self.is_absolute()).then_with(|| {
            // The difference nearest to the root decides, and with none the shorter path is less.
            let (mut ours, mut theirs) = (self.prefix(other.depth()), other.prefix(self.depth()));
            let mut first_difference = None;
            while let (Some(left), Some(right)) = (&ours.0, &theirs.0)
                && !Arc::ptr_eq(left, right)
            {
                if left.element != right.element {
                    first_difference = Some((&left.element, &right.element));
                }
                (ours, theirs) = (&left.parent, &right.parent);
            }
            first_difference
                .map_or(self.depth().cmp(&other.depth()), |(left, right)| left.cmp(right))
        })
    }
}

impl PartialOrd for Path {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
