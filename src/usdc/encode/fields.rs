//! The tables of fields and of field sets, each of which is stored once.
//!
//! Most of either are seen once only, since they have a value that nothing else has. A hash map of
//! them all would miss the cache at every step. But a field is plainly new if its value was just
//! stored, and a set is if one of its fields is in no set yet. So only what comes again is hashed.

use std::io::{Seek, Write};

use super::super::lz4::{Compressor, LARGEST_BLOCK};
use super::super::rep::ValueRep;
use super::super::tables::END_OF_SET;
use super::known::{Digests, Known};
use super::output::Output;
use super::tables::{put_column, too_many_rows};
use super::{Encoder, TokenId};
use crate::error::Result;
use crate::types::FastMap;

/// A row of the table of fields: a name with a value.
pub(crate) type FieldId = u32;

/// Stands for the first set of a field that is in none.
const NO_SET: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct FieldTables {
    names: Vec<TokenId>,
    values: Vec<ValueRep>,
    /// The fields whose value lay past that of all before them, so in the order of their offsets.
    rising: Vec<FieldId>,
    highest_offset: u64,
    /// All other fields, and those of `rising` that have come again.
    hashed: FastMap<(TokenId, ValueRep), FieldId>,
    /// The fields of each set, and [`END_OF_SET`].
    sets: Vec<FieldId>,
    /// For each field, where the first set starts that has it.
    first_sets: Vec<u32>,
    hashed_sets: Known<u32>,
}

impl<W: Write + Seek> Encoder<W> {
    /// The field that has this `name` and this `value`. It is best asked for as soon as that is stored.
    #[inline]
    pub(crate) fn field(&mut self, name: TokenId, value: ValueRep) -> FieldId {
        let fields = &mut self.fields;
        if value.inlined().is_none() && value.payload() > fields.highest_offset {
            fields.highest_offset = value.payload();
            fields.rising.push(fields.names.len() as FieldId);
            return fields.add(name, value);
        }
        fields.hashed.get(&(name, value)).copied().unwrap_or_else(|| fields.hash(name, value))
    }
}

impl FieldTables {
    #[inline]
    fn add(&mut self, name: TokenId, value: ValueRep) -> FieldId {
        self.names.push(name);
        self.values.push(value);
        self.first_sets.push(NO_SET);
        self.names.len() as FieldId - 1
    }

    /// Finds or adds a field that has not been hashed yet.
    fn hash(&mut self, name: TokenId, value: ValueRep) -> FieldId {
        let row = |field: &FieldId| (self.names[*field as usize], self.values[*field as usize]);
        let place = self.rising.partition_point(|field| row(field).1.payload() < value.payload());
        let known = self.rising.get(place).copied().filter(|field| row(field) == (name, value));
        let field = known.unwrap_or_else(|| self.add(name, value));
        self.hashed.insert((name, value), field);
        field
    }

    /// Where the set of these `fields` starts.
    #[inline]
    pub(super) fn set(&mut self, fields: &[FieldId], digests: Digests) -> u32 {
        let Self { sets, first_sets, hashed_sets, .. } = self;
        let add = |sets: &mut Vec<FieldId>| {
            sets.extend_from_slice(fields);
            sets.push(END_OF_SET);
            (sets.len() - fields.len() - 1) as u32
        };
        let latest = fields.iter().map(|&field| first_sets[field as usize]).max();
        if latest == Some(NO_SET) {
            let start = add(sets);
            fields
                .iter()
                .for_each(|&it| first_sets[it as usize] = first_sets[it as usize].min(start));
            return start;
        }
        hashed_sets.get_or_add(digests.of_bytes(bytemuck::cast_slice(fields)), || {
            // An equal set that was never hashed brought in the latest of these fields.
            let is_equal = |&start: &u32| {
                let rest = sets[start as usize..].strip_prefix(fields);
                rest.is_some_and(|rest| rest.starts_with(&[END_OF_SET]))
            };
            latest.filter(is_equal).unwrap_or_else(|| add(sets))
        })
    }

    pub(super) fn write_fields(&self, out: &mut Output<impl Write + Seek>) -> Result<()> {
        if size_of_val(&self.values[..]) > LARGEST_BLOCK {
            return Err(too_many_rows());
        }
        out.put_count(self.names.len())?;
        put_column(out, self.names.iter().map(|name| name.0.into()))?;
        let mut values = Compressor::default();
        self.values.iter().for_each(|value| values.push(&value.to_bytes()));
        out.put_sized(&values.finish())
    }

    pub(super) fn write_sets(&self, out: &mut Output<impl Write + Seek>) -> Result<()> {
        out.put_count(self.sets.len())?;
        put_column(out, self.sets.iter().map(|&field| field.into()))
    }
}
