//! An index of only some prims of a text, for an edit that has to fit in little memory.

#[cfg(feature = "edit")]
mod load;
#[cfg(feature = "edit")]
mod mentions;
#[cfg(feature = "edit")]
mod needs;
#[cfg(feature = "edit")]
mod search;
#[cfg(feature = "edit")]
mod skipper;

#[cfg(feature = "edit")]
pub use self::needs::Need;
use super::{Backing, Layer, Spec, SpecId};
use crate::error::{Error, ErrorKind, Result};
use crate::types::{FastMap, FastSet};

/// What the index of a text leaves out.
#[derive(Default)]
#[cfg_attr(not(feature = "edit"), expect(dead_code))]
pub(super) struct Partial {
    /// None of this has been skipped in a parent that is indexed.
    #[cfg(feature = "edit")]
    wanted: needs::Wanted,
    /// The specs that lack some of their children.
    incomplete: FastSet<SpecId>,
    /// The offset of the last `}` of each indexed prim, and of each run of skipped ones, by its start.
    braces: FastMap<usize, usize>,
}

impl Layer {
    #[inline]
    fn partial(&self) -> Option<&Partial> {
        if let Backing::Text { partial, .. } = &self.backing { partial.as_deref() } else { None }
    }
}

impl Spec<'_> {
    /// Refuses a spec whose children are not all in the index.
    #[inline]
    pub(crate) fn check_complete(self) -> Result<()> {
        match self.layer.partial() {
            Some(partial) if partial.incomplete.contains(&self.id) => {
                let message = format!("only some of the prims in <{}> have been read", self.path());
                let help =
                    "name what you need to `LayerEditor::load_partial`, or read the whole layer";
                Err(Error::new(ErrorKind::Usage, message).with_help(help))
            }
            _ => Ok(()),
        }
    }
}

#[cfg(feature = "edit")]
impl Layer {
    /// Where the last `}` is of the prim at `start`, or of the skipped ones from there, if that
    /// is known.
    pub(crate) fn closing_brace(&self, start: usize) -> Option<usize> {
        self.partial()?.braces.get(&start).copied()
    }

    pub(crate) fn is_partial(&self) -> bool {
        self.partial().is_some()
    }

    /// Whether each relative path of its text is in the index.
    pub(crate) fn has_all_relative_paths(&self) -> bool {
        self.partial().is_none_or(|it| it.wanted.has_relative_paths)
    }

    /// Whether all in its text that names `path`, or something in that, is in the index.
    pub(crate) fn has_all_that_names(&self, path: &crate::Path) -> bool {
        self.partial().is_none_or(|it| it.wanted.retargeted.iter().any(|top| path.starts_with(top)))
    }
}

#[cfg(feature = "edit")]
impl Spec<'_> {
    /// Refuses to say that it has no child called `name`, if that may only have been skipped.
    pub(crate) fn check_absent(self, name: &str) -> Result<()> {
        match self.layer.partial() {
            Some(partial) if !partial.wanted.names.contains(name) => self.check_complete(),
            _ => Ok(()),
        }
    }
}
