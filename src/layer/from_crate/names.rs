//! What each token of a file means as a name. That is worked out once, since a million specs may
//! use the same few.

use super::super::index::SpecId;
use super::super::index_builder::IndexBuilder;
use super::super::names::NameId;
use crate::error::Result;
use crate::types::{Form, SpecKind, ValueType, is_identifier, is_namespaced_identifier};
use crate::usdc::{Budget, Tokens, metadata_form};

/// A longer token is more likely a string than a name.
const LONGEST_EXPECTED: usize = 64;

/// What a name of that length takes in a layer.
const NAME_SIZE: usize = 96 + LONGEST_EXPECTED;

/// What becomes of a field, going by its name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FieldRole {
    Specifier,
    TypeName,
    Custom,
    Variability,
    Default,
    Spline,
    TimeSamples,
    SubLayerOffsets,
    Prims,
    Properties,
    VariantSets,
    Variants,
    /// It lists specs of a kind that a layer does not have.
    InertChildren,
    Other,
}

#[derive(Clone, Copy)]
pub(super) struct Name {
    pub(super) id: NameId,
    pub(super) role: FieldRole,
    /// The type that it names.
    pub(super) value_type: Option<ValueType>,
    pub(super) suits_prim: bool,
    pub(super) suits_property: bool,
    /// The last spec that had a field of this name.
    pub(super) last_owner: Option<SpecId>,
    /// The form that such a field has, on the kind of spec that was last asked about.
    form: Option<(SpecKind, Form)>,
    /// The last property of this name, and its field set.
    pub(super) last_property: Option<(SpecId, u32)>,
}

pub(super) struct TokenNames(Vec<Option<Name>>);

impl TokenNames {
    /// Interns the tokens that look like the names of specs. Doing that in one go is faster than
    /// on demand, and can run beside the reading of other tables.
    pub(super) fn new(
        tokens: &Tokens,
        builder: &mut IndexBuilder,
        budget: &mut Budget,
    ) -> Result<Self> {
        budget.spend(tokens.len(), size_of::<Option<Name>>() + NAME_SIZE)?;
        builder.reserve_names(tokens.len());
        let mut name = |token| {
            let text = tokens.text(token).ok().filter(|text| text.len() <= LONGEST_EXPECTED)?;
            is_identifier(text).then(|| Name::new(text, true, builder))
        };
        Ok(Self((0..u32::try_from(tokens.len()).unwrap_or(u32::MAX)).map(&mut name).collect()))
    }

    #[inline(always)]
    pub(super) fn get(
        &mut self,
        tokens: &Tokens,
        token: u32,
        builder: &mut IndexBuilder,
        budget: &mut Budget,
    ) -> Result<&mut Name> {
        match self.0.get_mut(token as usize) {
            Some(Some(name)) => Ok(name),
            slot => {
                let name = Name::of_token(tokens, token, builder, budget)?;
                Ok(slot.expect("each token that has a text has a slot").insert(name))
            }
        }
    }
}

impl Name {
    /// The form of metadata of this name on an `owner`.
    #[inline]
    pub(super) fn form_on<'a>(
        &mut self,
        owner: SpecKind,
        text: impl FnOnce() -> Result<&'a str>,
    ) -> Result<Form> {
        if let Some((_, form)) = self.form.filter(|&(kind, _)| kind == owner) {
            return Ok(form);
        }
        let form = metadata_form(text()?, owner);
        self.form = Some((owner, form));
        Ok(form)
    }

    #[cold]
    fn of_token(
        tokens: &Tokens,
        token: u32,
        builder: &mut IndexBuilder,
        budget: &mut Budget,
    ) -> Result<Self> {
        let text = tokens.text(token)?;
        budget.spend(text.len(), 1)?;
        Ok(Self::new(text, is_identifier(text), builder))
    }

    #[inline]
    fn new(text: &str, is_identifier: bool, builder: &mut IndexBuilder) -> Self {
        Self {
            id: builder.intern(text),
            role: role_of(text),
            value_type: ValueType::from_name(text),
            suits_prim: is_identifier,
            suits_property: is_identifier || is_namespaced_identifier(text),
            last_owner: None,
            form: None,
            last_property: None,
        }
    }
}

fn role_of(field: &str) -> FieldRole {
    match field {
        "specifier" => FieldRole::Specifier,
        "typeName" => FieldRole::TypeName,
        "custom" => FieldRole::Custom,
        "variability" => FieldRole::Variability,
        "default" => FieldRole::Default,
        "spline" => FieldRole::Spline,
        "timeSamples" => FieldRole::TimeSamples,
        "subLayerOffsets" => FieldRole::SubLayerOffsets,
        "primChildren" => FieldRole::Prims,
        "properties" => FieldRole::Properties,
        "variantSetChildren" => FieldRole::VariantSets,
        "variantChildren" => FieldRole::Variants,
        "targetChildren" | "connectionChildren" | "mapperChildren" | "mapperArgChildren"
        | "expressionChildren" => FieldRole::InertChildren,
        _ => FieldRole::Other,
    }
}
