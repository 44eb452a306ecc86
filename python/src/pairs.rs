//! A dataset's pairs.

use crate::{
    arrays::{self, Array},
    errors::exception,
    options::Keywords,
    work,
};
use pyo3::{prelude::*, types::PyDict};

#[pyclass(frozen, module = "islandgen._native")]
pub struct Pairs(islandgen::Pairs);

#[pymethods]
impl Pairs {
    #[classattr]
    const COUNT: u64 = islandgen::Pairs::COUNT;

    #[new]
    fn new(recipe: &str, keywords: &Bound<PyDict>) -> PyResult<Self> {
        let keywords = Keywords(keywords);
        let seed = keywords.get("seed")?.unwrap_or(0);
        let mut pairs = islandgen::Pairs::new(recipe, seed).map_err(exception)?;
        pairs = keywords.set("size", pairs, islandgen::Pairs::with_size)?;
        pairs = keywords.set("detail", pairs, islandgen::Pairs::with_detail)?;
        Ok(Self(pairs))
    }

    fn get<'py>(&self, py: Python<'py>, index: u64) -> PyResult<(Array<'py>, Array<'py>)> {
        let pair = work::quick(py, || self.0.get(index))?;
        Ok((
            arrays::from_picture(py, pair.label)?,
            arrays::from_grid(py, pair.heights)?,
        ))
    }

    fn is_validation(&self, index: u64) -> PyResult<bool> {
        self.0.is_validation(index).map_err(exception)
    }
}
