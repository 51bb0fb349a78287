//! Times this library for `compare.py`: `probe TASK THREADS FILE [--digest]`. See `main` for the tasks.

mod answer;
mod authoring;

use std::ffi::{OsStr, OsString};
use std::hint::black_box;
use std::io::Read;
use std::mem;
use std::time::Instant;

use answer::Digest;
use bytemuck::cast_slice;
use rayon::prelude::*;
use usda_stream::asset::{FileResolver, Loader};
use usda_stream::compression::Unpacker;
use usda_stream::export::find_value;
use usda_stream::stage::StageOptions;
use usda_stream::{
    Bytes, Layer, LayerFile, LazyValue, ReadOptions, Result, Scalar, Shape, Spec, Value,
};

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
        rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global()?;
    }
    let mut kept = None;
    match task.to_str() {
        Some("ceiling") => mem::forget(map(&options, file)?),
        Some(task @ ("layer" | "lend")) => {
            let layer = map(&options, file)?.into_layer()?;
            kept = Some((read_arrays(&layer, task == "lend", threads > 1)?, layer));
        }
        Some("array") => {
            mem::forget(read_points(&options, file, flags.first().ok_or("no attribute")?)?)
        }
        Some("unpack") => unpack(&options, file)?,
        Some("author") => authoring::author(file)?,
        Some("stage") => traverse_stage(options, file)?,
        _ => return Err("there is no such task".into()),
    }
    let elapsed = start.elapsed();
    let digested = kept.as_ref().filter(|_| flags.iter().any(|flag| flag == "--digest"));
    answer::print(elapsed, digested.map(|(values, layer)| digest(layer, values)));
    mem::forget(kept);
    Ok(())
}

#[allow(unsafe_code)]
fn map(options: &ReadOptions, file: &OsStr) -> Result<LayerFile> {
    // SAFETY: nothing changes a workload while the comparison runs.
    LayerFile::new(&file.to_string_lossy(), unsafe { Bytes::map(file) }?, options)
}

/// What `usda_stream.read_array` does for a `point3f[]` in text. Like that, it closes the file.
fn read_points(options: &ReadOptions, file: &OsStr, attribute: &OsStr) -> Result<Vec<[f32; 3]>> {
    let (file, mut points) = (map(options, file)?, Vec::new());
    let text = file.source().expect("the workload is text");
    find_value(text, &attribute.to_string_lossy().parse()?, None)?.decode_into(&mut points)?;
    text.release_pages();
    Ok(black_box(points))
}

/// Runs the library's decoder of gzip or Zstandard, and drops what it gives.
#[allow(unsafe_code)]
fn unpack(options: &ReadOptions, file: &OsStr) -> Result<()> {
    // SAFETY: as in `map`.
    let mut input =
        Unpacker::from_bytes(&file.to_string_lossy(), unsafe { Bytes::map(file) }?, options);
    let mut buffer = vec![0; 256 << 10];
    while input.read(&mut buffer)? > 0 {}
    Ok(())
}

/// Every array of a layer in the order of [`arrays`], in numbered batches. `None` for one that is lent.
type Kept = Vec<(usize, Vec<Option<Value>>)>;

/// Decodes and keeps every array, or if `lends`, those that cannot be borrowed from the file.
fn read_arrays(layer: &Layer, lends: bool, parallel: bool) -> Result<Kept> {
    // Batches grow, so that threads can share a few large arrays and many small ones alike.
    let (mut arrays, mut seen) = (arrays(layer), 0);
    let batches = std::iter::from_fn(|| {
        let batch = Vec::from_iter(arrays.by_ref().take(1 + seen / 256));
        seen += batch.len();
        (!batch.is_empty()).then_some(batch)
    });
    let decode = |(number, batch): (usize, Vec<ArrayRef<'_>>)| {
        let mut values = Vec::with_capacity(batch.len());
        for array in batch.iter().filter_map(lazy) {
            let is_lent = lends && black_box(lent_bytes(array)).is_some();
            values.push((!is_lent).then(|| array.to_value()).transpose()?);
        }
        Ok((number, values))
    };
    let mut kept: Kept = match parallel {
        true => batches.enumerate().par_bridge().map(decode).collect::<Result<_>>()?,
        false => batches.enumerate().map(decode).collect::<Result<_>>()?,
    };
    kept.sort_unstable_by_key(|&(number, _)| number);
    Ok(kept)
}

fn lent_bytes(array: LazyValue<'_>) -> Option<&[u8]> {
    match array.value_type()?.scalar() {
        Scalar::Int => array.as_slice::<i32>().map(cast_slice),
        Scalar::Float => array.as_slice::<f32>().map(cast_slice),
        _ => array.as_slice::<f64>().map(cast_slice),
    }
}

/// An attribute, and the index of a time sample or else `None` for the default.
type ArrayRef<'a> = (Spec<'a>, Option<u32>);

fn arrays(layer: &Layer) -> impl Iterator<Item = ArrayRef<'_>> {
    let attributes = layer.specs().filter(|spec| spec.value_type().is_some_and(|ty| ty.is_array()));
    attributes.flat_map(|spec| {
        let samples = spec.time_samples().map_or(0, |samples| samples.len() as u32);
        [None].into_iter().chain((0..samples).map(Some)).map(move |sample| (spec, sample))
    })
}

fn lazy<'a>(&(spec, sample): &ArrayRef<'a>) -> Option<LazyValue<'a>> {
    match sample {
        Some(index) => spec.time_samples()?.get(index as usize),
        None => spec.field("default"),
    }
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

/// Sums up the very values that were kept or lent.
fn digest(layer: &Layer, kept: &Kept) -> Digest {
    let owners = arrays(layer).filter_map(|array| Some((array.0, lazy(&array)?)));
    let mut digest = Digest::default();
    for ((owner, array), value) in owners.zip(kept.iter().flat_map(|(_, values)| values)) {
        let is_left_out = array.value_type().is_none_or(|ty| {
            ty.shape() == Shape::Quaternion
                || !matches!(ty.scalar(), Scalar::Int | Scalar::Float | Scalar::Double)
        });
        match value {
            _ if is_left_out || owner.path().has_variant_selection() => {}
            None => digest.add(lent_bytes(array).unwrap_or_default()),
            Some(value) => {
                digest.add(value.as_slice::<i32>().map(cast_slice).unwrap_or_default());
                digest.add(value.as_slice::<f32>().map(cast_slice).unwrap_or_default());
                digest.add(value.as_slice::<f64>().map(cast_slice).unwrap_or_default());
            }
        }
    }
    digest
}
