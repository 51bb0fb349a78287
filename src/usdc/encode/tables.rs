//! The table of specs, and the end of the file.

use std::io::{Seek, Write};

use super::super::integers::IntegerWriter;
use super::super::sections::SIGNATURE;
use super::super::tables::spec_kind_number;
use super::output::Output;
use super::paths::PathTable;
use super::{Encoder, FieldId, PathId, cannot_hold, put_count};
use crate::error::Result;
use crate::types::SpecKind;

impl<W: Write + Seek> Encoder<W> {
    /// Adds the spec at `path`. No two of its `fields` have one name.
    #[inline]
    pub(crate) fn spec(&mut self, path: PathId, kind: SpecKind, fields: &[FieldId]) {
        let (set, row) = (self.fields.set(fields, self.digests), path.0 as usize);
        self.specs.resize(self.specs.len().max(row + 1), None);
        self.specs[row] = Some((set, kind));
    }

    /// Writes the tables and their table of contents, completes the header, and leaves the sink at
    /// the end of the file.
    pub(crate) fn finish(self) -> Result<W> {
        let Self { mut out, version, mut tokens, paths, fields, specs, .. } = self;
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
        section("FIELDS", &mut |out| fields.write_fields(out))?;
        section("FIELDSETS", &mut |out| fields.write_sets(out))?;
        section("PATHS", &mut |out| paths.write(out))?;
        section("SPECS", &mut |out| write_specs(out, &specs, &paths))?;
        let header = [SIGNATURE, &version.0, &[0; 5], &out.position().to_le_bytes()].concat();
        out.put(&contents)?;
        out.patch(0, &header)?;
        out.finish()
    }
}

/// By the index of its path, where the fields of each spec start among the sets.
pub(super) type SpecTable = Vec<Option<(u32, SpecKind)>>;

fn write_specs(
    out: &mut Output<impl Write + Seek>,
    specs: &SpecTable,
    paths: &PathTable,
) -> Result<()> {
    // Properties of one name tend to have the same fields, or else new ones each. Side by side, they
    // give even steps in every column, which compress to almost nothing.
    let in_order = || (0..).zip(specs).filter_map(|(path, spec)| Some((path, (*spec)?)));
    let group = |path| paths.property_name(PathId(path)).index();
    let mut starts = Vec::new();
    for (path, _) in in_order() {
        starts.resize(starts.len().max(group(path) + 1), 0);
        starts[group(path)] += 1;
    }
    let count = starts.iter_mut().fold(0, |before, size| before + std::mem::replace(size, before));
    let mut rows = vec![[0; 3]; count];
    for (path, (set, kind)) in in_order() {
        rows[starts[group(path)]] = [path, set, spec_kind_number(kind)];
        starts[group(path)] += 1;
    }
    out.put_count(count)?;
    (0..3).try_for_each(|column| put_column(out, rows.iter().map(|row| row[column].into())))
}

/// Writes one column of a table, as compressed integers of 32 bits.
pub(super) fn put_column(
    out: &mut Output<impl Write + Seek>,
    column: impl Iterator<Item = i64>,
) -> Result<()> {
    let mut integers = IntegerWriter::new(size_of::<u32>());
    integers.extend(column);
    if integers.fits() { out.put_sized(&integers.finish()) } else { Err(too_many_rows()) }
}

pub(super) fn too_many_rows() -> crate::Error {
    cannot_hold("this many specs and fields: each of its tables ends at 2 GB")
}
