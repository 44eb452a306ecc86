//! The settings that a user has asked for, and which of them wins over which.

use super::{
    file::{self, Record},
    setting::Setting,
    table::{ALL, Settings, find},
};
use crate::base::error::{Error, Result, invalid};
use serde_json::Value;
use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};

/// What is set here beats a settings file, and that beats what the input carries.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Request {
    pub settings: Settings,
    /// The settings that the user chose, and should hear of if they have no effect. A sidecar lists
    /// them all, so its settings are not among these.
    chosen: BTreeSet<&'static str>,
    /// The rest of the sidecar that settings were read from.
    pub record: Option<Record>,
}

impl From<Settings> for Request {
    fn from(settings: Settings) -> Self {
        Self {
            settings,
            ..Self::default()
        }
    }
}

impl Request {
    pub fn set(&mut self, name: &str, value: Value) -> Result<()> {
        let name = find(name)?.name;
        let outcome = self.settings.set(name, value);
        outcome.map_err(Error::in_setting(name))?;
        self.chosen.insert(name);
        Ok(())
    }

    /// A path need not be Unicode, so it cannot go through [`Self::set`].
    pub fn set_file(&mut self, name: &'static str, path: PathBuf) {
        self.settings.set_file(name, path);
        self.chosen.insert(name);
    }

    /// Adds one more place to those of a kind.
    pub fn add_place(&mut self, kind: &str, place: Value) -> Result<()> {
        let mut places = match self.settings.get(kind) {
            Some(Value::Array(places)) => places,
            _ => Vec::new(),
        };
        places.push(place);
        self.set(kind, places.into())
    }

    /// An input, and the files that the settings name. No output may replace one of them.
    pub fn files_with(&self, input: &Path) -> Vec<PathBuf> {
        let mut files = self.settings.files();
        files.push(input.to_owned());
        files
    }

    /// Takes from a settings file or a sidecar all that has not been set.
    pub fn read_file(&mut self, path: &Path) -> Result<()> {
        let (settings, record) = file::read(path)?;
        match record {
            Some(record) => self.record = Some(record),
            None => {
                let names = ALL.iter().map(|setting| setting.name);
                self.chosen
                    .extend(names.filter(|name| settings.get(name).is_some()));
            }
        }
        self.fall_back_on(settings);
        Ok(())
    }

    /// Takes from `settings` all that has not been set.
    pub fn fall_back_on(&mut self, settings: Settings) {
        self.settings = self.settings.clone().or(settings);
    }

    /// The settings for an input that carries some of its own.
    pub fn over(&self, carried: Settings) -> Settings {
        let unset = self.record.as_ref().map_or(&[][..], |record| &record.unset);
        let carried = carried.without(|setting| unset.contains(&setting.name));
        self.settings.clone().or(carried)
    }

    /// Leaves some settings to the input from now on, since that has taken them over.
    #[cfg(feature = "studio")]
    pub fn hand_over(&mut self, is_taken: impl Fn(&Setting) -> bool) {
        self.settings = self.settings.clone().without(is_taken);
        if let Some(record) = &mut self.record {
            record.unset.clear();
        }
    }

    /// The settings that the user chose, in the table's order.
    pub fn chosen(&self) -> impl Iterator<Item = &'static Setting> {
        ALL.iter()
            .filter(|setting| self.chosen.contains(setting.name))
    }

    /// The input that the user has named, or else the one that the sidecar does.
    pub fn input(&self, named: Option<PathBuf>) -> Result<PathBuf> {
        let recorded = || self.record.as_ref()?.input.clone();
        named
            .or_else(recorded)
            .ok_or_else(|| invalid!("the settings name no input; give the file to make terrain of"))
    }
}
