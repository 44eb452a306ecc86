//! Grids and meshes as numpy arrays, and back.

use crate::errors::exception;
use islandgen::{Grid, Mesh, Note};
use numpy::{Element, PyArray1, PyArrayMethods, PyReadonlyArray2};
use pyo3::{prelude::*, types::PyDict};

pub type Array<'py> = Bound<'py, PyAny>;

fn shaped<'py, T: Element>(
    py: Python<'py>,
    values: Vec<T>,
    shape: &[usize],
) -> PyResult<Array<'py>> {
    Ok(PyArray1::from_vec(py, values).reshape(shape)?.into_any())
}

/// An array of rows and columns.
pub fn of_grid<T: Element>(py: Python, grid: Grid<T>) -> PyResult<Array> {
    let shape = [grid.height(), grid.width()];
    shaped(py, grid.into_cells(), &shape)
}

/// An array of rows, columns and three channels.
pub fn of_picture(py: Python, picture: Grid<[u8; 3]>) -> PyResult<Array> {
    let shape = [picture.height(), picture.width(), 3];
    shaped(py, picture.into_cells().into_flattened(), &shape)
}

/// An array with a row for each vector.
pub fn of_vectors<T: Element, const N: usize>(py: Python, vectors: Vec<[T; N]>) -> PyResult<Array> {
    let shape = [vectors.len(), N];
    shaped(py, vectors.into_flattened(), &shape)
}

/// The fields of Python's `Mesh`.
pub fn of_mesh(py: Python, mesh: Mesh) -> PyResult<Bound<PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("positions", of_vectors(py, mesh.positions)?)?;
    fields.set_item("normals", of_vectors(py, mesh.normals)?)?;
    fields.set_item("colours", of_vectors(py, mesh.colours)?)?;
    fields.set_item("uvs", of_vectors(py, mesh.uvs)?)?;
    fields.set_item("triangles", of_vectors(py, mesh.triangles)?)?;
    Ok(fields)
}

/// Each note's text, and whether it is a warning.
pub fn of_notes(notes: &[Note]) -> Vec<(String, bool)> {
    let pair = |note: &Note| (note.text().into(), matches!(note, Note::Warning(_)));
    notes.iter().map(pair).collect()
}

/// A copy of an array, whatever its order in memory.
pub fn to_grid(array: &PyReadonlyArray2<f32>) -> PyResult<Grid<f32>> {
    let view = array.as_array();
    let cells = view.iter().copied().collect();
    Grid::new(view.ncols(), view.nrows(), cells).map_err(exception)
}
