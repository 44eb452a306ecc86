//! The functions that give a terrain.

use crate::{
    arrays::to_grid,
    errors::exception,
    options::Keywords,
    terrain::Terrain,
    work::{self, OnInterrupt},
};
use islandgen::{Grid, Input, Options, Painting, Sketch};
use numpy::{PyReadonlyArray2, PyReadonlyArray3};
use pyo3::{exceptions::PyValueError, prelude::*, types::PyDict};
use serde_json::json;
use std::path::PathBuf;

/// An input that the work's thread owns.
enum Owned<T> {
    File(PathBuf),
    Value(T),
}

impl<T> Owned<T> {
    fn input(&self) -> Input<'_, T> {
        match self {
            Self::File(path) => Input::File(path),
            Self::Value(value) => Input::Value(value),
        }
    }
}

/// Makes a terrain with the options of some keywords.
fn make(
    keywords: &Bound<PyDict>,
    make: impl FnOnce(Options) -> islandgen::Result<islandgen::Terrain> + Send + 'static,
) -> PyResult<Terrain> {
    let options = Keywords(keywords).options()?;
    work::long(keywords.py(), OnInterrupt::Leave, |stop| {
        let options = options()?;
        let terrain = make(options.clone().with_progress(stop.when_reporting()))?;
        Ok(Terrain::new(terrain, options))
    })
}

/// `painting` is a path, or an array of rows, columns and RGBA.
#[pyfunction]
pub fn infer(painting: &Bound<PyAny>, keywords: &Bound<PyDict>) -> PyResult<Terrain> {
    let is_coast = Keywords(keywords).get("coast")?.unwrap_or(false);
    let land: Option<String> = Keywords(keywords).get("land")?;
    let Ok(pixels) = painting.extract::<PyReadonlyArray3<u8>>() else {
        let path: PathBuf = painting.extract()?;
        return make(keywords, move |options| islandgen::infer(&path, &options));
    };

    let pixels = pixels.as_array();
    let (height, width, _) = pixels.dim();
    let bytes: Vec<u8> = pixels.iter().copied().collect();
    make(keywords, move |options| {
        let painting = if is_coast {
            let reading = match land {
                Some(colour) => Options::new().with_json(&json!({ "land": colour }).to_string())?,
                None => Options::new(),
            };
            Painting::from_coast_with(width, height, &bytes, &reading)?
        } else {
            Painting::from_rgba(width, height, &bytes)?
        };
        islandgen::infer(&painting, &options)
    })
}

/// `sketch` is a path, or else `tables` holds the tables of a sketch file as JSON.
#[pyfunction]
pub fn generate(
    sketch: Option<PathBuf>,
    tables: &str,
    keywords: &Bound<PyDict>,
) -> PyResult<Terrain> {
    let sketch = match sketch {
        Some(path) => Owned::File(path),
        None => Owned::Value(sketch_of(tables)?),
    };
    make(keywords, move |options| {
        islandgen::generate(sketch.input(), &options)
    })
}

fn sketch_of(json: &str) -> PyResult<Sketch> {
    let tables: toml::Table = serde_json::from_str(json).map_err(|_| {
        PyValueError::new_err("a sketch holds only finite numbers, booleans, lists and mappings")
    })?;
    Sketch::from_toml(&tables.to_string()).map_err(exception)
}

/// `heights` is a path, or an array of rows and columns.
fn owned_heights(heights: &Bound<PyAny>) -> PyResult<Owned<Grid<f32>>> {
    Ok(match heights.extract::<PyReadonlyArray2<f32>>() {
        Ok(array) => Owned::Value(to_grid(&array)?),
        Err(_) => Owned::File(heights.extract()?),
    })
}

#[pyfunction]
pub fn refine(heights: &Bound<PyAny>, keywords: &Bound<PyDict>) -> PyResult<Terrain> {
    let heights = owned_heights(heights)?;
    make(keywords, move |options| {
        islandgen::refine(heights.input(), &options)
    })
}

#[pyfunction]
pub fn reef(heights: &Bound<PyAny>, keywords: &Bound<PyDict>) -> PyResult<Terrain> {
    let heights = owned_heights(heights)?;
    make(keywords, move |options| {
        islandgen::reef(heights.input(), &options)
    })
}

#[pyfunction]
pub fn open_heights(path: PathBuf, keywords: &Bound<PyDict>) -> PyResult<Terrain> {
    make(keywords, |options| {
        islandgen::Terrain::open_with(path, &options)
    })
}

#[pyfunction]
pub fn from_heights(heights: PyReadonlyArray2<f32>, extent: f32) -> PyResult<Terrain> {
    let terrain = islandgen::Terrain::from_heights(to_grid(&heights)?, extent);
    Ok(Terrain::new(terrain.map_err(exception)?, Options::new()))
}

/// The settings of a picture file or of a settings file, as JSON.
#[pyfunction]
pub fn saved_settings(py: Python, path: PathBuf) -> PyResult<String> {
    work::long(py, OnInterrupt::Leave, |_| {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if extension == "toml" || extension == "json" {
            return Ok(Options::new().with_settings(path)?.to_json());
        }
        Ok(Painting::open(path)?.settings_as_json())
    })
}
