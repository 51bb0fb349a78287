//! The tests that can stand in the braces of a pattern.
//!
//! As in OpenUSD, most of them pass over an argument that means nothing to them.

use regex_lite::Regex;

use crate::decode::path_expression::parsed::{Argument, Call};
use crate::error::{Error, ErrorKind, Result, quote};
use crate::schema::Schemas;
use crate::stage::Prim;
use crate::types::{Specifier, is_identifier};

/// A call of a predicate, with its arguments checked.
pub(super) enum Test {
    /// A flag of the prim, and the value that it must have.
    Flag(fn(Prim<'_>) -> bool, bool),
    Kind {
        any_of: Vec<String>,
        is_strict: bool,
    },
    Specifier(Vec<Specifier>),
    IsA {
        any_of: Vec<String>,
        is_strict: bool,
    },
    /// Names of APIs, each with the instance name if one is asked for.
    HasApi(Vec<String>),
    /// Variant sets, all of which must have a matching selection.
    Variant(Vec<(String, Selection)>),
}

pub(super) enum Selection {
    Exactly(String),
    Containing(Regex),
}

impl Test {
    pub(super) fn new(call: &Call, schemas: &Schemas) -> Result<Self> {
        let (test, expected) = match &call.name[..] {
            "abstract" => (flag(call, "isAbstract", |prim| prim.is_abstract()), FLAG),
            "defined" => (flag(call, "isDefined", |prim| prim.is_defined()), FLAG),
            "model" => (flag(call, "isModel", |prim| prim.is_model()), FLAG),
            "group" => (flag(call, "isGroup", |prim| prim.is_group()), FLAG),
            "kind" => (kind(call, schemas), "at least one known kind"),
            "specifier" => (specifier(call), "only `def`, `over` and `class`"),
            "isa" => {
                return Ok(Self::IsA { any_of: names(call).collect(), is_strict: is_strict(call) });
            }
            "hasAPI" => (has_api(call), "a string as its `instanceName`"),
            "variant" => (variant(call), "arguments such as `set=name` or `set=\"glob*\"`"),
            unknown => {
                let message = format!("{} is not a predicate of collections", quote(unknown));
                return Err(Error::new(ErrorKind::Invalid, message).with_help(
                    "there are `abstract`, `defined`, `model`, `group`, `kind`, `specifier`, \
                     `isa`, `hasAPI` and `variant`",
                ));
            }
        };
        test.ok_or_else(|| {
            Error::new(
                ErrorKind::Invalid,
                format!("the predicate `{}` takes {expected}", call.name),
            )
        })
    }

    pub(super) fn passes(&self, prim: Prim<'_>) -> bool {
        match self {
            Self::Flag(flag, wanted) => flag(prim) == *wanted,
            Self::Kind { any_of, is_strict } => prim.kind().is_some_and(|kind| {
                let derives = |base: &str| prim.stage().schemas().kind_is_a(&kind, base);
                any_of.iter().any(|it| if *is_strict { kind.as_str() == it } else { derives(it) })
            }),
            Self::Specifier(any_of) => any_of.contains(&prim.specifier()),
            Self::IsA { any_of, is_strict } => prim.definition().type_name().is_some_and(|own| {
                // The root of OpenUSD's types is no schema of its own.
                let derives = |base: &str| base == "SchemaBase" || prim.is_a(base);
                any_of.iter().any(|it| if *is_strict { own.as_str() == it } else { derives(it) })
            }),
            Self::HasApi(any_of) => any_of.iter().any(|api| prim.has_api(api)),
            Self::Variant(all) => all.iter().all(|(set, wanted)| {
                let selected = prim.variant_selection(set);
                let selected = selected.as_deref().unwrap_or_default();
                match wanted {
                    Selection::Exactly(name) => name == selected,
                    Selection::Containing(pattern) => pattern.is_match(selected),
                }
            }),
        }
    }
}

const FLAG: &str = "at most one argument, which is a boolean or a number";

fn flag(call: &Call, parameter: &str, flag: fn(Prim<'_>) -> bool) -> Option<Test> {
    let wanted = match &call.arguments[..] {
        [] => true,
        [(Some(keyword), _)] if keyword != parameter => true,
        [(_, Argument::Bool(wanted))] => *wanted,
        [(_, Argument::Number(number))] => number.parse() != Ok(0.0),
        _ => return None,
    };
    Some(Test::Flag(flag, wanted))
}

fn kind(call: &Call, schemas: &Schemas) -> Option<Test> {
    let any_of = Vec::from_iter(names(call).filter(|kind| schemas.has_kind(kind)));
    (!any_of.is_empty()).then(|| Test::Kind { any_of, is_strict: is_strict(call) })
}

fn specifier(call: &Call) -> Option<Test> {
    let specifiers = call.arguments.iter().map(|argument| match argument {
        (None, Argument::Text(word)) => match &word[..] {
            "def" => Some(Specifier::Def),
            "over" => Some(Specifier::Over),
            "class" => Some(Specifier::Class),
            _ => None,
        },
        _ => None,
    });
    specifiers.collect::<Option<_>>().map(Test::Specifier)
}

fn has_api(call: &Call) -> Option<Test> {
    let suffix = match keyword(call, "instanceName") {
        None => String::new(),
        Some(Argument::Text(name)) if name.is_empty() => String::new(),
        Some(Argument::Text(name)) => format!(":{name}"),
        Some(_) => return None,
    };
    let apis = names(call).filter(|api| !api.contains(':'));
    Some(Test::HasApi(apis.map(|api| api + &suffix).collect()))
}

fn variant(call: &Call) -> Option<Test> {
    let selections = call.arguments.iter().map(|argument| match argument {
        (Some(set), Argument::Text(name)) if is_identifier(name) => {
            Some((set.clone(), Selection::Exactly(name.clone())))
        }
        // OpenUSD turns such a glob into a regular expression, and searches the name for it.
        (Some(set), Argument::Text(glob)) if !glob.is_empty() => {
            let pattern = glob.replace('.', "\\.").replace('*', ".*").replace('?', ".");
            Some((set.clone(), Selection::Containing(Regex::new(&pattern).ok()?)))
        }
        _ => None,
    });
    selections.collect::<Option<_>>().map(Test::Variant)
}

/// The strings among the arguments that have no keyword.
fn names(call: &Call) -> impl Iterator<Item = String> {
    call.arguments.iter().filter_map(|argument| match argument {
        (None, Argument::Text(name)) => Some(name.clone()),
        _ => None,
    })
}

fn keyword<'c>(call: &'c Call, name: &str) -> Option<&'c Argument> {
    call.arguments.iter().find(|(keyword, _)| keyword.as_deref() == Some(name)).map(|it| &it.1)
}

/// OpenUSD takes `true` and words such as `yes`, but no number.
fn is_strict(call: &Call) -> bool {
    match keyword(call, "strict") {
        Some(Argument::Bool(is_strict)) => *is_strict,
        Some(Argument::Text(word)) => word.starts_with(['1', 'y', 'Y']),
        _ => false,
    }
}
