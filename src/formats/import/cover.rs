//! Gives an exported height file the ground cover that was written beside it as masks.

use crate::base::{
    field::{Grid, Substrate, Terrain},
    files,
    notes::Notes,
};
use crate::formats::{picture::Picture, png, sidecar};
use glam::Vec3;
use std::{
    fs,
    path::{Path, PathBuf},
};

/// Looks in the file's own folder, and in each folder in that.
pub(crate) fn read_cover(path: &Path, terrain: &mut Terrain, notes: &mut Notes) {
    if sidecar::ours(path).is_none() {
        return;
    }
    let own = files::folder_of(path);
    let entries = fs::read_dir(own).into_iter().flatten().flatten();
    let mut folders: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    folders.retain(|folder| folder.is_dir());
    folders.sort();
    folders.insert(0, own.to_owned());

    for folder in folders {
        if let Some(substrate) = substrate_in(&folder, terrain) {
            terrain.substrate = Some(substrate);
            terrain.provenance.is_cover_from_masks = true;
            let folder = folder.strip_prefix("./").unwrap_or(&folder).display();
            return notes.decided(format!(
                "its ground cover is read from the masks in {folder}/"
            ));
        }
    }
}

fn substrate_in(folder: &Path, terrain: &Terrain) -> Option<Grid<Substrate>> {
    let [width, height] = terrain.heights.size();
    let open = |name: &str| {
        let path = folder.join(name);
        png::first_row(&path).filter(|(size, _)| *size == (width as u32, height as u32))?;
        Picture::open(&path).ok()
    };
    if !are_normals_of(terrain, &open("normals.png")?) {
        return None;
    }
    let [rock, vegetation, coral] = ["rock.png", "vegetation.png", "coral.png"]
        .map(|name| Some(open(name)?.image.into_luma8()));
    let masks = [rock?, vegetation?, coral?];

    Some(Grid::par_from_fn(width, height, |x, y| {
        let share = |mask: &image::GrayImage| f32::from(mask[(x as u32, y as u32)][0]) / 255.0;
        let [rock, vegetation, coral] = masks.each_ref().map(share);
        // The mask of rock includes the coral.
        Substrate::new(rock - coral, vegetation + coral)
    }))
}

/// Masks may be another island's, or may be left from an earlier export. Their normals show that.
fn are_normals_of(terrain: &Terrain, picture: &Picture) -> bool {
    /// A byte rounds each part of a normal, and 16 bits round the heights.
    const TOLERANCE: f32 = 0.04;
    const MOST_MISFITS_PER_MILLE: usize = 2;

    let colours = picture.stored_colours();
    let is_misfit = |&(x, y): &(usize, usize)| {
        let [east, north, up] = colours[(x, y)].map(|level| f32::from(level) / 127.5 - 1.0);
        terrain.normal(x, y).distance(Vec3::new(east, up, -north)) > TOLERANCE
    };
    1000 * colours.places().filter(is_misfit).count()
        <= MOST_MISFITS_PER_MILLE * colours.cells.len()
}
