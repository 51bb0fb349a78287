//! What each token of a file means as a name. That is worked out once, since a million specs may
//! use the same few.

use super::super::index_builder::IndexBuilder;
use super::super::names::NameId;
use crate::error::Result;
use crate::types::{ValueType, is_identifier, is_namespaced_identifier};
use crate::usdc::{Budget, CrateFile};

/// What a name takes in a layer apart from its text, at most.
const NAME_SIZE: usize = 112;

/// What becomes of a field, going by its name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FieldRole {
    Specifier,
    TypeName,
    Custom,
    Variability,
    Default,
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
}

pub(super) struct TokenNames<'f> {
    file: &'f CrateFile,
    by_token: Vec<Option<Name>>,
}

impl<'f> TokenNames<'f> {
    pub(super) fn new(file: &'f CrateFile, budget: &mut Budget) -> Result<Self> {
        budget.spend(file.token_count(), size_of::<Option<Name>>())?;
        Ok(Self { file, by_token: vec![None; file.token_count()] })
    }

    #[inline]
    pub(super) fn get(
        &mut self,
        token: u32,
        builder: &mut IndexBuilder,
        budget: &mut Budget,
    ) -> Result<Name> {
        match self.by_token.get(token as usize) {
            Some(&Some(name)) => Ok(name),
            _ => self.add(token, builder, budget),
        }
    }

    fn add(&mut self, token: u32, builder: &mut IndexBuilder, budget: &mut Budget) -> Result<Name> {
        let text = self.file.token(token)?;
        budget.spend(text.len() + NAME_SIZE, 1)?;
        let suits_prim = is_identifier(text);
        let name = Name {
            id: builder.intern(text),
            role: role_of(text),
            value_type: ValueType::from_name(text),
            suits_prim,
            suits_property: suits_prim || is_namespaced_identifier(text),
        };
        self.by_token[token as usize] = Some(name);
        Ok(name)
    }
}

fn role_of(field: &str) -> FieldRole {
    match field {
        "specifier" => FieldRole::Specifier,
        "typeName" => FieldRole::TypeName,
        "custom" => FieldRole::Custom,
        "variability" => FieldRole::Variability,
        "default" => FieldRole::Default,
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
