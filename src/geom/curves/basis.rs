//! How the control points of one `BasisCurves` curve make its segments.

use crate::error::{Error, ErrorKind, Result, quote};
use crate::geom::read::authored_token;
use crate::stage::Prim;
use crate::types::TimeCode;

#[derive(Clone, Copy, PartialEq)]
enum Basis {
    Linear,
    Bezier,
    BSpline,
    CatmullRom,
}

#[derive(Clone, Copy, PartialEq)]
enum Wrap {
    Open,
    Periodic,
    /// A mirrored point is imagined beyond each end, so that the curve reaches its end points.
    Pinned,
}

/// The `type`, `basis` and `wrap` of a prim.
#[derive(Clone, Copy)]
pub(super) struct CurveKind {
    basis: Basis,
    wrap: Wrap,
}

/// A value on a curve as a sum of values of that curve, each with its number and its weight.
pub(super) type Stencil = [(usize, f64); 4];

impl CurveKind {
    pub(super) fn read(prim: Prim<'_>) -> Result<Self> {
        let word = |name| authored_token(prim, name, TimeCode::DEFAULT);
        let basis = match (word("type")?.as_deref(), word("basis")?.as_deref()) {
            (Some("linear"), _) => Basis::Linear,
            (_, Some("bspline")) => Basis::BSpline,
            (_, Some("catmullRom")) => Basis::CatmullRom,
            (_, None | Some("bezier" | "")) => Basis::Bezier,
            (_, Some(other)) => {
                let message = format!("the basis {} is not supported", quote(other));
                let error = Error::new(ErrorKind::Unsupported, message);
                return Err(error.with_subject(prim.path()));
            }
        };
        let wrap = match word("wrap")?.as_deref() {
            Some("periodic") => Wrap::Periodic,
            Some("pinned") if matches!(basis, Basis::BSpline | Basis::CatmullRom) => Wrap::Pinned,
            _ => Wrap::Open,
        };
        Ok(Self { basis, wrap })
    }

    pub(super) fn is_linear(self) -> bool {
        self.basis == Basis::Linear
    }

    /// How far one segment starts after the other, in control points.
    fn step(self) -> usize {
        if self.basis == Basis::Bezier { 3 } else { 1 }
    }

    /// How many segments a curve with `points` control points has.
    pub(super) fn segments(self, points: usize) -> usize {
        match self.wrap {
            _ if points < 2 => 0,
            Wrap::Periodic => points / self.step(),
            Wrap::Open if !self.is_linear() => {
                points.checked_sub(4).map_or(0, |it| it / self.step() + 1)
            }
            _ => points - 1,
        }
    }

    /// How many values a `varying` primvar has on it: one where segments meet or end. Some writers
    /// leave out those of the two segments that pinning adds, which `is_short` allows for.
    pub(super) fn varying_count(self, points: usize, is_short: bool) -> usize {
        match self.wrap {
            _ if self.is_linear() => points,
            Wrap::Periodic => self.segments(points),
            Wrap::Pinned if is_short => points.max(4) - 2,
            _ => self.segments(points) + 1,
        }
    }

    /// For the control points, at `t` from 0 to 1 in `segment`.
    pub(super) fn vertex_stencil(self, points: usize, segment: usize, t: f64) -> Stencil {
        let (s, tt, ttt) = (1.0 - t, t * t, t * t * t);
        let mut weights = match self.basis {
            Basis::Linear => return between(segment, (segment + 1) % points, t),
            Basis::Bezier => [s * s * s, 3.0 * s * s * t, 3.0 * s * tt, ttt],
            Basis::BSpline => {
                let inner = |t: f64| (3.0 * t - 6.0) * t * t + 4.0;
                [s * s * s, inner(t), inner(s), ttt].map(|it| it / 6.0)
            }
            Basis::CatmullRom => {
                let inner = |t: f64| (3.0 * t - 5.0) * t * t + 2.0;
                [-t * s * s, inner(t), inner(s), -s * tt].map(|it| it / 2.0)
            }
        };
        if self.wrap != Wrap::Pinned {
            return [0, 1, 2, 3].map(|at| ((segment * self.step() + at) % points, weights[at]));
        }
        // An imagined point is twice the end point less its neighbour.
        for (is_at_end, [imagined, end, next]) in
            [(segment == 0, [0, 1, 2]), (segment + 2 == points, [3, 2, 1])]
        {
            if is_at_end {
                let weight = std::mem::take(&mut weights[imagined]);
                weights[end] += 2.0 * weight;
                weights[next] -= weight;
            }
        }
        [0, 1, 2, 3].map(|at| ((segment + at).clamp(1, points) - 1, weights[at]))
    }

    /// For the `count` values of a `varying` primvar, likewise.
    pub(super) fn varying_stencil(
        self,
        points: usize,
        count: usize,
        segment: usize,
        t: f64,
    ) -> Stencil {
        let is_short = self.wrap == Wrap::Pinned && count < points;
        let value = |at: usize| if is_short { at.clamp(1, count) - 1 } else { at % count };
        between(value(segment), value(segment + 1), t)
    }
}

pub(super) fn between(from: usize, to: usize, t: f64) -> Stencil {
    [(from, 1.0 - t), (to, t), (from, 0.0), (from, 0.0)]
}
