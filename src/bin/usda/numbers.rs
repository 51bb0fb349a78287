//! Numeric values of any type, a chunk at a time, as text or as bytes.

use std::fmt;
use std::io::{self, Write};

use half::f16;
use usda_stream::stage::ResolvedValue;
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
decodable!(ResolvedValue<'_>);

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
    Real(Scalar, f64),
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
            Self::Half(all) => {
                all.iter().try_for_each(|&it| each(Number::Real(Scalar::Half, it.into())))
            }
            Self::Float(all) => {
                all.iter().try_for_each(|&it| each(Number::Real(Scalar::Float, it.into())))
            }
            Self::Double(all) => {
                all.iter().try_for_each(|&it| each(Number::Real(Scalar::Double, it)))
            }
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
        !matches!(self, Self::Real(_, value) if !value.is_finite())
    }

    /// The fewest digits that read back as this value, made in `text`.
    #[inline]
    pub(crate) fn spell(self, text: &mut String) -> &[u8] {
        text.clear();
        match self {
            Self::Bool(value) => text.push_str(if value { "true" } else { "false" }),
            Self::Signed(value) => text.push_str(itoa::Buffer::new().format(value)),
            Self::Unsigned(value) => text.push_str(itoa::Buffer::new().format(value)),
            Self::Real(scalar, value) => {
                scalar.spell(value, text);
                // Without a point, readers would take it for an integer, which has no `-0`.
                if text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-') {
                    text.push_str(".0");
                }
            }
        }
        text.as_bytes()
    }
}

/// As in USDA, a whole number has no point.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.spell(&mut text);
        f.write_str(text.strip_suffix(".0").unwrap_or(&text))
    }
}
