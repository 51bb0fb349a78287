//! Composes the metadata of prims, properties and the stage.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::ptr;

use super::localize::localize;
use super::property::Member;
use super::{Opinion, Prim, Property, Stage, path_expression};
use crate::{Dictionary, Error, Layer, LazyValue, ListOp, ListPosition, Result, Value};

/// Whether a field is composed by rules of its own, and is read through other methods.
#[rustfmt::skip]
pub(crate) fn is_structural(field: &str) -> bool {
    matches!(
        field,
        "connectionPaths" | "default" | "inheritPaths" | "layerRelocates" | "payload"
        | "references" | "specializes" | "spline" | "subLayers" | "targetPaths"
        | "variantSelection" | "variantSetNames"
    )
}

/// What a composed field is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Reading,
    /// Schemas add nothing, and asset paths are [anchored](Stage::anchor).
    Flattening,
}

/// Something that has metadata.
#[derive(Clone, Copy)]
pub(super) enum Owner<'a> {
    Prim(Prim<'a>),
    Property(Member<'a>),
}

impl<'a> Owner<'a> {
    fn prim(self) -> Prim<'a> {
        match self {
            Self::Prim(prim) | Self::Property(Member { prim, .. }) => prim,
        }
    }

    fn opinions(self) -> impl Iterator<Item = Opinion<'a>> {
        self.prim().opinions().filter_map(move |opinion| match self {
            Self::Property(member) => opinion.property(member.name),
            Self::Prim(prim) if prim.is_root() => prim
                .stage()
                .own_layers()
                .any(|layer| ptr::eq(layer, opinion.layer().layer()))
                .then_some(opinion),
            Self::Prim(_) => Some(opinion),
        })
    }

    /// What its schemas say, strongest first.
    fn fallbacks(self) -> Vec<(&'a str, LazyValue<'a>)> {
        match self {
            // Schemas are found through the root's `fallbackPrimTypes`, so it cannot need them.
            Self::Prim(prim) if prim.is_root() => Vec::new(),
            Self::Prim(prim) => prim.definition().fields().collect(),
            Self::Property(member) => member.definition.iter().flat_map(|it| it.fields()).collect(),
        }
    }

    pub(super) fn field(self, name: &str) -> Result<Option<Value>> {
        self.field_for(name, Purpose::Reading)
    }

    pub(super) fn field_for(self, name: &str, purpose: Purpose) -> Result<Option<Value>> {
        let authored = self.opinions().filter_map(|it| Some((it.spec().field(name)?, Some(it))));
        let fallbacks = std::iter::once_with(|| self.fallbacks());
        let fallbacks = fallbacks.take(usize::from(purpose == Purpose::Reading)).flatten();
        let fallbacks =
            fallbacks.filter(|(field, _)| *field == name).map(|(_, value)| (value, None));
        let mut all = authored.chain(fallbacks).peekable();
        let Some(&(strongest, opinion)) = all.peek() else {
            return Ok(None);
        };
        // Only what is registered as a dictionary or a list composes; else the strongest wins.
        let composes = strongest.is_registered() && name != "variantSelection";
        let all = all.take(if composes { usize::MAX } else { 1 });
        let values = all.map(|(value, opinion)| Ok((value.to_value()?, opinion)));
        let located = |error: Error| {
            if error.location().is_some() { error } else { error.at(strongest.location()) }
        };
        Ok(Some(match strongest.to_value()? {
            Value::Dictionary(_) => self.merge(values, purpose).map_err(located)?.into(),
            Value::TokenListOp(_) => {
                apply(values, |it| if let Value::TokenListOp(op) = it { Some(op) } else { None })?
                    .into()
            }
            Value::IntListOp(_) => {
                apply(values, |it| if let Value::IntListOp(op) = it { Some(op) } else { None })?
                    .into()
            }
            value => self.localized(value, opinion, purpose).map_err(located)?,
        }))
    }

    fn localized(
        self,
        mut value: Value,
        opinion: Option<Opinion<'a>>,
        purpose: Purpose,
    ) -> Result<Value> {
        if let Some(opinion) = opinion {
            localize(&mut value, self.prim(), opinion.into())?;
            if purpose == Purpose::Flattening {
                self.prim().stage().anchor(&mut value, opinion.layer());
            }
        }
        Ok(value)
    }

    /// Gives each key its strongest value, at every depth.
    fn merge(
        self,
        values: impl Iterator<Item = Result<(Value, Option<Opinion<'a>>)>>,
        purpose: Purpose,
    ) -> Result<Dictionary> {
        let mut merged = Dictionary::new();
        for value in values {
            let (value, opinion) = value?;
            let mut pending =
                Vec::from_iter(value.as_dictionary().map(|from| (merged.entries_mut(), from)));
            while let Some((into, from)) = pending.pop() {
                for (key, weaker) in from.iter() {
                    match (into.get_mut(key), weaker) {
                        (None, Value::Dictionary(_)) => {
                            drop(into.insert(key.into(), Dictionary::new().into()))
                        }
                        (None, _) => {
                            drop(into.insert(
                                key.into(),
                                self.localized(weaker.clone(), opinion, purpose)?,
                            ))
                        }
                        (Some(Value::PathExpression(text)), Value::PathExpression(_)) => {
                            let weaker = self.localized(weaker.clone(), opinion, purpose)?;
                            *text =
                                path_expression::over(text, weaker.as_str().unwrap_or_default())?;
                        }
                        _ => {}
                    }
                }
                pending.extend(into.iter_mut().filter_map(|(key, value)| match value {
                    Value::Dictionary(into) => {
                        Some((into.entries_mut(), from.get(key)?.as_dictionary()?))
                    }
                    _ => None,
                }));
            }
        }
        complete_expressions(&mut merged).map(|()| merged)
    }

    pub(super) fn entry(self, field: &str, key: &str) -> Result<Option<Value>> {
        let whole = self.field(field)?;
        let entry = |whole| {
            key.split(':').try_fold(whole, |value: &Value, key| value.as_dictionary()?.get(key))
        };
        Ok(whole.as_ref().and_then(entry).cloned())
    }

    pub(super) fn all(self) -> Result<Dictionary> {
        let fields =
            self.opinions().flat_map(|opinion| opinion.spec().fields()).chain(self.fallbacks());
        let names: BTreeSet<_> =
            fields.map(|(name, _)| name).filter(|name| !is_structural(name)).collect();
        let composed = |name| Some(self.field(name).transpose()?.map(|value| (name, value)));
        names.into_iter().filter_map(composed).collect()
    }
}

