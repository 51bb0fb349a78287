//! Makes variant sets and variants, and selects them.

use super::ListEnd;
use crate::edit::StageEditor;
use crate::error::quote;
use crate::{Error, ErrorKind, Path, Result, Token};

const NAMES: &str = "variantSetNames";
const SELECTIONS: &str = "variantSelection";

impl StageEditor {
    /// Gives a prim a variant set, and puts its name at that end of `variantSets`.
    pub fn add_variant_set(&mut self, prim: &Path, set: &str, end: ListEnd) -> Result<()> {
        self.group(|editor| {
            let owner = editor.prim_spec(prim)?;
            let names = editor.own_list(&owner, NAMES)?;
            editor.target_layer().ensure(&variant_path(&owner, set, "")?)?;
            editor.insert_item((&owner, NAMES), names, Token::new(set), end)
        })
    }

    /// Adds an empty variant, and its set as [`add_variant_set`](Self::add_variant_set) does by
    /// default. To fill it, use a [`variant_target`](Self::variant_target).
    pub fn add_variant(&mut self, prim: &Path, set: &str, variant: &str) -> Result<()> {
        if variant.is_empty() {
            let error = Error::new(ErrorKind::Invalid, "the name of a variant cannot be empty");
            return Err(error.with_subject(prim));
        }
        self.group(|editor| {
            editor.add_variant_set(prim, set, ListEnd::default())?;
            let path = variant_path(&editor.spec_path(prim)?, set, variant)?;
            editor.target_layer().ensure(&path)
        })
    }

    /// Selects a variant, which need not exist. An empty name blocks weaker selections.
    pub fn select_variant(&mut self, prim: &Path, set: &str, variant: &str) -> Result<()> {
        self.check_prim(prim)?;
        variant_path(prim, set, "")?;
        self.set_metadata_entry(prim, SELECTIONS, set, variant)
    }

    /// Removes the selection that the edit target has for a set, if it has one.
    pub fn clear_variant_selection(&mut self, prim: &Path, set: &str) -> Result<()> {
        self.group(|editor| {
            let spec = editor.prim_spec(prim)?;
            editor.target_layer().clear_field_entry(&spec, SELECTIONS, set)
        })
    }
}

fn variant_path(owner: &Path, set: &str, variant: &str) -> Result<Path> {
    owner.variant(set, variant).ok_or_else(|| {
        let message = match variant {
            "" => format!("{} cannot name a variant set", quote(set)),
            _ => format!("{} cannot name a variant", quote(variant)),
        };
        Error::new(ErrorKind::Invalid, message).with_subject(owner)
    })
}
