//! What is known of one setting: its name, unit, range, default and help.

use super::linked::is_file_name;
use crate::base::{
    error::{Result, invalid, require},
    field::Rgb,
};
use serde::Serialize;
use serde_json::Value;

/// What a terrain is made from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum InputKind {
    Painting,
    Sketch,
    /// Heights that are to get a reef.
    Survey,
    /// Heights that are to get detail, whether they were sculpted or surveyed.
    Sculpt,
    /// Heights that are used as they are.
    Heights,
}

impl InputKind {
    pub const ALL: [Self; 5] = [
        Self::Painting,
        Self::Sketch,
        Self::Survey,
        Self::Sculpt,
        Self::Heights,
    ];

    /// The command that makes terrain of it.
    pub fn command(self) -> Option<&'static str> {
        match self {
            Self::Painting => Some("infer"),
            Self::Sketch => Some("generate"),
            Self::Survey => Some("reef"),
            Self::Sculpt => Some("refine"),
            Self::Heights => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Unit {
    Metres,
    Degrees,
    /// From 0 to 1.
    Share,
}

/// The values that a setting may have.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase", tag = "kind")]
pub(crate) enum Kind {
    Number {
        unit: Unit,
        least: f64,
        most: f64,
    },
    Whole {
        least: u64,
        most: u64,
    },
    /// Metres of either sign, but not 0.
    Factor {
        most: f64,
    },
    /// Two numbers of metres, of which the second is the greater.
    Range {
        most: f64,
    },
    /// The metres of a middle to the east and to the south, and those of a side.
    Square {
        most: f64,
    },
    Switch,
    /// A name of the user's own.
    Text,
    /// As `#rrggbb` or `r,g,b`.
    Colour,
    Choice {
        choices: &'static [&'static str],
    },
    /// A file, or one of some names that stand in for one.
    File {
        names: &'static [&'static str],
    },
    /// Metres east and south of the frame's middle.
    Point {
        most: f64,
    },
    /// From two to `longest` points.
    Line {
        most: f64,
        longest: usize,
    },
    /// A list of entries, each with these fields. The first says where it lies.
    Places {
        fields: &'static [Field],
    },
}

/// One key of a place.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Field {
    pub name: &'static str,
    #[serde(flatten)]
    pub kind: Kind,
    /// Without one, it must be given.
    pub default: Option<f32>,
}

impl Field {
    pub(super) const fn new(name: &'static str, kind: Kind) -> Self {
        Self {
            name,
            kind,
            default: None,
        }
    }

    pub(super) const fn number(name: &'static str, unit: Unit, [least, most]: [f64; 2]) -> Self {
        Self::new(name, Kind::Number { unit, least, most })
    }

    pub(super) const fn by_default(mut self, number: f32) -> Self {
        self.default = Some(number);
        self
    }
}

