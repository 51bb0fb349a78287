//! Numbers, tuples, matrices and arrays of them: how each is stored, and reading it in pieces.

mod convert;

pub(super) use self::convert::stored_size;
use super::cursor::{Cursor, damaged};
use super::file::CrateFile;
use super::integers::IntegerReader;
use super::lz4::Compressed;
use super::rep::{Kind, ValueRep};
use super::version::Version;
use crate::error::{Error, Result};
use crate::types::{Component, ComponentSlice, Element, Scalar, Shape, ValueType};

/// A shorter array is stored plainly, even if it is flagged as compressed.
pub(super) const SHORTEST_COMPRESSED: u64 = 16;

/// How many components are read before the pages that they came from may go back. A multiple of
/// four, so that no quaternion is split.
const STEP: usize = 256 << 10;

/// How many compressed integers are turned to reals at a time.
const CONVERSION_BATCH: usize = 2048;

/// Reads the components of one value, a buffer at a time.
pub(crate) struct NumberReader<'a> {
    file: &'a CrateFile,
    ty: ValueType,
    encoding: Encoding<'a>,
    /// How many components are still to come.
    left: usize,
    /// Where the data starts in the file, and how many bytes of it have been used.
    start: usize,
    used: usize,
    /// What went wrong, which every later read reports again.
    failure: Option<Error>,
}

enum Encoding<'a> {
    /// The one element is in the representation.
    Inlined(u32),
    /// Little-endian components, side by side.
    Plain(&'a [u8]),
    Integers(IntegerReader<'a, i32>),
    LongIntegers(IntegerReader<'a, i64>),
    /// Reals that are all whole numbers.
    WholeReals(IntegerReader<'a, i32>),
    /// Reals of which few differ: each of those once, and an index for every element.
    Indexed {
        table: &'a [u8],
        indices: IntegerReader<'a, i32>,
    },
}

impl CrateFile {
    /// The number of elements of an array or a vector, and a cursor at the first.
    pub(super) fn array(&self, value: ValueRep) -> Result<(u64, Cursor<'_>)> {
        let mut cursor = self.cursor(value.payload())?;
        let count = match value.kind() {
            _ if value.payload() == 0 => 0,
            _ if value.inlined().is_some() => return Err(damaged("an array is inlined")),
            Kind::Vector(_) => cursor.u64()?,
            _ if self.version() >= Version::LONG_ARRAYS => cursor.u64()?,
            _ if self.version() >= Version::COMPRESSED_INTEGERS => cursor.u32()?.into(),
            _ => cursor.u32().and_then(|_rank| cursor.u32())?.into(),
        };
        Ok((count, cursor))
    }

    /// How many numbers or texts `value` says that it holds. That is not checked against the file.
    #[inline]
    pub(crate) fn claimed_components(&self, value: ValueRep) -> usize {
        let Some(ty) = value.value_type() else { return 0 };
        let count = if ty.is_array() { self.array(value).map_or(0, |(count, _)| count) } else { 1 };
        usize::try_from(count).unwrap_or(usize::MAX).saturating_mul(ty.width())
    }

    /// Starts to read `value`, which holds numbers of the type `ty`. This checks their count
    /// against the file, and reads none of them.
    pub(crate) fn numbers(&self, value: ValueRep, ty: ValueType) -> Result<NumberReader<'_>> {
        let (count, start, encoding) = match value.inlined() {
            Some(word) if !ty.is_array() => (1, 0, Encoding::Inlined(word)),
            _ => {
                let (count, mut cursor) =
                    if ty.is_array() { self.array(value)? } else { (1, self.data(value)?) };
                let start = cursor.position();
                let encoding = match value.is_compressed() && count >= SHORTEST_COMPRESSED {
                    true => self.compressed(&mut cursor, count, ty)?,
                    false => None,
                };
                let size = ty.width() * convert::stored_size(ty.scalar());
                let plain = || cursor.items(count, size).map(Encoding::Plain);
                (count, start, encoding.map_or_else(plain, Ok)?)
            }
        };
        let left = count as usize * ty.width();
        Ok(NumberReader { file: self, ty, encoding, left, start, used: 0, failure: None })
    }

    /// `None` if this version compresses no array of the type, when the flag means nothing.
    fn compressed<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        count: u64,
        ty: ValueType,
    ) -> Result<Option<Encoding<'a>>> {
        use Scalar::{Double, Float, Half, Int, Int64, UInt, UInt64};

        let integers = |cursor: &mut _| IntegerReader::new(Compressed::read(cursor)?, count);
        Ok(Some(match ty.scalar() {
            _ if ty.width() > 1 || self.version() < Version::COMPRESSED_INTEGERS => {
                return Ok(None);
            }
            Int | UInt => Encoding::Integers(integers(cursor)?),
            Int64 | UInt64 => {
                Encoding::LongIntegers(IntegerReader::new(Compressed::read(cursor)?, count)?)
            }
            Half | Float | Double if self.version() >= Version::COMPRESSED_REALS => {
                match cursor.u8()? {
                    b'i' => Encoding::WholeReals(integers(cursor)?),
                    b't' => {
                        let entries = cursor.u32()?.into();
                        let table = cursor.items(entries, convert::stored_size(ty.scalar()))?;
                        Encoding::Indexed { table, indices: integers(cursor)? }
                    }
                    other => return Err(damaged(format_args!("no compression is number {other}"))),
                }
            }
            _ => return Ok(None),
        }))
    }
}

