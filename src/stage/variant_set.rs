//! The variant sets of a composed prim.

use super::{Prim, Stage};
use crate::error::quote;
use crate::types::FastSet;
use crate::{Error, ErrorKind, Path, SpecKind, Token, Value};

/// A set of variants, gathered from all the opinions of a prim.
///
/// ```
/// use usda_stream::Source;
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::new(Source::from(
///     r#"#usda 1.0
///     def "Ball" (variantSets = "size"; variants = { string size = "small" }) {
///         variantSet "size" = {
///             "small" {}
///             "big" {}
///         }
///     }"#,
/// ))?;
/// let size = &stage.root().child("Ball").unwrap().variant_sets()[0];
/// assert_eq!(size.variants(), ["big", "small"]);
/// assert_eq!(size.selection().unwrap(), "small");
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VariantSet {
    name: Token,
    variants: Vec<Token>,
    selection: Option<Token>,
}

impl VariantSet {
    /// The name of the set.
    pub fn name(&self) -> &Token {
        &self.name
    }

    /// The names of its variants, sorted.
    pub fn variants(&self) -> &[Token] {
        &self.variants
    }

    /// As [`Prim::variant_selection`] gives it.
    pub fn selection(&self) -> Option<&Token> {
        self.selection.as_ref()
    }
}

impl Prim<'_> {
    /// Its variant sets, strongest first.
    pub fn variant_sets(self) -> Vec<VariantSet> {
        self.variant_set_names().into_iter().map(|name| self.gather_set(name)).collect()
    }

    /// The names of its variant sets, strongest first. Unlike [`variant_sets`](Self::variant_sets),
    /// this does not gather their variants.
    pub fn variant_set_names(self) -> Vec<Token> {
        if !self.opinions().any(|opinion| opinion.spec().has_arcs()) {
            return Vec::new();
        }
        // Each layer stack edits a list of its own.
        let opinions: Vec<_> = self.opinions().collect();
        let mut all = Vec::new();
        for of_one_stack in opinions.chunk_by(|left, right| left.node() == right.node()) {
            let mut names = Vec::new();
            for field in
                of_one_stack.iter().rev().filter_map(|it| it.spec().field("variantSetNames"))
            {
                if let Ok(Value::TokenListOp(edits)) = field.to_value() {
                    edits.apply(&mut names);
                }
            }
            all.extend(names);
        }
        let mut seen = FastSet::default();
        all.retain(|name| seen.insert(name.clone()));
        all
    }

    fn gather_set(self, name: Token) -> VariantSet {
        let sets = self.opinions().filter_map(|opinion| opinion.spec().variant_set(&name));
        let mut variants: Vec<_> =
            sets.flat_map(|set| set.variants()).map(|variant| variant.name().clone()).collect();
        variants.sort_unstable();
        variants.dedup();
        VariantSet { selection: self.variant_selection(&name), name, variants }
    }

    /// The variant of `set` that was composed, by a selection or as a fallback. Where there is
    /// none, this is the strongest selection that is written, which names no variant of the set.
    pub fn variant_selection(self, set: &str) -> Option<Token> {
        let mut variants =
            self.opinions().map(|it| it.spec()).filter(|spec| spec.kind() == SpecKind::Variant);
        if let Some(variant) = variants.find(|it| it.parent().is_some_and(|it| it.name() == set)) {
            return Some(variant.name().clone());
        }
        let asked = self.stage().options().settings.variant_selections.get(&self.path());
        let asked = asked.and_then(|sets| sets.get(&Token::new(set))).cloned();
        let written = self.opinions().filter_map(|opinion| {
            let selections = opinion.spec().field("variantSelection")?.to_value().ok()?;
            let name = selections.as_dictionary()?.get(set)?.as_str()?;
            Some(Token::new(&opinion.variables().expand(name).ok()?))
        });
        asked.into_iter().chain(written).next().filter(|name| !name.is_empty())
    }
}

impl Stage {
    /// A problem for each selection in the options that had no effect: most likely a slip.
    pub(super) fn unmet_selections(&self) -> Vec<Error> {
        let settings = &self.options().settings;
        let mut problems = Vec::new();
        for (path, sets) in &settings.variant_selections {
            if settings.mask.as_ref().is_some_and(|mask| !mask.includes(path)) {
                continue;
            }
            problems.extend(sets.iter().filter_map(|(set, variant)| {
                let reason = self.obstacle(path, set, variant)?;
                let message =
                    format!("cannot select {} in {}: {reason}", quote(variant), quote(set));
                Some(Error::new(ErrorKind::Composition, message).with_subject(path))
            }));
        }
        problems
    }

    fn obstacle(&self, path: &Path, set: &Token, variant: &Token) -> Option<String> {
        let listed = |names: &[Token]| match names {
            [] => "none".to_owned(),
            _ => names.iter().take(20).map(|name| quote(name)).collect::<Vec<_>>().join(", "),
        };
        let Some(prim) = self.prim(path) else { return Some("there is no such prim".into()) };
        if prim.is_instance_proxy() {
            return Some("the prim is inside an instance".into());
        }
        let sets = prim.variant_set_names();
        if !sets.contains(set) {
            // The set may be in the payload.
            let is_known = prim.is_loaded() || !prim.has_payload();
            return is_known.then(|| format!("the prim has no such set; it has {}", listed(&sets)));
        }
        let variants = prim.gather_set(set.clone()).variants;
        (!variant.is_empty() && !variants.contains(variant))
            .then(|| format!("the set has no such variant; it has {}", listed(&variants)))
    }
}
