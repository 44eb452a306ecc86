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
    let terrain = work::long(keywords.py(), OnInterrupt::Leave, |stop| {
        make(options.with_progress(stop.when_reporting()))
    });
    terrain.map(Terrain::from)
}

/// `painting` is a path, or an array of rows, columns and RGBA.
#[pyfunction]
pub fn infer(painting: &Bound<PyAny>, keywords: &Bound<PyDict>) -> PyResult<Terrain> {
    let open_model = Keywords(keywords).model()?;
    let is_coast = Keywords(keywords).get("coast")?.unwrap_or(false);
    let Ok(pixels) = painting.extract::<PyReadonlyArray3<u8>>() else {
        let path: PathBuf = painting.extract()?;
        return make(keywords, move |options| {
            let options = options.with_model(open_model()?).with_coast(is_coast);
            islandgen::infer(&path, &options)
        });
    };

    let pixels = pixels.as_array();
    let (height, width, _) = pixels.dim();
    let bytes: Vec<u8> = pixels.iter().copied().collect();
    make(keywords, move |options| {
        let painting = if is_coast {
            Painting::from_coast(width, height, &bytes)?
        } else {
            Painting::from_rgba(width, height, &bytes)?
        };
        islandgen::infer(&painting, &options.with_model(open_model()?))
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
#[pyfunction]
pub fn reef(heights: &Bound<PyAny>, keywords: &Bound<PyDict>) -> PyResult<Terrain> {
    let heights: Owned<Grid<f32>> = match heights.extract::<PyReadonlyArray2<f32>>() {
        Ok(array) => Owned::Value(to_grid(&array)?),
        Err(_) => Owned::File(heights.extract()?),
    };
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
    terrain.map(Terrain::from).map_err(exception)
}

/// The extent, age, peak and seed of a picture file.
#[pyfunction]
pub fn painting_settings(py: Python, path: PathBuf) -> PyResult<(f32, f32, Option<f32>, u64)> {
    let painting = work::long(py, OnInterrupt::Leave, |_| Painting::open(path))?;
    Ok((
        painting.extent(),
        painting.age(),
        painting.peak(),
        painting.seed(),
    ))
}
