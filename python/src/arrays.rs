//! Grids and meshes as numpy arrays, and back.

use crate::errors::exception;
use islandgen::{Exported, Grid, Mesh, Note};
use numpy::{Element, PyArray1, PyArrayMethods, PyReadonlyArray2};
use pyo3::{prelude::*, types::PyDict};
use std::path::PathBuf;

pub type Array<'py> = Bound<'py, PyAny>;

fn shaped<'py, T: Element>(
    py: Python<'py>,
    values: Vec<T>,
    shape: &[usize],
) -> PyResult<Array<'py>> {
    Ok(PyArray1::from_vec(py, values).reshape(shape)?.into_any())
}

/// An array of rows and columns.
pub fn from_grid<T: Element>(py: Python, grid: Grid<T>) -> PyResult<Array> {
    let shape = [grid.height(), grid.width()];
    shaped(py, grid.into_cells(), &shape)
}

/// An array of rows, columns and three channels.
pub fn from_picture(py: Python, picture: Grid<[u8; 3]>) -> PyResult<Array> {
    let shape = [picture.height(), picture.width(), 3];
    shaped(py, picture.into_cells().into_flattened(), &shape)
}

/// An array with a row for each vector.
pub fn from_vectors<T: Element, const N: usize>(
    py: Python,
    vectors: Vec<[T; N]>,
) -> PyResult<Array> {
    let shape = [vectors.len(), N];
    shaped(py, vectors.into_flattened(), &shape)
}

/// The fields of Python's `Mesh`.
pub fn from_mesh(py: Python, mesh: Mesh) -> PyResult<Bound<PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("positions", from_vectors(py, mesh.positions)?)?;
    fields.set_item("normals", from_vectors(py, mesh.normals)?)?;
    fields.set_item("colours", from_vectors(py, mesh.colours)?)?;
    fields.set_item("uvs", from_vectors(py, mesh.uvs)?)?;
    fields.set_item("triangles", from_vectors(py, mesh.triangles)?)?;
    Ok(fields)
}

/// Each note's text, and whether it is a warning.
pub fn from_notes(notes: &[Note]) -> Vec<(String, bool)> {
    let pair = |note: &Note| (note.text().into(), matches!(note, Note::Warning(_)));
    notes.iter().map(pair).collect()
}

/// A copy of an array, whatever its order in memory.
pub fn to_grid(array: &PyReadonlyArray2<f32>) -> PyResult<Grid<f32>> {
    let view = array.as_array();
    let cells = view.iter().copied().collect();
    Grid::new(view.ncols(), view.nrows(), cells).map_err(exception)
}

/// The paths, the instructions and the notes of an export.
pub type Saved = (Vec<PathBuf>, Option<String>, Vec<(String, bool)>);

pub fn from_export(exported: Exported) -> Saved {
    let notes = from_notes(&exported.notes);
    (exported.paths, exported.instructions, notes)
}
