//! Changes to the settings that name prims, each of which can be taken back.

use std::collections::BTreeMap;

use super::settings::ComposeSettings;
use super::subtree_rules::{SubtreeRules, at_or_below};
use crate::{Path, Token};

/// What one setting is to say about one prim. `None` is for nothing.
pub(crate) enum Rule {
    Payloads(Path, Option<bool>),
    Mask(Path, Option<bool>),
    Selections(Path, Option<BTreeMap<Token, Token>>),
}

fn replace<T>(entries: &mut BTreeMap<Path, T>, path: &Path, value: Option<T>) -> Option<T> {
    match value {
        Some(value) => entries.insert(path.clone(), value),
        None => entries.remove(path),
    }
}

/// The rules that move the `entries` at and below `from` to the same places under `to`.
fn carried<T: Clone>(
    entries: &BTreeMap<Path, T>,
    from: &Path,
    to: &Path,
    rule: fn(Path, Option<T>) -> Rule,
) -> Vec<Rule> {
    let moved = at_or_below(entries, from).filter_map(|(old, value)| {
        Some([rule(old.clone(), None), rule(old.rebase(from.depth(), to)?, Some(value.clone()))])
    });
    moved.flatten().collect()
}

impl ComposeSettings {
    /// Applies `rule`, and returns the one that takes it back.
    pub(crate) fn apply(&mut self, rule: Rule) -> Rule {
        match rule {
            Rule::Payloads(path, new) => {
                let old = replace(&mut self.payloads.rules, &path, new);
                Rule::Payloads(path, old)
            }
            Rule::Mask(path, new) => {
                let old = self.mask.as_mut().and_then(|mask| replace(&mut mask.rules, &path, new));
                Rule::Mask(path, old)
            }
            Rule::Selections(path, new) => {
                let old = replace(&mut self.variant_selections, &path, new);
                Rule::Selections(path, old)
            }
        }
    }

    /// The rules that have the settings say of `to` and all in it what they say of `from`.
    pub(crate) fn moving(&self, from: &Path, to: &Path) -> Vec<Rule> {
        let mut rules = carried(&self.payloads.rules, from, to, Rule::Payloads);
        rules.extend(carried(&self.variant_selections, from, to, Rule::Selections));
        if let Some(mask) = &self.mask {
            rules.extend(carried(&mask.rules, from, to, Rule::Mask));
            if mask.is_in_included_subtree(from) && !mask.is_in_included_subtree(to) {
                rules.push(Rule::Mask(to.clone(), Some(true)));
            }
        }
        rules
    }

    /// The rules that load or unload a subtree. There are none if that would change nothing.
    pub(crate) fn loading(&self, prim: &Path, is_loaded: bool) -> Vec<Rule> {
        let SubtreeRules { rules, .. } = &self.payloads;
        if self.payloads.is_in_included_subtree(prim) == is_loaded
            && at_or_below(rules, prim).all(|(_, rule)| *rule == is_loaded)
        {
            return Vec::new();
        }
        let inner = at_or_below(rules, prim).map(|(path, _)| Rule::Payloads(path.clone(), None));
        inner.chain([Rule::Payloads(prim.clone(), Some(is_loaded))]).collect()
    }
}
