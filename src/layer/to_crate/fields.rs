//! The fields of the specs that are open, and what several statements about one come to.

use std::io::{Seek, Write};
use std::rc::Rc;

use super::super::merge::merge;
use crate::error::Result;
use crate::types::{Form, ListPosition, SpecKind, Value, Variability};
use crate::usdc::{Encoder, FieldId, TokenId, ValueRep};

/// One statement about a field that later statements add to, such as `prepend references`.
pub(super) type Part = Rc<(Value, Form, ListPosition)>;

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
    #[inline]
    pub(super) fn of_declaration(
        &self,
        kind: SpecKind,
        (type_name, is_custom, variability): (TokenId, bool, Variability),
    ) -> impl Iterator<Item = (TokenId, ValueRep)> {
        let is_attribute = kind == SpecKind::Attribute;
        [
            (is_attribute || is_custom).then(|| (self.custom, ValueRep::of_flag(is_custom))),
            (type_name != TokenId::EMPTY).then(|| (self.type_name, ValueRep::of_token(type_name))),
            kind.is_property().then(|| (self.variability, ValueRep::of_variability(variability))),
        ]
        .into_iter()
        .flatten()
    }
}

struct OpenField {
    spec: usize,
    name: TokenId,
    value: ValueRep,
    part: Option<Part>,
}

/// A stack, with the fields of the innermost prim on top.
#[derive(Default)]
pub(super) struct OpenFields {
    all: Vec<OpenField>,
    /// The fields of one spec, each once, with what its parts add up to if it has several.
    distinct: Vec<(OpenField, Option<Value>)>,
    /// By its name, where a field last was in `distinct`.
    places: Vec<u32>,
    set: Vec<FieldId>,
}

/// Gives the field sets of some specs, in the order of the specs.
pub(super) struct Sets<'a> {
    sorted: std::iter::Peekable<std::vec::Drain<'a, OpenField>>,
    distinct: &'a mut Vec<(OpenField, Option<Value>)>,
    places: &'a mut Vec<u32>,
    set: &'a mut Vec<FieldId>,
}

impl OpenFields {
    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    #[inline]
    pub(super) fn push(&mut self, spec: usize, name: TokenId, value: ValueRep, part: Option<Part>) {
        self.all.push(OpenField { spec, name, value, part });
    }

    /// Takes all fields but the `first` few.
    pub(super) fn take_from(&mut self, first: usize) -> Sets<'_> {
        let Self { all, distinct, places, set } = self;
        all[first..].sort_by_key(|field| field.spec);
        Sets { sorted: all.drain(first..).peekable(), distinct, places, set }
    }
}

impl Sets<'_> {
    /// The fields of `spec`, after those that are `declared`.
    pub(super) fn next(
        &mut self,
        encoder: &mut Encoder<impl Write + Seek>,
        spec: usize,
        declared: impl Iterator<Item = (TokenId, ValueRep)>,
    ) -> Result<&[FieldId]> {
        self.distinct.clear();
        for (name, value) in declared {
            self.add(OpenField { spec, name, value, part: None });
        }
        while let Some(field) = self.sorted.next_if(|field| field.spec == spec) {
            self.add(field);
        }
        self.set.clear();
        for (field, sum) in self.distinct.drain(..) {
            let value = match sum.zip(field.part) {
                Some((sum, part)) => encoder.value(&sum, part.1)?,
                None => field.value,
            };
            self.set.push(encoder.field(field.name, value));
        }
        Ok(self.set)
    }

    #[inline]
    fn add(&mut self, field: OpenField) {
        let name = field.name.index();
        if self.places.len() <= name {
            self.places.resize(name + 1, 0);
        }
        let earlier = self.distinct.get_mut(self.places[name] as usize);
        let Some((earlier, sum)) = earlier.filter(|(earlier, _)| earlier.name == field.name) else {
            self.places[name] = self.distinct.len() as u32;
            return self.distinct.push((field, None));
        };
        *sum = earlier.part.as_deref().zip(field.part.as_deref()).map(|(first, later)| {
            let mut sum = sum.take().unwrap_or_else(|| first.0.clone());
            merge(&mut sum, later.0.clone(), later.1, later.2);
            sum
        });
        *earlier = field;
    }
}
