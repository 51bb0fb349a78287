//! The fields of the specs that are open, and what several statements about one come to.

use std::io::{Seek, Write};
use std::sync::Arc;

use super::super::merge::merge;
use crate::error::Result;
use crate::types::{FastMap, Form, ListPosition, Value, Variability};
use crate::usdc::{Encoder, FieldId, TokenId, ValueRep};

/// One statement about a field that later statements add to, such as `prepend references`.
pub(super) type Part = Arc<(Value, Form, ListPosition)>;

/// The names of the fields that most specs have.
pub(super) struct Names {
    /// By [`Family`](super::specs::Family).
    pub(super) children: [TokenId; 4],
    pub(super) specifier: TokenId,
    pub(super) type_name: TokenId,
    pub(super) default: TokenId,
    pub(super) time_samples: TokenId,
    custom: TokenId,
    variability: TokenId,
}

impl Names {
    pub(super) fn new(encoder: &mut Encoder<impl Write + Seek>) -> Self {
        // Only text with a NUL, or gigabytes of it, is refused.
        let mut token = |name| encoder.token(name).unwrap_or(TokenId::EMPTY);
        Self {
            children: ["primChildren", "properties", "variantSetChildren", "variantChildren"]
                .map(&mut token),
            specifier: token("specifier"),
            type_name: token("typeName"),
            default: token("default"),
            time_samples: token("timeSamples"),
            custom: token("custom"),
            variability: token("variability"),
        }
    }

    /// The fields that OpenUSD writes for the declaration of a property.
    pub(super) fn of_declaration(
        &self,
        encoder: &mut Encoder<impl Write + Seek>,
        (type_name, is_custom, variability): Declared,
    ) -> Vec<(TokenId, FieldId)> {
        let fields = [
            (type_name.is_some() || is_custom).then(|| (self.custom, ValueRep::of_flag(is_custom))),
            type_name
                .filter(|&it| it != TokenId::EMPTY)
                .map(|it| (self.type_name, ValueRep::of_token(it))),
            Some((self.variability, ValueRep::of_variability(variability))),
        ];
        fields
            .into_iter()
            .flatten()
            .map(|(name, value)| (name, encoder.field(name, value)))
            .collect()
    }
}

/// A property's type if it is an attribute, whether it is custom, and its variability.
pub(super) type Declared = (Option<TokenId>, bool, Variability);

pub(super) struct OpenField {
    pub(super) spec: usize,
    pub(super) name: TokenId,
    pub(super) id: FieldId,
    pub(super) part: Option<Part>,
}

/// Makes the field set of one spec after another.
#[derive(Default)]
pub(super) struct SetBuilder {
    set: Vec<FieldId>,
    /// By its name, the number of the last spec that had a field.
    last_owners: Vec<u64>,
    owner: u64,
}

impl SetBuilder {
    /// The fields that are `declared`, and then those that the `statements` come to.
    #[inline]
    pub(super) fn build(
        &mut self,
        encoder: &mut Encoder<impl Write + Seek>,
        declared: &[(TokenId, FieldId)],
        statements: &[OpenField],
    ) -> Result<&[FieldId]> {
        let all = declared.iter().copied().chain(statements.iter().map(|it| (it.name, it.id)));
        let mut has_repeat = false;
        self.owner += 1;
        self.set.clear();
        all.for_each(|(name, id)| {
            if self.last_owners.len() <= name.index() {
                self.last_owners.resize(name.index() + 1, 0);
            }
            has_repeat |=
                std::mem::replace(&mut self.last_owners[name.index()], self.owner) == self.owner;
            self.set.push(id);
        });
        if has_repeat {
            self.set = add_up(encoder, declared, statements)?;
        }
        Ok(&self.set)
    }
}

/// What the statements so far about one field come to.
struct Sum {
    name: TokenId,
    /// `None` once a part has been added to `value`, which then has to be stored.
    stored: Option<FieldId>,
    /// Only if later parts can add to it.
    value: Option<(Value, Form)>,
}

/// Each field once, in the place of its first statement. A later one replaces it or adds to it.
#[cold]
fn add_up(
    encoder: &mut Encoder<impl Write + Seek>,
    declared: &[(TokenId, FieldId)],
    statements: &[OpenField],
) -> Result<Vec<FieldId>> {
    let declared = declared.iter().map(|&(name, id)| (name, id, None));
    let all = declared.chain(statements.iter().map(|it| (it.name, it.id, it.part.as_deref())));
    let (mut sums, mut places) = (Vec::new(), FastMap::default());
    for (name, id, part) in all {
        let alone = || Sum { name, stored: Some(id), value: part.map(|it| (it.0.clone(), it.1)) };
        let place = *places.entry(name).or_insert(sums.len());
        match (sums.get_mut(place), part) {
            (Some(Sum { stored, value: Some((sum, _)), .. }), Some((value, form, position))) => {
                merge(sum, value.clone(), *form, *position);
                *stored = None;
            }
            (Some(earlier), _) => *earlier = alone(),
            (None, _) => sums.push(alone()),
        }
    }
    for sum in &mut sums {
        if let (None, Some((value, form))) = (sum.stored, &sum.value) {
            let value = encoder.value(value, *form)?;
            sum.stored = Some(encoder.field(sum.name, value));
        }
    }
    Ok(sums.into_iter().filter_map(|sum| sum.stored).collect())
}
