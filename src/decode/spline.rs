//! The value of `attribute.spline`.

use super::typed::Arrays;
use super::{dictionary, plain};
use crate::error::Result;
use crate::scan::Cursor;
use crate::types::spline::{CONFLICTING_LOOPS, round};
use crate::types::{
    Extrapolation, InnerLoop, Knot, Scalar, Segment, Spline, Tangent, TangentAlgorithm, ValueType,
};

pub(super) fn read(cursor: &mut Cursor<'_>, ty: ValueType) -> Result<Spline> {
    if !cursor.sees(b'{') {
        return Err(cursor.expected("the knots of a spline, in braces"));
    }
    let (open, mut spline) = (cursor.at, Spline::default());
    cursor.list(b'}', |cursor| item(cursor, ty.scalar(), &mut spline))?;
    if spline.has_conflicting_loops() {
        return Err(cursor.invalid(open, CONFLICTING_LOOPS));
    }
    // The sort is stable, and of two knots at one time OpenUSD keeps the first.
    spline.knots.sort_by(|left, right| (left.time + 0.0).total_cmp(&(right.time + 0.0)));
    spline.knots.dedup_by_key(|knot| knot.time);
    Ok(spline)
}

fn item(cursor: &mut Cursor<'_>, scalar: Scalar, spline: &mut Spline) -> Result<()> {
    if cursor.eat_word("bezier") {
        spline.hermite = false;
    } else if cursor.eat_word("hermite") {
        spline.hermite = true;
    } else if cursor.eat_word("pre") {
        spline.pre_extrapolation = extrapolation(cursor)?;
    } else if cursor.eat_word("post") {
        spline.post_extrapolation = extrapolation(cursor)?;
    } else if cursor.eat_word("loop") {
        spline.inner_loop = Some(inner_loop(cursor)?);
    } else {
        spline.knots.push(knot(cursor, scalar)?);
    }
    Ok(())
}

/// Reads `(NUMBER)`.
fn argument(cursor: &mut Cursor<'_>, what: &str) -> Result<f64> {
    cursor.expect_padded(b'(')?;
    let number = plain::real(cursor, what)?;
    cursor.spaces()?;
    cursor.expect(b')').map(|()| number)
}

fn extrapolation(cursor: &mut Cursor<'_>) -> Result<Extrapolation> {
    cursor.expect_padded(b':')?;
    let start = cursor.at;
    Ok(match cursor.word() {
        "none" => Extrapolation::None,
        "held" => Extrapolation::Held,
        "linear" => Extrapolation::Linear,
        "sloped" => Extrapolation::Sloped(argument(cursor, "a slope")?),
        "loop" => {
            cursor.word_gap("the kind of loop")?;
            let start = cursor.at;
            let mode = match cursor.word() {
                "repeat" => Extrapolation::Repeat,
                "reset" => Extrapolation::Reset,
                "oscillate" => Extrapolation::Oscillate,
                _ => return Err(cursor.expected_at(start, "`repeat`, `reset` or `oscillate`")),
            };
            let is_bounded = cursor.goes_on_with(b'(')?;
            mode(is_bounded.then(|| argument(cursor, "a time")).transpose()?)
        }
        _ => return Err(cursor.expected_at(start, "`none`, `held`, `linear`, `sloped` or `loop`")),
    })
}

fn inner_loop(cursor: &mut Cursor<'_>) -> Result<InnerLoop> {
    cursor.expect_padded(b':')?;
    let open = cursor.at;
    let mut numbers = [0.0; 5];
    for (number, before) in numbers.iter_mut().zip(b"(,,,,") {
        cursor.expect_padded(*before)?;
        *number = plain::real(cursor, "a number")?;
    }
    cursor.spaces()?;
    cursor.expect(b')')?;
    let [start, end, before, after, value_offset] = numbers;
    if before.trunc() != before || after.trunc() != after {
        return Err(cursor.invalid(open, "a loop repeats a whole number of times"));
    }
    Ok(InnerLoop { start, end, pre_loops: before as u32, post_loops: after as u32, value_offset })
}

