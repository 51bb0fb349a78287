//! The arithmetic between two samples, and of layer offsets on time values.
//!
//! Each step rounds where OpenUSD's types round, so that the results have the same bits.

use std::any::Any;

use super::Stage;
use crate::types::{Component, Number, round_to_half};
use crate::{LayerOffset, Scalar, Shape, ValueType};

/// How a value goes from one time sample to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interpolation {
    /// Real numbers go in a straight line, and quaternions along a great circle. Other types are
    /// held, as are arrays whose lengths differ.
    #[default]
    Linear,
    /// Each sample holds until the next.
    Held,
}

impl Stage {
    /// How its values go from one time sample to the next.
    pub fn interpolation(&self) -> Interpolation {
        self.options().interpolation
    }
}

/// Whether values of `ty` can lie between two samples.
pub(super) fn applies_to(ty: ValueType) -> bool {
    ty.scalar().is_real()
}

/// The value of a real component. The tests of its type are settled when this is compiled.
#[inline]
fn widen<C: Component>(component: C) -> f64 {
    let component: &dyn Any = &component;
    #[cfg(feature = "half")]
    if let Some(half) = component.downcast_ref::<half::f16>() {
        return half.to_f64();
    }
    match component.downcast_ref::<f32>() {
        Some(&single) => single.into(),
        None => component.downcast_ref().copied().unwrap_or(f64::NAN),
    }
}

#[inline]
fn narrow<C: Component>(real: f64) -> C {
    C::from_number(Number::Real(real)).unwrap_or(C::ZERO)
}

#[inline]
fn to_single(real: f64) -> f64 {
    (real as f32).into()
}

/// Moves the whole elements in `lower` toward those in `upper`, which has `weight` from 0 to 1.
pub(super) fn blend<C: Component>(ty: ValueType, lower: &mut [C], upper: &[C], weight: f64) {
    match ty.scalar() {
        // A layer offset can round the time of a sample to just beside it.
        _ if ty.is_array() && weight == 0.0 => {}
        _ if ty.is_array() && weight == 1.0 => lower.copy_from_slice(upper),
        Scalar::Half => {
            blend_rounded(ty, lower, upper, weight, |it| round_to_half(it as f32).into())
        }
        Scalar::Float => blend_rounded(ty, lower, upper, weight, to_single),
        _ => blend_rounded(ty, lower, upper, weight, |it| it),
    }
}

fn blend_rounded<C: Component>(
    ty: ValueType,
    lower: &mut [C],
    upper: &[C],
    weight: f64,
    round: impl Fn(f64) -> f64,
) {
    let mix = |lower: &mut [C], upper: &[C], weights: (f64, f64)| {
        for (a, &b) in lower.iter_mut().zip(upper) {
            *a = narrow(round(round(weights.0 * widen(*a)) + round(weights.1 * widen(b))));
        }
    };
    match ty.shape() {
        Shape::Single => {
            for (a, &b) in lower.iter_mut().zip(upper) {
                *a = narrow(round((1.0 - weight) * widen(*a) + weight * widen(b)));
            }
        }
        Shape::Quaternion => {
            // Halves are multiplied and added as floats.
            let step = |it| if ty.scalar() == Scalar::Double { it } else { to_single(it) };
            for (a, b) in lower.chunks_exact_mut(4).zip(upper.chunks_exact(4)) {
                let [real, i, j, k] = [0, 1, 2, 3].map(|at| step(widen(a[at]) * widen(b[at])));
                let cosine = step(round(step(i + j) + k) + real);
                mix(a, b, spherical_weights(cosine, weight, &round));
            }
        }
        _ => mix(lower, upper, (1.0 - weight, weight)),
    }
}

/// The weights that follow the shorter arc between two quaternions with this dot product.
fn spherical_weights(cosine: f64, weight: f64, round: impl Fn(f64) -> f64) -> (f64, f64) {
    /// Closer to parallel than this, the sine is too small to divide by and the chord will do.
    const NEARLY_PARALLEL: f64 = 1e-5;
    let mut weights = [1.0 - weight, weight];
    if 1.0 - cosine.abs() > NEARLY_PARALLEL {
        let angle = round(cosine.abs().acos());
        weights = weights.map(|weight| (weight * angle).sin() / round(angle.sin()));
    }
    let [lower, upper] = weights.map(round);
    (lower, if cosine < 0.0 { -upper } else { upper })
}

/// Takes time codes and durations from the time of their layer to that of the stage.
pub(crate) fn retime<C: Component>(ty: ValueType, components: &mut [C], offset: LayerOffset) {
    let offset = match ty.scalar() {
        _ if offset.is_identity() => return,
        Scalar::TimeCode => offset,
        // Adding a negative zero changes no number, not even a zero.
        Scalar::Duration => LayerOffset::new(-0.0, offset.scale()),
        _ => return,
    };
    components.iter_mut().for_each(|time| *time = narrow(offset.apply(widen(*time))));
}
