//! Visibility and purpose: what `Imageable` prims say about whether their subtrees are drawn.

use crate::error::{Error, Result};
use crate::geom::read::{authored_token, unknown_token};
use crate::stage::{Predicate, Prim};
use crate::types::TimeCode;

/// What geometry is for. A prim has the purpose of the nearest ancestor that states one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Purpose {
    /// For every use.
    Default,
    /// The full version, for final pictures.
    Render,
    /// A light stand-in for interactive viewers.
    Proxy,
    /// An aid for the author, such as a rig's control.
    Guide,
}

/// The attributes with which `VisibilityAPI` hides the geometry of one purpose.
const PURPOSE_VISIBILITY: [(Purpose, &str); 3] = [
    (Purpose::Render, "renderVisibility"),
    (Purpose::Proxy, "proxyVisibility"),
    (Purpose::Guide, "guideVisibility"),
];

/// What decides, from above, which prims of a subtree are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct DrawRules {
    /// `None` for a word that is no purpose, which is never drawn.
    purpose: Option<Purpose>,
    /// Whether each purpose is hidden, by its number.
    is_hidden: [bool; 4],
    /// The prototypes of a `PointInstancer` are often kept under an `over` or a `class`, so that
    /// they do not appear by themselves.
    takes_undefined: bool,
}

impl DrawRules {
    /// The scope of the root of a stage.
    pub(super) const TOP: Self =
        Self { purpose: Some(Purpose::Default), is_hidden: [false; 4], takes_undefined: false };

    /// The scope that `prim` is in.
    fn above(prim: Prim<'_>, time: TimeCode, warnings: &mut Vec<Error>) -> Result<Self> {
        let ancestors = Vec::from_iter(ancestors(prim));
        ancestors
            .into_iter()
            .try_rfold(Self::TOP, |scope, ancestor| scope.inside(ancestor, time, warnings))
    }

    /// The scope of a prototype of the instancer that has this scope. Its purpose comes from where
    /// it stands on the stage, but only the instancer can hide it.
    pub(super) fn of_prototype(self, root: Prim<'_>, time: TimeCode) -> Result<Self> {
        let Self { purpose, .. } = Self::above(root, time, &mut Vec::new())?;
        Ok(Self { purpose, takes_undefined: true, ..self })
    }

    /// This scope with what `prim`, which is in it, says for itself and its descendants.
    pub(super) fn inside(
        mut self,
        prim: Prim<'_>,
        time: TimeCode,
        warnings: &mut Vec<Error>,
    ) -> Result<Self> {
        if !prim.is_a("Imageable") {
            return Ok(self);
        }
        self.purpose = match authored_token(prim, "purpose", TimeCode::DEFAULT)?.as_deref() {
            None => self.purpose,
            Some("default") => Some(Purpose::Default),
            Some("render") => Some(Purpose::Render),
            Some("proxy") => Some(Purpose::Proxy),
            Some("guide") => Some(Purpose::Guide),
            Some(_) => {
                let help =
                    "its geometry is not drawn: write `default`, `render`, `proxy` or `guide`";
                warnings.extend(unknown_token(prim, "purpose", TimeCode::DEFAULT, help));
                None
            }
        };
        if prim.has_api("VisibilityAPI") {
            for (purpose, name) in PURPOSE_VISIBILITY {
                // As in OpenUSD the nearest word decides, even if that is `inherited`.
                if let Some(word) = authored_token(prim, name, time)? {
                    self.is_hidden[purpose as usize] = word == "invisible";
                }
            }
        }
        Ok(self)
    }

    /// Whether a prim with this scope is drawn, if `purposes` are those asked for.
    pub(super) fn is_drawn(self, purposes: &[Purpose]) -> bool {
        self.purpose.is_some_and(|it| purposes.contains(&it) && !self.is_hidden[it as usize])
    }

    pub(super) fn predicate(self) -> Predicate {
        if self.takes_undefined { Predicate::ALL.active(true) } else { Predicate::DEFAULT }
            .instance_proxies()
    }
}

pub(super) fn ancestors(prim: Prim<'_>) -> impl Iterator<Item = Prim<'_>> {
    prim.lineage().skip(1)
}

pub(super) fn is_invisible(
    prim: Prim<'_>,
    time: TimeCode,
    warnings: &mut Vec<Error>,
) -> Result<bool> {
    if !prim.is_a("Imageable") {
        return Ok(false);
    }
    let Some(word) = authored_token(prim, "visibility", time)? else { return Ok(false) };
    if word != "invisible" && word.eq_ignore_ascii_case("invisible") {
        let help = "the prim is drawn, as in OpenUSD: write `invisible`";
        warnings.extend(unknown_token(prim, "visibility", time, help));
    }
    Ok(word == "invisible")
}
