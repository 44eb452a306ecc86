//! Figures for growing and placing organisms.

use super::report::{Report, timed};
use crate::base::{
    device::Device,
    error::{Error, Result},
    field::{Grid, Terrain},
    notes::Notes,
};
use crate::design::{Design, painting::doodle::doodle};
use crate::life::{
    reef::placement::place,
    scene::Scene,
    search::Search,
    species::{PRESETS, Species},
};
use crate::pipeline::{Planner, Source};
use crate::settings::Request;
use std::path::Path;

/// The size at which the spatial index is compared with brute force.
const NODES: usize = 10_000;

pub(super) fn all(report: &mut Report) -> Result<()> {
    if report.adapter.is_some() {
        return Ok(());
    }
    growth(report)?;
    neighbour_search(report)?;
    placement(report)?;
    plants(report)
}

fn growth(report: &mut Report) -> Result<()> {
    for (name, _) in PRESETS {
        let species = Species::open(name, Path::new(""))?;
        let grow = || species.grow(0, species.mesh_detail, 1.0);
        let row = report.measure(&format!("grow {name}"), 1, || timed(grow))?;
        row.note = format!("{} triangles", grow()?.mesh.triangles.len());
    }
    Ok(())
}

fn neighbour_search(report: &mut Report) -> Result<()> {
    for name in ["sea-fan", "sea-net", "sponge"] {
        let species = Species::open(name, Path::new(""))?;
        let nodes = species.search_until(NODES, Search::Indexed);
        let baseline = format!("{name} by brute force");
        let indexed = format!("{name} by index");
        for (task, search) in [(&baseline, Search::BruteForce), (&indexed, Search::Indexed)] {
            let row = report.measure(task, 1, || {
                timed(|| Ok(species.search_until(NODES, search)))
            })?;
            row.note = format!("{nodes} nodes");
        }
        report.compare_with(&baseline);
    }
    Ok(())
}

fn placement(report: &mut Report) -> Result<()> {
    // A slope that is a kilometre wide and all within reach of light.
    let heights = Grid::from_fn(257, 257, |x, _| -2.0 - x as f32 / 20.0);
    let terrain = Terrain::new(heights, None, 1000.0);

    for count in [1000, 10_000, 100_000] {
        let scene = Scene {
            count: Some(count),
            centre: Some([0.0; 2]),
            ..Scene::default()
        };
        let pool = scene.read_pool()?;
        let task = |verb: &str, count: usize| format!("{verb} {count} organisms");

        report.measure(&task("place", count), 1, || {
            timed(|| place(&scene, &pool, &terrain))
        })?;
        report.compare_with(&task("place", count / 10));

        let row = report.measure(&task("populate", count), 1, || {
            timed(|| scene.populate(&terrain))
        })?;
        row.note = "with meshes".into();
        report.compare_with(&task("populate", count / 10));
    }
    Ok(())
}

/// A list of a million plants, against the terrain that they stand on.
fn plants(report: &mut Report) -> Result<()> {
    let painting = Design::from(doodle(1, 512).map(|region| region.colour(0.0)));
    let mut request = Request::default();
    request.set("extent", 16_000.into())?;
    let mut planner = Planner::new(Device::Cpu, None, None);
    let notes = &mut Notes::default();
    let mut make = || {
        let plan = planner.plan(Source::from_design(&painting, None), &request, notes)?;
        plan.ground(plan.viewing_side(notes), notes)
    };
    report.measure("terrain for plants", 1, || timed(&mut make))?;

    let terrain = make()?;
    let scene = Scene {
        count: Some(1_000_000),
        ..Scene::on_land()
    };
    let folder = tempfile::tempdir().map_err(Error::io("write", &std::env::temp_dir()))?;
    let mut count = 0;
    let mut list = || {
        let plants = scene.populate(&terrain)?;
        count = plants.individuals().len();
        plants.save(
            &folder.path().join("plants.csv"),
            false,
            None,
            &mut Notes::default(),
        )
    };
    let row = report.measure("list of plants", 1, || timed(&mut list))?;
    row.note = format!("{count} plants, written to a file");
    report.compare_with("terrain for plants");
    Ok(())
}
