//! The time samples of an attribute in a file, and one array of a stream.

use std::io::{self, Read};

use usda_stream::export::{StreamedArray, find_time_samples};
use usda_stream::{Error, ErrorKind, Event, Piece, Result, StreamParser, StreamReader};

use crate::source;

fn prim(body: &str) -> String {
    format!("#usda 1.0\ndef 'A' {{\n{body}\n}}\n")
}

/// The array `/A.a`, which comes in parts if it has over 64 bytes.
fn find<R: Read>(input: R, time: Option<f64>) -> Result<StreamedArray<R>> {
    let parser = StreamParser::new("a.usda").comments(true).whole_array_bytes(64);
    StreamedArray::find(parser.read_from(input), &"/A.a".parse()?, time)
}

fn pull(array: &mut StreamedArray<impl Read>) -> Result<Vec<i32>> {
    let mut numbers = Vec::new();
    while array.decode_next(&mut numbers)? {}
    Ok(numbers)
}

/// The error of pulling, which has to come again.
fn failure(input: impl Read, time: Option<f64>) -> Error {
    let mut array = find(input, time).unwrap();
    let error = pull(&mut array).unwrap_err();
    assert_eq!(pull(&mut array).unwrap_err().to_string(), error.to_string());
    error
}

#[test]
fn a_streamed_array_is_the_same_whole_and_in_parts() {
    for count in [0, 3, 100_000] {
        let numbers = Vec::from_iter(0..count);
        let spelled = format!("{numbers:?}").replacen(", ", ", # one\n", 1);
        let text = prim(&format!("def 'B' {{ int[] a = [7]; }}\nint[] a = {spelled}\nint b = 1"));
        let mut array = find(text.as_bytes(), None).unwrap();
        assert_eq!(array.value_type().unwrap().name(), "int[]");
        assert_eq!(pull(&mut array).unwrap(), numbers);
        assert!(pull(&mut array).unwrap().is_empty());
    }
}

#[test]
fn a_streamed_array_may_be_a_time_sample() {
    let text = prim("int[] a = [0]\nint[] a.timeSamples = { 1: [1], 2: [2, 2], 3: [3] }");
    assert_eq!(pull(&mut find(text.as_bytes(), Some(2.0)).unwrap()).unwrap(), [2, 2]);
    assert_eq!(pull(&mut find(text.as_bytes(), None).unwrap()).unwrap(), [0]);
    let error = find(text.as_bytes(), Some(2.5)).unwrap_err();
    assert_eq!(error.message(), "the attribute has no sample at time 2.5");
    let reader = StreamReader::new("a.usda", text.as_bytes());
    let error = StreamedArray::find(reader, &"/B.a".parse().unwrap(), None).unwrap_err();
    assert_eq!(error.message(), "a.usda has no /B");
}

#[test]
fn a_streamed_array_that_a_later_statement_replaces_is_an_error() {
    for (body, time) in [
        ("int[] a = [1]\nint[] a = [2]", None),
        ("int[] a.timeSamples = { 1: [1],\n1: [2] }", Some(1.0)),
        ("int[] a.timeSamples = { 1: [1] }\nint[] a.timeSamples = { 2: [2] }", Some(1.0)),
    ] {
        let error = failure(prim(body).as_bytes(), time);
        assert_eq!((error.kind(), error.location().unwrap().line()), (ErrorKind::Unsupported, 4));
    }
}

#[test]
fn a_streamed_array_that_has_failed_never_seems_complete() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("broken"))
        }
    }
    let long = "1, ".repeat(10_000);
    for body in ["int[] a = [1, x]", "string[] a = ['b']", &format!("int[] a = [{long}x, {long}]")]
    {
        assert!(failure(prim(body).as_bytes(), None).location().is_some());
    }
    let start = format!("#usda 1.0\ndef 'A' {{\nint[] a = [{}", long.repeat(10));
    assert_eq!(failure(start.as_bytes(), None).kind(), ErrorKind::UnexpectedEnd);
    assert_eq!(failure(start.as_bytes().chain(Broken), None).kind(), ErrorKind::Io);
}

#[test]
fn the_last_block_of_time_samples_is_found_ready_to_split() {
    let source = source(
        "def 'A' {
            int a.timeSamples = { 0: 0 }
            int a.timeSamples = { 1: 1, 2: 2, 3: 3 }
            int b.timeSamples = { 9: 9 }
            variantSet 'v' = { 'x' { int a.timeSamples = {}; } }
        }",
    );
    let find = |path: &str| find_time_samples(&source, &path.parse().unwrap()).unwrap();
    assert!(matches!(find("/A.a").next(), Some(Ok(Event::TimeSample(it))) if it.time() == 1.0));
    assert_eq!(Piece::split_samples(&mut find("/A.a"), 2).unwrap().len(), 2);
    assert!(Piece::split_samples(&mut find("/A{v=x}.a"), 2).unwrap().is_empty());
}

#[test]
fn missing_time_samples_are_explained_without_naming_a_time() {
    let source = source("def 'A' {\nint a = 1\nrel r\n}");
    for (path, words, help) in [
        ("/A.a", "the attribute has no time samples", None),
        ("/A.b", "has no /A.b", Some("that prim has a")),
        ("/A.r", "is a relationship", Some("`Relationship::targets` gives its targets")),
    ] {
        let error = find_time_samples(&source, &path.parse().unwrap()).unwrap_err();
        assert!(error.message().contains(words), "{error}");
        assert_eq!((error.kind(), error.help()), (ErrorKind::Unresolved, help));
    }
}
