//! Errors on standard error, with an excerpt and a caret.

use std::borrow::{Borrow, Cow};
use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Renderer, Snippet};
use usda_stream::asset::decode_file_path;
use usda_stream::{Error, Location};

use super::progress;

/// How many errors are shown before the rest are only counted.
pub(crate) const MOST_SHOWN: usize = 20;

/// No diagnostic is longer, whatever the input holds.
const MOST_BYTES: usize = 2000;

/// What the library's errors advise, and the flags and commands that do the same here.
const FLAGS: &[(&str, &str)] = &[
    ("`Limits::prim_depth`", "`--max-prim-depth`"),
    ("`Limits::variant_depth`", "`--max-variant-depth`"),
    ("`Limits::dictionary_depth`", "`--max-dictionary-depth`"),
    ("`Limits::list_depth`", "`--max-list-depth`"),
    ("`Limits::statement_bytes`", "`--max-statement-bytes`"),
    ("`Limits::expansion`", "`--expansion-limit`"),
    ("`Loader::expansion_limit`", "`--expansion-limit`"),
    ("`set_type_name` or `set_specifier`", "--define"),
    ("`Placements::limit`", "`--max-instances`"),
    ("`ReadOptions::legacy_encoding`", "`--encoding`, as in `--encoding windows-1252`"),
    ("`SceneExporter::keep_going`", "--keep-going"),
    ("`SceneExporter::pixel_limit`", "--max-texture-pixels"),
    ("`SceneExporter::time`", "--time"),
    ("one of `SceneExporter::purposes`", "a --purpose"),
    ("`StageOptions::limit`", "`--limit`"),
    ("`StageOptions::proxy_limit`", "`--proxy-limit`"),
    ("export a smaller subtree", "export less with --prim"),
    ("the argument `time`", "--time"),
    ("open it with `Layer::read`", "`usda cat` prints it as text"),
    ("`Layer::specs` lists", "`usda tree` lists"),
    ("a `Stage` also follows", "`usda get` also follows"),
    ("`Attribute::value` interpolates", "`usda get --time` interpolates"),
    ("`Relationship::targets` gives", "`usda get` prints"),
];

pub(crate) fn error(error: &Error) {
    print(&render(&Level::ERROR, error));
}

pub(crate) fn warning(error: &Error) {
    print(&render(&Level::WARNING, error));
}

pub(crate) fn note(text: impl Display) {
    let text = text.to_string();
    let group = Group::with_title(Level::NOTE.primary_title(fit(&text, MOST_BYTES / 2)));
    print(&Renderer::styled().render(&[group]));
}

/// Shows the first errors and counts the rest. The status is a failure if there were any.
pub(crate) fn report_all(errors: impl IntoIterator<Item = impl Borrow<Error>>) -> ExitCode {
    let mut errors = errors.into_iter();
    let shown = errors.by_ref().take(MOST_SHOWN).inspect(|it| error(it.borrow())).count();
    if let rest @ 1.. = errors.count() {
        note(format_args!("and {rest} more"));
    }
    if shown == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Shows the first warnings and counts the rest.
pub(crate) fn warn_all(warnings: &[Error]) {
    warn_of(&warnings[..warnings.len().min(MOST_SHOWN)], warnings.len());
}

/// Shows the `first` of `count` warnings, and says how many more there are.
pub(crate) fn warn_of(first: &[Error], count: usize) {
    first.iter().for_each(warning);
    if count > first.len() {
        note(format_args!("and {} more warnings", count - first.len()));
    }
}

/// How to mend what `error` reports, in the terms of this program.
pub(crate) fn help(error: &Error) -> Option<String> {
    let translate = |help: String, (setting, flag): &(&str, &str)| help.replace(setting, flag);
    error.help().map(|help| FLAGS.iter().fold(help.to_owned(), translate))
}

/// Whether `c` could move the cursor, change colours or turn text around on a terminal.
fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Users' text with such characters escaped, and with the bytes of paths that are not UTF-8.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return text.into();
    }
    let bytes = decode_file_path(text);
    if !text.contains(is_unprintable) && bytes.as_os_str() == text {
        return text.into();
    }
    let mut shown = String::new();
    for chunk in bytes.as_os_str().as_encoded_bytes().utf8_chunks() {
        for c in chunk.valid().chars() {
            if is_unprintable(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
        }
        shown.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02X}")));
    }
    shown.into()
}

