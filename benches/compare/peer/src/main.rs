//! Times the `openusd` crate: `peer FILE [--digest]`.

#[path = "../../answer.rs"]
mod answer;

use std::error::Error;
use std::time::Instant;

use answer::Digest;
use bytemuck::cast_slice;
use openusd::sdf::{AbstractData, Data, Value};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let file = arguments.first().ok_or("usage: peer FILE [--digest]")?;
    let start = Instant::now();
    let data = openusd::usda::read_file(file)?;
    let elapsed = start.elapsed();
    answer::print(elapsed, (arguments.len() > 1).then(|| digest(&data)));
    // Freeing a large layer takes a while, and is no part of the comparison.
    std::process::exit(0)
}

fn digest(data: &Data) -> Digest {
    let mut digest = Digest::default();
    for path in data.spec_paths().iter().filter(|path| !path.to_string().contains('{')) {
        for field in ["default", "timeSamples"] {
            match data.get_field(path, field).as_deref() {
                Ok(Value::TimeSamples(samples)) => {
                    samples.iter().for_each(|(_, value)| digest.add(numbers(value)));
                }
                Ok(value) => digest.add(numbers(value)),
                Err(_) => {}
            }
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
