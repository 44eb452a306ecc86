//! The files that `--settings` reads: TOML that a user wrote, or a terrain's sidecar.

use super::{
    setting::Setting,
    table::{ALL, Settings, find},
};
use crate::base::{
    error::{Result, invalid, known_version, require},
    files,
};
use serde_json::{Map, Value};
use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};

const VERSION: u32 = 1;
const SIDECAR_VERSION: u32 = 1;
/// These flags say where to write or to compute, which is no property of a terrain.
const FLAGS_ONLY: [&str; 8] = [
    "output",
    "preview",
    "masks",
    "labels",
    "out-dir",
    "format",
    "device",
    "variations",
];

/// What a sidecar says of its terrain besides the settings.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Record {
    pub path: PathBuf,
    /// The release that wrote it, such as "islandgen 0.2.0".
    pub generator: Option<String>,
    pub command: Option<String>,
    pub input: Option<PathBuf>,
    pub weights: Option<Value>,
    pub detail_weights: Option<Value>,
    /// The settings that it says were not set. An input's own do not take their place.
    pub unset: Vec<&'static str>,
    /// The metres that a terrain of `reef` spans, where the sidecar is too old to say whether the
    /// user gave them.
    pub span_m: Option<f32>,
}

/// The settings in a file, and if that is a sidecar, the rest of what it records.
pub(super) fn read(path: &Path) -> Result<(Settings, Option<Record>)> {
    parse(&files::read_text(path)?, path).map_err(|error| error.in_file(path))
}

/// The text of a file that gives these settings.
pub(crate) fn to_text(settings: &Settings) -> Result<String> {
    let spelled = |(name, value): (String, Value)| (name.replace('_', "-"), value);
    let entries: Map<String, Value> = settings.to_map().into_iter().map(spelled).collect();
    Ok(format!(
        "version = {VERSION}\n{}",
        files::to_toml(&entries)?
    ))
}

fn parse(text: &str, path: &Path) -> Result<(Settings, Option<Record>)> {
    // No TOML document can start with a brace.
    if text.trim_start().starts_with('{') {
        parse_sidecar(text, path).map(|(settings, record)| (settings, Some(record)))
    } else {
        parse_toml(text, path).map(|settings| (settings, None))
    }
}

fn parse_toml(text: &str, path: &Path) -> Result<Settings> {
    let mut table: toml::Table = files::parse_toml(text, VERSION)?;
    table.remove("version");

    let mut settings = Settings::default();
    for (key, value) in table {
        require!(
            !FLAGS_ONLY.contains(&key.replace('_', "-").as_str()),
            "`{key}` does not describe the terrain, so it cannot be in this file; give it with the \
             command"
        );
        // That is what `populate` calls it.
        let setting = find(if key == "terrain-seed" { "seed" } else { &key })?;
        require!(
            settings.get(setting.name).is_none(),
            "`{key}` is given twice, in two spellings"
        );

        let value = serde_json::to_value(value).unwrap_or_default();
        setting.check(&key, &value)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        settings.set(
            setting.name,
            located(setting, value, |file| folder.join(file)),
        )?;
    }
    Ok(settings)
}

fn parse_sidecar(text: &str, path: &Path) -> Result<(Settings, Record)> {
    let mut sidecar: Map<String, Value> =
        serde_json::from_str(text).map_err(|error| invalid!("this is damaged JSON ({error})"))?;
    let version = sidecar.get("version").and_then(Value::as_u64).unwrap_or(1);
    known_version(version.try_into().unwrap_or(u32::MAX), SIDECAR_VERSION)?;
    require!(
        sidecar.contains_key("command") && sidecar.contains_key("bbp"),
        "this JSON does not record how a terrain was made; give the sidecar of a terrain from \
         `infer`, `generate`, `reef` or `refine`, or write the settings as TOML"
    );

    let text_at = |key: &str| Some(sidecar.get(key)?.as_str()?.to_owned());
    let mut record = Record {
        path: path.to_owned(),
        generator: text_at("generator"),
        command: text_at("command"),
        input: text_at("input").map(|input| find_recorded(&files::native(input), path)),
        weights: sidecar.get("weights").cloned(),
        detail_weights: sidecar.get("detail_weights").cloned(),
        ..Record::default()
    };
    restore_given_values(&mut sidecar, &mut record);

    let mut settings = Settings::default();
    for setting in ALL {
        match sidecar.remove(setting.name) {
            None => {}
            Some(Value::Null) => record.unset.push(setting.name),
            Some(value) => {
                let value = located(setting, value, |file| find_recorded(file, path));
                settings.set(setting.name, value)?;
            }
        }
    }
    Ok((settings, record))
}

