//! The value of an attribute whose winning opinion is a spline.

use std::sync::{Arc, Mutex, PoisonError};

use super::memo::PerPrim;
use super::{Opinion, Prim, interpolate};
use crate::layer::SpecId;
use crate::spline::Evaluator;
use crate::types::{FastMap, Numbers, Storage};
use crate::{Error, ErrorKind, LayerOffset, LazyValue, Result, Scalar, Spec, Value, ValueType};

/// The splines of a stage that have been read, so that playing one does not read all its knots
/// for every frame. Each prim has its own, by the rank of the opinion and the attribute's spec.
#[derive(Default)]
pub(super) struct Cache(PerPrim<Box<Mutex<Evaluators>>>);

type Evaluators = FastMap<(usize, SpecId), Arc<Evaluator>>;

/// The value at `time` of `spline`, which is a field of `opinion`. `None` where the spline has
/// none: not even the fallback counts there.
pub(super) fn value(
    prim: Prim<'_>,
    opinion: Opinion<'_>,
    spline: LazyValue<'_>,
    time: f64,
) -> Result<Option<Value>> {
    let ty = value_type(opinion.spec(), spline)?;
    let cache = prim.stage().memo.splines.0.get(prim, Box::default);
    let lock = || cache.lock().unwrap_or_else(PoisonError::into_inner);
    let key = (opinion.rank(), opinion.spec().id());
    let known = lock().get(&key).cloned();
    let evaluator = match known {
        Some(known) => known,
        None => {
            let read = Arc::new(read(spline, ty, opinion.spec().layer().is_crate())?);
            lock().entry(key).or_insert(read).clone()
        }
    };
    let offset = opinion.offset();
    Ok(evaluator.value(offset.inverse().apply(time)).map(|number| to_value(ty, number, offset)))
}

/// The type of `attribute`, which has `spline`.
pub(super) fn value_type(attribute: Spec<'_>, spline: LazyValue<'_>) -> Result<ValueType> {
    attribute.value_type().filter(|ty| ty.takes_spline()).ok_or_else(|| misplaced(spline))
}

/// A spline's `number` as a `ty`. If that is a time, `offset` takes it to the stage.
pub(super) fn to_value(ty: ValueType, number: f64, offset: LayerOffset) -> Value {
    Value::Numbers(match ty.scalar() {
        Scalar::Half | Scalar::Float => Numbers::rounded(ty, Storage::Float(vec![number as f32])),
        _ => {
            let mut number = vec![number];
            interpolate::retime(ty, &mut number, offset);
            Numbers::from_components(ty, number)
        }
    })
}

pub(super) fn read(field: LazyValue<'_>, ty: ValueType, is_crate: bool) -> Result<Evaluator> {
    let Value::Spline(spline) = field.to_value()? else { return Err(misplaced(field)) };
    Evaluator::of_layer(&spline, ty.scalar(), is_crate).map_err(|error| error.at(field.location()))
}

/// Only a crate file can pair a field named `spline` with another type.
fn misplaced(field: LazyValue<'_>) -> Error {
    let message = "`spline` must be a spline, on an attribute that holds one real number";
    Error::new(ErrorKind::Value, message).at(field.location())
}
