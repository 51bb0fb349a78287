//! A `Camera` prim as a glTF camera. Both look down -Z with Y up.

use serde_json::{Value, json};

use crate::error::{Error, ErrorKind, Result};
use crate::stage::Prim;

/// `metres` is the unit of the stage. The view of a glTF camera takes no scale from its node.
pub(super) fn camera(prim: Prim<'_>, time: f64, metres: f64) -> Result<Value> {
    let value = |name| prim.attribute(name).map_or(Ok(None), |it| it.value(time));
    let numbers = |name| -> Result<[f64; 2]> {
        let (Some(value), mut floats, mut doubles) = (value(name)?, [0.0f32; 2], [0.0; 2]) else {
            return Ok([0.0; 2]);
        };
        let as_floats = value.decode_into_slice(&mut floats).map(|_| floats.map(f64::from));
        as_floats.or_else(|_| value.decode_into_slice(&mut doubles).map(|_| doubles))
    };
    let ([width, _], [height, _]) = (numbers("horizontalAperture")?, numbers("verticalAperture")?);
    let [near, far] = numbers("clippingRange")?.map(|it| it * metres);
    let is_orthographic =
        value("projection")?.is_some_and(|it| it.to_str().is_ok_and(|it| it == "orthographic"));
    let (kind, mut lens, positive) = if is_orthographic {
        // Apertures are in tenths of a unit, and glTF wants half of each.
        let [x, y] = [width, height].map(|it| it * metres / 20.0);
        ("orthographic", json!({"xmag": x, "ymag": y}), [x, y, far])
    } else {
        let (angle, ratio) =
            (2.0 * (height / 2.0 / numbers("focalLength")?[0]).atan(), width / height);
        ("perspective", json!({"yfov": angle, "aspectRatio": ratio}), [angle, ratio, near])
    };
    let near = near.max(0.0);
    let is_positive = |it: f64| it as f32 > 0.0 && (it as f32).is_finite();
    if !positive.into_iter().chain([far - near]).all(is_positive) {
        let message = "its apertures, focal length and clipping range describe no view";
        return Err(Error::new(ErrorKind::Geometry, message).with_subject(prim.path()));
    }
    (lens["znear"], lens["zfar"]) = (near.into(), far.into());
    Ok(json!({"name": prim.name().as_str(), "type": kind, kind: lens}))
}