/// Puts what the user gave in place of what a sidecar only implies.
fn restore_given_values(sidecar: &mut Map<String, Value>, record: &mut Record) {
    // A height file's sea may have been widened, so its terrain's extent is not its own.
    if let Some(given) = sidecar.remove("input_extent") {
        sidecar.insert("extent".into(), given);
    } else if record.command.as_deref() == Some("reef") {
        let span = sidecar.remove("extent").and_then(|span| span.as_f64());
        record.span_m = span.map(|metres| metres as f32);
    }

    // Release 0.2 gave the number of tiles only with a tile's place.
    if let Some(tiles) = sidecar.get("tile").and_then(|tile| tile.get("of")).cloned() {
        sidecar.entry("tiles").or_insert(tiles);
    }

    // Its library and its studio did not name their model. Of the two rules, only one has an age.
    if let Some(weights) = &record.weights {
        let has_age = sidecar.get("age").is_some_and(Value::is_number);
        let model = match weights {
            Value::Null if has_age => "rivers",
            Value::Null => "draft",
            _ => "builtin",
        };
        sidecar.entry("model").or_insert(model.into());
    }
}

/// A value, with the file that it names, if it names one, where `locate` finds it.
fn located(setting: &Setting, value: Value, locate: impl Fn(&Path) -> PathBuf) -> Value {
    match value.as_str() {
        Some(name) if setting.names_file(name) => {
            locate(&files::native(name)).display().to_string().into()
        }
        _ => value,
    }
}

/// A sidecar names a file from the folder in which the command was run. If that is not the current
/// one, it is most often the sidecar's own, or one above it.
fn find_recorded(file: &Path, sidecar: &Path) -> PathBuf {
    let sidecar = std::path::absolute(sidecar).unwrap_or(sidecar.to_owned());
    // The sidecar may come from Windows, whose separator is a letter to other systems.
    let respelled = file.to_string_lossy().replace('\\', MAIN_SEPARATOR_STR);
    for folder in std::iter::once(Path::new("")).chain(sidecar.ancestors().skip(1)) {
        for candidate in [folder.join(file), folder.join(&respelled)] {
            if candidate.is_file() {
                return candidate;
            }
        }
    }
    file.to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::property_config;
    use proptest::prelude::*;

    const TOML: &str = "version = 1\nsize = 513\nengine = \"unity\"\nage = 0.8\nseed = 7\n\
                        coast = true\nrange = [-5, 90.5]\nz-scale = -1\nmodel = \"m.safetensors\"\n\
                        hardness = \"rock.png\"\n\
                        [[lake]]\nat = [3, -6.5]\nradius = 50\nlevel = 21\n\
                        [[path]]\nthrough = [[0, 85], [-30, 10]]\nwidth = 8\n";
    const SIDECAR: &str = include_str!("../../tests/released/0.2/terrain.json");

    #[test]
    fn a_file_that_toml_names_lies_beside_it() {
        let (settings, _) = parse(TOML, "level/look.toml".as_ref()).unwrap();
        assert_eq!(settings.land.model, Some("level/m.safetensors".into()));
        assert_eq!(settings.reading.range, Some([-5.0, 90.5]));
        let rock = format!("level{MAIN_SEPARATOR_STR}rock.png");
        assert_eq!(settings.get("hardness"), Some(rock.into()));
        assert_eq!(settings.to_map().len(), 11);
        let again = parse(&to_text(&settings).unwrap(), "look.toml".as_ref());
        assert_eq!(again.unwrap().0, settings);

        let (settings, _) = parse("model = 'rivers'", "level/look.toml".as_ref()).unwrap();
        assert_eq!(settings.land.model, Some("rivers".into()));
    }

    proptest! {
        #![proptest_config(property_config(512))]

        #[test]
        fn a_damaged_file_is_valid_or_refused(
            is_sidecar: bool,
            place in 0f32..1.0,
            cut in 0usize..6,
            patch in "[-0-9a-z.\"=\\[\\]{},: ]{0,4}|null|nan|1e999",
        ) {
            let mut text = String::from(if is_sidecar { SIDECAR } else { TOML });
            let start = (place * text.len() as f32) as usize;
            text.replace_range(start..text.len().min(start + cut), &patch);
            if let Ok((settings, _)) = parse(&text, "a".as_ref()) {
                prop_assert!(settings.check("").is_ok());
            }
        }
    }
}
