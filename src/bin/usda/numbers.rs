//! Numeric values of any type, a chunk at a time, as text or as bytes.

use std::fmt;
use std::io::{self, Write};

use half::f16;
use usda_stream::{
    Element, Error, ErrorKind, LazyValue, Literal, Numbers, Result, Scalar, Value, ValueType,
};

/// Components in a chunk: a multiple of every element's width, and small enough to stay in cache.
const CHUNK_LEN: usize = 144 * 256;

/// A value that is decoded on request: from an event, a layer or a stage.
pub(crate) trait Decodable {
    fn value_type(&self) -> Option<ValueType>;
    fn to_value(&self) -> Result<Value>;
    fn decode_chunks<T: Element>(
        &self,
        buffer: &mut [T],
        each: impl FnMut(&[T]) -> Result<()>,
    ) -> Result<usize>;

    /// The type, if this is an array of numbers.
    fn numeric_array(&self) -> Option<ValueType> {
        self.value_type().filter(|ty| ty.is_array() && ty.scalar().is_numeric())
    }
}

macro_rules! decodable {
    ($value:ty) => {
        impl Decodable for $value {
            fn value_type(&self) -> Option<ValueType> {
                <$value>::value_type(self)
            }
            fn to_value(&self) -> Result<Value> {
                <$value>::to_value(self)
            }
            fn decode_chunks<T: Element>(
                &self,
                buffer: &mut [T],
                each: impl FnMut(&[T]) -> Result<()>,
            ) -> Result<usize> {
                <$value>::decode_chunks(self, buffer, each)
            }
        }
    };
}

