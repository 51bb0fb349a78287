//! The flags that stand for changes. They keep their order across flags, which a derived parser loses.

use clap::{Arg, ArgAction, ArgMatches, Command};
use usda_stream::{Error, ErrorKind, Path, Result};

use super::change::{Action, Change};

#[derive(Debug)]
struct Flag {
    name: &'static str,
    /// The first is always the path of a spec.
    values: &'static [&'static str],
    help: &'static str,
    /// Takes the values after the first.
    action: fn(&[String]) -> Result<Action<'_>>,
}

const FLAGS: &[Flag] = &[
    Flag {
        name: "set",
        values: &["PROPERTY", "VALUE"],
        help: "Set the default or the spline of an attribute, or the targets of a relationship",
        action: |rest| Ok(Action::Set(&rest[0])),
    },
    Flag {
        name: "sample",
        values: &["PROPERTY", "TIME", "VALUE"],
        help: "Set the value of an attribute at one time",
        action: |rest| Ok(Action::Sample(time(&rest[0])?, &rest[1])),
    },
    Flag {
        name: "declare",
        values: &["PROPERTY", "TYPE"],
        help: "Add a property, or change its type: float, 'uniform token[]', 'custom int', rel",
        action: |rest| Ok(Action::Declare(&rest[0])),
    },
    Flag {
        name: "define",
        values: &["PRIM", "TYPE"],
        help: "Add a prim and its ancestors, or make one a `def` of this type; '' for no type",
        action: |rest| Ok(Action::Define(&rest[0])),
    },
    Flag {
        name: "over",
        values: &["PATH"],
        help: "Add a prim as an `over`, or a variant, unless the layer has it",
        action: |_| Ok(Action::Over),
    },
    Flag {
        name: "metadata",
        values: &["PATH", "STATEMENT"],
        help: "Apply a statement of metadata; the path of the layer is /",
        action: |rest| Ok(Action::Metadata(&rest[0])),
    },
    Flag {
        name: "clear",
        values: &["PATH", "FIELD"],
        help: "Remove one field: default, timeSamples, references, kind, ...",
        action: |rest| Ok(Action::Clear(&rest[0])),
    },
    Flag {
        name: "remove",
        values: &["PATH"],
        help: "Remove a prim, a property, a variant set or a variant",
        action: |_| Ok(Action::Remove),
    },
    Flag {
        name: "move",
        values: &["FROM", "TO"],
        help: "Move or rename one",
        action: |rest| Ok(Action::Move(path(&rest[0])?)),
    },
    Flag {
        name: "copy",
        values: &["FROM", "TO"],
        help: "Copy one",
        action: |rest| Ok(Action::Copy(path(&rest[0])?)),
    },
    Flag {
        name: "retarget",
        values: &["FROM", "TO"],
        help: "Have the targets, connections and arcs of this layer that name FROM name TO",
        action: |rest| Ok(Action::Retarget(path(&rest[0])?)),
    },
];

/// Each flag that was given, with its values, in the order of the command line.
#[derive(Debug)]
pub(super) struct ChangeFlags(Vec<(&'static Flag, Vec<String>)>);

impl ChangeFlags {
    pub(super) fn parse(&self) -> Result<Vec<Change<'_>>> {
        let changes = self.0.iter().zip(1..).map(|((flag, values), number)| {
            let label = format!("change {number} (--{} {})", flag.name, values[0]);
            match path(&values[0]).and_then(|path| Ok((path, (flag.action)(&values[1..])?))) {
                Ok((path, action)) => Ok(Change { label, path, action }),
                Err(error) => Err(super::change::labelled(&label, ErrorKind::Usage, &error)),
            }
        });
        changes.collect()
    }
}

fn path(text: &str) -> Result<Path> {
    if !text.starts_with('/') {
        let message = format!("expected a path that starts with `/`, found `{text}`");
        return Err(Error::new(ErrorKind::Usage, message));
    }
    text.parse()
}

fn time(text: &str) -> Result<f64> {
    let message = || format!("expected a time such as 12 or -0.5, found `{text}`");
    let time = text.parse().ok().filter(|time: &f64| !time.is_nan());
    time.ok_or_else(|| Error::new(ErrorKind::Usage, message()))
}

impl clap::FromArgMatches for ChangeFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Vec::new();
        for flag in FLAGS {
            let places = matches.indices_of(flag.name).into_iter().flatten();
            let uses = matches.get_occurrences::<String>(flag.name).into_iter().flatten();
            let uses = uses.map(|values| (flag, Vec::from_iter(values.cloned())));
            given.extend(places.step_by(flag.values.len()).zip(uses));
        }
        given.sort_by_key(|&(place, _)| place);
        Ok(Self(given.into_iter().map(|(_, change)| change).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl clap::Args for ChangeFlags {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.iter().map(|flag| {
            Arg::new(flag.name)
                .long(flag.name)
                .num_args(flag.values.len())
                .value_names(flag.values)
                .allow_hyphen_values(true)
                .action(ArgAction::Append)
                .help(flag.help)
                .help_heading("Changes")
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
