//! The specs, the field sets and the fields of a file. They are needed only to index it.

use super::budget::Budget;
use super::cursor::{Cursor, damaged, no_such};
use super::header::{Header, Version};
use super::integers::read_column;
use super::lz4::Compressed;
use super::rep::ValueRep;
use crate::error::Result;
use crate::types::SpecKind;

/// Stands after the last field of each set.
const END_OF_SET: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Field {
    /// The token of its name.
    pub(crate) name: u32,
    pub(crate) value: ValueRep,
}

#[derive(Clone, Copy)]
pub(crate) struct SpecRow {
    /// The index of its path.
    pub(crate) path: u32,
    /// Where its fields start among the field sets.
    field_set: u32,
    pub(crate) kind: SpecKind,
}

pub(crate) struct Tables {
    field_names: Vec<u32>,
    /// Eight bytes for each field.
    field_values: Vec<u8>,
    /// The index of each field of each set.
    field_sets: Vec<u32>,
    /// Those of a kind that a layer has.
    pub(crate) specs: Vec<SpecRow>,
}

impl Tables {
    pub(super) fn read(header: &Header<'_>, budget: &mut Budget) -> Result<Self> {
        let version = header.version;
        let fields = header.section("FIELDS")?.map(|it| read_fields(it, version, budget));
        let (field_names, field_values) = fields.transpose()?.unwrap_or_default();
        let sets = header.section("FIELDSETS")?.map(|it| read_field_sets(it, version, budget));
        let field_sets = sets.transpose()?.unwrap_or_default();
        let specs = header.section("SPECS")?.map(|it| read_specs(it, version, budget));
        let specs = specs.transpose()?.unwrap_or_default();

        let is_out_of_range =
            |&&field: &&u32| field != END_OF_SET && field as usize >= field_names.len();
        if let Some(field) = field_sets.iter().find(is_out_of_range) {
            return Err(no_such("field", field, field_names.len()));
        }
        if field_sets.last().is_some_and(|&last| last != END_OF_SET) {
            return Err(damaged("its last field set has no end"));
        }
        if let Some(spec) = specs.iter().find(|it| it.field_set as usize >= field_sets.len()) {
            return Err(no_such("field set", spec.field_set, field_sets.len()));
        }
        Ok(Self { field_names, field_values, field_sets, specs })
    }

    #[inline]
    pub(crate) fn fields(&self, spec: SpecRow) -> impl Iterator<Item = Field> {
        let set = self.field_sets[spec.field_set as usize..].iter();
        set.take_while(|&&field| field != END_OF_SET).map(|&field| Field {
            name: self.field_names[field as usize],
            value: ValueRep::from_bytes(self.field_values.as_chunks().0[field as usize]),
        })
    }

    /// Pays `size` bytes for each field of each spec. Specs share their field sets, so there may
    /// be far more of those than the file has fields.
    pub(crate) fn pay_for_fields(&self, size: usize, budget: &mut Budget) -> Result<()> {
        self.specs.iter().try_for_each(|&spec| budget.spend(self.fields(spec).count(), size))
    }
}

/// The names and the values.
fn read_fields(
    mut cursor: Cursor<'_>,
    version: Version,
    budget: &mut Budget,
) -> Result<(Vec<u32>, Vec<u8>)> {
    if version < Version::COMPRESSED_TABLES {
        let rows = cursor.counted::<16>()?.iter().map(|row| row.as_chunks::<4>().0);
        let names = rows.clone().map(|words| u32::from_le_bytes(words[1])).collect();
        return Ok((names, rows.flat_map(|words| words[2..].as_flattened()).copied().collect()));
    }
    let count = cursor.u64()?;
    let names = read_column(&mut cursor, count, budget)?;
    let values = Compressed::read(&mut cursor)?;
    let size = values.check_room(count, size_of::<ValueRep>())? * size_of::<ValueRep>();
    budget.spend(size, 1)?;
    Ok((names, values.expand(size)?))
}

fn read_field_sets(
    mut cursor: Cursor<'_>,
    version: Version,
    budget: &mut Budget,
) -> Result<Vec<u32>> {
    if version < Version::COMPRESSED_TABLES {
        return Ok(cursor.counted()?.iter().copied().map(u32::from_le_bytes).collect());
    }
    let count = cursor.u64()?;
    read_column(&mut cursor, count, budget)
}

fn read_specs(
    mut cursor: Cursor<'_>,
    version: Version,
    budget: &mut Budget,
) -> Result<Vec<SpecRow>> {
    let mut specs = Vec::new();
    let count = cursor.u64()?;
    if version < Version::COMPRESSED_TABLES {
        for _ in 0..cursor.check_room(count, 12)? {
            if version < Version::UNPADDED_ROWS {
                cursor.u32()?;
            }
            specs.extend(spec_row(cursor.u32()?, cursor.u32()?, cursor.u32()?)?);
        }
        return Ok(specs);
    }
    let paths = read_column(&mut cursor, count, budget)?;
    let field_sets = read_column(&mut cursor, count, budget)?;
    let kinds = read_column(&mut cursor, count, budget)?;
    budget.spend(paths.len(), size_of::<SpecRow>())?;
    specs.reserve_exact(paths.len());
    for ((path, field_set), kind) in paths.into_iter().zip(field_sets).zip(kinds) {
        specs.extend(spec_row(path, field_set, kind)?);
    }
    Ok(specs)
}

#[inline]
fn spec_row(path: u32, field_set: u32, kind: u32) -> Result<Option<SpecRow>> {
    let kind = match kind {
        1 => SpecKind::Attribute,
        6 => SpecKind::Prim,
        7 => SpecKind::Layer,
        8 => SpecKind::Relationship,
        10 => SpecKind::Variant,
        11 => SpecKind::VariantSet,
        // The specification calls these inert. Old files have one for each target and connection.
        0 | 2..=5 | 9 => return Ok(None),
        _ => return Err(damaged(format_args!("a spec is of the unknown kind {kind}"))),
    };
    Ok(Some(SpecRow { path, field_set, kind }))
}