decodable!(Literal<'_>);
decodable!(LazyValue<'_>);

/// Consecutive components of a numeric value.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Chunk<'a> {
    Bool(&'a [bool]),
    UChar(&'a [u8]),
    Int(&'a [i32]),
    UInt(&'a [u32]),
    Int64(&'a [i64]),
    UInt64(&'a [u64]),
    Half(&'a [f32]),
    Float(&'a [f32]),
    Double(&'a [f64]),
}

/// One component, which knows how many digits it needs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Number {
    Bool(bool),
    Signed(i64),
    Unsigned(u64),
    Half(f32),
    Float(f32),
    Double(f64),
}

/// Runs `$body` with `$wrap` bound to the constructor of the chunks that hold `$scalar`.
macro_rules! with_chunk_type {
    ($scalar:expr, |$wrap:ident| $body:expr) => {
        with_chunk_type!($scalar, $wrap, $body; Bool: Bool, UChar: UChar, Int: Int, UInt: UInt,
            Int64: Int64, UInt64: UInt64, Half: Half, Float: Float,
            Double | TimeCode | Duration: Double)
    };
    ($scalar:expr, $wrap:ident, $body:expr; $($($from:ident)|+: $chunk:ident),*) => {
        match $scalar {
            $($(Scalar::$from)|+ => {
                let $wrap: fn(&[_]) -> Chunk<'_> = |components| Chunk::$chunk(components);
                $body
            })*
            other => Err(Error::new(ErrorKind::Type, format!("{other:?} values are not numbers"))),
        }
    };
}

/// Memory to decode into, kept from one array to the next.
#[derive(Debug, Default)]
pub(crate) struct Buffer {
    words: Vec<u64>,
    bools: Vec<bool>,
}

/// A component type that a [`Buffer`] can hold.
trait Buffered: Element {
    fn within(buffer: &mut Buffer) -> &mut [Self];
}

impl Buffered for bool {
    fn within(buffer: &mut Buffer) -> &mut [Self] {
        buffer.bools.resize(CHUNK_LEN, false);
        &mut buffer.bools
    }
}

macro_rules! buffered_in_words {
    ($($component:ty),*) => {$(
        impl Buffered for $component {
            fn within(buffer: &mut Buffer) -> &mut [Self] {
                buffer.words.resize(CHUNK_LEN, 0);
                &mut bytemuck::cast_slice_mut(&mut buffer.words)[..CHUNK_LEN]
            }
        }
    )*};
}

buffered_in_words!(u8, i32, u32, i64, u64, f32, f64);

impl Buffer {
    /// Decodes an array of type `ty` and hands its components to `each`, in whole elements.
    /// Returns the number of components.
    pub(crate) fn decode(
        &mut self,
        array: &impl Decodable,
        ty: ValueType,
        mut each: impl FnMut(Chunk<'_>) -> Result<()>,
    ) -> Result<usize> {
        with_chunk_type!(ty.scalar(), |wrap| {
            array.decode_chunks(Buffered::within(self), |chunk| each(wrap(chunk)))
        })
    }
}

impl<'a> Chunk<'a> {
    /// All the components of a decoded value.
    pub(crate) fn of(numbers: &'a Numbers) -> Result<Self> {
        let scalar = numbers.value_type().scalar();
        with_chunk_type!(scalar, |wrap| Ok(wrap(numbers.as_slice().unwrap_or_default())))
    }

    pub(crate) fn for_each(self, mut each: impl FnMut(Number) -> Result<()>) -> Result<()> {
        match self {
            Self::Bool(all) => all.iter().try_for_each(|&it| each(Number::Bool(it))),
            Self::UChar(all) => all.iter().try_for_each(|&it| each(Number::Unsigned(it.into()))),
            Self::Int(all) => all.iter().try_for_each(|&it| each(Number::Signed(it.into()))),
            Self::UInt(all) => all.iter().try_for_each(|&it| each(Number::Unsigned(it.into()))),
            Self::Int64(all) => all.iter().try_for_each(|&it| each(Number::Signed(it))),
            Self::UInt64(all) => all.iter().try_for_each(|&it| each(Number::Unsigned(it))),
            Self::Half(all) => all.iter().try_for_each(|&it| each(Number::Half(it))),
            Self::Float(all) => all.iter().try_for_each(|&it| each(Number::Float(it))),
            Self::Double(all) => all.iter().try_for_each(|&it| each(Number::Double(it))),
        }
    }

    /// Writes the components at their declared width, least significant byte first.
    pub(crate) fn write_bytes(self, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Bool(all) => write_little_endian(all, out),
            Self::UChar(all) => write_little_endian(all, out),
            Self::Int(all) => write_little_endian(all, out),
            Self::UInt(all) => write_little_endian(all, out),
            Self::Int64(all) => write_little_endian(all, out),
            Self::UInt64(all) => write_little_endian(all, out),
            Self::Half(all) => {
                all.iter().try_for_each(|&it| out.write_all(&f16::from_f32(it).to_le_bytes()))
            }
            Self::Float(all) => write_little_endian(all, out),
            Self::Double(all) => write_little_endian(all, out),
        }
    }
}

fn write_little_endian<T: bytemuck::NoUninit>(all: &[T], out: &mut impl Write) -> io::Result<()> {
    let bytes: &[u8] = bytemuck::cast_slice(all);
    if cfg!(target_endian = "little") {
        return out.write_all(bytes);
    }
    let swapped = bytes.chunks(size_of::<T>()).flat_map(|component| component.iter().rev());
    out.write_all(&swapped.copied().collect::<Vec<_>>())
}

impl Number {
    /// Whether the text is digits or a truth value, and not `inf`, `-inf` or `nan`.
    pub(crate) fn is_finite(self) -> bool {
        match self {
            Self::Half(value) | Self::Float(value) => value.is_finite(),
            Self::Double(value) => value.is_finite(),
            Self::Bool(_) | Self::Signed(_) | Self::Unsigned(_) => true,
        }
    }

    /// Writes the fewest digits that read back as this value, also by way of a double.
    #[inline]
    pub(crate) fn write(self, out: &mut impl Write) -> io::Result<()> {
        /// The only size of float whose shortest digits round to another float through a double.
        const DOUBLY_ROUNDED: f32 = f32::from_bits(0x15ae_43fd);
        let (mut integer, mut real) = (itoa::Buffer::new(), zmij::Buffer::new());
        let text = match self {
            Self::Bool(true) => "true",
            Self::Bool(false) => "false",
            Self::Signed(value) => integer.format(value),
            Self::Unsigned(value) => integer.format(value),
            Self::Half(value) => real.format(shortest_half(value)),
            Self::Float(value) if value.abs() == DOUBLY_ROUNDED => {
                real.format(7.038_530_7e-26_f64.copysign(value.into()))
            }
            Self::Float(value) => real.format(value),
            Self::Double(value) => real.format(value),
        };
        out.write_all(if text == "NaN" { "nan" } else { text }.as_bytes())
    }
}

/// As in USDA, a whole number has no point.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut digits = Vec::new();
        self.write(&mut digits).map_err(|_| fmt::Error)?;
        f.write_str(&String::from_utf8_lossy(digits.strip_suffix(b".0").unwrap_or(&digits)))
    }
}

/// The double with the fewest decimal digits that rounds to the half `value`.
fn shortest_half(value: f32) -> f64 {
    let (exact, half) = (f64::from(value), f16::from_f32(value));
    // From tens of thousands down to the smallest half's digits. Each power is exact.
    let mut candidates = (-4..=9).flat_map(|places: i32| {
        let power = f64::from(10u32.pow(places.unsigned_abs()));
        let scale = |it: f64, up: bool| if up { it * power } else { it / power };
        let scaled = scale(exact, places > 0);
        // Next to a power of two, only the farther of the two neighbours may read back.
        [scaled.round(), scaled.floor(), scaled.ceil()].map(|it| scale(it, places <= 0))
    });
    candidates.find(|&it| f16::from_f32(it as f32) == half).unwrap_or(exact)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(number: Number) -> String {
        let mut text = Vec::new();
        number.write(&mut text).unwrap();
        String::from_utf8(text).unwrap()
    }

    #[test]
    fn every_half_reads_back_from_five_digits_at_most() {
        for half in (0..=u16::MAX).map(f16::from_bits).filter(|half| half.is_finite()) {
            let read: f64 = text(Number::Half(half.to_f32())).parse().unwrap();
            assert_eq!(f16::from_f32(read as f32).to_bits(), half.to_bits());
            assert_eq!(format!("{read:.4e}").parse(), Ok(read));
        }
        assert_eq!(text(Number::Half(f16::from_f32(0.1).to_f32())), "0.1");
        assert_eq!(text(Number::Half(65504.0)), "65500.0");
    }

    #[test]
    fn floats_read_back_through_a_double() {
        for bits in 0x15ae_43f0..0x15ae_4400 {
            for float in [f32::from_bits(bits), -f32::from_bits(bits)] {
                let text = text(Number::Float(float));
                assert_eq!(text.parse::<f64>().unwrap() as f32, float);
                assert_eq!(text.parse(), Ok(float));
            }
        }
    }
}
