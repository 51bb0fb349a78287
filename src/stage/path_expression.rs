//! Composes path expressions: maps them across arcs, and fills in `%_`.

use std::borrow::Cow;
use std::iter::successors;

use super::{Attribute, Opinion};
use crate::decode::path_expression::operands::{pieces, replace};
use crate::decode::path_expression::{normalize, normalize_paths};
use crate::{Error, ErrorKind, LazyValue, Location, Path, Result, SpecKind, TimeCode, Value};

const WEAKER: &str = "%_";
const EVERYTHING: &str = "//";
const NOTHING: &str = "(~//)";

/// Each `%_` copies the weaker expression, so a few layers can ask for any amount of text.
const MOST_BYTES: usize = 1 << 24;

impl Attribute<'_> {
    /// Its path expression at the default time, and where that is written. Unlike its value, this
    /// has the predicates as they were authored, so that they can be evaluated.
    pub(crate) fn authored_expression(self) -> Result<Option<(String, Location)>> {
        let Some(value) = self.value(TimeCode::DEFAULT)? else { return Ok(None) };
        if !matches!(value.to_value()?, Value::PathExpression(_)) {
            return Ok(None);
        }
        let defaults =
            self.opinions().filter_map(|it| Some((Some(it), it.spec().field("default")?)));
        let fallback = self.definition().and_then(|it| it.fallback()).map(|value| (None, value));
        let mut text = WEAKER.to_owned();
        for (opinion, weaker) in defaults.chain(fallback).filter(|it| !it.1.is_animation_block()) {
            if !is_incomplete(&text) || weaker.is_block() {
                break;
            }
            text = over(&text, &self.localized(opinion, weaker)?)?;
        }
        Ok(Some((over(&text, "")?, value.location())))
    }

    fn localized(self, opinion: Option<Opinion<'_>>, value: LazyValue<'_>) -> Result<String> {
        let Value::PathExpression(spelled) = value.to_value()? else { return Ok(String::new()) };
        let mut around = successors(opinion.map(Opinion::spec), |spec| spec.parent());
        let anchor = around.find(|spec| spec.kind() == SpecKind::Prim).map(|spec| spec.path());
        // A layer that was built in memory holds only the spelled form, which may not read back.
        let text = normalize_paths(&value.to_str()?, anchor.as_ref()).unwrap_or(spelled);
        match opinion {
            Some(opinion) => map(&text, |path| self.prim().map_path(opinion, path)),
            None => Ok(text),
        }
    }
}

/// Whether the expression builds on a weaker one.
pub(super) fn is_incomplete(text: &str) -> bool {
    pieces(text).any(|(piece, _)| piece == WEAKER)
}

/// `text` with `weaker` in the place of each `%_`.
pub(super) fn over(text: &str, weaker: &str) -> Result<String> {
    let copies = pieces(text).filter(|(piece, _)| *piece == WEAKER).count();
    if copies == 0 {
        return Ok(text.to_owned());
    }
    if copies.saturating_mul(weaker.len()) > MOST_BYTES {
        let message = format!("the composed path expression is longer than {MOST_BYTES} bytes");
        return Err(Error::new(ErrorKind::Limit, message));
    }
    let weaker = if weaker.is_empty() { NOTHING.to_owned() } else { format!("({weaker})") };
    simplify(&replace(text, |operand| {
        if operand == WEAKER { weaker.as_str() } else { operand }.into()
    }))
}

/// `text` with the plain path at the start of each operand mapped. An operand that does not map
/// matches nothing.
pub(crate) fn map(text: &str, map_path: impl Fn(&Path) -> Option<Path>) -> Result<String> {
    simplify(&replace(text, |operand| map_operand(operand, &map_path).unwrap_or(NOTHING.into())))
}

fn map_operand<'t>(
    operand: &'t str,
    map_path: impl Fn(&Path) -> Option<Path>,
) -> Option<Cow<'t, str>> {
    let (sign, pattern) = operand.strip_prefix('%').map_or(("", operand), |rest| ("%", rest));
    let is_local_reference = !sign.is_empty() && !pattern.contains(['/', '.']);
    if is_local_reference || pattern.starts_with(EVERYTHING) {
        return Some(operand.into());
    }
    let length =
        if sign.is_empty() { plain_length(pattern) } else { pattern.find(':').unwrap_or(0) };
    let (start, rest) = pattern.split_at(length);
    match start.parse::<Path>().ok().filter(Path::is_absolute) {
        Some(path) => {
            Some(format!("{sign}{}{rest}", map_path(&path.without_variant_selections())?).into())
        }
        // It could match anywhere, so it lasts only where every path does.
        None => map_path(&Path::root()).map(|_| operand.into()),
    }
}

/// The length of the elements at the start of a pattern that have no wildcard and no predicate.
fn plain_length(pattern: &str) -> usize {
    let mut length = 0;
    while let Some(rest) = pattern[length..].strip_prefix(['/', '.']) {
        let element = &rest[..rest.find(['/', '.']).unwrap_or(rest.len())];
        let is_property = pattern[length..].starts_with('.');
        let probe = [if is_property { "/A." } else { "/" }, element].concat();
        if element.is_empty() || element.contains('[') || probe.parse::<Path>().is_err() {
            break;
        }
        length += 1 + element.len();
    }
    length
}

/// Drops needless parentheses, and whatever `//` and its complement decide. Numbers stand in for
/// the operands meanwhile, since a mapped path can have names that the grammar does not allow.
fn simplify(text: &str) -> Result<String> {
    let mut operands = Vec::new();
    let numbered = replace(text, |operand| {
        if operand == EVERYTHING {
            return operand.into();
        }
        operands.push(operand);
        format!("/n{}", operands.len() - 1).into()
    });
    let simple = normalize(&numbered, None)?;
    let original =
        |number: &str| operands.get(number.strip_prefix("/n")?.parse::<usize>().ok()?).copied();
    Ok(replace(&simple, |number| original(number).unwrap_or(number).into()))
}
