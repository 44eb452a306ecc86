//! Grows a barrier reef around heights of the program's own, and exports them for Unreal.
//!
//!     cargo run --release --example own_heights FOLDER

use islandgen::{Engine, Export, Grid, Options};
use std::{env, path::PathBuf};

const SIDE: usize = 256;

/// Metres, of a cone with ribs.
fn volcano(column: usize, row: usize) -> f32 {
    let [east, south] = [column, row].map(|cell| 2.0 * cell as f32 / SIDE as f32 - 1.0);
    let ribs = 1.0 + 0.1 * (7.0 * south.atan2(east)).sin();
    (600.0 - 1100.0 * ribs * east.hypot(south)).max(-100.0)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(env::args_os().nth(1).ok_or("name a folder for the files")?);
    let options = Options::new()
        .with_extent(6000.0)?
        .with_subsidence(0.4)?
        .with_engine(Engine::Unreal);
    let terrain = islandgen::reef(&Grid::from_fn(SIDE, SIDE, volcano), &options)?;

    let exported = Export::new(folder.join("volcano.png"))
        .with_preview(folder.join("volcano.preview.png"))
        .with_masks(folder.join("masks"))
        .with_engine(Engine::Unreal)
        .write(&terrain)?;
    println!("{}", exported.instructions.unwrap_or_default());
    Ok(())
}
