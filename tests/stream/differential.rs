//! Compares a stream that is cut at arbitrary places with the same bytes as a file. The fuzz target
//! `streaming` runs this too.

use std::fmt::Write as _;
use std::io::{self, Read};
use std::iter::Cycle;
use std::mem::discriminant;
use std::slice::Iter;

use usda_stream::event::ArrayPart;
use usda_stream::{
    Checker, Decode, Error, ErrorKind, Event, Literal, Location, Parser, ReadOptions, Result,
    Scalar, Source, StreamParser, StreamReader, ValueType, Writer,
};

/// How a stream arrives, and how it is read.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// The lengths of the pieces, over and over. None is 0.
    pub(crate) cuts: Vec<usize>,
    pub(crate) whole_array_bytes: usize,
    pub(crate) comments: bool,
    /// The pass that skips prims does so after every this many events.
    pub(crate) skip_every: usize,
}

/// Panics unless the stream gives the events, bits, problems, copy and first error of the file.
pub(crate) fn compare(bytes: &[u8], plan: &Plan) {
    let source = match ReadOptions::new().read_bytes("a.usda", bytes) {
        Ok(source) => source,
        Err(refusal) => return compare_refusal(bytes, plan, &refusal),
    };
    for skips in [false, true] {
        let (file, mut stream) = (read_file(&source, plan, skips), read_stream(bytes, plan, skips));
        // A long array has its event before the rest of its statement can fail.
        if stream.error.is_some() && stream.ends_in_long_array {
            stream.events.truncate(file.events.len().max(stream.events.len() - 1));
        }
        for (index, (found, expected)) in stream.events.iter().zip(&file.events).enumerate() {
            assert_eq!(found, expected, "event {index}, skipping: {skips}");
        }
        assert_eq!((stream.events.len(), stream.error), (file.events.len(), file.error));
    }
    compare_problems(bytes, &source, plan);
    if usda_stream::check(&source).is_ok() {
        compare_values(bytes, &source, plan);
        compare_copies(bytes, &source, plan);
    }
}

/// Feeds `bytes`, and calls `take` for each event and error until the parser has ended.
fn drive(
    mut parser: StreamParser,
    mut bytes: &[u8],
    plan: &Plan,
    mut take: impl FnMut(&mut StreamParser, Result<()>),
) {
    parser = parser.whole_array_bytes(plan.whole_array_bytes);
    for &len in plan.cuts.iter().cycle() {
        let (piece, rest) = bytes.split_at(len.min(bytes.len()));
        bytes = rest;
        if piece.is_empty() {
            parser.finish()
        } else {
            parser.feed(piece)
        }
        while let Some(outcome) = parser.next_event().transpose().map(|it| it.map(drop)) {
            take(&mut parser, outcome);
        }
        if piece.is_empty() || parser.has_ended() {
            return assert!(parser.has_ended());
        }
    }
}

/// A file is validated before it is parsed. A stream may meet another error on the way there.
fn compare_refusal(bytes: &[u8], plan: &Plan, refusal: &Error) {
    let mut errors = Vec::new();
    drive(StreamParser::new("a.usda"), bytes, plan, |_, outcome| errors.extend(outcome.err()));
    let [error] = &errors[..] else { panic!("{errors:?} instead of {refusal:?}") };
    // The lines of a file that is refused have not been converted.
    if error.message() == refusal.message() && !bytes.contains(&b'\r') {
        assert_eq!(describe(error), describe(refusal));
    } else if !bytes.contains(&b'\r') && refusal.message().contains("expected UTF") {
        let start = |error: &Error| error.location().unwrap().span().start;
        assert!(start(error) <= start(refusal), "{error:?} instead of {refusal:?}");
    }
}

#[derive(Default)]
struct Transcript {
    events: Vec<String>,
    error: Option<String>,
    ends_in_long_array: bool,
}

fn read_file(source: &Source, plan: &Plan, skips: bool) -> Transcript {
    let (mut parser, mut transcript) =
        (Parser::new(source).comments(plan.comments), Transcript::default());
    let mut read = || -> Result<()> {
        while let Some(event) = parser.next().transpose()? {
            let mut line = head(event, &parser.path(), parser.depth());
            if !skips {
                line += &whole(event);
            }
            transcript.events.push(line);
            if skips && transcript.events.len().is_multiple_of(plan.skip_every) {
                parser.skip_prim()?;
            }
        }
        Ok(())
    };
    transcript.error = read().err().as_ref().map(describe);
    transcript
}

