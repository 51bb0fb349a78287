//! Writes one long array of each kind to nowhere, on one thread and on all.

use std::io::{self, Write};
use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use fastrand::Rng;
use usda_stream::{Element, Result, Specifier, Writer};

const NUMBERS: usize = 3_000_000;

fn write<T: Element, W: Write>(out: W, ty: &str, numbers: &[T], parallel: bool) -> Result<W> {
    let mut writer = Writer::new(out).parallel(parallel);
    writer.start_prim(Specifier::Def, None, "A")?;
    writer.attribute((ty, "a"), numbers)?;
    writer.end()?;
    writer.finish()
}

fn measure<T: Element>(criterion: &mut Criterion, name: &str, ty: &str, number: fn(&mut Rng) -> T) {
    let mut rng = Rng::with_seed(7);
    let numbers = Vec::from_iter((0..NUMBERS).map(|_| number(&mut rng)));
    let length = write(Vec::new(), ty, &numbers, false).expect("a valid array").len();
    let mut group = criterion.benchmark_group(format!("write {name}"));
    group.throughput(Throughput::BytesDecimal(length as u64));
    for (name, parallel) in [("one thread", false), ("all threads", true)] {
        group.bench_function(name, |bencher| {
            bencher.iter(|| write(io::sink(), ty, &numbers, parallel))
        });
    }
    group.finish();
}

fn arrays(criterion: &mut Criterion) {
    // The pool of `usda`, in which the calling thread is one of the workers.
    rayon::ThreadPoolBuilder::new().use_current_thread().build_global().expect("a first pool");
    measure(criterion, "points", "point3f[]", |rng| {
        (rng.f32() + rng.f32() + rng.f32() - 1.5) * 80.0
    });
    measure(criterion, "doubles", "point3d[]", |rng| 4.5e5 + rng.f64() * 900.0);
    measure(criterion, "indices", "int[]", |rng| rng.i32(0..800_000));
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(2));
    targets = arrays
}
criterion_main!(benches);
