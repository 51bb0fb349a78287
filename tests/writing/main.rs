//! The writer: events copied, scenes of a user's own, and what is refused.

mod copying;
mod own_scenes;
#[cfg(feature = "cli")]
mod program;
mod refusals;
#[cfg(feature = "layer")]
mod round_trip;
#[cfg(feature = "layer")]
mod scenes;

use usda_stream::{Event, Parser, Result, Source, Specifier, Writer, check};

type Text = Writer<Vec<u8>>;

/// The finished text, which must be valid.
fn finish(writer: Text) -> String {
    let text = String::from_utf8(writer.finish().unwrap()).unwrap();
    check(&Source::from(text.as_str())).unwrap_or_else(|error| panic!("{error} in\n{text}"));
    text
}

/// The text that the events which `keep` likes make.
fn filter(text: &str, mut keep: impl FnMut(&Event<'_>) -> bool) -> Result<String> {
    let source = Source::from(text);
    let mut writer = Writer::new(Vec::new());
    for event in Parser::new(&source).comments(true) {
        let event = event?;
        if keep(&event) {
            writer.event(event)?;
        }
    }
    Ok(finish(writer))
}

/// A writer inside the prim `/A`.
fn in_prim() -> Text {
    let mut writer = Writer::new(Vec::new());
    writer.start_prim(Specifier::Def, None, "A").unwrap();
    writer
}

/// The lines of the body of the only prim, without the prim's own indentation.
fn body_of(text: &str) -> String {
    let (_, body) = text.split_once("\n{\n").unwrap();
    let lines = body.strip_suffix("}\n").unwrap().lines();
    lines.map(|line| line.strip_prefix("    ").unwrap_or(line)).collect::<Vec<_>>().join("\n")
}
