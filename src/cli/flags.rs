//! The flags for the settings of a terrain, which are made from their table.

use crate::base::{
    error::{Result, invalid},
    message::flag,
};
use crate::settings::{ALL, Fallback, Kind, Request, Setting, Unit};
use clap::{Arg, ArgAction, ArgMatches, Command, builder::PossibleValuesParser, value_parser};
use serde_json::{Value, json};
use std::{marker::PhantomData, path::PathBuf};

/// The id of `--settings`.
pub(super) const FILE: &str = "settings";

/// Says which settings a command has flags for.
pub(super) trait Takes {
    /// Whether it also has `--settings`.
    const HAS_FILE: bool = true;

    fn takes(setting: &Setting) -> bool;
}

/// The flags of the command `C`, as they were given.
pub(super) struct Flags<C> {
    matches: ArgMatches,
    command: PhantomData<fn(C)>,
}

impl<C: Takes> Flags<C> {
    /// Checks the flags, and reads the settings file.
    pub fn request(&self) -> Result<Request> {
        let mut request = Request::default();
        for setting in ALL.iter().filter(|setting| C::takes(setting)) {
            if let Some(value) = self.value(setting) {
                request.set(setting.name, value)?;
            }
            // A path need not be text, so it cannot go through JSON.
            if let Ok(Some(path)) = self.matches.try_get_one::<PathBuf>(setting.name) {
                match path.to_str().filter(|_| setting.takes_picture) {
                    Some(text) => request.set(setting.name, number_or_text(text))?,
                    None => request.set_file(setting.name, path.clone()),
                }
            }
            if matches!(setting.kind, Kind::Places { .. }) {
                for keys in self
                    .matches
                    .get_many::<String>(setting.name)
                    .unwrap_or_default()
                {
                    request.add_place(setting.name, place(setting, keys)?)?;
                }
            }
        }
        if let Ok(Some(path)) = self.matches.try_get_one::<PathBuf>(FILE) {
            request.read_file(path)?;
        }
        Ok(request)
    }

    fn value(&self, setting: &Setting) -> Option<Value> {
        let matches = &self.matches;
        let name = setting.name;
        Some(match setting.kind {
            _ if setting.takes_picture => return None,
            Kind::Number { .. } | Kind::Factor { .. } => json!(matches.get_one::<f64>(name)?),
            Kind::Whole { .. } => json!(matches.get_one::<u64>(name)?),
            Kind::Range { .. } | Kind::Square { .. } => {
                json!(Vec::from_iter(matches.get_many::<f64>(name)?))
            }
            Kind::Choice { .. } | Kind::Text | Kind::Colour => {
                json!(matches.get_one::<String>(name)?)
            }
            Kind::Switch if matches.get_flag(name) => json!(true),
            Kind::Switch if matches.get_flag(negation(setting)) => json!(false),
            _ => return None,
        })
    }
}

fn number_or_text(text: &str) -> Value {
    text.parse::<f64>()
        .map_or(json!(text), |number| json!(number))
}

/// A place, from the keys that its table has in a settings file.
fn place(setting: &Setting, keys: &str) -> Result<Value> {
    let keys = keys.trim().trim_start_matches('{').trim_end_matches('}');
    let table = format!("place = {{ {keys} }}").parse::<toml::Table>();
    let table = table.map_err(|_| {
        invalid!(
            "{} is \"{keys}\", but must be like \"{}\"",
            flag(setting.name),
            example(setting)
        )
    })?;
    Ok(serde_json::to_value(&table["place"]).unwrap_or_default())
}

/// The keys of a place, each with a placeholder.
fn example(setting: &Setting) -> String {
    let Kind::Places { fields } = setting.kind else {
        return String::new();
    };
    let keys = fields
        .iter()
        .map(|field| match (field.kind, field.default) {
            (_, Some(default)) => format!("{}={default}", field.name),
            (Kind::Point { .. }, _) => format!("{}=[X,Z]", field.name),
            (Kind::Line { .. }, _) => format!("{}=[[X,Z],[X,Z]]", field.name),
            _ => format!("{}=METRES", field.name),
        });
    keys.collect::<Vec<_>>().join(", ")
}

