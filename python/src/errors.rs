//! The library's errors as Python's own exceptions.

use islandgen::Error;
use pyo3::{
    PyErr,
    exceptions::{PyOSError, PyRuntimeError, PyValueError},
};
use std::io;

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Io { cause, .. } => match cause.raw_os_error() {
            // Python picks the subclass, such as FileNotFoundError, by the number.
            Some(number) if cfg!(unix) => PyOSError::new_err((number, message)),
            _ => io::Error::new(cause.kind(), message).into(),
        },
        Error::Device(_) => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
