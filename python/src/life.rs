//! Reef life and plants.

use crate::{
    arrays::{self, Array, Saved},
    errors::exception,
    options::Keywords,
    work::{self, OnInterrupt},
};
use islandgen::ReefScene;
use pyo3::{exceptions::PyValueError, prelude::*, types::PyDict};
use std::{path::PathBuf, sync::Arc};

pub fn scene(keywords: &Keywords) -> PyResult<ReefScene> {
    let is_on_land = keywords.get("land")?.unwrap_or(false);
    let mut scene = match keywords.get::<PathBuf>("scene")? {
        Some(path) => ReefScene::open(path).map_err(exception)?,
        None if is_on_land => ReefScene::on_land(),
        None => ReefScene::new(),
    };
    if is_on_land && !scene.is_on_land() {
        return Err(PyValueError::new_err(
            "`land` was given, but the scene is of reef life; write `land = true` in it",
        ));
    }
    if let Some(seed) = keywords.get("seed")? {
        scene = scene.with_seed(seed);
    }
    scene = keywords.set("count", scene, ReefScene::with_count)?;
    scene = keywords.set("rock", scene, ReefScene::with_rock)?;
    scene = keywords.set("mesh_detail", scene, ReefScene::with_mesh_detail)?;
    keywords.set("centre", scene, |scene, [east, south]: [f32; 2]| {
        scene.with_centre(east, south)
    })
}

#[pyclass(frozen, module = "islandgen._native")]
pub struct ReefLife(Arc<islandgen::ReefLife>);

impl From<islandgen::ReefLife> for ReefLife {
    fn from(life: islandgen::ReefLife) -> Self {
        Self(life.into())
    }
}

/// A shape's species and variant, whether it sways, and its mesh.
type Shape<'py> = (String, usize, bool, Bound<'py, PyDict>);
/// The shape, position, rotation and scale of every organism.
type Organisms<'py> = (Vec<usize>, Array<'py>, Array<'py>, Vec<f32>);

#[pymethods]
impl ReefLife {
    fn notes(&self) -> Vec<(String, bool)> {
        arrays::from_notes(self.0.notes())
    }

    fn seabed<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        arrays::from_mesh(py, work::quick(py, || Ok(self.0.seabed()))?)
    }

    fn shapes<'py>(&self, py: Python<'py>, level: usize) -> PyResult<Vec<Shape<'py>>> {
        let life = self.0.clone();
        let mut shapes = Vec::new();
        for shape in work::long(py, OnInterrupt::Leave, move |_| life.shapes(level))? {
            let mesh = arrays::from_mesh(py, shape.mesh)?;
            shapes.push((shape.species, shape.variant, shape.sways, mesh));
        }
        Ok(shapes)
    }

    fn organisms<'py>(&self, py: Python<'py>) -> PyResult<Organisms<'py>> {
        let all = self.0.organisms();
        Ok((
            all.iter().map(|one| one.shape).collect(),
            arrays::from_vectors(py, all.iter().map(|one| one.position).collect())?,
            arrays::from_vectors(py, all.iter().map(|one| one.rotation).collect())?,
            all.iter().map(|one| one.scale).collect(),
        ))
    }

    fn save(&self, py: Python, path: PathBuf, with_lods: bool) -> PyResult<Saved> {
        let life = self.0.clone();
        let exported = work::long(py, OnInterrupt::Wait, move |_| {
            if with_lods {
                life.save_with_lods(path)
            } else {
                life.save(path)
            }
        });
        exported.map(arrays::from_export)
    }
}
