//! Small files around the text under test, and what they give.

use usda_stream::{Checker, Error, Event, Literal, Parser, Source, Value};

/// Where in a file a piece of text goes.
pub(crate) type Place = fn(&str) -> String;

pub(crate) fn file(text: &str) -> String {
    text.into()
}

pub(crate) fn top(text: &str) -> String {
    format!("#usda 1.0\n{text}\n")
}

pub(crate) fn body(text: &str) -> String {
    top(&format!("def \"A\" {{\n{text}\n}}"))
}

pub(crate) fn on_layer(text: &str) -> String {
    top(&format!("(\n{text}\n)"))
}

pub(crate) fn on_prim(text: &str) -> String {
    top(&format!("def \"A\" (\n{text}\n) {{\n}}"))
}

pub(crate) fn on_attribute(text: &str) -> String {
    body(&format!("int a (\n{text}\n)"))
}

pub(crate) fn problems(text: &str, is_strict: bool) -> Vec<Error> {
    Checker::new(&Source::from(text)).strict(is_strict).collect()
}

/// Each text passes a strict check, and the parser steps over it too.
#[track_caller]
pub(crate) fn accepts(place: Place, texts: &[&str]) {
    for text in texts {
        let source = Source::from(place(text));
        let found = problems(source.text(), true);
        assert!(found.is_empty(), "{text}: {found:?}");
        assert!(Parser::new(&source).all(|event| event.is_ok()), "{text}");
        #[cfg(feature = "layer")]
        usda_stream::Layer::new(source).unwrap();
    }
}

/// Each text is refused with a place and a message that has the words beside it.
#[track_caller]
pub(crate) fn refuses(place: Place, cases: &[(&str, &str)]) {
    for (text, words) in cases {
        let error = usda_stream::check(&Source::from(place(text))).expect_err(text);
        assert!(error.to_string().contains(words), "{text}: {error}");
        assert!(error.location().is_some(), "{text}");
    }
}

/// Each text is read, and refused by a strict check.
#[track_caller]
pub(crate) fn tolerates(place: Place, texts: &[&str]) {
    for text in texts {
        let found = problems(&place(text), false);
        assert!(found.is_empty(), "{text}: {found:?}");
        let found = problems(&place(text), true);
        assert!(found.iter().any(|it| it.message().contains("OpenUSD refuses")), "{text}");
    }
}

/// Gives `read` the last value in the file.
pub(crate) fn with_literal<R>(file: &str, read: impl FnOnce(Literal<'_>) -> R) -> R {
    let source = Source::from(file);
    let events: Vec<Event<'_>> = Parser::new(&source).map(Result::unwrap).collect();
    read(events.iter().rev().find_map(Event::value).unwrap())
}

/// The last value in the file.
#[track_caller]
pub(crate) fn value(place: Place, text: &str) -> Value {
    accepts(place, &[text]);
    with_literal(&place(text), |literal| literal.to_value().unwrap())
}
