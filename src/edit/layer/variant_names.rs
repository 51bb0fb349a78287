//! Keeps `variantSets` and `variants` in step with the variant sets and variants of a prim.

use super::LayerEditor;
use crate::{ListOp, ListPosition, Path, Result, Token, Value};

const NAMES: &str = "variantSetNames";
const SELECTIONS: &str = "variantSelection";

/// The owner, the set and the variant of a path that ends in a selection.
fn parts(path: Option<&Path>) -> Option<(Path, &str, &str)> {
    let (set, variant) = path?.variant_selection()?;
    Some((path?.parent()?, set, variant))
}

impl LayerEditor {
    /// Follows a spec that was at `from`, or is new, and is now at `to`, or is gone.
    pub(super) fn update_variant_names(
        &mut self,
        from: Option<&Path>,
        to: Option<&Path>,
    ) -> Result<()> {
        match (parts(from), parts(to)) {
            (Some((owner, old, "")), Some((same, new, ""))) if owner == same => {
                self.rename_set(&owner, old, new)
            }
            (Some((owner, set, old)), Some((same, same_set, new)))
                if (&owner, set) == (&same, same_set) =>
            {
                let is_selected = self.selection(&owner, set)?.is_some_and(|it| it == old);
                if is_selected {
                    self.set_field_entry(&owner, SELECTIONS, set, new)
                } else {
                    Ok(())
                }
            }
            (from, to) => {
                if let Some((owner, set, "")) = from {
                    self.remove_items(&owner, NAMES, [Token::new(set)])?;
                }
                let Some((owner, set, "")) = to else { return Ok(()) };
                let name = ListOp::new().with(ListPosition::Prepend, [Token::new(set)]);
                self.edit_list(&owner, NAMES, name)
            }
        }
    }

    fn rename_set(&mut self, owner: &Path, old: &str, new: &str) -> Result<()> {
        if let Some(Value::TokenListOp(names)) = self.value_of(owner, NAMES)? {
            let renamed = names.filter_map(|_, name| {
                (name != new).then(|| if name == old { Token::new(new) } else { name.clone() })
            });
            self.set_field(owner, NAMES, renamed)?;
        }
        let Some(selected) = self.selection(owner, old)? else { return Ok(()) };
        self.set_field_entry(owner, SELECTIONS, new, selected)?;
        self.clear_field_entry(owner, SELECTIONS, old)
    }

    fn selection(&self, owner: &Path, set: &str) -> Result<Option<String>> {
        let all = self.value_of(owner, SELECTIONS)?;
        Ok(all.and_then(|all| Some(all.as_dictionary()?.get(set)?.as_str()?.to_owned())))
    }
}
