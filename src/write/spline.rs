//! A spline as text.

use super::spell::Speller;
use crate::error::{Error, ErrorKind, Result};
use crate::types::{
    Extrapolation, Knot, Scalar, Segment, Spline, Tangent, TangentAlgorithm, ValueType,
};

impl Speller {
    pub(super) fn spline(&mut self, spline: &Spline, ty: ValueType) -> Result<()> {
        if !spline.knots.is_sorted_by(|earlier, later| earlier.time < later.time) {
            return Err(misshapen("the times of a spline's knots must rise"));
        }
        self.text.push_str(if spline.hermite { "{hermite," } else { "{bezier," });
        self.extrapolation("pre", spline.pre_extrapolation);
        self.extrapolation("post", spline.post_extrapolation);
        if let Some(it) = spline.inner_loop {
            self.text.push_str("loop: ");
            let (before, after) = (it.pre_loops.into(), it.post_loops.into());
            self.tuple(&[it.start, it.end, before, after, it.value_offset]);
            self.text.push(',');
        }
        for knot in &spline.knots {
            self.knot(knot, ty.scalar())?;
        }
        self.text.push('}');
        Ok(())
    }

    fn extrapolation(&mut self, side: &str, extrapolation: Extrapolation) {
        let (words, number) = match extrapolation {
            Extrapolation::Held => return,
            Extrapolation::None => ("none", None),
            Extrapolation::Linear => ("linear", None),
            Extrapolation::Sloped(slope) => ("sloped", Some(slope)),
            Extrapolation::Repeat(boundary) => ("loop repeat", boundary),
            Extrapolation::Reset(boundary) => ("loop reset", boundary),
            Extrapolation::Oscillate(boundary) => ("loop oscillate", boundary),
        };
        self.text.extend([side, ": ", words]);
        if let Some(number) = number {
            if words.starts_with("loop") {
                self.needs.raise(3, "the boundary time of a looping spline");
            }
            self.tuple(&[number]);
        }
        self.text.push(',');
    }

    fn knot(&mut self, knot: &Knot, scalar: Scalar) -> Result<()> {
        Scalar::Double.spell(knot.time, &mut self.text);
        self.text.push_str(": ");
        if let Some(pre_value) = knot.pre_value {
            self.real(pre_value, scalar);
            self.text.push_str(" & ");
        }
        self.real(knot.value, scalar);
        if let Some(tangent) = knot.pre_tangent {
            self.text.push_str("; pre");
            self.tangent(tangent, scalar)?;
        }
        self.text.push_str(match knot.segment {
            Segment::None => "; post none",
            Segment::Held => "; post held",
            Segment::Linear => "; post linear",
            Segment::Curve => "; post curve",
        });
        if let Some(tangent) = knot.post_tangent {
            self.tangent(tangent, scalar)?;
        }
        if !knot.custom_data.is_empty() {
            self.text.push_str("; ");
            self.dictionary(&knot.custom_data)?;
        }
        self.text.push(',');
        Ok(())
    }

    fn tangent(&mut self, tangent: Tangent, scalar: Scalar) -> Result<()> {
        self.text.push_str(" (");
        if let Some(width) = tangent.width {
            Scalar::Double.spell(width, &mut self.text);
            self.text.push_str(", ");
        }
        self.real(tangent.slope, scalar);
        if let Some(algorithm) = tangent.algorithm {
            self.needs.raise(1, "a tangent algorithm");
            self.text.push_str(match algorithm {
                TangentAlgorithm::Custom => ", custom",
                TangentAlgorithm::AutoEase => ", autoEase",
            });
        }
        self.text.push(')');
        Ok(())
    }

    fn real(&mut self, value: f64, scalar: Scalar) {
        scalar.spell(value, &mut self.text);
    }

    fn tuple(&mut self, numbers: &[f64]) {
        for (index, &number) in numbers.iter().enumerate() {
            self.text.push_str(if index == 0 { "(" } else { ", " });
            Scalar::Double.spell(number, &mut self.text);
        }
        self.text.push(')');
    }
}

fn misshapen(message: &str) -> Error {
    Error::new(ErrorKind::Value, message)
}
