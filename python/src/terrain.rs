//! What a terrain gives.

use crate::{
    arrays::{self, Array},
    life::{ReefLife, scene},
    options::Keywords,
    work::{self, OnInterrupt},
};
use islandgen::{Export, Exported, Grid};
use pyo3::{prelude::*, types::PyDict};
use std::{path::PathBuf, sync::Arc};

#[pyclass(frozen, module = "islandgen._native")]
pub struct Terrain(Arc<islandgen::Terrain>);

impl From<islandgen::Terrain> for Terrain {
    fn from(terrain: islandgen::Terrain) -> Self {
        Self(terrain.into())
    }
}

/// The paths, the instructions and the notes of an export.
pub type Saved = (Vec<PathBuf>, Option<String>, Vec<(String, bool)>);
/// The points and the widths of a river, and the river that it joins.
type River<'py> = (Array<'py>, Vec<f32>, Option<usize>);

pub fn saved(exported: Exported) -> Saved {
    let notes = arrays::of_notes(&exported.notes);
    (exported.paths, exported.instructions, notes)
}

impl Terrain {
    fn compute<T: Send + 'static>(
        &self,
        py: Python,
        compute: impl FnOnce(&islandgen::Terrain) -> islandgen::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let terrain = self.0.clone();
        work::long(py, OnInterrupt::Leave, move |_| compute(&terrain))
    }
}

#[pymethods]
impl Terrain {
    fn heights<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        arrays::of_grid(py, self.0.heights().clone())
    }

    fn regions<'py>(&self, py: Python<'py>) -> PyResult<Option<Array<'py>>> {
        let Some(regions) = self.0.regions() else {
            return Ok(None);
        };
        let number = |column, row| regions[(column, row)] as u8;
        let numbers = Grid::from_fn(regions.width(), regions.height(), number);
        arrays::of_grid(py, numbers).map(Some)
    }

    fn cell_size(&self) -> (f32, f32) {
        self.0.cell_size().into()
    }

    fn notes(&self) -> Vec<(String, bool)> {
        arrays::of_notes(self.0.notes())
    }

    fn masks<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let masks = self.compute(py, |terrain| Ok(terrain.masks()))?;
        let named = PyDict::new(py);
        for (name, shares) in [
            ("rock", masks.rock),
            ("sand", masks.sand),
            ("vegetation", masks.vegetation),
            ("coral", masks.coral),
            ("wet_sand", masks.wet_sand),
            ("exposure", masks.exposure),
            ("flow", masks.flow),
        ] {
            named.set_item(name, arrays::of_grid(py, shares)?)?;
        }
        named.set_item("colour", arrays::of_picture(py, masks.colour)?)?;
        named.set_item("normals", arrays::of_picture(py, masks.normals)?)?;
        Ok(named)
    }

    fn mesh<'py>(&self, py: Python<'py>, error: Option<f32>) -> PyResult<Bound<'py, PyDict>> {
        let mesh = self.compute(py, move |terrain| match error {
            Some(metres) => terrain.mesh_within(metres),
            None => terrain.mesh(),
        })?;
        arrays::of_mesh(py, mesh)
    }

    fn rivers<'py>(&self, py: Python<'py>) -> PyResult<Vec<River<'py>>> {
        let mut rivers = Vec::new();
        for river in self.compute(py, |terrain| Ok(terrain.rivers()))? {
            let points = arrays::of_vectors(py, river.points)?;
            rivers.push((points, river.widths, river.joins));
        }
        Ok(rivers)
    }

    fn preview<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        arrays::of_picture(py, self.compute(py, |terrain| Ok(terrain.preview()))?)
    }

    fn populate(&self, keywords: &Bound<PyDict>) -> PyResult<ReefLife> {
        let scene = scene(&Keywords(keywords))?;
        let life = self.compute(keywords.py(), move |terrain| terrain.populate(&scene))?;
        Ok(life.into())
    }

    fn save(&self, path: PathBuf, keywords: &Bound<PyDict>) -> PyResult<Saved> {
        let py = keywords.py();
        let keywords = Keywords(keywords);
        let mut export = Export::new(path);
        if let Some(engine) = keywords.engine()? {
            export = export.with_engine(engine);
        }
        if let Some(path) = keywords.get::<PathBuf>("preview")? {
            export = export.with_preview(path);
        }
        if let Some(folder) = keywords.get::<PathBuf>("masks")? {
            export = export.with_masks(folder);
        }
        export = keywords.set("tiles", export, Export::with_tiles)?;
        export = keywords.set("mesh_error", export, Export::with_mesh_error)?;

        let terrain = self.0.clone();
        let exported = work::long(py, OnInterrupt::Wait, move |stop| {
            export.with_progress(stop.when_reporting()).write(&terrain)
        });
        exported.map(saved)
    }

    fn save_preview(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let terrain = self.0.clone();
        work::long(py, OnInterrupt::Wait, move |_| terrain.save_preview(path))
    }
}
