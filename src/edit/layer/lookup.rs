//! From a path to the spec that it names, or to the place where one can stand.

use super::LayerEditor;
use crate::error::Limits;
use crate::layer::SpecId;
use crate::types::PathElement;
use crate::write::{Block, Scopes};
use crate::{Error, ErrorKind, Path, Result, Spec, SpecKind, Token};

/// Where a spec stands, or is going to.
pub(super) struct Address<'a> {
    /// That of a variant is its variant set.
    pub(super) parent: Path,
    /// [`SpecKind::Attribute`] for any property.
    pub(super) family: SpecKind,
    pub(super) name: &'a Token,
}

impl<'a> Address<'a> {
    pub(super) fn of(path: &'a Path) -> Result<Self> {
        let owner = path.parent().filter(|_| path.is_absolute());
        let (parent, family, name) = match (owner, path.last()) {
            (Some(owner), Some(PathElement::Prim(name))) => (owner, SpecKind::Prim, name),
            (Some(owner), Some(PathElement::Property(name))) => (owner, SpecKind::Attribute, name),
            (Some(owner), Some(PathElement::Variant(set, name))) if name.is_empty() => {
                (owner, SpecKind::VariantSet, set)
            }
            (Some(owner), Some(PathElement::Variant(set, name))) => {
                (owner.with_variant(set.clone(), Token::default()), SpecKind::Variant, name)
            }
            _ => {
                let kinds = "a prim, a property, a variant set or a variant";
                return Err(usage(format!("<{path}> is not the absolute path of {kinds}")));
            }
        };
        Ok(Self { parent, family, name })
    }

    /// The path of a sibling that is called `name`.
    pub(super) fn sibling(&self, name: &str) -> Result<Path> {
        let parent = &self.parent;
        let path = match (self.family, parent.variant_selection(), parent.parent()) {
            (SpecKind::Prim, ..) => parent.child(name),
            (SpecKind::VariantSet, ..) => parent.variant(name, ""),
            (SpecKind::Variant, Some((set, _)), Some(owner)) if !name.is_empty() => {
                owner.variant(set, name)
            }
            (SpecKind::Variant, ..) => None,
            _ => parent.property(name),
        };
        path.ok_or_else(|| rules(parent).illegal(name, describe(self.family)))
    }
}

impl LayerEditor {
    /// The spec at `path`, if there is one.
    pub(super) fn find(&self, path: &Path) -> Result<Option<Spec<'_>>> {
        let (layer, found) = (self.layer(), self.layer().spec(path));
        if found.is_none() && layer.is_partial() {
            let missing = path.ancestors().take_while(|it| layer.spec(it).is_none()).last();
            if let Some(prim) = missing.filter(|it| it.is_prim())
                && let Some(parent) = prim.parent().and_then(|parent| layer.spec(&parent))
            {
                parent.check_absent(prim.name())?;
            }
        }
        Ok(found)
    }

    pub(super) fn spec(&self, path: &Path) -> Result<Spec<'_>> {
        self.find(path)?.ok_or_else(|| {
            let error = usage(format!("there is nothing at <{path}> in {}", self.layer().name()));
            match path.is_absolute() {
                true => error,
                false => error.with_help("a path starts with `/`"),
            }
        })
    }

    /// The spec at `path`, for a change that needs all that is in it.
    pub(super) fn whole_spec(&self, path: &Path) -> Result<Spec<'_>> {
        self.whole(self.spec(path)?)
    }

    pub(super) fn whole<'a>(&self, spec: Spec<'a>) -> Result<Spec<'a>> {
        if spec.layer().is_partial() {
            spec.subtree().try_for_each(Spec::check_complete)?;
        }
        Ok(spec)
    }

    /// The spec at `path`, which has to be of one of `kinds`.
    pub(super) fn spec_of(&self, path: &Path, kinds: &[SpecKind]) -> Result<Spec<'_>> {
        let spec = self.spec(path)?;
        if kinds.contains(&spec.kind()) {
            return Ok(spec);
        }
        Err(usage(format!("<{path}> is {}, not {}", noun(spec.kind()), noun(kinds[0]))))
    }

    /// The parent of a spec that is going to be at `path`, where there must be none yet.
    pub(super) fn vacancy(&self, path: &Path, address: &Address<'_>) -> Result<SpecId> {
        let kinds: &[_] = match address.family {
            SpecKind::Prim => &[SpecKind::Prim, SpecKind::Variant, SpecKind::Layer],
            SpecKind::Variant => &[SpecKind::VariantSet],
            _ => &[SpecKind::Prim, SpecKind::Variant],
        };
        let parent = self.spec_of(&address.parent, kinds)?;
        match parent.member(address.family, address.name) {
            Some(taken) => {
                let message = format!("there is {} at <{path}> already", noun(taken.kind()));
                Err(Error::new(ErrorKind::Invalid, message).at(taken.location()))
            }
            None if address.family == SpecKind::Prim => {
                parent.check_absent(address.name).map(|()| parent.id())
            }
            None => Ok(parent.id()),
        }
    }
}

/// The writer's rules of what may be authored at `path`, whose errors name it.
pub(super) fn rules(path: &Path) -> Scopes {
    Scopes::inside(if path.is_root() { Block::Layer } else { Block::Prim }, path.clone())
}

/// Refuses a spec at `path` that a reader with the default limits would.
pub(super) fn check_depth(path: &Path) -> Result<()> {
    let Limits { prim_depth, variant_depth, .. } = Limits::new();
    if path.depth() <= prim_depth.min(variant_depth) {
        return Ok(());
    }
    let prims = path.ancestors().filter(|it| it.is_prim()).count();
    let variants = path.ancestors().filter(|it| it.variant_selection().is_some()).count();
    let (things, limit) = match (prims > prim_depth, variants > variant_depth) {
        (false, false) => return Ok(()),
        (true, _) => ("prims", prim_depth),
        (_, true) => ("variants", variant_depth),
    };
    let message = format!("{things} would nest deeper than the limit of {limit} levels");
    Err(Error::new(ErrorKind::Limit, message).with_subject(path))
}

pub(super) fn usage(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Usage, message)
}

pub(super) fn noun(kind: SpecKind) -> &'static str {
    match kind {
        SpecKind::Layer => "the layer itself",
        SpecKind::Prim => "a prim",
        SpecKind::Attribute => "an attribute",
        SpecKind::Relationship => "a relationship",
        SpecKind::VariantSet => "a variant set",
        SpecKind::Variant => "a variant",
    }
}

/// What the specs of a family are.
pub(super) fn describe(family: SpecKind) -> &'static str {
    if family.is_property() { "a property" } else { noun(family) }
}
