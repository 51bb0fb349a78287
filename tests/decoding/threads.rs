use rayon::ThreadPoolBuilder;
use usda_stream::{Checker, ReadOptions, Source, Specifier, Writer};

use crate::{first_value, layer, point, points};

/// What `read` makes of `text` on one thread, having checked that two and five make the same.
fn on_any_threads<R: PartialEq + Send>(text: &str, read: impl Fn(&Source) -> R + Sync) -> R {
    let with = |options: ReadOptions| read(&options.read_bytes("a.usda", text).unwrap());
    let alone = with(ReadOptions::new());
    for threads in [2, 5] {
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert!(
            pool.install(|| with(ReadOptions::new().parallel(true))) == alone,
            "{threads} threads"
        );
    }
    alone
}

fn decoded(source: &Source) -> Result<Vec<[f32; 3]>, String> {
    let mut out = Vec::new();
    first_value(source).decode_into(&mut out).map_err(|error| error.to_string())?;
    Ok(out)
}

fn problems(source: &Source) -> Vec<String> {
    Checker::new(source).map(|problem| problem.to_string()).collect()
}

#[test]
fn comments_at_every_split_change_nothing() {
    let long = format!(", /* {} */ ", "(1, 2, 3), ".repeat(10_000));
    for (length, between) in [(20_000, ", "), (8000, ", # ), (4, 5, 6)], \"\n"), (4, &long)] {
        let text = layer(&format!("point3f[] a = [{}]", points(length, between)));
        assert_eq!(on_any_threads(&text, decoded), Ok((0..length).map(point).collect()));
    }
}

#[test]
fn the_first_of_several_errors_is_reported() {
    let good = points(6000, ", ");
    for bad in ["(1, 2)", "(1, \"2, 3), (\", 3)", "x (1, 2, 3)", "4", "(1, 2, 3) (1, 2, 3)"] {
        let text = layer(&format!("point3f[] a = [{good}, {bad}, {good}, (x, y, z), {good}]"));
        let (outcome, problems) =
            on_any_threads(&text, |source| (decoded(source), problems(source)));
        assert!(outcome.unwrap_err().contains("element 6000 "), "{bad}");
        assert!(problems.len() == 1 && problems[0].contains("element 6000 "), "{problems:?}");
    }
}

#[test]
fn chunks_that_are_decoded_ahead_arrive_in_order_and_up_to_an_error() {
    let padded = format!(",{}", " ".repeat(300));
    let text = layer(&format!("point3f[] a = [{}, (x)]", points(28_500, &padded)));
    let (chunks, index) = on_any_threads(&text, |source| {
        let mut chunks = Vec::new();
        let outcome = first_value(source).decode_chunks(&mut [[0.0f32; 3]; 1000], |chunk| {
            chunks.push(chunk.to_vec());
            Ok(())
        });
        (chunks, outcome.unwrap_err().index())
    });
    assert_eq!(index, Some(28_500));
    assert_eq!(chunks.concat(), Vec::from_iter((0..28_000).map(point)));
}

#[test]
fn problems_in_time_samples_come_in_the_order_of_the_file() {
    let good = points(100, ", ");
    let sample = |time| match time {
        30 | 31 | 150 => format!("{time}: [{good}, (1, 2)],\n"),
        70 => "70: None,\n".to_owned(),
        _ => format!("{time}: [{good}],\n"),
    };
    let samples = String::from_iter((0..200).map(sample));
    let text = layer(&format!("point3f[] a.timeSamples = {{\n{samples}}}\nint b = x"));
    let lines = |source: &Source| {
        Vec::from_iter(Checker::new(source).map(|problem| problem.location().unwrap().line()))
    };
    assert_eq!(on_any_threads(&text, lines), [34, 35, 154, 205]);
}

#[test]
fn the_first_bad_byte_is_found_whichever_thread_comes_to_it() {
    let mut bytes = layer(&format!("int[] a = [{}1]", "1, ".repeat(1_500_000))).into_bytes();
    (bytes[2_000_000], bytes[2_200_000], bytes[4_300_000]) = (0xff, 0xff, 0xff);
    let error = ReadOptions::new().parallel(true).read_bytes("a.usda", bytes).unwrap_err();
    assert_eq!(error.location().unwrap().span().start, 2_000_000);
}

#[test]
fn arrays_that_straddle_the_stretch_read_ahead_are_checked() {
    let small = String::from_iter((0..100).map(|index| format!("def \"S{index}\" {{}}\n")));
    let numbers = "1234567, ".repeat(150_000);
    let text = format!("#usda 1.0\n{small}def \"B\" {{\nint[] a = [{numbers}x]\n}}\n");
    assert_eq!(on_any_threads(&text, problems).len(), 1);
}

#[test]
fn problems_among_many_medium_arrays_come_in_the_order_of_the_file() {
    let part = |index: usize| {
        let good = points([60, 1500, 5000][index % 3], ", ");
        let array = match index {
            7 => format!("point3f[] a = [{good}, (1, 2), {good}]"),
            8 => format!("float2[] a = [{good}]"),
            20 => format!("point3f[] a = [[{good}], [{good}]]"),
            26 => format!("point3f[] a = [{good}, # ]\n{good}, x]"),
            _ => format!("point3f[] a = [{good}]"),
        };
        format!("def 'P{index}' {{\n{array}\n}}\n")
    };
    let text = format!("#usda 1.0\n{}", String::from_iter((0..30).map(part)));
    let subjects = |source: &Source| {
        Vec::from_iter(
            Checker::new(source).map(|it| (it.subject().unwrap().to_owned(), it.index())),
        )
    };
    let expected = [("/P7.a", 1500), ("/P8.a", 0), ("/P26.a", 10_000)];
    assert_eq!(
        on_any_threads(&text, subjects),
        expected.map(|(path, index)| (path.to_owned(), Some(index)))
    );
}

#[test]
fn a_writer_with_threads_writes_the_same_text() {
    let numbers = Vec::from_iter((0..144 * 3000).map(|index| (index as f32 - 9e4) / 7.0));
    for ty in ["float[]", "point3f[]"] {
        let write = |parallel| {
            let mut writer = Writer::new(Vec::new()).parallel(parallel);
            writer.start_prim(Specifier::Def, None, "A").unwrap();
            writer.attribute((ty, "a"), &numbers[..]).unwrap();
            writer.end().unwrap();
            String::from_utf8(writer.finish().unwrap()).unwrap()
        };
        let (pool, mut read) =
            (ThreadPoolBuilder::new().num_threads(2).build().unwrap(), Vec::<f32>::new());
        let text = pool.install(|| write(true));
        assert!(text == write(false), "{ty}");
        first_value(&Source::from(text)).decode_into(&mut read).unwrap();
        assert!(read == numbers, "{ty}");
    }
}
