//! What only a stream has: arrays in parts, a limit, failures and waiting.

use std::io::{self, Read};
use std::sync::{Arc, Mutex};

use usda_stream::{
    AlignedVec, Error, ErrorKind, Event, Limits, ReadOptions, Result, StreamParser, StreamReader,
    Value, Writer,
};

use crate::prim;

/// `0, 1, 2` and so on, longer than an array that comes whole.
fn counting(count: i32) -> String {
    Vec::from_iter((0..count).map(|it| it.to_string())).join(", ")
}

/// A reader whose last event is the attribute of `body`, with any array in parts.
fn at_attribute(body: &str) -> StreamReader<io::Cursor<String>> {
    let mut reader =
        StreamParser::new("a").whole_array_bytes(0).read_from(io::Cursor::new(prim(body)));
    while !matches!(reader.next_event().unwrap(), Some(Event::Attribute(_))) {}
    reader
}

fn first_error(mut reader: StreamReader<impl Read>) -> Error {
    loop {
        match reader.next_event() {
            Ok(event) => assert!(event.is_some(), "there is no error"),
            Err(error) => return error,
        }
    }
}

/// An input that gives these reads, and then ends.
struct Reads(std::vec::IntoIter<io::Result<&'static str>>);

impl Read for Reads {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.next().unwrap_or(Ok(""))?.as_bytes().read(out)
    }
}

#[test]
fn a_long_array_decodes_into_each_destination() {
    let (body, all) = (format!("int[] a = [{}]", counting(9000)), Vec::from_iter(0..9000));
    let (mut vec, mut aligned, mut slice) = (vec![7], AlignedVec::<i32>::new(), [0; 9001]);
    assert_eq!(at_attribute(&body).value().unwrap().decode_into(&mut vec).unwrap(), 9000);
    assert_eq!((vec[0], &vec[1..]), (7, &all[..]));
    at_attribute(&body).value().unwrap().decode_into_aligned(&mut aligned).unwrap();
    assert_eq!(aligned[..], all);
    assert_eq!(at_attribute(&body).value().unwrap().decode_into_slice(&mut slice).unwrap(), 9000);
    assert_eq!(slice[..9000], all);
    assert_eq!(at_attribute(&body).value().unwrap().count().unwrap(), 9000);

    let mut chunks = Vec::new();
    let take = |chunk: &[i32]| {
        chunks.push(chunk.to_vec());
        Ok(())
    };
    at_attribute(&body).value().unwrap().decode_chunks(&mut [0; 4000], take).unwrap();
    assert_eq!(chunks, Vec::from_iter(all.chunks(4000)));

    let too_short = at_attribute(&body).value().unwrap().decode_into_slice(&mut [0; 8999]);
    assert_eq!(too_short.unwrap_err().kind(), ErrorKind::Type);
}

#[test]
fn a_long_array_of_text_decodes_too() {
    let body = format!("token[] a = [{}]", "'x', ".repeat(5000));
    let count = at_attribute(&body).value().unwrap().decode_strs(|text| {
        assert_eq!(text, "x");
        Ok(())
    });
    assert_eq!(count.unwrap(), 5000);
    let value = at_attribute(&body).value().unwrap().to_value().unwrap();
    assert_eq!(value, Value::Tokens(vec!["x".into(); 5000]));
}

