//! The pictures and the approved heights that are saved beside a design.

use crate::base::{
    error::Result,
    files::{self, Staged},
    notes::Notes,
};
use crate::design::Design;
use crate::formats::{exr, png::Pixels};
use crate::settings::Settings;
use std::path::Path;

/// A design whose grids are named NAME.age.png and so on, for its file at `path`. A name is taken
/// only if it is free, or if the design that is there now has it.
pub(super) fn named_beside(design: &Design, path: &Path) -> Design {
    let mut settings = design.settings();
    if settings.linked_mut().is_empty() {
        return design.clone();
    }
    let on_disk = Design::open(path, &Settings::default(), &mut Notes::default());
    let own_files = on_disk
        .map(|design| design.settings().files())
        .unwrap_or_default();
    for (name, linked) in settings.linked_mut() {
        let extension = if name == "keep" { "exr" } else { "png" };
        let usual = path.with_extension(format!("{name}.{extension}"));
        linked.path = files::vacant(&usual, |path| own_files.iter().any(|own| own == path));
    }
    let mut named = design.clone();
    named.set_settings(settings);
    named
}

/// Adds the grids of a design that [`named_beside`] has named. It gives the design as its own file is
/// to have it, with names that start from its folder.
pub(super) fn stage(mut design: Design, staged: &mut Staged) -> Result<Design> {
    let mut settings = design.settings();
    for (name, linked) in settings.linked_mut() {
        let grid = linked
            .content
            .as_ref()
            .expect("a document's files are read on opening");
        staged.add(&linked.path, |out| match name {
            "keep" => exr::write(out, grid),
            _ => Pixels::Grey(grid.map(|grey| (255.0 * grey).round() as u8)).write(out),
        })?;
        linked.path = linked.path.file_name().unwrap_or_default().into();
    }
    design.set_settings(settings);
    Ok(design)
}
