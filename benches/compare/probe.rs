//! Times this library for `compare.py`: `probe ceiling|layer|stage THREADS FILE [--digest]`.

mod answer;

use std::ffi::{OsStr, OsString};
use std::hint::black_box;
use std::mem;
use std::time::Instant;

use answer::Digest;
use bytemuck::cast_slice;
use rayon::prelude::*;
use usda_stream::asset::{FileResolver, Loader};
use usda_stream::stage::StageOptions;
use usda_stream::{Layer, LazyValue, ReadOptions, Result, Scalar, Shape, Source, Spec, Value};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let [task, threads, file, flags @ ..] = &arguments[..] else {
        eprintln!("run benches/compare/run, which starts this program");
        return Ok(());
    };
    let threads: usize = threads.to_string_lossy().parse()?;
    let options = ReadOptions::new().parallel(threads > 1);

    // What has been read is leaked below, because no reader is timed while it frees its result.
    let start = Instant::now();
    if threads > 1 {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?;
    }
    let mut kept = None;
    match task.to_str() {
        Some("ceiling") => mem::forget(map(&options, file)?),
        Some("layer") => kept = Some(read_layer(map(&options, file)?, threads > 1)?),
        Some("stage") => traverse_stage(options, file)?,
        _ => return Err("there is no such task".into()),
    }
    let elapsed = start.elapsed();
    let digested = kept.as_ref().filter(|_| flags.iter().any(|flag| flag == "--digest"));
    answer::print(elapsed, digested.map(|(layer, values)| digest(layer, values)));
    mem::forget(kept);
    Ok(())
}

#[allow(unsafe_code)]
fn map(options: &ReadOptions, file: &OsStr) -> Result<Source> {
    // SAFETY: nothing changes a workload while the comparison runs.
    unsafe { options.map(file) }
}

/// Builds a layer, and decodes and keeps every array in it.
fn read_layer(source: Source, parallel: bool) -> Result<(Layer, Vec<Value>)> {
    let layer = Layer::new(source)?;
    let arrays = layer.specs().flat_map(arrays_of);
    let values: Result<_> = if parallel {
        arrays.collect::<Vec<_>>().par_iter().map(|array| array.to_value()).collect()
    } else {
        arrays.map(|array| array.to_value()).collect()
    };
    Ok((layer, values?))
}

fn arrays_of(spec: Spec<'_>) -> impl Iterator<Item = LazyValue<'_>> {
    let attribute = spec.value_type().is_some_and(|ty| ty.is_array()).then_some(spec);
    let samples = attribute.and_then(|spec| spec.time_samples()).into_iter();
    let samples = samples.flat_map(|samples| samples.iter().map(|(_, value)| value));
    attribute.and_then(|spec| spec.field("default")).into_iter().chain(samples)
}

#[allow(unsafe_code)]
fn traverse_stage(options: ReadOptions, file: &OsStr) -> Result<()> {
    // SAFETY: as in `map`.
    let resolver = unsafe { FileResolver::new().map_files() };
    let loader = Loader::new().resolver(resolver).read_options(options);
    let stage = StageOptions::new().loader(loader).open(file)?;
    if let Some(problem) = stage.problems().first() {
        return Err(problem.clone());
    }
    for prim in stage.traverse() {
        black_box((prim.name(), prim.type_name()));
    }
    mem::forget(stage);
    Ok(())
}

/// Sums up the very values that were kept.
fn digest(layer: &Layer, values: &[Value]) -> Digest {
    let owners = layer.specs().flat_map(|spec| arrays_of(spec).map(move |_| spec));
    let mut digest = Digest::default();
    for (owner, value) in owners.zip(values) {
        let is_left_out = value.value_type().is_none_or(|ty| {
            ty.shape() == Shape::Quaternion
                || !matches!(ty.scalar(), Scalar::Int | Scalar::Float | Scalar::Double)
        });
        if !is_left_out && !owner.path().has_variant_selection() {
            digest.add(value.as_slice::<i32>().map(cast_slice).unwrap_or_default());
            digest.add(value.as_slice::<f32>().map(cast_slice).unwrap_or_default());
            digest.add(value.as_slice::<f64>().map(cast_slice).unwrap_or_default());
        }
    }
    digest
}