impl<'a> NumberReader<'a> {
    /// How many components are still to come.
    pub(crate) fn left(&self) -> usize {
        self.left
    }

    /// Sees that a buffer for all that is left, as `C`, is within the limit of expansion.
    pub(crate) fn check_expansion<C: Component>(&self) -> Result<()> {
        self.file.value_budget().spend(self.left, size_of::<C>())
    }

    /// What is left where it lies in the file, if that is laid out exactly as `T`, which fits.
    pub(crate) fn borrow<T: Element>(&self) -> Option<&'a [T]> {
        let Encoding::Plain(bytes) = self.encoding else { return None };
        let is_same = cfg!(target_endian = "little")
            && self.ty.shape() != Shape::Quaternion
            && size_of::<T::Component>() == convert::stored_size(self.ty.scalar());
        match &bytes[self.used..] {
            [] => Some(&[]),
            rest if is_same => T::Component::cast_bytes(rest).map(T::group),
            _ => None,
        }
    }

    /// Reads all that is left, to see whether that can be done.
    pub(super) fn verify(&mut self) -> Result<()> {
        crate::decode::with_component!(self.ty.scalar(), C => {
            // Any bytes are numbers, so a plain array can only have been too short.
            let unchecked = if matches!(self.encoding, Encoding::Plain(_)) { 0 } else { self.left };
            let mut buffer = vec![<C as crate::types::Layout>::ZERO; unchecked.min(STEP / 16)];
            (0..unchecked).step_by(STEP / 16).try_for_each(|done| {
                let count = buffer.len().min(unchecked - done);
                self.fill(ComponentSlice::new(&mut buffer[..count]))
            })
        })
    }

    /// Fills `out`, which fits the type, holds whole elements, and is no longer than what is left.
    pub(crate) fn fill(&mut self, mut out: ComponentSlice<'_>) -> Result<()> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        for start in (0..out.len()).step_by(STEP) {
            let end = out.len().min(start + STEP);
            let used = self.decode(out.part(start..end));
            let used = used.inspect_err(|error| self.failure = Some(error.clone()))?;
            self.file.passed(self.start + self.used..self.start + used);
            self.used = used;
        }
        self.left -= out.len();
        Ok(())
    }

    /// Fills `out`, and returns how many bytes of the data have been used by then.
    fn decode(&mut self, out: ComponentSlice<'_>) -> Result<usize> {
        use ComponentSlice::{Int, Int64, UInt, UInt64};
        use bytemuck::cast_slice_mut;

        let ty = self.ty;
        match (&mut self.encoding, out) {
            (Encoding::Inlined(word), out) => convert::inlined(*word, ty, out).map(|()| 0),
            (Encoding::Plain(bytes), out) => {
                let end = self.used + out.len() * convert::stored_size(ty.scalar());
                convert::plain(&bytes[self.used..end], ty, out);
                Ok(end)
            }
            (Encoding::Integers(it), Int(out)) => it.read(out).map(|()| it.bytes_read()),
            (Encoding::Integers(it), UInt(out)) => {
                it.read(cast_slice_mut(out)).map(|()| it.bytes_read())
            }
            (Encoding::LongIntegers(it), Int64(out)) => it.read(out).map(|()| it.bytes_read()),
            (Encoding::LongIntegers(it), UInt64(out)) => {
                it.read(cast_slice_mut(out)).map(|()| it.bytes_read())
            }
            (Encoding::Integers(_) | Encoding::LongIntegers(_), _) => {
                unreachable!("only its own type fits an integer")
            }
            (Encoding::WholeReals(integers), out) => {
                through_integers(integers, out, |batch, out| {
                    convert::whole_numbers(batch, ty.scalar(), out);
                    Ok(())
                })
            }
            (Encoding::Indexed { table, indices }, out) => {
                through_integers(indices, out, |batch, out| convert::look_up(table, batch, ty, out))
            }
        }
    }
}

/// Fills `out` with what `convert` makes of as many integers. Returns the bytes used so far.
fn through_integers(
    integers: &mut IntegerReader<'_, i32>,
    mut out: ComponentSlice<'_>,
    convert: impl Fn(&[i32], ComponentSlice<'_>) -> Result<()>,
) -> Result<usize> {
    let mut batch = [0; CONVERSION_BATCH];
    for start in (0..out.len()).step_by(CONVERSION_BATCH) {
        let batch = &mut batch[..CONVERSION_BATCH.min(out.len() - start)];
        integers.read(batch)?;
        convert(batch, out.part(start..start + batch.len()))?;
    }
    Ok(integers.bytes_read())
}
