//! What a caller decides about a composition.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::subtree_rules::SubtreeRules;
use crate::asset::{LoadedLayer, Loader, Overlay};
use crate::{Path, Token};

/// The part of `StageOptions` that composition reads. The options are documented there.
#[derive(Clone, Debug)]
pub(crate) struct ComposeSettings {
    pub(crate) loader: Loader,
    pub(crate) overlay: Overlay,
    pub(crate) session: Option<Arc<LoadedLayer>>,
    /// By prim, then by variant set.
    pub(crate) variant_selections: BTreeMap<Path, BTreeMap<Token, Token>>,
    pub(crate) variant_fallbacks: BTreeMap<Token, Vec<Token>>,
    pub(crate) muted: Vec<String>,
    pub(crate) payloads: SubtreeRules,
    pub(crate) mask: Option<SubtreeRules>,
    pub(crate) limit: u64,
    pub(crate) proxy_limit: u64,
}

impl Default for ComposeSettings {
    fn default() -> Self {
        Self {
            loader: Loader::new(),
            overlay: Overlay::default(),
            session: None,
            variant_selections: BTreeMap::new(),
            variant_fallbacks: BTreeMap::new(),
            muted: Vec::new(),
            payloads: SubtreeRules::new(true),
            mask: None,
            limit: 50_000_000,
            proxy_limit: 4_000_000_000,
        }
    }
}