/// Drops each `%_` for which no weaker opinion was left.
fn complete_expressions(dictionary: &mut Dictionary) -> Result<()> {
    let mut pending = Vec::from_iter(dictionary.entries_mut().values_mut());
    while let Some(value) = pending.pop() {
        match value {
            Value::Dictionary(nested) => pending.extend(nested.entries_mut().values_mut()),
            Value::PathExpression(text) => *text = path_expression::over(text, "")?,
            _ => {}
        }
    }
    Ok(())
}

/// The explicit list that edits, strongest first, add up to.
fn apply<T: Clone + Eq + Hash, O>(
    values: impl Iterator<Item = Result<(Value, O)>>,
    edits_of: impl Fn(Value) -> Option<Box<ListOp<T>>>,
) -> Result<ListOp<T>> {
    let values: Vec<_> = values.collect::<Result<_>>()?;
    let mut list = Vec::new();
    for edits in values.into_iter().rev().filter_map(|(value, _)| edits_of(value)) {
        edits.apply(&mut list);
    }
    Ok(ListOp::new().with(ListPosition::Explicit, list))
}

impl Prim<'_> {
    /// A metadata field, under OpenUSD's name for it, from the layers or else from the schemas.
    ///
    /// Dictionaries are merged key by key, and lists such as `apiSchemas` come as one explicit
    /// list. Of any other field the strongest opinion counts. Time codes, asset paths and path
    /// expressions mean what they would in an attribute. The metadata of `/` is the stage's: that
    /// of the session layer and the root layer.
    ///
    /// ```
    /// use usda_stream::stage::Stage;
    /// use usda_stream::{Source, Value};
    ///
    /// let stage = Stage::new(Source::from(
    ///     r#"#usda 1.0
    ///     class "Base" (customData = {int legs = 4; int seats = 1}) {}
    ///     def "Bench" (inherits = </Base>; customData = {int seats = 3}) {}
    ///     "#,
    /// ))?;
    /// let bench = stage.root().child("Bench").unwrap();
    /// assert_eq!(bench.metadata_entry("customData", "legs")?, Some(Value::from(4)));
    /// assert_eq!(bench.metadata_entry("customData", "seats")?, Some(Value::from(3)));
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a value that counts is not valid.
    pub fn metadata(self, field: &str) -> Result<Option<Value>> {
        Owner::Prim(self).field(field)
    }

    /// One entry of a composed dictionary. `a:b` names `b` in the nested dictionary `a`.
    ///
    /// # Errors
    ///
    /// If a value that counts is not valid.
    pub fn metadata_entry(self, field: &str, key: &str) -> Result<Option<Value>> {
        Owner::Prim(self).entry(field, key)
    }

    /// Every composed metadata field, but for the arcs and the variant selections.
    ///
    /// # Errors
    ///
    /// If a value that counts is not valid.
    pub fn all_metadata(self) -> Result<Dictionary> {
        Owner::Prim(self).all()
    }

    /// A field as its layers compose it, with asset paths [anchored](Stage::anchor).
    pub(crate) fn flat_metadata(self, field: &str) -> Result<Option<Value>> {
        Owner::Prim(self).field_for(field, Purpose::Flattening)
    }
}

impl Property<'_> {
    /// As [`Prim::flat_metadata`].
    pub(crate) fn flat_metadata(self, field: &str) -> Result<Option<Value>> {
        Owner::Property(self.member()).field_for(field, Purpose::Flattening)
    }
}

impl Stage {
    /// The layers whose metadata is the stage's, strongest first. That of sublayers is not.
    fn own_layers(&self) -> impl Iterator<Item = &Layer> {
        self.session_layer().into_iter().chain([self.root_layer()]).map(|layer| layer.layer())
    }

    /// The first of `fields` that one of its own layers has.
    fn number(&self, fields: &[&str]) -> Option<f64> {
        let mut roots = self.own_layers().map(|layer| layer.root());
        roots.find_map(|root| fields.iter().find_map(|field| root.field(field)?.decode().ok()))
    }

    /// Where its animation starts: 0 unless it says otherwise.
    pub fn start_time_code(&self) -> f64 {
        self.number(&["startTimeCode", "startFrame"]).unwrap_or(0.0)
    }

    /// Where its animation ends: 0 unless it says otherwise.
    pub fn end_time_code(&self) -> f64 {
        self.number(&["endTimeCode", "endFrame"]).unwrap_or(0.0)
    }

    /// The rate at which it is meant to be shown: 24 unless it says otherwise.
    pub fn frames_per_second(&self) -> f64 {
        self.number(&["framesPerSecond"]).unwrap_or(24.0)
    }
}
