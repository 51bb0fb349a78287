//! The wording of errors in values: what was meant, and how USDA spells it.

use super::plain;
use crate::error::{Error, ErrorKind, quote};
use crate::scan::Cursor;
use crate::source::LOOKAROUND;
use crate::types::{Scalar, Shape, ValueType};

/// What a `scalar` may be.
fn describe(scalar: Scalar) -> String {
    let whole =
        |name, least: i128, most: u64| format!("{name} (a whole number from {least} to {most})");
    let real = |name| format!("a `{name}` (a number such as 1.5 or -2e3, `inf`, `-inf` or `nan`)");
    match scalar {
        Scalar::Bool => "a `bool` (`true`, `false`, 1 or 0)".into(),
        Scalar::UChar => whole("a `uchar`", 0, u8::MAX.into()),
        Scalar::Int => whole("an `int`", i32::MIN.into(), i32::MAX as u64),
        Scalar::UInt => whole("a `uint`", 0, u32::MAX.into()),
        Scalar::Int64 => whole("an `int64`", i64::MIN.into(), i64::MAX as u64),
        Scalar::UInt64 => whole("a `uint64`", 0, u64::MAX),
        Scalar::Half => real("half"),
        Scalar::Float => real("float"),
        Scalar::Double => real("double"),
        Scalar::TimeCode => real("timecode"),
        Scalar::Duration => real("duration"),
        Scalar::String => "a `string` (text in quotes)".into(),
        Scalar::Token => "a `token` (text in quotes)".into(),
        Scalar::Asset => "an `asset` (a path between `@` signs)".into(),
        Scalar::PathExpression => "a `pathExpression` (text in quotes)".into(),
        Scalar::Opaque => "`None` (an `opaque` attribute has no value)".into(),
    }
}

/// What stands here is not a `scalar`.
#[cold]
pub(super) fn not_a(cursor: &Cursor<'_>, scalar: Scalar) -> Error {
    let what = describe(scalar);
    let error = cursor.expected_as(ErrorKind::Value, &what);
    match cursor.peek() {
        Some(b'[') => error.with_help("only a type that ends in `[]` takes a list"),
        _ if scalar.is_numeric() => misspelled(cursor, &what),
        _ => error,
    }
}

/// What stands here should be the number `what`.
#[cold]
pub(super) fn misspelled(cursor: &Cursor<'_>, what: &str) -> Error {
    let error = cursor.expected_as(ErrorKind::Value, what);
    match spelling(*cursor) {
        Some(help) => error.with_help(help),
        None => error,
    }
}

/// How USDA spells the number that another language spells as the text here.
fn spelling(mut cursor: Cursor<'_>) -> Option<String> {
    const LONGEST: usize = 40;
    if cursor.sees_string() {
        cursor.at += 1;
        let is_number = plain::number(&mut cursor).is_some() && cursor.sees_string();
        return is_number.then(|| "write the number without quotes".into());
    }
    let word = Some(cursor.bare()).filter(|word| word.len() <= LONGEST)?.to_ascii_lowercase();
    let unsigned = word.trim_start_matches(['+', '-']);
    let sign = if word.starts_with('-') { "-" } else { "" };
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| unsigned.starts_with(prefix));
    let mut plain = unsigned.trim_end_matches(['f', 'd', 'h', 'l', 'u']).to_owned();
    plain.retain(|c| c != '_');
    let spelled = if unsigned == "nan" || starts(&["nan(", "1.#ind", "1.#qnan", "1.#snan"]) {
        "nan".into()
    } else if matches!(unsigned, "inf" | "infinity" | "∞") || starts(&["1.#inf"]) {
        format!("{sign}inf")
    } else if let Some(digits) = unsigned.strip_prefix("0x") {
        format!("{sign}{}", u64::from_str_radix(digits, 16).ok()?)
    } else if plain.parse::<f64>().is_ok() {
        format!("{sign}{plain}")
    } else {
        return None;
    };
    Some(format!("USDA spells this `{spelled}`"))
}

/// The number from `start` to here does not fit a `scalar`.
#[cold]
pub(super) fn out_of_range(cursor: &Cursor<'_>, start: usize, scalar: Scalar) -> Error {
    let (number, range) = (quote(cursor.text_from(start)), describe(scalar));
    let message = format!("{number} is out of range for {range}");
    cursor.error(ErrorKind::Value, cursor.span_from(start), message)
}

/// What stands here lacks the brackets that a `ty` starts with.
#[cold]
pub(super) fn wrong_shape(cursor: &Cursor<'_>, ty: ValueType) -> Error {
    let expected = match ty.shape() {
        _ if ty.is_array() => "a list in square brackets".into(),
        Shape::Matrix(side) => format!("{side} rows of {side} numbers, all in parentheses"),
        shape => format!("{} numbers in parentheses", shape.width()),
    };
    cursor.expected_as(ErrorKind::Value, &format!("a `{ty}` ({expected})"))
}

/// The tuple at `open` does not have `width` items.
#[cold]
pub(super) fn wrong_width(cursor: &Cursor<'_>, open: usize, ty: ValueType, width: usize) -> Error {
    // With a `)` missing, counting would run to the end of the array, however far that is.
    let near = cursor.text.floor_char_boundary(cursor.at + LOOKAROUND / 2);
    let mut tuple = Cursor { at: open, text: &cursor.text[..near], ..*cursor };
    let (mut count, mut tight_commas) = (0, 0);
    let counted = tuple.list(b')', |item| {
        count += 1;
        tight_commas += usize::from(matches!(item.bytes()[..item.at], [.., b'0'..=b'9', b',']));
        item.skip_value("a number or `)`")
    });
    match counted {
        Err(error) if error.kind() == ErrorKind::UnexpectedEnd && near < cursor.text.len() => {
            let what = format!("`)` after the {} values of a `{}`", in_words(width), ty.element());
            return cursor.expected_as(ErrorKind::Value, &what);
        }
        Err(error) => return error,
        Ok(()) => {}
    }
    let values = if count == 1 { "value" } else { "values" };
    let message = format!(
        "found {} {values} for {}: a `{}` takes {width} here, not {count}",
        in_words(count),
        in_words(width),
        ty.element()
    );
    let error = tuple.error(ErrorKind::Value, tuple.span_from(open), message);
    if count > width && count <= 2 * width && tight_commas >= count - width {
        return error.with_help("perhaps a decimal comma: USDA writes 1.5, not 1,5");
    }
    error
}

fn in_words(count: usize) -> String {
    let words = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];
    words.get(count).map_or_else(|| count.to_string(), |&word| word.into())
}