/// Reads a finite number, rounded to `scalar`.
fn finite(cursor: &mut Cursor<'_>, scalar: Scalar, what: &str) -> Result<f64> {
    let start = cursor.at;
    let exact = plain::real(cursor, what)?;
    if !exact.is_finite() {
        return Err(cursor.invalid(start, format!("{what} in a spline must be finite")));
    }
    let rounded = round(exact, scalar);
    if rounded.is_infinite() {
        cursor.tolerate(start, "a number that is too large for the type of its spline");
    }
    Ok(rounded)
}

fn knot(cursor: &mut Cursor<'_>, scalar: Scalar) -> Result<Knot> {
    let mut knot = Knot { time: finite(cursor, Scalar::Double, "a time")?, ..Knot::default() };
    cursor.expect_padded(b':')?;
    knot.value = finite(cursor, scalar, "a value")?;
    if cursor.goes_on_with(b'&')? {
        cursor.expect_padded(b'&')?;
        knot.pre_value = Some(knot.value);
        knot.value = finite(cursor, scalar, "a value")?;
    }
    let mut is_first = true;
    while cursor.goes_on_with(b';')? {
        cursor.expect_padded(b';')?;
        if cursor.sees(b'{') {
            knot.custom_data = dictionary::read(cursor, Arrays::Convert)?;
        } else if cursor.eat_word("pre") {
            knot.pre_tangent = Some(tangent(cursor, scalar)?);
        } else if cursor.eat_word("post") {
            segment(cursor, scalar, &mut knot)?;
        } else if is_first {
            return Err(cursor.expected("`pre`, `post` or a dictionary"));
        } else {
            break;
        }
        is_first = false;
    }
    if is_first && ({ *cursor }.goes_on_with(b'\n')? || { *cursor }.goes_on_with(b'\r')?) {
        cursor.tolerate(cursor.at, "a line break after a bare knot with no comma");
    }
    Ok(knot)
}

fn segment(cursor: &mut Cursor<'_>, scalar: Scalar, knot: &mut Knot) -> Result<()> {
    cursor.word_gap("the kind of segment")?;
    let start = cursor.at;
    knot.segment = match cursor.word() {
        "none" => Segment::None,
        "held" => Segment::Held,
        "linear" => Segment::Linear,
        "curve" => Segment::Curve,
        _ => return Err(cursor.expected_at(start, "`none`, `held`, `linear` or `curve`")),
    };
    if { *cursor }.goes_on_with(b'(')? {
        knot.post_tangent = Some(tangent(cursor, scalar)?);
    }
    Ok(())
}

/// Reads ` ([WIDTH,] SLOPE [, ALGORITHM])`.
fn tangent(cursor: &mut Cursor<'_>, scalar: Scalar) -> Result<Tangent> {
    if !cursor.comments_then_space()? {
        cursor.tolerate(cursor.at, "a tangent with no space before its `(`");
    }
    cursor.expect_padded(b'(')?;
    let mut tangent = Tangent::default();
    let (start, mut ahead) = (cursor.at, *cursor);
    let has_width = plain::number(&mut ahead).is_some()
        && ahead.expect_padded(b',').is_ok()
        && plain::number(&mut ahead).is_some();
    if has_width {
        let width = finite(cursor, Scalar::Double, "a width")?;
        if width < 0.0 {
            cursor.tolerate(start, "a tangent of negative width");
        }
        tangent.width = Some(width);
        cursor.expect_padded(b',')?;
    }
    tangent.slope = finite(cursor, scalar, "a slope")?;
    if cursor.goes_on_with(b',')? {
        cursor.expect_padded(b',')?;
        let start = cursor.at;
        tangent.algorithm = Some(match cursor.word() {
            "custom" => TangentAlgorithm::Custom,
            "autoEase" => TangentAlgorithm::AutoEase,
            _ => return Err(cursor.expected_at(start, "`custom` or `autoEase`")),
        });
    }
    cursor.spaces()?;
    cursor.expect(b')').map(|()| tangent)
}
