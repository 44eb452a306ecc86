//! Keyword arguments as the library's settings.

use crate::errors::exception;
use islandgen::{Device, Engine, Model, Options};
use pyo3::{
    conversion::FromPyObjectOwned,
    exceptions::{PyOverflowError, PyTypeError, PyValueError},
    prelude::*,
    types::PyDict,
};
use std::path::PathBuf;

/// Keyword arguments, in which `None` stands for the default.
pub struct Keywords<'a, 'py>(pub &'a Bound<'py, PyDict>);

impl<'py> Keywords<'_, 'py> {
    /// The value of a keyword. An error names it.
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let Some(value) = self.0.get_item(name)?.filter(|value| !value.is_none()) else {
            return Ok(None);
        };
        value.extract().map(Some).map_err(|error: T::Error| {
            let error: PyErr = error.into();
            let py = value.py();
            if error.is_instance_of::<PyOverflowError>(py) {
                PyValueError::new_err(format!("`{name}` is {value}, which is out of range"))
            } else {
                PyTypeError::new_err(format!("`{name}` cannot be {value:?}: {}", error.value(py)))
            }
        })
    }

    /// Hands a keyword's value to a setter, if it has one.
    pub fn set<S, T: FromPyObjectOwned<'py>>(
        &self,
        name: &str,
        settings: S,
        setter: impl FnOnce(S, T) -> islandgen::Result<S>,
    ) -> PyResult<S> {
        match self.get(name)? {
            Some(value) => setter(settings, value).map_err(exception),
            None => Ok(settings),
        }
    }

    /// The value of a keyword that is one of a few words.
    fn choice<T: Copy>(&self, name: &str, choices: [(&str, T); 3]) -> PyResult<Option<T>> {
        let Some(word) = self.get::<String>(name)? else {
            return Ok(None);
        };
        let chosen = choices.iter().find(|(known, _)| *known == word);
        let [first, second, third] = choices.map(|(known, _)| known);
        chosen.map(|&(_, value)| Some(value)).ok_or_else(|| {
            PyValueError::new_err(format!(
                "`{name}` is {word:?}, but must be {first:?}, {second:?} or {third:?}"
            ))
        })
    }

    pub fn engine(&self) -> PyResult<Option<Engine>> {
        let engines = [
            ("unreal", Engine::Unreal),
            ("unity", Engine::Unity),
            ("godot", Engine::Godot),
        ];
        self.choice("engine", engines)
    }

    fn device(&self) -> PyResult<Device> {
        let devices = [
            ("auto", Device::Auto),
            ("gpu", Device::Gpu),
            ("cpu", Device::Cpu),
        ];
        Ok(self.choice("device", devices)?.unwrap_or_default())
    }

    /// Opens the model that is named. That reads a file, so it is left to the caller's thread.
    pub fn model(&self) -> PyResult<impl FnOnce() -> islandgen::Result<Model> + use<>> {
        let name = self.get::<PathBuf>("model")?.unwrap_or("builtin".into());
        let device = self.device()?;
        Ok(move || match name.to_str() {
            Some("builtin") => Model::builtin(device),
            Some("rivers") => Ok(Model::rivers()),
            Some("draft") => Ok(Model::draft()),
            _ => Model::open(name, device),
        })
    }

    /// Everything but the model and the coast, which depend on the kind of input.
    pub fn options(&self) -> PyResult<Options> {
        let mut options = Options::new().with_device(self.device()?);
        if let Some(engine) = self.engine()? {
            options = options.with_engine(engine);
        }
        if let Some(seed) = self.get("seed")? {
            options = options.with_seed(seed);
        }
        options = self.set("size", options, Options::with_size)?;
        options = self.set("extent", options, Options::with_extent)?;
        options = self.set("subsidence", options, Options::with_subsidence)?;
        options = self.set("detail", options, Options::with_detail)?;
        options = self.set("swell", options, Options::with_swell)?;
        options = self.set("motu", options, Options::with_motu)?;
        options = self.set("floor", options, Options::with_floor)?;
        options = self.set("age", options, Options::with_age)?;
        options = self.set("peak", options, Options::with_peak)?;
        options = self.set("z_scale", options, Options::with_z_scale)?;
        options = self.set("sea_level", options, Options::with_sea_level)?;
        self.set("range", options, |options, [black, white]: [f64; 2]| {
            options.with_range(black, white)
        })
    }
}
