//! Makes all that a game needs of an island in memory, on a thread of its own.
//!
//!     cargo run --release --example game_island [PAINTING]

use islandgen::{Options, ReefScene};
use std::{env, sync::mpsc, thread};

fn main() -> islandgen::Result<()> {
    let painting = env::args().nth(1).unwrap_or("examples/lagoon.png".into());
    let (sender, shares) = mpsc::channel();
    let options = Options::new()
        .with_size(513)?
        .with_seed(7)
        .with_progress(move |share| sender.send(share).unwrap_or_default());
    let worker = thread::spawn(move || islandgen::infer(&painting, &options));

    // A game would draw its loading screen here. The channel closes when the work ends.
    let mut shown = 0;
    for share in shares {
        let percent = (100.0 * share) as u32;
        if percent > shown {
            eprint!("\r{percent}%");
            shown = percent;
        }
    }
    eprintln!();
    let terrain = worker.join().expect("the worker does not panic")?;
    for note in terrain.notes() {
        eprintln!("{note}");
    }

    let mesh = terrain.mesh_within(1.0)?;
    println!("{} triangles", mesh.triangles.len());

    let plants = terrain.masks().vegetation;
    let wooded = plants.cells().iter().filter(|&&share| share > 128).count();
    println!("{wooded} cells can have trees");
    println!("{} rivers", terrain.rivers().len());

    let life = terrain.populate(&ReefScene::new().with_count(200)?)?;
    let shapes = life.shapes(2)?;
    let organisms = life.organisms();
    println!("{} organisms of {} shapes", organisms.len(), shapes.len());
    Ok(())
}