/// clap keeps its names for as long as the program runs.
fn long_name(name: &str) -> &'static str {
    flag(name).leak().trim_start_matches('-')
}

fn negation(switch: &Setting) -> &'static str {
    long_name(&format!("no_{}", switch.name))
}

fn argument(setting: &Setting) -> Arg {
    let own = if setting.is_saved {
        "the input's own, else "
    } else {
        ""
    };
    let help = match setting.default {
        _ if matches!(setting.kind, Kind::Places { .. }) => {
            format!(
                "{}, as \"{}\"; repeat for more",
                setting.help,
                example(setting)
            )
        }
        Fallback::Nothing => setting.help.into(),
        Fallback::Number(number) => format!("{} [default: {own}{number}]", setting.help),
        Fallback::Rule(rule) => format!("{} [default: {own}{rule}]", setting.help),
    };

    let argument = Arg::new(setting.name)
        .long(long_name(setting.name))
        .help(help);
    match setting.kind {
        _ if setting.takes_picture => argument
            .value_parser(value_parser!(PathBuf))
            .value_name("0..1|FILE"),
        Kind::Places { .. } | Kind::Point { .. } | Kind::Line { .. } => {
            argument.action(ArgAction::Append).value_name("KEYS")
        }
        Kind::Number { unit, .. } => {
            argument
                .value_parser(value_parser!(f64))
                .value_name(match unit {
                    Unit::Metres => "METRES",
                    Unit::Degrees => "DEGREES",
                    Unit::Share => "0..1",
                })
        }
        Kind::Factor { .. } => argument
            .value_parser(value_parser!(f64))
            .value_name("METRES"),
        Kind::Whole { .. } => argument.value_parser(value_parser!(u64)).value_name("N"),
        Kind::Range { .. } => argument
            .value_parser(value_parser!(f64))
            .value_names(["MIN", "MAX"]),
        Kind::Square { .. } => argument
            .value_parser(value_parser!(f64))
            .value_names(["X", "Z", "METRES"]),
        Kind::Switch => argument.action(ArgAction::SetTrue),
        Kind::Text => argument.value_name("NAME"),
        Kind::Colour => argument.value_name("COLOUR"),
        Kind::Choice { choices } => argument
            .value_parser(PossibleValuesParser::new(choices))
            .value_name("NAME"),
        Kind::File { names } => {
            argument
                .value_parser(value_parser!(PathBuf))
                .value_name(if names.is_empty() {
                    "FILE"
                } else {
                    "FILE|NAME"
                })
        }
    }
}

impl<C: Takes> clap::Args for Flags<C> {
    fn augment_args(mut command: Command) -> Command {
        for setting in ALL.iter().filter(|setting| C::takes(setting)) {
            command = command.arg(argument(setting));
            if setting.kind == Kind::Switch {
                let off = Arg::new(negation(setting))
                    .long(negation(setting))
                    .action(ArgAction::SetTrue)
                    .overrides_with(setting.name)
                    .help(format!("Turn off a settings file's `{}`", setting.name));
                command = command.arg(off);
            }
        }
        let file = Arg::new(FILE)
            .long(FILE)
            .value_name("FILE")
            .value_parser(value_parser!(PathBuf))
            .help(
                "TOML with these flags' names as keys, or a terrain's sidecar, which makes it \
                 again. A flag beats the file, and the file beats the input",
            );
        command.args(C::HAS_FILE.then_some(file))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<C> clap::FromArgMatches for Flags<C> {
    fn from_arg_matches(matches: &ArgMatches) -> clap::error::Result<Self> {
        Ok(Self {
            matches: matches.clone(),
            command: PhantomData,
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> clap::error::Result<()> {
        self.matches = matches.clone();
        Ok(())
    }
}
