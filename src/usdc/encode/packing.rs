//! Compresses an array of single numbers as it comes.
//!
//! Integers always compress. Reals do if all are whole numbers, or if few of them differ: then each
//! of those is stored once, with an index for every element. The start of an array chooses the way.
//! If the rest does not bear that out, what was compressed is expanded again.

use std::io::{Seek, Write};

use super::super::integers::{IntegerReader, IntegerWriter, Lane};
use super::super::lz4::Compressed;
use super::super::numbers::{SHORTEST_COMPRESSED, stored_size};
use super::numbers::{bits_of, whole_number};
use super::output::Output;
use crate::error::Result;
use crate::types::{FastMap, Scalar, ValueType, half_to_bits};

/// Compressed data is held until its array ends, since its size and all its codes come first. An
/// array that would need more than this is stored plainly.
const MOST_HELD: usize = 48 << 20;

/// The most different reals that get a table, as in OpenUSD.
const LARGEST_TABLE: usize = 1024;

/// How many elements are expanded at a time.
const BATCH: usize = 2048;

enum Method {
    Integers,
    WholeReals,
    /// The bits of each real that differs, and their place among those.
    Table {
        entries: Vec<u64>,
        indices: FastMap<u64, i64>,
        most: usize,
    },
}

pub(super) struct Packer {
    scalar: Scalar,
    method: Method,
    integers: IntegerWriter,
}

impl Packer {
    /// A packer that has taken `start`, if an array of `ty` that starts so can be compressed.
    pub(super) fn new(ty: ValueType, start: &[u8]) -> Option<Self> {
        let (scalar, size) = (ty.scalar(), stored_size(ty.scalar()));
        if ty.width() > 1 || start.len() < SHORTEST_COMPRESSED as usize * size {
            return None;
        }
        let attempt = |method, width| {
            let mut packer = Self { scalar, method, integers: IntegerWriter::new(width) };
            packer.push(start).is_ok().then_some(packer)
        };
        match scalar {
            Scalar::Int | Scalar::UInt | Scalar::Int64 | Scalar::UInt64 => {
                attempt(Method::Integers, size)
            }
            Scalar::Half | Scalar::Float | Scalar::Double => attempt(Method::WholeReals, 4)
                .or_else(|| {
                    let (entries, indices) = Default::default();
                    let most = LARGEST_TABLE.min(start.len() / size / 4);
                    attempt(Method::Table { entries, indices, most }, 4)
                }),
            _ => None,
        }
    }

    /// Takes more elements. If the array turns out not to compress, gives back those not taken.
    pub(super) fn push<'a>(&mut self, bytes: &'a [u8]) -> Result<(), &'a [u8]> {
        let (before, size) = (self.integers.count(), stored_size(self.scalar));
        match size {
            2 => self.push_bits(bytes.as_chunks::<2>().0.iter().map(bits_of)),
            4 => self.push_bits(bytes.as_chunks::<4>().0.iter().map(bits_of)),
            _ => self.push_bits(bytes.as_chunks::<8>().0.iter().map(bits_of)),
        }
        match &bytes[(self.integers.count() - before) * size..] {
            [] if self.integers.size() <= MOST_HELD && self.integers.fits() => Ok(()),
            rest => Err(rest),
        }
    }

    #[inline]
    fn push_bits(&mut self, elements: impl Iterator<Item = u64>) {
        let scalar = self.scalar;
        match &mut self.method {
            Method::Integers => self.integers.extend(elements.map(u64::cast_signed)),
            Method::WholeReals => {
                let whole = elements.map_while(|bits| whole_number(scalar, bits));
                self.integers.extend(whole.map(i64::from).fuse());
            }
            Method::Table { entries, indices, most } => {
                let index = |bits| match indices.get(&bits) {
                    None if entries.len() < *most => {
                        indices.insert(bits, entries.len() as i64);
                        entries.push(bits);
                        Some(entries.len() as i64 - 1)
                    }
                    known => known.copied(),
                };
                self.integers.extend(elements.map_while(index).fuse());
            }
        }
    }

    /// Writes the array, from its count on.
    pub(super) fn write(self, out: &mut Output<impl Write + Seek>) -> Result<()> {
        out.put_count(self.integers.count())?;
        match &self.method {
            Method::Integers => {}
            Method::WholeReals => out.put(b"i")?,
            Method::Table { entries, .. } => {
                out.put(b"t")?;
                out.put(&(entries.len() as u32).to_le_bytes())?;
                let size = stored_size(self.scalar);
                entries.iter().try_for_each(|bits| out.put(&bits.to_le_bytes()[..size]))?;
            }
        }
        out.put_sized(&self.integers.finish())
    }

    /// Writes the elements that it has taken as they came.
    pub(super) fn write_plainly(self, out: &mut Output<impl Write + Seek>) -> Result<()> {
        let Self { scalar, method, integers } = self;
        let (count, size, compressed) = (integers.count(), stored_size(scalar), integers.finish());
        let mut put = |integer: i64| {
            let bits = match (&method, scalar) {
                (Method::Integers, _) => integer.cast_unsigned(),
                (Method::Table { entries, .. }, _) => entries[integer as usize],
                (Method::WholeReals, Scalar::Half) => half_to_bits(integer as f32).into(),
                (Method::WholeReals, Scalar::Float) => (integer as f32).to_bits().into(),
                (Method::WholeReals, _) => (integer as f64).to_bits(),
            };
            out.put(&bits.to_le_bytes()[..size])
        };
        match scalar {
            Scalar::Int64 | Scalar::UInt64 => expand::<i64>(&compressed, count, &mut put),
            _ => expand::<i32>(&compressed, count, &mut put),
        }
    }
}

fn expand<I: Lane + Into<i64>>(
    compressed: &[u8],
    count: usize,
    take: &mut dyn FnMut(i64) -> Result<()>,
) -> Result<()> {
    let mut reader = IntegerReader::<I>::new(Compressed(compressed), count as u64)?;
    let mut batch = [I::zeroed(); BATCH];
    (0..count).step_by(BATCH).try_for_each(|done| {
        let batch = &mut batch[..BATCH.min(count - done)];
        reader.read(batch)?;
        batch.iter().try_for_each(|&integer| take(integer.into()))
    })
}
