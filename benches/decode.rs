//! Decodes one array of each kind on one thread, beside loops over `fast-float2` and `str::parse`.
//!
//! The loops do less: they check neither commas nor parentheses. All three write to a buffer that
//! is already there.

use std::hint::black_box;
use std::str::FromStr;
use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use fastrand::Rng;
use usda_stream::{Element, Parser, Source};

const NUMBERS: usize = 960_000;

/// Roughly normal, with a standard deviation of 1.
fn normal(rng: &mut Rng) -> f64 {
    (rng.f64() + rng.f64() + rng.f64() - 1.5) * 2.0
}

/// The elements of an array: tuples of `width`, or bare numbers if that is 1.
fn tuples(width: usize, comma: &str, mut number: impl FnMut(&mut Rng) -> String) -> Vec<String> {
    let mut rng = Rng::with_seed(7);
    let mut element = || Vec::from_iter((0..width).map(|_| number(&mut rng))).join(comma);
    (0..NUMBERS / width)
        .map(|_| if width == 1 { element() } else { format!("({})", element()) })
        .collect()
}

/// A float as OpenUSD writes it.
fn shortest(value: f64) -> String {
    let value = value as f32;
    if value.abs() < 1e-6 { format!("{value:e}") } else { value.to_string() }
}

/// A float as `printf("%e")` writes it.
fn printed(value: f64) -> String {
    let text = format!("{value:.6e}");
    let (digits, exponent) = text.split_once('e').expect("an exponent");
    format!("{digits}e{:+03}", exponent.parse::<i32>().expect("an integer"))
}

fn fast_float_loop<T>(text: &str, out: &mut Vec<T>, narrow: fn(f64) -> T) {
    let mut rest = text.as_bytes();
    while let Some(start) = rest.iter().position(|&byte| byte >= b'-') {
        let (value, length) = fast_float2::parse_partial(&rest[start..]).expect("a number");
        out.push(narrow(value));
        rest = &rest[start + length..];
    }
}

fn str_parse_loop<T: FromStr>(text: &str, out: &mut Vec<T>) {
    let words = text.split(|letter| letter < '+' || letter == ',').filter(|word| !word.is_empty());
    out.extend(words.map_while(|word| word.parse().ok()));
}

fn compare<T>(criterion: &mut Criterion, name: &str, ty: &str, text: &str, narrow: fn(f64) -> T)
where
    T: Element + FromStr + PartialEq,
{
    let source = Source::from(format!("#usda 1.0\ndef \"A\" {{\n{ty}[] a = [{text}]\n}}\n"));
    let value = Parser::new(&source).find_map(|event| event.ok()?.value()).expect("an array");
    let (mut out, mut expected) = (Vec::new(), Vec::new());
    value.decode_into(&mut out).expect("a valid array");
    fast_float_loop(text, &mut expected, narrow);
    assert!(out == expected, "{name}: the decoders disagree");

    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::BytesDecimal(text.len() as u64));
    let mut measure = |name: &str, decode: &dyn Fn(&mut Vec<T>)| {
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                out.clear();
                decode(black_box(&mut out));
                assert_eq!(out.len(), expected.len());
            });
        });
    };
    measure("usda-stream", &|out| drop(value.decode_into(out)));
    measure("fast-float2", &|out| fast_float_loop(text, out, narrow));
    measure("str::parse", &|out| str_parse_loop(text, out));
    group.finish();
}

fn floats(criterion: &mut Criterion) {
    let mut run = |name, ty, text: String| compare(criterion, name, ty, &text, |real| real as f32);
    run("points", "point3f", tuples(3, ", ", |rng| shortest(normal(rng) * 40.0)).join(", "));
    run("animation", "point3f", tuples(3, ", ", |rng| shortest(normal(rng) * 2.0)).join(", "));
    let direction =
        |rng: &mut Rng| shortest(normal(rng) * if rng.f32() < 0.03 { 1e-8 } else { 0.3 });
    run("normals", "normal3f", tuples(3, ", ", direction).join(", "));
    let from_cad = |rng: &mut Rng| match rng.u8(..100) {
        ..45 => ["0", "-0", "1", "-1"][rng.usize(..4)].to_owned(),
        45..52 => shortest(normal(rng) * 1e-16),
        _ => shortest(normal(rng) * 0.3),
    };
    run("mixed", "normal3f", tuples(3, ", ", from_cad).join(", "));
    run("st", "texCoord2f", tuples(2, ", ", |rng| shortest(rng.f64())).join(", "));
    let rounded = |rng: &mut Rng| shortest((normal(rng) * 4e5).round() / 1e4);
    run("scripted", "point3f", tuples(3, ",", rounded).join(",\r\n\t\t\t"));
    let in_column = |rng: &mut Rng| format!("{:10.4}", normal(rng) * 40.0);
    run("columns", "point3f", tuples(3, ",", in_column).join(",\n"));
    let scientific = |rng: &mut Rng| format!("{:.8e}", normal(rng) * 40.0);
    run("exponents", "float", tuples(1, "", scientific).join(", "));
    run("printf", "point3f", tuples(3, ", ", |rng| printed(normal(rng) * 40.0)).join(", "));
}

fn doubles(criterion: &mut Criterion) {
    let mut run = |name, ty, text: String| compare(criterion, name, ty, &text, |real| real);
    let easting = |rng: &mut Rng| (4.5e5 + normal(rng) * 900.0).to_string();
    run("doubles", "point3d", tuples(3, ", ", easting).join(", "));
    let rows = tuples(4, ", ", |rng| normal(rng).to_string());
    let matrices = Vec::from_iter(rows.chunks(4).map(|rows| format!("( {} )", rows.join(", "))));
    run("matrices", "matrix4d", matrices.join(", "));
}

fn integers(criterion: &mut Criterion) {
    let mut run = |name, text: String| compare(criterion, name, "int", &text, |real| real as i32);
    run("indices", tuples(1, "", |rng| rng.u32(..800_000).to_string()).join(", "));
    run("counts", tuples(1, "", |_| "4".into()).join(", "));
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1));
    targets = floats, doubles, integers
}
criterion_main!(benches);