/// What holds where nobody sets a setting.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum Fallback {
    Nothing,
    Number(f32),
    /// It is worked out from the island, as these words say.
    Rule(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Setting {
    pub name: &'static str,
    pub group: &'static str,
    pub help: &'static str,
    #[serde(flatten)]
    pub kind: Kind,
    pub default: Fallback,
    /// The inputs that it has an effect on.
    pub inputs: &'static [InputKind],
    /// Whether a painting's file keeps it.
    pub is_saved: bool,
    /// Whether a grey picture over the frame may take the place of its number.
    pub takes_picture: bool,
    /// The ends of its slider, where that covers less than its range.
    pub slider: Option<[f64; 2]>,
}

impl Setting {
    pub(super) const fn new(kind: Kind) -> Self {
        Self {
            name: "",
            group: "",
            help: "",
            kind,
            default: Fallback::Nothing,
            inputs: &InputKind::ALL,
            is_saved: false,
            takes_picture: false,
            slider: None,
        }
    }

    pub(super) const fn number(unit: Unit, [least, most]: [f64; 2]) -> Self {
        Self::new(Kind::Number { unit, least, most })
    }

    pub(super) const fn share() -> Self {
        Self::number(Unit::Share, [0.0, 1.0])
    }

    pub(super) const fn whole([least, most]: [u64; 2]) -> Self {
        Self::new(Kind::Whole { least, most })
    }

    pub(super) const fn by_default(mut self, number: f32) -> Self {
        self.default = Fallback::Number(number);
        self
    }

    pub(super) const fn by_rule(mut self, rule: &'static str) -> Self {
        self.default = Fallback::Rule(rule);
        self
    }

    pub(super) const fn only_for(mut self, inputs: &'static [InputKind]) -> Self {
        self.inputs = inputs;
        self
    }

    pub(super) const fn saved(mut self) -> Self {
        self.is_saved = true;
        self
    }

    pub(super) const fn or_picture(mut self) -> Self {
        self.takes_picture = true;
        self
    }

    pub(super) const fn with_slider(mut self, ends: [f64; 2]) -> Self {
        self.slider = Some(ends);
        self
    }

    pub fn applies_to(&self, input: InputKind) -> bool {
        self.inputs.contains(&input)
    }

    /// Checks a value. A message calls the setting `label`, which a file may spell in its own way.
    pub fn check(&self, label: &str, value: &Value) -> Result<()> {
        match (self.kind, value) {
            (Kind::Places { fields }, _) => check_places(label, fields, value),
            (_, Value::String(text)) if self.takes_picture => {
                require!(
                    is_file_name(text),
                    "`{label}` is {value}, but must be {}, or the file of a grey picture",
                    self.kind.expectation(value)
                );
                Ok(())
            }
            _ => self.kind.check(label, value),
        }
    }

    /// Whether a text that it is given is a file's name.
    pub fn names_file(&self, text: &str) -> bool {
        match self.kind {
            Kind::File { names } => !names.contains(&text),
            _ => self.takes_picture,
        }
    }
}

fn check_places(label: &str, fields: &[Field], value: &Value) -> Result<()> {
    let names: Vec<String> = fields
        .iter()
        .map(|field| format!("`{}`", field.name))
        .collect();
    let names = names.join(", ");
    let entries = value
        .as_array()
        .filter(|list| list.iter().all(Value::is_object));
    let entries = entries.ok_or_else(|| {
        invalid!("`{label}` must be a list of tables with {names}; start each with [[{label}]]")
    })?;

    for (index, entry) in entries.iter().enumerate() {
        let place = &entry[fields[0].name];
        let place = if place[0].is_array() {
            &place[0]
        } else {
            place
        };
        let name = match (place[0].as_f64(), place[1].as_f64()) {
            (Some(east), Some(south)) => format!("{label} {} at [{east}, {south}]", index + 1),
            _ => format!("{label} {}", index + 1),
        };
        for key in entry.as_object().into_iter().flat_map(|entry| entry.keys()) {
            require!(
                fields.iter().any(|field| field.name == key),
                "{name} has `{key}`, but its keys are {names}; in a file, a setting of the whole \
                 island goes above the first place"
            );
        }
        for field in fields {
            match entry.get(field.name) {
                Some(value) => (field.kind.check(field.name, value))
                    .map_err(|error| invalid!("{name}: {error}"))?,
                None => {
                    require!(field.default.is_some(), "{name} lacks its `{}`", field.name);
                }
            }
        }
    }
    Ok(())
}

pub(super) fn parse_colour(text: &str) -> Option<Rgb> {
    let text = text.trim();
    if text.contains(',') {
        let levels: Option<Vec<u8>> = text
            .split(',')
            .map(|level| level.trim().parse::<u8>().ok())
            .collect();
        return levels?.try_into().ok();
    }
    let digits = text.strip_prefix('#').unwrap_or(text);
    let is_six = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let [_, red, green, blue] = u32::from_str_radix(digits, 16)
        .ok()
        .filter(|_| is_six)?
        .to_be_bytes();
    Some([red, green, blue])
}

/// Anything but a number gives NaN, which lies in no range.
fn as_number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

impl Kind {
    fn check(self, label: &str, value: &Value) -> Result<()> {
        let shown = match value {
            // JSON has nothing else for these.
            Value::Null => "not a finite number".into(),
            Value::Number(number) if number.is_f64() => as_number(value).to_string(),
            other => other.to_string(),
        };
        require!(
            self.allows(value),
            "`{label}` is {shown}, but must be {}",
            self.expectation(value)
        );
        Ok(())
    }

    fn allows(self, value: &Value) -> bool {
        let number = as_number(value);
        match self {
            Self::Number { least, most, .. } => (least..=most).contains(&number),
            Self::Whole { least, most } => value
                .as_u64()
                .is_some_and(|whole| (least..=most).contains(&whole)),
            Self::Factor { most } => number != 0.0 && number.abs() <= most,
            Self::Range { most } => {
                let Some([low, high]) = value.as_array().map(Vec::as_slice) else {
                    return false;
                };
                let [low, high] = [low, high].map(as_number);
                -most <= low && low < high && high <= most
            }
            Self::Square { most } => {
                let Some([east, south, side]) = value.as_array().map(Vec::as_slice) else {
                    return false;
                };
                let numbers @ [_, _, side] = [east, south, side].map(as_number);
                side > 0.0 && numbers.iter().all(|number| number.abs() <= most)
            }
            Self::Switch => value.is_boolean(),
            Self::Text => value.as_str().is_some_and(|text| !text.is_empty()),
            Self::Colour => value.as_str().and_then(parse_colour).is_some(),
            Self::Choice { choices } => value.as_str().is_some_and(|word| choices.contains(&word)),
            Self::File { .. } => value.as_str().is_some_and(|name| !name.is_empty()),
            Self::Point { most } => value.as_array().is_some_and(|pair| {
                pair.len() == 2 && pair.iter().all(|metres| as_number(metres).abs() <= most)
            }),
            Self::Line { most, longest } => value.as_array().is_some_and(|points| {
                let is_point = |point| Self::Point { most }.allows(point);
                (2..=longest).contains(&points.len()) && points.iter().all(is_point)
            }),
            Self::Places { fields } => check_places("", fields, value).is_ok(),
        }
    }

    /// What to give in place of a value that is not allowed.
    fn expectation(self, value: &Value) -> String {
        match self {
            Self::Number { least, most, .. } if value.is_number() || value.is_null() => {
                format!("from {least} to {most}")
            }
            Self::Number { least, most, .. } => format!("a number from {least} to {most}"),
            Self::Whole { least, most } if value.is_u64() => format!("from {least} to {most}"),
            Self::Whole { least, most } => format!("a whole number from {least} to {most}"),
            Self::Factor { most } => format!("a number from -{most} to {most}, and not 0"),
            Self::Range { most } => {
                format!("a MIN and a MAX above its MIN, both from -{most} to {most}")
            }
            Self::Square { most } => {
                format!("an X and a Z from -{most} to {most}, and METRES above 0 and up to {most}")
            }
            Self::File { names: [] } => "a file's name".into(),
            Self::Point { most } => format!("[east, south], both from -{most} to {most}"),
            Self::Line { longest, .. } => format!("a list of 2 to {longest} [east, south]"),
            Self::Places { .. } => "a list of tables".into(),
            Self::Switch => "true or false".into(),
            Self::Text => "a name".into(),
            Self::Colour => "a colour like #66b24f or 102,178,79".into(),
            Self::Choice { choices } => format!("one of {}", choices.join(", ")),
            Self::File { names } => format!("a file's name, or one of {}", names.join(", ")),
        }
    }
}
