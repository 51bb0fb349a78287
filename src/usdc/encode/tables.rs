//! The tables of fields, field sets and specs, and the end of the file.

use std::io::{Seek, Write};

use super::super::integers::IntegerWriter;
use super::super::lz4::{Compressor, LARGEST_BLOCK};
use super::super::rep::ValueRep;
use super::super::sections::SIGNATURE;
use super::super::tables::{END_OF_SET, spec_kind_number};
use super::known::Known;
use super::output::Output;
use super::{Encoder, PathId, TokenId, cannot_hold, put_count};
use crate::error::Result;
use crate::types::SpecKind;

/// A row of the table of fields: a name with a value.
pub(crate) type FieldId = u32;

#[derive(Default)]
pub(super) struct SpecTables {
    field_names: Vec<TokenId>,
    field_values: Compressor,
    known_fields: Known<FieldId, (TokenId, ValueRep)>,
    /// The fields of each set, and [`END_OF_SET`].
    field_sets: Vec<FieldId>,
    known_sets: Known<u32>,
    /// By the index of its path, where the fields of each spec start among the sets.
    specs: Vec<Option<(u32, SpecKind)>>,
}

impl<W: Write + Seek> Encoder<W> {
    #[inline]
    pub(crate) fn field(&mut self, name: TokenId, value: ValueRep) -> FieldId {
        let SpecTables { field_names, field_values, known_fields, .. } = &mut self.specs;
        known_fields.get_or_add((name, value), || {
            field_names.push(name);
            field_values.push(&value.to_bytes());
            field_names.len() as FieldId - 1
        })
    }

    /// Adds the spec at `path`. No two of its `fields` have one name.
    pub(crate) fn spec(&mut self, path: PathId, kind: SpecKind, fields: &[FieldId]) {
        let SpecTables { field_sets, known_sets, specs, .. } = &mut self.specs;
        let set =
            known_sets.get_or_add(self.digests.of_bytes(bytemuck::cast_slice(fields)), || {
                let start = field_sets.len();
                field_sets.extend(fields.iter().chain([&END_OF_SET]));
                start as u32
            });
        let row = path.0 as usize;
        specs.resize(specs.len().max(row + 1), None);
        specs[row] = Some((set, kind));
    }

    /// Writes the tables and their table of contents, completes the header, and leaves the sink at
    /// the end of the file.
    pub(crate) fn finish(self) -> Result<W> {
        let Self { mut out, version, mut tokens, paths, mut specs, .. } = self;
        out.seek_to_end()?;
        let mut contents = Vec::new();
        put_count(&mut contents, 6);
        let mut section = |name: &str, write: &mut dyn FnMut(&mut Output<W>) -> Result<()>| {
            let start = out.position();
            write(&mut out)?;
            contents.extend(name.bytes().chain(std::iter::repeat(0)).take(16));
            contents.extend([start, out.position() - start].map(u64::to_le_bytes).as_flattened());
            Result::<()>::Ok(())
        };
        section("TOKENS", &mut |out| tokens.write_tokens(out))?;
        section("STRINGS", &mut |out| tokens.write_strings(out))?;
        section("FIELDS", &mut |out| specs.write_fields(out))?;
        section("FIELDSETS", &mut |out| specs.write_field_sets(out))?;
        section("PATHS", &mut |out| paths.write(out))?;
        section("SPECS", &mut |out| specs.write_specs(out))?;
        let header = [SIGNATURE, &version.0, &[0; 5], &out.position().to_le_bytes()].concat();
        out.put(&contents)?;
        out.patch(0, &header)?;
        out.finish()
    }
}

impl SpecTables {
    fn write_fields(&mut self, out: &mut Output<impl Write + Seek>) -> Result<()> {
        if self.field_names.len() > LARGEST_BLOCK / size_of::<ValueRep>() {
            return Err(too_many_rows());
        }
        out.put_count(self.field_names.len())?;
        put_column(out, self.field_names.iter().map(|name| name.0.into()))?;
        out.put_sized(&std::mem::take(&mut self.field_values).finish())
    }

    fn write_field_sets(&self, out: &mut Output<impl Write + Seek>) -> Result<()> {
        out.put_count(self.field_sets.len())?;
        put_column(out, self.field_sets.iter().map(|&field| field.into()))
    }

    fn write_specs(&self, out: &mut Output<impl Write + Seek>) -> Result<()> {
        let rows = || (0..).zip(&self.specs).filter_map(|(path, spec)| Some((path, (*spec)?)));
        out.put_count(rows().count())?;
        put_column(out, rows().map(|(path, _)| path))?;
        put_column(out, rows().map(|(_, (set, _))| set.into()))?;
        put_column(out, rows().map(|(_, (_, kind))| spec_kind_number(kind).into()))
    }
}

/// Writes one column of a table, as compressed integers of 32 bits.
pub(super) fn put_column(
    out: &mut Output<impl Write + Seek>,
    column: impl Iterator<Item = i64>,
) -> Result<()> {
    let mut integers = IntegerWriter::new(size_of::<u32>());
    integers.extend(column);
    if integers.fits_a_block() { out.put_sized(&integers.finish()) } else { Err(too_many_rows()) }
}

fn too_many_rows() -> crate::Error {
    cannot_hold("this many specs and fields: each of its tables ends at 2 GB")
}
