//! The specs, the field sets and the fields of a file. They are needed only to index it.

use super::budget::Budget;
use super::cursor::{Cursor, damaged, no_such};
use super::integers::{Columns, read_column};
use super::lz4::Compressed;
use super::rep::ValueRep;
use super::sections::Sections;
use super::version::Version;
use crate::error::Result;
use crate::types::SpecKind;

/// Stands after the last field of each set.
pub(super) const END_OF_SET: u32 = u32::MAX;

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
    pub(crate) field_set: u32,
    pub(crate) kind: SpecKind,
}

pub(crate) struct FieldSets {
    /// The index of each field of each set.
    members: Vec<u32>,
    names: Vec<u32>,
    /// Eight bytes for each field.
    values: Vec<u8>,
}

impl FieldSets {
    pub(crate) fn read(sections: &Sections<'_>, budget: &mut Budget) -> Result<Self> {
        let version = sections.version;
        let (names, values) = sections.read("FIELDS", |it| read_fields(it, version, budget))?;
        let members = sections.read("FIELDSETS", |it| read_field_sets(it, version, budget))?;
        // The end of a set wraps around to zero.
        let needed = members.iter().map(|field| field.wrapping_add(1)).max().unwrap_or_default();
        if needed as usize > names.len() {
            return Err(no_such("field", needed - 1, names.len()));
        }
        if members.last().is_some_and(|&last| last != END_OF_SET) {
            return Err(damaged("its last field set has no end"));
        }
        Ok(Self { members, names, values })
    }

    /// The fields of the set that starts at `set`.
    #[inline]
    pub(crate) fn fields(&self, set: u32) -> Result<impl Iterator<Item = Field> + Clone> {
        let rest = self.members.get(set as usize..).filter(|rest| !rest.is_empty());
        let rest = rest.ok_or_else(|| no_such("field set", set, self.members.len()))?;
        Ok(rest.iter().take_while(|&&field| field != END_OF_SET).map(|&field| Field {
            name: self.names[field as usize],
            value: ValueRep::from_bytes(self.values.as_chunks().0[field as usize]),
        }))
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

/// The specs that are of a kind that a layer has.
pub(crate) fn read_specs(sections: &Sections<'_>, budget: &mut Budget) -> Result<Vec<SpecRow>> {
    sections.read("SPECS", |cursor| spec_rows(cursor, sections.version, budget))
}

fn spec_rows(
    mut cursor: Cursor<'_>,
    version: Version,
    budget: &mut Budget,
) -> Result<Vec<SpecRow>> {
    let mut specs = Vec::new();
    if version < Version::COMPRESSED_TABLES {
        for _ in 0..cursor.count(12)? {
            if version < Version::UNPADDED_ROWS {
                cursor.u32()?;
            }
            specs.extend(spec_row([cursor.u32()?, cursor.u32()?, cursor.u32()?])?);
        }
        return Ok(specs);
    }
    let columns = Columns::new(&mut cursor)?;
    budget.spend(columns.len(), size_of::<SpecRow>())?;
    specs.reserve_exact(columns.len());
    columns.for_each_row(|row| spec_row(row.map(i32::cast_unsigned)).map(|it| specs.extend(it)))?;
    Ok(specs)
}

/// The number that [`spec_row`] reads as `kind`.
pub(super) fn spec_kind_number(kind: SpecKind) -> u32 {
    match kind {
        SpecKind::Attribute => 1,
        SpecKind::Prim => 6,
        SpecKind::Layer => 7,
        SpecKind::Relationship => 8,
        SpecKind::Variant => 10,
        SpecKind::VariantSet => 11,
    }
}

#[inline]
fn spec_row([path, field_set, kind]: [u32; 3]) -> Result<Option<SpecRow>> {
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