fn read_stream(bytes: &[u8], plan: &Plan, skips: bool) -> Transcript {
    let (mut transcript, mut array) = (Transcript::default(), JoinedArray::default());
    drive(StreamParser::new("a.usda").comments(plan.comments), bytes, plan, |parser, outcome| {
        assert_eq!(transcript.error, None, "the parser goes on after an error");
        match (outcome, parser.event()) {
            (Err(error), _) => transcript.error = Some(describe(&error)),
            (Ok(()), Some(Event::ArrayPart(part))) => {
                array.add(part);
                if part.is_last() && !skips {
                    *transcript.events.last_mut().unwrap() += &array.to_string();
                }
            }
            (Ok(()), event) => {
                let event = event.unwrap();
                let mut line = head(event, &parser.path(), parser.depth());
                let long_array = event.value().filter(Literal::is_in_parts);
                transcript.ends_in_long_array = long_array.is_some();
                match long_array {
                    Some(bracket) => array = JoinedArray::new(bracket),
                    None if !skips => line += &whole(event),
                    None => {}
                }
                transcript.events.push(line);
                if skips && transcript.events.len().is_multiple_of(plan.skip_every) {
                    parser.skip_prim();
                }
            }
        }
    });
    transcript
}

/// All that an event says but for its value and its end.
fn head(event: Event<'_>, path: &usda_stream::Path, depth: usize) -> String {
    let details = match event {
        Event::Header(it) => it.version().to_owned(),
        Event::Comment(it) => format!("{} {}", it.text(), it.is_trailing()),
        Event::PrimStart(it) => format!("{} {:?} {}", it.specifier(), it.type_name(), it.name()),
        Event::VariantSetStart(it) | Event::VariantStart(it) => it.name().into_owned(),
        Event::Metadata(it) | Event::Reorder(it) => {
            format!(
                "{:?}",
                (it.owner(), it.keyword(), it.name(), it.is_registered(), it.position())
            )
        }
        Event::Attribute(it)
        | Event::Connections(it)
        | Event::Spline(it)
        | Event::TimeSamplesStart(it)
        | Event::TimeSamplesEnd(it)
        | Event::Relationship(it) => {
            let qualifiers = (it.is_custom(), it.variability(), it.position());
            format!("{} {:?} {qualifiers:?}", it.type_name(), it.value_type())
        }
        Event::TimeSample(it) => format!("{:?}", it.time()),
        _ => String::new(),
    };
    let (kind, start) = (discriminant(&event), event.span().start);
    format!("{kind:?} at {start} in {path}, {depth} deep, of {:?}: {details}", event.property())
}

/// The elements of a literal or a part, each with all its bits.
macro_rules! elements {
    ($array:expr, $scalar:expr) => {{
        macro_rules! numbers {
            ($rust:ty, $bits:expr) => {{
                let mut all = Vec::<$rust>::new();
                $array.decode_into(&mut all).map(|_| all.into_iter().map($bits).collect())
            }};
        }
        let mut texts = Vec::new();
        let bits: Result<Vec<u64>> = match $scalar {
            Scalar::Bool => numbers!(bool, u64::from),
            Scalar::UChar => numbers!(u8, u64::from),
            Scalar::Int => numbers!(i32, |it| it as u64),
            Scalar::UInt => numbers!(u32, u64::from),
            Scalar::Int64 => numbers!(i64, |it| it as u64),
            Scalar::UInt64 => numbers!(u64, u64::from),
            Scalar::Half | Scalar::Float => numbers!(f32, |it| it.to_bits().into()),
            scalar if scalar.is_numeric() => numbers!(f64, f64::to_bits),
            _ => {
                let push = |text: std::borrow::Cow<'_, str>| {
                    texts.extend(text.bytes().map(u64::from).chain([u64::MAX]));
                    Ok(())
                };
                $array.decode_strs(push).map(|_| texts)
            }
        };
        bits.map_err(|error| describe(&error))
    }};
}

/// The end and the value of an event that has come whole.
fn whole(event: Event<'_>) -> String {
    let Some(value) = event.value() else { return format!(" to {}", event.span().end) };
    assert_eq!(event.span().end, value.span().end);
    let array_type = value.value_type().filter(|ty| ty.is_array() && value.text().starts_with('['));
    let Some(ty) = array_type else {
        let decoded = value.to_value().map_err(|error| describe(&error));
        return format!(" {:?} {} {decoded:?}", value.span(), value.text());
    };
    let elements = elements!(value, ty.scalar());
    let count = if elements.is_ok() { value.count().unwrap() } else { 0 };
    JoinedArray {
        start: value.span().start,
        text: value.text().to_owned(),
        count,
        elements: Some(elements),
    }
    .to_string()
}

/// What the parts of an array add up to.
#[derive(Default)]
struct JoinedArray {
    start: usize,
    text: String,
    count: usize,
    elements: Option<Result<Vec<u64>, String>>,
}

impl JoinedArray {
    fn new(bracket: Literal<'_>) -> Self {
        assert_eq!(bracket.to_value().unwrap_err().kind(), ErrorKind::Usage);
        let (start, text) = (bracket.span().start, bracket.text().to_owned());
        Self { start, text, count: 0, elements: Some(Ok(Vec::new())) }
    }

