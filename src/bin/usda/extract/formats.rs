//! The files that `usda extract` writes, each chunk by chunk.

use std::io::{Seek, Write};

use usda_stream::{Error, ErrorKind, Literal, Result, Scalar, Shape, ValueType};

use crate::numbers::Buffer;
use crate::output::Output;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    /// A NumPy array of the declared type and shape
    Npy,
    /// One line an element, with no header
    Csv,
    /// The components, little-endian, and nothing else
    Bin,
}

impl Format {
    pub(super) const EXTENSIONS: &[(&str, Self)] =
        &[("npy", Self::Npy), ("csv", Self::Csv), ("bin", Self::Bin)];

    pub(super) fn write(self, out: &mut Output, value: Literal<'_>) -> Result<()> {
        let refuse = |message: String| Error::new(ErrorKind::Type, message).at(value.location());
        match (value.value_type(), self) {
            _ if value.is_block() || value.is_animation_block() => {
                Err(refuse(format!("the value is blocked with `{}`", value.text())))
            }
            _ if value.is_array_edit() => {
                Err(refuse("the value is an array edit, not an array".to_owned()))
            }
            (None, _) => Err(refuse("the attribute's type is not one that USD defines".to_owned())),
            (Some(ty), Self::Npy) if ty.scalar().is_numeric() => write_npy(out, value, ty),
            (Some(ty), Self::Bin) if ty.scalar().is_numeric() => {
                write_bin(out, value, ty).map(drop)
            }
            (Some(ty), Self::Csv) if ty.scalar().is_numeric() => write_rows(out, value, ty),
            (Some(_), Self::Csv) => value.decode_strs(|text| write_text(out, &text)).map(drop),
            (Some(ty), _) => Err(refuse(format!("a `{ty}` holds no numbers"))
                .with_help("text can be extracted to .csv")),
        }
    }
}

/// Returns the number of elements.
fn write_bin(out: &mut Output, value: Literal<'_>, ty: ValueType) -> Result<usize> {
    let components = Buffer::default().decode(&value, ty, |chunk| Ok(chunk.write_bytes(out)?))?;
    Ok(components / ty.width())
}

/// The header holds the count. A file gets it afterwards, which saves a pass over the array.
fn write_npy(out: &mut Output, value: Literal<'_>, ty: ValueType) -> Result<()> {
    let can_go_back = out.get_ref().can_seek();
    out.write_all(&npy_header(ty, if can_go_back { 0 } else { value.count()? }))?;
    let count = write_bin(out, value, ty)?;
    if can_go_back {
        out.rewind()?;
        out.write_all(&npy_header(ty, count))?;
    }
    Ok(())
}

/// A version 1.0 header, of the same length for any count.
fn npy_header(ty: ValueType, count: usize) -> Vec<u8> {
    const PREFIX: &[u8] = b"\x93NUMPY\x01\x00";
    /// With the prefix and this length itself, the data starts at byte 128.
    const TEXT_BYTES: u16 = 118;
    let scalar = match ty.scalar() {
        Scalar::Bool => "|b1",
        Scalar::UChar => "|u1",
        Scalar::Int => "<i4",
        Scalar::UInt => "<u4",
        Scalar::Int64 => "<i8",
        Scalar::UInt64 => "<u8",
        Scalar::Half => "<f2",
        Scalar::Float => "<f4",
        _ => "<f8",
    };
    let shape = match ty.shape() {
        Shape::Single => format!("({count},)"),
        Shape::Matrix(side) => format!("({count}, {side}, {side})"),
        tuple => format!("({count}, {})", tuple.width()),
    };
    let fields = format!("{{'descr': '{scalar}', 'fortran_order': False, 'shape': {shape}, }}");
    let text = format!("{fields:0$}\n", usize::from(TEXT_BYTES) - 1);
    [PREFIX, &TEXT_BYTES.to_le_bytes(), text.as_bytes()].concat()
}

fn write_rows(out: &mut Output, value: Literal<'_>, ty: ValueType) -> Result<()> {
    let (mut column, mut text) = (0, String::new());
    let written = Buffer::default().decode(&value, ty, |chunk| {
        chunk.for_each(|number| {
            out.write_all(number.spell(&mut text))?;
            column = if column + 1 == ty.width() { 0 } else { column + 1 };
            Ok(out.write_all(if column == 0 { b"\n" } else { b"," })?)
        })
    });
    written.map(drop)
}

/// A spreadsheet runs a cell that starts like a formula, even in quotes, unless `'` precedes it.
fn write_text(out: &mut Output, text: &str) -> Result<()> {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    Ok(writeln!(out, "\"{guard}{}\"", text.replace('"', "\"\""))?)
}