#[test]
fn a_long_array_is_read_once_but_a_wrong_type_does_not_use_it_up() {
    let mut reader = at_attribute("int[] a = [1, 2]\nint b");
    let value = reader.value().unwrap();
    assert_eq!(value.decode_into(&mut Vec::<f32>::new()).unwrap_err().kind(), ErrorKind::Type);
    assert_eq!(value.count().unwrap(), 2);
    assert_eq!(value.count().unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(reader.next_event().unwrap().unwrap().property(), Some("b"));
}

#[test]
fn a_bad_element_far_in_has_its_index_and_leaves_the_buffer_as_it_was() {
    let mut reader = at_attribute(&format!("int[] a = [{}, x, 1]", counting(9000)));
    let mut out = vec![7];
    let error = reader.value().unwrap().decode_into(&mut out).unwrap_err();
    assert_eq!((error.kind(), error.index(), out), (ErrorKind::Value, Some(9000), vec![7]));
}

#[test]
fn an_event_is_ready_with_the_end_of_its_line() {
    let mut parser = StreamParser::new("live");
    let mut feed = |text: &str| {
        parser.feed(text.as_bytes());
        std::iter::from_fn(|| parser.next_event().unwrap().map(drop)).count()
    };
    assert_eq!(feed("#usda 1.0\ndef 'A' {\n    int a = 1"), 2);
    assert_eq!(feed("2"), 0);
    assert_eq!(feed("\n"), 1);
}

#[test]
fn an_error_does_not_wait_for_the_end_of_the_stream() {
    let endless = b"#usda 1.0\ndef 'A' {\n    oops\n".chain(io::repeat(b'\n'));
    assert_eq!(first_error(StreamReader::new("a", endless)).location().unwrap().line(), 3);
}

#[test]
fn a_failed_read_is_that_error_at_its_place_after_the_events_before_it() {
    let reads = vec![
        Ok("#usda 1.0\ndef 'A' {\n"),
        Err(io::ErrorKind::Interrupted.into()),
        Ok("    int a = 1\n    int b = 2"),
        Err(io::ErrorKind::ConnectionReset.into()),
    ];
    let mut reader = StreamReader::new("socket", Reads(reads.into_iter()));
    let events = std::iter::from_fn(|| reader.next_event().map(|it| it.map(drop)).transpose());
    let [Ok(()), Ok(()), Ok(()), Err(error)] = &Vec::from_iter(events)[..] else { panic!() };
    assert_eq!(error.io_error().unwrap().kind(), io::ErrorKind::ConnectionReset);
    let at = error.location().unwrap();
    assert_eq!((at.to_string(), at.excerpt().text()), ("socket:4:14".into(), "    int b = 2"));
}

#[test]
fn a_failure_where_a_layer_could_end_is_no_end() {
    let mut parser = StreamParser::new("a");
    parser.feed(b"#usda 1.0\n");
    parser.fail(io::Error::other("lost"));
    assert_eq!(first_error(parser.read_from(io::empty())).kind(), ErrorKind::Io);
}

fn limited(bytes: usize) -> StreamParser {
    StreamParser::with_options(
        "a",
        &ReadOptions::new().limits(Limits::new().statement_bytes(bytes)),
    )
}

#[test]
fn a_statement_may_be_as_long_as_the_limit_and_no_longer() {
    let statement = format!("string s = '{}'", "x".repeat(20_000));
    let text = prim(&statement);
    assert_eq!(limited(statement.len()).read_from(text.as_bytes()).problems().count(), 0);
    let error = first_error(limited(statement.len() - 1).read_from(text.as_bytes()));
    assert_eq!((error.kind(), error.location().unwrap().line()), (ErrorKind::Limit, 3));
}

#[test]
fn what_never_ends_meets_the_limit() {
    for start in ["string s = '''", "/*", "int[] a = [1, ", "string[] a = ['''", "int a (doc = '"] {
        let text = format!("#usda 1.0\ndef 'A' {{\n{start}");
        let endless = text.as_bytes().chain(io::repeat(b' '));
        assert_eq!(
            first_error(limited(1000).read_from(endless)).kind(),
            ErrorKind::Limit,
            "{start}"
        );
    }
}

#[test]
fn arrays_comments_blank_lines_and_skipped_prims_do_not_count_against_the_limit() {
    let many = |text: &str| text.repeat(20_000);
    let arrays = format!("int[] a = [{}]\nstring[] s = [{}]", counting(20_000), many("'s',"));
    let text = prim(&format!("{}{}{arrays}", many("# note\n"), many("\n")));
    assert_eq!(limited(100).read_from(text.as_bytes()).problems().count(), 0);

    let text = prim(&many("no statement [\n")) + "def 'B' {}\n";
    let mut reader = limited(100).read_from(text.as_bytes());
    while !matches!(reader.next_event().unwrap(), Some(Event::PrimStart(_))) {}
    reader.skip_prim();
    reader.next_event().unwrap();
    assert_eq!(reader.path().to_string(), "/B");
}

#[test]
fn skipping_twice_leaves_two_prims_and_a_check_still_reads_them() {
    let text = prim("def 'B' {\n int a = x\n}\nint b") + "def 'C' {}\n";
    for checks in [false, true] {
        let mut reader = StreamParser::new("a").checks(checks).read_from(text.as_bytes());
        while reader.path().to_string() != "/A/B" {
            reader.next_event().unwrap();
        }
        (0..3).for_each(|_| reader.skip_prim());
        if checks {
            assert_eq!(reader.next_event().unwrap_err().subject(), Some("/A/B.a"));
        }
        reader.next_event().unwrap();
        assert_eq!(reader.path().to_string(), "/C");
    }
}

/// What a writer makes of the events that `keep` lets through.
fn filter(text: &str, mut keep: impl FnMut(Event<'_>) -> bool) -> Result<String> {
    let mut reader = StreamParser::new("a").whole_array_bytes(0).read_from(text.as_bytes());
    let mut writer = Writer::new(Vec::new());
    while let Some(event) = reader.next_event()? {
        if keep(event) {
            writer.event(event)?;
        }
    }
    Ok(String::from_utf8(writer.finish()?).unwrap())
}

#[test]
fn the_parts_of_an_array_go_with_their_statement() {
    let text = prim("int[] a.timeSamples = { 1: [1], 2: [2] }");
    let without_first =
        filter(&text, |it| !matches!(it, Event::TimeSample(at) if at.time() == 1.0));
    assert!(without_first.unwrap().contains("{\n        2: [2],\n    }"));

    let without_parts = filter(&text, |event| !matches!(event, Event::ArrayPart(_)));
    assert_eq!(without_parts.unwrap_err().kind(), ErrorKind::Usage);
    let long = prim(&format!("int[] a = [{}]", counting(9000)));
    let with_a_gap = filter(&long, |it| !matches!(it, Event::ArrayPart(part) if part.first() == 0));
    assert_eq!(with_a_gap.unwrap_err().kind(), ErrorKind::Usage);
}

fn latin1() -> ReadOptions {
    ReadOptions::new().legacy_encoding(|bytes| Ok(bytes.iter().copied().map(char::from).collect()))
}

#[test]
fn a_legacy_encoding_applies_to_what_is_not_utf8() {
    let padding = "# padding\n".repeat(20_000);
    let text = format!("#usda 1.0\n{padding}def 'Größe' {{}}\n{padding}def 'Öl' {{}}\n");
    let legacy = Vec::from_iter(text.chars().map(|c| c as u8));
    for (bytes, refusals) in [(&legacy[..], 1), (text.as_bytes(), 0)] {
        let parser = || StreamParser::with_options("a", &latin1());
        let (mut reader, mut names) = (parser().read_from(bytes), Vec::new());
        while let Some(event) = reader.next_event().unwrap() {
            names.extend(matches!(event, Event::PrimStart(_)).then(|| reader.path().to_string()));
        }
        assert_eq!(names, ["/Größe", "/Öl"]);
        let problems = parser().strict(true).read_from(bytes).problems();
        assert_eq!(
            Vec::from_iter(problems.map(|it| it.location().unwrap().line())),
            vec![20_002; refusals]
        );
    }
}

#[test]
fn a_stream_that_turns_out_not_to_be_utf8_is_not_read_in_two_encodings() {
    let bytes =
        [format!("#usda 1.0\n# é\n{}", "\n".repeat(100_000)).as_bytes(), b"# \xe9\n"].concat();
    let error = first_error(StreamParser::with_options("a", &latin1()).read_from(&bytes[..]));
    assert!(error.kind() == ErrorKind::Encoding && error.help().unwrap().contains("earlier text"));
}

#[test]
fn progress_counts_from_the_start_of_the_stream() {
    let reports = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&reports);
    let options =
        ReadOptions::new().progress(move |_, at, len| seen.lock().unwrap().push((at >> 22, len)));
    let input = b"#usda 1.0".chain(io::repeat(b'\n').take(9 << 20));
    assert_eq!(StreamParser::with_options("a", &options).read_from(input).problems().count(), 0);
    assert_eq!(*reports.lock().unwrap(), [(1, 0), (2, 0)]);
}