    fn add(&mut self, part: ArrayPart<'_>) {
        assert_eq!(part.span().start, self.start + self.text.len());
        self.text += part.text();
        let Some(Ok(all)) = &mut self.elements else { return };
        assert_eq!(part.first(), self.count);
        match elements!(part, part.value_type().scalar()) {
            Ok(more) => {
                all.extend(more);
                self.count += part.count().unwrap();
            }
            failure => (self.elements, self.count) = (Some(failure), 0),
        }
    }
}

impl std::fmt::Display for JoinedArray {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, " {} {} {} {:?}", self.start, self.text, self.count, self.elements)
    }
}

fn compare_problems(bytes: &[u8], source: &Source, plan: &Plan) {
    let is_strict = plan.comments;
    let mut found = Vec::new();
    let parser = StreamParser::new("a.usda").checks(true).strict(is_strict);
    drive(parser, bytes, plan, |_, outcome| found.extend(outcome.err()));
    // That a long array changes the type of its attribute is known at its `[`. So that problem ends
    // there, and is reported even if the statement then fails.
    let has_syntax_error = Parser::new(source).any(|event| event.is_err());
    let describe = |error: Error| match error.message().contains("is declared again") {
        true => (!has_syntax_error).then(|| format!("{error:?}")),
        false => Some(describe(&error)),
    };
    let expected = Vec::from_iter(Checker::new(source).strict(is_strict).filter_map(describe));
    assert_eq!(Vec::from_iter(found.into_iter().filter_map(describe)), expected);
    let reader = cut_reader(StreamParser::new("a.usda").strict(is_strict), bytes, plan);
    assert_eq!(Vec::from_iter(reader.problems().filter_map(describe)), expected);
}

/// Gives its bytes in pieces of the lengths of a plan.
struct CutInput<'a> {
    bytes: &'a [u8],
    cuts: Cycle<Iter<'a, usize>>,
}

impl Read for CutInput<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = out.len().min(*self.cuts.next().unwrap());
        self.bytes.read(&mut out[..len])
    }
}

fn cut_reader<'a>(
    parser: StreamParser,
    bytes: &'a [u8],
    plan: &'a Plan,
) -> StreamReader<CutInput<'a>> {
    let input = CutInput { bytes, cuts: plan.cuts.iter().cycle() };
    parser.whole_array_bytes(plan.whole_array_bytes).read_from(input)
}

/// Decodes each value through a reader, whose long arrays pull their own parts.
fn compare_values(bytes: &[u8], source: &Source, plan: &Plan) {
    let mut reader = cut_reader(StreamParser::new("a.usda"), bytes, plan);
    for event in Parser::new(source) {
        assert_eq!(
            reader.next_event().unwrap().unwrap().span().start,
            event.as_ref().unwrap().span().start
        );
        let expected = event.unwrap().value().map(|value| decode(&value, plan.skip_every));
        assert_eq!(reader.value().map(|value| decode(&value, plan.skip_every)), expected);
    }
    assert!(reader.next_event().unwrap().is_none());
}

/// Takes floats through a buffer of `room` elements, and anything else whole.
fn decode(value: &impl Decode, room: usize) -> String {
    let is_floats = |ty: &ValueType| ty.is_array() && ty.scalar() == Scalar::Float;
    let floats = value.value_type().filter(is_floats).map(|ty| (ty, value.reader::<f32>()));
    let Some((ty, Ok(mut floats))) = floats else { return format!("{:?}", value.to_value()) };
    let (mut buffer, mut chunks) = (vec![0.0; room * ty.width()], String::new());
    while let count @ 1.. = floats.read(&mut buffer).unwrap() {
        write!(chunks, "{:?}", &buffer[..count]).unwrap();
    }
    chunks
}

fn compare_copies(bytes: &[u8], source: &Source, plan: &Plan) {
    let (mut of_file, mut of_stream) = (Writer::new(Vec::new()), Writer::new(Vec::new()));
    let mut events = Parser::new(source).comments(true);
    let expected = events.try_for_each(|event| of_file.event(event?));
    let mut outcome = Ok(());
    drive(StreamParser::new("a.usda").comments(true), bytes, plan, |parser, step| {
        outcome = outcome.clone().and(step).and_then(|()| of_stream.event(parser.event().unwrap()));
    });
    let text = |writer: Writer<Vec<u8>>| String::from_utf8(writer.finish().unwrap()).unwrap();
    match (outcome, expected) {
        (Ok(()), Ok(())) => assert_eq!(text(of_stream), text(of_file)),
        (found, expected) => assert_eq!(format!("{found:?}"), format!("{expected:?}")),
    }
}

/// All that an error can show.
fn describe(error: &Error) -> String {
    let mut text = format!("{error:?}");
    let places = error.location().into_iter().chain(error.related().map(|(at, _)| at));
    places.for_each(|at: &Location| write!(text, " {:?} {:?}", at.span(), at.excerpt()).unwrap());
    text
}
