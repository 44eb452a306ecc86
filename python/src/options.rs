//! Keyword arguments as the library's settings.

use crate::errors::exception;
use islandgen::{Device, Model, Options};
use pyo3::{
    conversion::FromPyObjectOwned,
    exceptions::{PyOverflowError, PyTypeError, PyValueError},
    prelude::*,
    types::PyDict,
};
use std::path::PathBuf;

type FileSetter = fn(Options, PathBuf) -> Options;

/// The keywords that may name a file, but for `model`.
const FILE_SETTERS: [(&str, FileSetter); 6] = [
    ("detail_model", Options::with_detail_model),
    ("where", Options::with_where),
    ("age", Options::with_painted_age),
    ("hardness", Options::with_painted_hardness),
    ("keep", Options::with_keep),
    ("change", Options::with_change),
];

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

    fn device(&self) -> PyResult<Device> {
        match self.get::<String>("device")?.as_deref() {
            None | Some("auto") => Ok(Device::Auto),
            Some("gpu") => Ok(Device::Gpu),
            Some("cpu") => Ok(Device::Cpu),
            Some(word) => Err(PyValueError::new_err(format!(
                "`device` is {word:?}, but must be one of auto, gpu, cpu"
            ))),
        }
    }

    /// What builds the options. That may read files, so it is left to the work's thread.
    pub fn options(&self) -> PyResult<impl FnOnce() -> islandgen::Result<Options> + use<>> {
        let device = self.device()?;
        let json: String = self.get("json")?.unwrap_or("{}".into());
        let model: Option<PathBuf> = self.get("model")?;
        let mut files = Vec::new();
        for (name, setter) in FILE_SETTERS {
            files.extend(self.get::<PathBuf>(name)?.map(|path| (setter, path)));
        }
        let file: Option<PathBuf> = self.get("settings")?;
        Ok(move || {
            let mut options = Options::new().with_device(device).with_json(&json)?;
            if let Some(name) = model {
                options = options.with_model(open_model(name, device)?);
            }
            for (setter, path) in files {
                options = setter(options, path);
            }
            match file {
                Some(path) => options.with_settings(path),
                None => Ok(options),
            }
        })
    }
}

fn open_model(name: PathBuf, device: Device) -> islandgen::Result<Model> {
    match name.to_str() {
        Some("builtin") => Model::builtin(device),
        Some("rivers") => Ok(Model::rivers()),
        Some("draft") => Ok(Model::draft()),
        _ => Model::open(name, device),
    }
}
