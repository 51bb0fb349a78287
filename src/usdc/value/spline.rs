//! Splines: a block of bytes with a version of its own, and then the dictionaries of the knots.
//!
//! | Version | Crate version | Adds |
//! | --- | --- | --- |
//! | 1 | 0.12 | |
//! | 2 | 0.13 | A byte after each knot, with the algorithms of its tangents |
//! | 3 | 0.15 | A third byte of flags, for boundary times; `timecode` as a type of its own |
//! | 4 | 0.16 | `duration` |

use super::super::cursor::{Cursor, damaged};
use super::Decoder;
use crate::error::{Error, ErrorKind, Result};
use crate::types::{
    Extrapolation, InnerLoop, Knot, Scalar, Segment, Spline, Tangent, TangentAlgorithm,
    half_from_bits,
};

const LATEST_VERSION: u8 = 4;

/// Flags, a time, and a value and two slopes as halves.
const SMALLEST_KNOT: usize = 15;

/// How the knots of one spline are laid out.
#[derive(Clone, Copy)]
struct Layout {
    version: u8,
    scalar: Scalar,
    /// Hermite tangents have no width.
    has_widths: bool,
}

impl<'a> Decoder<'a> {
    pub(super) fn spline(&mut self, mut cursor: Cursor<'a>) -> Result<Spline> {
        let curve = cursor.section()?;
        let mut spline =
            if curve.remaining() == 0 { Spline::default() } else { self.curve(curve)? };
        for _ in 0..cursor.count(16)? {
            let (time, data) = (cursor.f64()?, self.dictionary(&mut cursor)?);
            let at = spline.knots.partition_point(|knot| knot.time < time);
            if let Some(knot) = spline.knots.get_mut(at).filter(|knot| knot.time == time) {
                knot.custom_data = data;
            }
        }
        Ok(spline)
    }

    fn curve(&mut self, mut cursor: Cursor<'_>) -> Result<Spline> {
        let [kinds, modes] = cursor.array()?;
        let version = kinds & 15;
        if !(1..=LATEST_VERSION).contains(&version) {
            let message = format!("spline version {version} is not from 1 to {LATEST_VERSION}");
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        // Before version 3, the top bit of the type said that doubles were time codes.
        let scalar = match kinds >> 4 & if version < 3 { 3 } else { 7 } {
            0 => None,
            1 | 4 | 5 => Some(Scalar::Double),
            2 => Some(Scalar::Float),
            3 => Some(Scalar::Half),
            other => return Err(damaged(format_args!("no spline has the type {other}"))),
        };
        let bounded = if version < 3 { 0 } else { cursor.u8()? };
        let mut boundary = |side: u8| (bounded & side != 0).then(|| cursor.f64()).transpose();
        let (pre_boundary, post_boundary) = (boundary(1)?, boundary(2)?);
        let mut spline = Spline {
            hermite: kinds & 0x80 != 0,
            pre_extrapolation: extrapolation(&mut cursor, modes & 7, pre_boundary)?,
            post_extrapolation: extrapolation(&mut cursor, modes >> 3 & 7, post_boundary)?,
            inner_loop: (modes & 0x40 != 0).then(|| inner_loop(&mut cursor)).transpose()?,
            knots: Vec::new(),
        };
        let Some(scalar) = scalar else { return Ok(spline) };
        let layout = Layout { version, scalar, has_widths: !spline.hermite };
        let count = cursor.u32()?;
        let count = cursor.check_room(count.into(), SMALLEST_KNOT)?;
        self.budget.spend(count, size_of::<Knot>())?;
        for _ in 0..count {
            let knot = layout.knot(&mut cursor, spline.knots.last())?;
            spline.knots.push(knot);
        }
        Ok(spline)
    }
}

fn extrapolation(
    cursor: &mut Cursor<'_>,
    mode: u8,
    boundary: Option<f64>,
) -> Result<Extrapolation> {
    Ok(match mode {
        0 => Extrapolation::None,
        1 => Extrapolation::Held,
        2 => Extrapolation::Linear,
        3 => Extrapolation::Sloped(cursor.f64()?),
        4 => Extrapolation::Repeat(boundary),
        5 => Extrapolation::Reset(boundary),
        6 => Extrapolation::Oscillate(boundary),
        _ => return Err(damaged(format_args!("no spline has the extrapolation {mode}"))),
    })
}

fn inner_loop(cursor: &mut Cursor<'_>) -> Result<InnerLoop> {
    Ok(InnerLoop {
        start: cursor.f64()?,
        end: cursor.f64()?,
        pre_loops: cursor.u32()?,
        post_loops: cursor.u32()?,
        value_offset: cursor.f64()?,
    })
}

impl Layout {
    fn knot(self, cursor: &mut Cursor<'_>, previous: Option<&Knot>) -> Result<Knot> {
        const SEGMENTS: [Segment; 4] =
            [Segment::None, Segment::Held, Segment::Linear, Segment::Curve];

        let (flags, time, value) = (cursor.u8()?, cursor.f64()?, self.real(cursor)?);
        if !time.is_finite() || previous.is_some_and(|previous| previous.time >= time) {
            return Err(damaged("the times of a spline's knots do not rise"));
        }
        let segment = SEGMENTS[usize::from(flags >> 1 & 3)];
        let pre_value = (flags & 1 != 0).then(|| self.real(cursor)).transpose()?;
        let mut width = || self.has_widths.then(|| cursor.f64()).transpose();
        let (pre_width, post_width) = (width()?, width()?);
        let (pre_slope, post_slope) = (self.real(cursor)?, self.real(cursor)?);
        let algorithms = if self.version < 2 { 0 } else { cursor.u8()? };

        let follows_curve = previous.is_some_and(|previous| previous.segment == Segment::Curve);
        Ok(Knot {
            time,
            value,
            pre_value,
            pre_tangent: tangent(pre_width, pre_slope, algorithms & 15, follows_curve)?,
            post_tangent: tangent(
                post_width,
                post_slope,
                algorithms >> 4,
                segment == Segment::Curve,
            )?,
            segment,
            ..Knot::default()
        })
    }

    fn real(self, cursor: &mut Cursor<'_>) -> Result<f64> {
        Ok(match self.scalar {
            Scalar::Half => half_from_bits(u16::from_le_bytes(cursor.array()?)).into(),
            Scalar::Float => f32::from_bits(cursor.u32()?).into(),
            _ => cursor.f64()?,
        })
    }
}

/// The file has both tangents of every knot. Text leaves out one that is zero and shapes no curve.
fn tangent(
    width: Option<f64>,
    slope: f64,
    algorithm: u8,
    is_used: bool,
) -> Result<Option<Tangent>> {
    let algorithm = match algorithm {
        0 => None,
        1 => Some(TangentAlgorithm::Custom),
        2 => Some(TangentAlgorithm::AutoEase),
        other => return Err(damaged(format_args!("no tangent has the algorithm {other}"))),
    };
    let is_set = width.is_some_and(|width| width != 0.0) || slope != 0.0 || algorithm.is_some();
    Ok((is_used || is_set).then_some(Tangent { width, slope, algorithm }))
}