fn print(text: &str) {
    // There is nowhere left to report a failure of standard error.
    progress::suspend(|| drop(anstream::stderr().write_all(format!("{text}\n").as_bytes())));
}

/// Drops detail until the diagnostic fits: first the related place's excerpt, then the other.
fn render(level: &Level<'_>, error: &Error) -> String {
    let attempt = |excerpts| {
        let groups = groups(level, error, excerpts);
        let fits = Renderer::plain().render(&groups).len() < MOST_BYTES;
        // The excerpts are already cut to a readable width.
        (fits || excerpts == 0).then(|| Renderer::styled().term_width(MOST_BYTES).render(&groups))
    };
    [2, 1, 0].into_iter().find_map(attempt).unwrap_or_default()
}

fn groups<'a>(level: &Level<'a>, error: &'a Error, excerpts: usize) -> Vec<Group<'a>> {
    let location = error.location();
    // A place with no line names the spec already.
    let subject = error.subject().filter(|&it| location.and_then(Location::spec) != Some(it));
    let label = match (error.index(), subject.map(|subject| fit(subject, 210))) {
        (Some(index), Some(subject)) => Some(format!("element {index} of {subject}")),
        (Some(index), None) => Some(format!("element {index}")),
        (None, subject) => subject.map(|subject| format!("in {subject}")),
    };
    let main = heading(level.clone(), location, error.message())
        .elements(excerpt(location.filter(|_| excerpts >= 1), label))
        .elements(help(error).map(|help| Level::HELP.message(fit(&help, 400).into_owned())));
    let related = error.related().map(|(location, label)| {
        let shown = Some(location).filter(|_| excerpts >= 2);
        heading(Level::NOTE, Some(location), label).elements(excerpt(shown, None))
    });
    [main].into_iter().chain(related).collect()
}

/// `FILE:LINE:COLUMN: error: message`, the form that editors jump to, or `FILE</Spec>: ...` where
/// there is no line. The renderer would count the column within the excerpt, which can start in
/// the middle of its line.
fn heading<'a>(mut level: Level<'a>, location: Option<&Location>, message: &'a str) -> Group<'a> {
    if let Some(at) = location {
        let names = [(Level::WARNING, "warning"), (Level::NOTE, "note")];
        let name = names.iter().find(|(it, _)| *it == level).map_or("error", |(_, name)| name);
        let file = fit(at.file(), 300);
        level = level.with_name(match at.spec() {
            Some(spec) => format!("{file}<{}>: {name}", fit(spec, 210)),
            None => format!("{file}:{}:{}: {name}", at.line(), at.column()),
        });
    }
    Group::with_title(level.primary_title(fit(message, 600)))
}

/// The line with a caret and `label`, or the label alone where there is no text to show.
fn excerpt<'a>(location: Option<&Location>, label: Option<String>) -> Option<Element<'a>> {
    match location.map(|at| (at.line(), at.excerpt())).filter(|(_, it)| !it.text().is_empty()) {
        Some((line, excerpt)) => {
            let snippet = Snippet::source(excerpt.text().to_owned()).line_start(line);
            Some(
                snippet
                    .annotation(AnnotationKind::Primary.span(excerpt.mark()).label(label))
                    .into(),
            )
        }
        None => label.map(|label| Level::NOTE.message(label).into()),
    }
}

/// Printable `text` of about `most_bytes` at most, without its middle if need be.
fn fit(text: &str, most_bytes: usize) -> Cow<'_, str> {
    let text = printable(text);
    if text.len() <= most_bytes {
        return text;
    }
    let boundary = |near: usize| (0..=near).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
    let (head, tail) = (boundary(most_bytes / 2), boundary(text.len() - most_bytes / 2));
    format!("{}...{}", &text[..head], &text[tail..]).into()
}
