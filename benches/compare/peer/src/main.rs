//! Times the `openusd` crate: `peer text|binary|stage FILE [--digest]`.

#[path = "../../answer.rs"]
mod answer;

use std::borrow::Cow;
use std::error::Error;
use std::time::{Duration, Instant};

use answer::Digest;
use bytemuck::cast_slice;
use openusd::sdf::{AbstractData, Value};
use openusd::usd::{PrimPredicate, Stage};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [task, file, flags @ ..] = &arguments[..] else {
        return Err("usage: peer text|binary|stage FILE [--digest]".into());
    };
    let is_digested = !flags.is_empty();
    let start = Instant::now();
    match task.as_str() {
        "text" => {
            let data = openusd::usda::read_file(file)?;
            let elapsed = start.elapsed();
            finish(elapsed, is_digested.then(|| digest(&values(&data))))
        }
        "binary" => {
            let data = openusd::usdc::read_file(file)?;
            let values = values(&*data);
            let elapsed = start.elapsed();
            finish(elapsed, is_digested.then(|| digest(&values)))
        }
        _ => {
            // Its stage composes a prim only when that is visited.
            let stage = Stage::open(file)?;
            stage.traverse(PrimPredicate::DEFAULT, |_| {})?;
            finish(start.elapsed(), None)
        }
    }
}

/// Freeing a large layer takes a while, and is no part of the comparison.
fn finish(elapsed: Duration, digest: Option<Digest>) -> ! {
    answer::print(elapsed, digest);
    std::process::exit(0)
}

/// The defaults and the time samples outside variants.
fn values(data: &dyn AbstractData) -> Vec<Cow<'_, Value>> {
    let mut values = Vec::new();
    for path in data.spec_paths().iter().filter(|path| !path.as_str().contains('{')) {
        values.extend(["default", "timeSamples"].iter().flat_map(|it| data.get_field(path, it)));
    }
    values
}

fn digest(values: &[Cow<'_, Value>]) -> Digest {
    let mut digest = Digest::default();
    for value in values {
        match &**value {
            Value::TimeSamples(samples) => {
                samples.iter().for_each(|(_, value)| digest.add(numbers(value)));
            }
            value => digest.add(numbers(value)),
        }
    }
    digest
}

fn numbers(value: &Value) -> &[u8] {
    macro_rules! bytes_of {
        ($($variant:ident)*) => {
            match value {
                $(Value::$variant(array) => cast_slice(array),)*
                _ => &[],
            }
        };
    }
    bytes_of! {
        IntVec Vec2iVec Vec3iVec Vec4iVec FloatVec Vec2fVec Vec3fVec Vec4fVec
        DoubleVec Vec2dVec Vec3dVec Vec4dVec Matrix2dVec Matrix3dVec Matrix4dVec
    }
}
