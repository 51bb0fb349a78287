//! New paths from old: appending, replacing a prefix, making absolute and relative.

use super::grammar::MAX_NESTING;
use super::names::{is_identifier, is_namespaced_identifier, is_variant_name, is_variant_set_name};
use super::{Path, PathElement};
use crate::types::token::Token;

impl Path {
    /// The child prim `name`, or `None` if the name is illegal or this path has no children.
    #[must_use]
    pub fn child(&self, name: &str) -> Option<Self> {
        is_identifier(name).then(|| self.clone().try_push(PathElement::Prim(name.into())))?
    }

    /// The property `name`, or `None` if the name is illegal or this path has no properties.
    #[must_use]
    pub fn property(&self, name: &str) -> Option<Self> {
        is_namespaced_identifier(name)
            .then(|| self.clone().try_push(PathElement::Property(name.into())))?
    }

    /// This prim's variant, `/Prim{set=variant}`, or the set itself if `variant` is empty.
    /// `None` if a name is illegal or this path has no variants.
    #[must_use]
    pub fn variant(&self, set: &str, variant: &str) -> Option<Self> {
        let legal = is_variant_set_name(set) && (variant.is_empty() || is_variant_name(variant));
        legal.then(|| self.clone().try_push(PathElement::Variant(set.into(), variant.into())))?
    }

    /// This property's target, `/Prim.property[/Target]`, or `None` if this is no property.
    #[must_use]
    pub fn with_target(&self, target: &Self) -> Option<Self> {
        self.clone().try_push(PathElement::Target(target.clone()))
    }

    /// [`child`](Self::child) for a name and a parent known to be legal.
    pub(crate) fn with_child(&self, name: Token) -> Self {
        self.clone().push(PathElement::Prim(name))
    }

    /// [`property`](Self::property) for a name and a parent known to be legal.
    pub(crate) fn with_property(&self, name: Token) -> Self {
        self.clone().push(PathElement::Property(name))
    }

    /// [`variant`](Self::variant) for names and a parent known to be legal.
    pub(crate) fn with_variant(&self, set: Token, variant: Token) -> Self {
        self.clone().push(PathElement::Variant(set, variant))
    }

    /// Follows `path` from here. An absolute `path` is its own result. `None` if it climbs above
    /// the root, or names something that cannot be there.
    #[must_use]
    pub fn join(&self, path: &Self) -> Option<Self> {
        if path.is_absolute() {
            return Some(path.clone());
        }
        path.try_fold_below(0, self.clone(), |joined, element| match element {
            PathElement::Up => joined.parent(),
            _ => joined.try_push(element.clone()),
        })
    }

    /// This path, and any target in it, made absolute from the prim at `anchor`.
    /// `None` if `anchor` is relative or a property, or if the path climbs above the root.
    #[must_use]
    pub fn to_absolute(&self, anchor: &Self) -> Option<Self> {
        if !anchor.is_absolute() || !anchor.holds_prims() {
            return None;
        }
        let joined = anchor.join(self)?;
        joined.map_targets(|target| target.to_absolute(&joined.prim_path()))
    }

    /// The path that leads here from the prim at `anchor`. `None` as for
    /// [`to_absolute`](Self::to_absolute), and where it would have to start with a variant
    /// selection or climb to the root's property.
    #[must_use]
    pub fn to_relative(&self, anchor: &Self) -> Option<Self> {
        let path = self.to_absolute(anchor)?;
        let shared = path.shared_depth(anchor);
        let start = (shared..anchor.depth()).fold(Self::here(), |up, _| up.push(PathElement::Up));
        start.extend(&path, shared)
    }

    /// This path with `new` in place of its prefix `old`, inside targets too. A path without that
    /// prefix stays as it is. `None` if the rest cannot follow `new`.
    #[must_use]
    pub fn replace_prefix(&self, old: &Self, new: &Self) -> Option<Self> {
        let moved =
            if self.starts_with(old) { self.rebase(old.depth(), new)? } else { self.clone() };
        moved.map_targets(|target| target.replace_prefix(old, new))
    }

    /// `prefix` followed by all but the first `depth` elements of this path.
    pub(crate) fn rebase(&self, depth: usize, prefix: &Self) -> Option<Self> {
        if self.depth() == depth {
            return Some(prefix.clone());
        }
        if prefix.depth() == depth && self.starts_with(prefix) {
            return Some(self.clone());
        }
        prefix.clone().extend(self, depth)
    }

    /// This path with no variant selections: where a stage shows what it names.
    #[must_use]
    pub fn without_variant_selections(&self) -> Self {
        let Some(plain) = self.ancestors().find(|path| !path.has_variant_selection()) else {
            return self.clone();
        };
        let kept =
            self.try_fold_below(plain.depth(), plain.clone(), |path, element| match element {
                PathElement::Variant(..) => Some(path),
                _ => Some(path.push(element.clone())),
            });
        kept.unwrap_or_else(|| self.clone())
    }

    /// This path with each of its own targets converted.
    pub(crate) fn map_targets(&self, convert: impl Fn(&Self) -> Option<Self>) -> Option<Self> {
        let plain = self.ancestors().find(|path| path.nesting() == 0)?;
        self.try_fold_below(plain.depth(), plain.clone(), |path, element| {
            path.try_push(match element {
                PathElement::Target(target) => PathElement::Target(convert(target)?),
                PathElement::Mapper(target) => PathElement::Mapper(convert(target)?),
                _ => element.clone(),
            })
        })
    }

    /// Appends all but the first `depth` elements of `other`.
    fn extend(self, other: &Self, depth: usize) -> Option<Self> {
        other.try_fold_below(depth, self, |path, element| path.try_push(element.clone()))
    }

    /// Appends `element` if the grammar lets it follow this path.
    fn try_push(self, element: PathElement) -> Option<Self> {
        use PathElement::{
            Argument, Expression, Here, Mapper, Prim, Property, Target, Up, Variant,
        };

        let legal = match (self.last(), &element) {
            (None | Some(Here | Up), Prim(_))
            | (Some(Here | Up), Up | Property(_))
            | (Some(Prim(_) | Variant(..)), Prim(_) | Variant(..) | Property(_))
            | (Some(Property(_)), Expression)
            | (Some(Mapper(_)), Argument(_)) => true,
            (Some(Property(_)), Target(target) | Mapper(target)) => {
                target.nesting() < MAX_NESTING && target.last() != Some(&Here)
            }
            (Some(Target(_)), Property(_)) => {
                self.ancestors().nth(2).is_some_and(Self::holds_prims)
            }
            _ => false,
        };
        legal.then(|| self.push(element))
    }
}
