//! The arguments that an asset path carries to a file format.

use std::collections::BTreeMap;

use crate::{Element, Value};

const MARK: &str = ":SDF_FORMAT_ARGS:";

/// Arguments for a [`FileFormat`](super::FileFormat), by name. In an asset path they are written
/// `scan.xyz:SDF_FORMAT_ARGS:scale=2&name=Scan`.
pub type FormatArguments = BTreeMap<String, String>;

/// Splits a path before its arguments, which keep their mark.
pub(crate) fn split(path: &str) -> (&str, &str) {
    let mut colons = memchr::memchr_iter(b':', path.as_bytes());
    path.split_at(colons.find(|&at| path[at..].starts_with(MARK)).unwrap_or(path.len()))
}

/// Whether the path has arguments, which make it another layer than the plain file.
pub(crate) fn has_arguments(path: &str) -> bool {
    !split(path).1.is_empty()
}

/// Reads the second half of [`split`].
pub(super) fn parse(arguments: &str) -> FormatArguments {
    let Some(pairs) = arguments.strip_prefix(MARK) else { return FormatArguments::new() };
    let pairs = pairs.split('&').filter_map(|pair| pair.split_once('='));
    pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).collect()
}

pub(super) fn join(path: String, arguments: &FormatArguments) -> String {
    let mut joined = path;
    for (index, (name, value)) in arguments.iter().enumerate() {
        joined.extend([if index == 0 { MARK } else { "&" }, name, "=", value]);
    }
    joined
}

/// A composed value as a dynamic payload's format receives it: see [`Parameter`](super::Parameter).
pub(crate) fn argument_text(value: &Value) -> Option<String> {
    fn listed<T: ToString>(items: &[T]) -> String {
        items.iter().map(T::to_string).collect::<Vec<_>>().join(",")
    }
    fn numbers<T: Element + ToString>(value: &Value) -> Option<String> {
        value.as_slice::<T>().map(listed)
    }
    let number_types = [
        numbers::<bool>,
        numbers::<u8>,
        numbers::<i32>,
        numbers::<u32>,
        numbers::<i64>,
        numbers::<u64>,
        numbers::<f32>,
        numbers::<f64>,
    ];
    match value {
        Value::Numbers(_) => number_types.iter().find_map(|text| text(value)),
        Value::Strings(items) => Some(listed(items)),
        Value::Tokens(items) => Some(listed(items)),
        Value::Assets(items) => Some(listed(items)),
        // Metadata that no plug-in declared is known only by its text.
        Value::Unknown(text) => Some(text.trim_matches(['"', '\'']).to_owned()),
        _ => value.as_str().map(str::to_owned),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_are_sorted_and_the_last_of_a_name_wins() {
        let (path, text) = split("a.xyz:SDF_FORMAT_ARGS:b=1&a=x=y&b=3");
        assert_eq!(join(path.into(), &parse(text)), "a.xyz:SDF_FORMAT_ARGS:a=x=y&b=3");
    }

    #[test]
    fn values_become_plain_text() {
        assert_eq!(argument_text(&[1.5f32, 2.0].into()).unwrap(), "1.5,2");
        assert_eq!(argument_text(&true.into()).unwrap(), "true");
        assert_eq!(argument_text(&"oak".into()).unwrap(), "oak");
        assert_eq!(argument_text(&Value::Block), None);
    }
}
