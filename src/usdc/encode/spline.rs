//! Splines, each in the earliest of [their versions](super::super::value::spline) that holds it.

use std::io::{Seek, Write};

use super::super::rep::{Kind, ValueRep};
use super::super::version::Version;
use super::{Encoder, put_count};
use crate::error::Result;
use crate::types::{
    Extrapolation, InnerLoop, Knot, Scalar, Segment, Spline, Tangent, TangentAlgorithm,
    half_to_bits,
};

impl<W: Write + Seek> Encoder<W> {
    /// Stores a spline whose values are of the type `scalar`.
    pub(super) fn spline(&mut self, spline: &Spline, scalar: Scalar) -> Result<ValueRep> {
        let has_algorithm = |knot: &Knot| algorithms(knot) != 0;
        let (version, file_version) = match scalar {
            Scalar::Duration => (4, Version::DURATIONS),
            Scalar::TimeCode => (3, Version::LOOP_BOUNDARIES),
            _ if boundaries(spline) != [None; 2] => (3, Version::LOOP_BOUNDARIES),
            _ if spline.knots.iter().any(has_algorithm) => (2, Version::TANGENT_ALGORITHMS),
            _ => (1, Version::SPLINES),
        };
        self.require(file_version);
        let mut curve = Curve { bytes: Vec::new(), version, scalar };
        curve.put_head(spline);
        spline.knots.iter().for_each(|knot| curve.put_knot(knot, spline.hermite));
        self.store_with(Kind::Spline, |this, data| {
            put_count(data, curve.bytes.len());
            data.append(&mut curve.bytes);
            let mut with_data = spline.knots.iter().filter(|knot| !knot.custom_data.is_empty());
            put_count(data, with_data.clone().count());
            with_data.try_for_each(|knot| {
                data.extend(knot.time.to_le_bytes());
                this.put_dictionary(data, &knot.custom_data)
            })
        })
    }
}

/// All of a spline but the dictionaries of its knots.
struct Curve {
    bytes: Vec<u8>,
    version: u8,
    scalar: Scalar,
}

impl Curve {
    fn put_head(&mut self, spline: &Spline) {
        let type_number = match self.scalar {
            Scalar::Float => 2,
            Scalar::Half => 3,
            Scalar::TimeCode => 4,
            Scalar::Duration => 5,
            _ => 1,
        };
        let sides = [spline.pre_extrapolation, spline.post_extrapolation].map(mode_and_slope);
        let inner_loop = spline.inner_loop.filter(|inner| *inner != InnerLoop::default());
        self.bytes.push(self.version | type_number << 4 | u8::from(spline.hermite) << 7);
        self.bytes.push(sides[0].0 | sides[1].0 << 3 | u8::from(inner_loop.is_some()) << 6);
        if self.version >= 3 {
            let [pre, post] = boundaries(spline);
            self.bytes.push(u8::from(pre.is_some()) | u8::from(post.is_some()) << 1);
            self.put_doubles(pre.into_iter().chain(post));
        }
        self.put_doubles(sides.into_iter().filter_map(|(_, slope)| slope));
        if let Some(InnerLoop { start, end, pre_loops, post_loops, value_offset }) = inner_loop {
            self.put_doubles([start, end]);
            self.bytes.extend([pre_loops, post_loops].map(u32::to_le_bytes).as_flattened());
            self.put_doubles([value_offset]);
        }
        self.bytes.extend((spline.knots.len() as u32).to_le_bytes());
    }

    fn put_knot(&mut self, knot: &Knot, is_hermite: bool) {
        let segment = match knot.segment {
            Segment::None => 0,
            Segment::Held => 1,
            Segment::Linear => 2,
            Segment::Curve => 3,
        };
        let tangents = [knot.pre_tangent, knot.post_tangent].map(Option::unwrap_or_default);
        self.bytes.push(u8::from(knot.pre_value.is_some()) | segment << 1);
        self.put_doubles([knot.time]);
        self.put_values([knot.value].into_iter().chain(knot.pre_value));
        if !is_hermite {
            self.put_doubles(tangents.map(|tangent| tangent.width.unwrap_or_default()));
        }
        self.put_values(tangents.map(|tangent| tangent.slope));
        if self.version >= 2 {
            self.bytes.push(algorithms(knot));
        }
    }

    fn put_doubles(&mut self, doubles: impl IntoIterator<Item = f64>) {
        self.bytes.extend(doubles.into_iter().flat_map(f64::to_le_bytes));
    }

    /// Adds numbers of the spline's own type.
    fn put_values(&mut self, values: impl IntoIterator<Item = f64>) {
        for value in values {
            match self.scalar {
                Scalar::Half => self.bytes.extend(half_to_bits(value as f32).to_le_bytes()),
                Scalar::Float => self.bytes.extend((value as f32).to_le_bytes()),
                _ => self.put_doubles([value]),
            }
        }
    }
}

fn mode_and_slope(extrapolation: Extrapolation) -> (u8, Option<f64>) {
    match extrapolation {
        Extrapolation::None => (0, None),
        Extrapolation::Held => (1, None),
        Extrapolation::Linear => (2, None),
        Extrapolation::Sloped(slope) => (3, Some(slope)),
        Extrapolation::Repeat(_) => (4, None),
        Extrapolation::Reset(_) => (5, None),
        Extrapolation::Oscillate(_) => (6, None),
    }
}

fn boundaries(spline: &Spline) -> [Option<f64>; 2] {
    [spline.pre_extrapolation, spline.post_extrapolation].map(|side| side.boundary().flatten())
}

/// The algorithms of both tangents, in four bits each.
fn algorithms(knot: &Knot) -> u8 {
    let number = |tangent: Option<Tangent>| match tangent.and_then(|tangent| tangent.algorithm) {
        None => 0,
        Some(TangentAlgorithm::Custom) => 1,
        Some(TangentAlgorithm::AutoEase) => 2,
    };
    number(knot.pre_tangent) | number(knot.post_tangent) << 4
}
