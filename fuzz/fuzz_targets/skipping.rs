//! Skipping a prim ends where parsing it does, from any event inside it.

#![no_main]

use usda_stream::{Event, Parser, Path, ReadOptions, Span, check};

/// Each skip costs a pass over a prim, so a long file is skipped from only some of its events.
const MOST_SKIPS: usize = 64;

/// How many events after a skip are compared.
const LOOK_AHEAD: usize = 3;

struct Step {
    span: Span,
    path: Path,
    /// The prims that are open after the event.
    open: usize,
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = ReadOptions::new().read_bytes("fuzz.usda", bytes) else { return };
    let is_valid = check(&source).is_ok();
    let mut parser = Parser::new(&source).comments(bytes.len().is_multiple_of(2));
    let (mut steps, mut parsers) = (Vec::new(), Vec::new());
    while let Some(Ok(event)) = parser.next() {
        let open = parser.depth() - usize::from(matches!(event, Event::PrimEnd(_)));
        steps.push(Step { span: event.span(), path: parser.path(), open });
        parsers.push(parser.clone());
    }

    let stride = steps.len() / MOST_SKIPS + 1;
    for (index, mut parser) in parsers.into_iter().enumerate().step_by(stride) {
        let skipped = parser.skip_prim();
        if !is_valid {
            parser.take(LOOK_AHEAD).for_each(drop);
            continue;
        }
        skipped.unwrap();
        let is_inside = |step: &&Step| step.open > 0 && step.open >= steps[index].open;
        let rest = steps[index..].iter().skip_while(is_inside).skip(1);
        for expected in rest.map(Some).chain([None]).take(LOOK_AHEAD) {
            let found = parser.next().map(|event| (event.unwrap().span(), parser.path()));
            assert_eq!(found, expected.map(|step| (step.span.clone(), step.path.clone())));
        }
    }
});
