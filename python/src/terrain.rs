//! What a terrain gives.

use crate::{
    arrays::{self, Array, Saved},
    errors::exception,
    life::{ReefLife, scene},
    options::Keywords,
    work::{self, OnInterrupt},
};
use islandgen::{Export, Grid, Options};
use pyo3::{prelude::*, types::PyDict};
use std::{path::PathBuf, sync::Arc};

#[pyclass(frozen, module = "islandgen._native")]
pub struct Terrain {
    terrain: Arc<islandgen::Terrain>,
    /// Those that it was made with, which an export follows.
    options: Options,
}

/// The points and the widths of a river, and the river that it joins.
type River<'py> = (Array<'py>, Vec<f32>, Option<usize>);

type Point = (f32, f32, f32);
/// The centre, the shore and the outlet of a lake.
type Lake<'py> = (Point, Array<'py>, Option<Point>);

impl Terrain {
    pub fn new(terrain: islandgen::Terrain, options: Options) -> Self {
        Self {
            terrain: terrain.into(),
            options,
        }
    }

    fn compute<T: Send + 'static>(
        &self,
        py: Python,
        compute: impl FnOnce(&islandgen::Terrain) -> islandgen::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let terrain = self.terrain.clone();
        work::long(py, OnInterrupt::Leave, move |_| compute(&terrain))
    }
}

#[pymethods]
impl Terrain {
    fn heights<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        arrays::from_grid(py, self.terrain.heights().clone())
    }

    fn regions<'py>(&self, py: Python<'py>) -> PyResult<Option<Array<'py>>> {
        let Some(regions) = self.terrain.regions() else {
            return Ok(None);
        };
        let number = |column, row| regions[(column, row)] as u8;
        let numbers = Grid::from_fn(regions.width(), regions.height(), number);
        arrays::from_grid(py, numbers).map(Some)
    }

    fn cell_size(&self) -> (f32, f32) {
        self.terrain.cell_size().into()
    }

    fn notes(&self) -> Vec<(String, bool)> {
        arrays::from_notes(self.terrain.notes())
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
            ("slope", masks.slope),
            ("curvature", masks.curvature),
            ("layers/forest", masks.layers.forest),
            ("layers/grass", masks.layers.grass),
            ("layers/soil", masks.layers.soil),
            ("layers/scree", masks.layers.scree),
            ("layers/rock", masks.layers.rock),
            ("layers/stream_bed", masks.layers.stream_bed),
            ("layers/sand", masks.layers.sand),
            ("layers/coral", masks.layers.coral),
        ] {
            named.set_item(name, arrays::from_grid(py, shares)?)?;
        }
        if !self.terrain.lakes().is_empty() {
            named.set_item("lakes", arrays::from_grid(py, masks.lakes)?)?;
        }
        if !self.terrain.paths().is_empty() {
            named.set_item("paths", arrays::from_grid(py, masks.paths)?)?;
        }
        named.set_item("colour", arrays::from_picture(py, masks.colour)?)?;
        named.set_item("normals", arrays::from_picture(py, masks.normals)?)?;
        Ok(named)
    }

    fn mesh<'py>(&self, py: Python<'py>, error: Option<f32>) -> PyResult<Bound<'py, PyDict>> {
        let mesh = self.compute(py, move |terrain| match error {
            Some(metres) => terrain.mesh_within(metres),
            None => terrain.mesh(),
        })?;
        arrays::from_mesh(py, mesh)
    }

    fn rivers<'py>(&self, py: Python<'py>) -> PyResult<Vec<River<'py>>> {
        let mut rivers = Vec::new();
        for river in self.compute(py, |terrain| Ok(terrain.rivers()))? {
            let points = arrays::from_vectors(py, river.points)?;
            rivers.push((points, river.widths, river.joins));
        }
        Ok(rivers)
    }

    fn lakes<'py>(&self, py: Python<'py>) -> PyResult<Vec<Lake<'py>>> {
        let mut lakes = Vec::new();
        for lake in self.terrain.lakes() {
            let shore = arrays::from_vectors(py, lake.shore)?;
            lakes.push((lake.centre.into(), shore, lake.outlet.map(Into::into)));
        }
        Ok(lakes)
    }

    fn paths<'py>(&self, py: Python<'py>) -> PyResult<Vec<(Array<'py>, f32)>> {
        let paths = self.terrain.paths().into_iter();
        paths
            .map(|path| Ok((arrays::from_vectors(py, path.points)?, path.width)))
            .collect()
    }

    fn falls(&self) -> Vec<(Point, Point)> {
        let falls = self.terrain.falls().into_iter();
        falls
            .map(|fall| (fall.top.into(), fall.foot.into()))
            .collect()
    }

    fn preview<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        arrays::from_picture(py, self.compute(py, |terrain| Ok(terrain.preview()))?)
    }

    fn populate(&self, keywords: &Bound<PyDict>) -> PyResult<ReefLife> {
        let scene = scene(&Keywords(keywords))?;
        let life = self.compute(keywords.py(), move |terrain| terrain.populate(&scene))?;
        Ok(life.into())
    }

    fn save(&self, path: PathBuf, keywords: &Bound<PyDict>) -> PyResult<Saved> {
        let py = keywords.py();
        let keywords = Keywords(keywords);
        let layout = keywords.options()?().map_err(exception)?;
        let mut export = Export::new(path)
            .with_options(&self.options)
            .with_options(&layout);
        if let Some(path) = keywords.get::<PathBuf>("preview")? {
            export = export.with_preview(path);
        }
        if let Some(folder) = keywords.get::<PathBuf>("masks")? {
            export = export.with_masks(folder);
        }

        let terrain = self.terrain.clone();
        let exported = work::long(py, OnInterrupt::Wait, move |stop| {
            export.with_progress(stop.when_reporting()).write(&terrain)
        });
        exported.map(arrays::from_export)
    }

    fn save_preview(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let terrain = self.terrain.clone();
        work::long(py, OnInterrupt::Wait, move |_| terrain.save_preview(path))
    }
}
