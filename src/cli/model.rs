//! The model that a command gives paintings to.

use super::{folders::RUN, print::print_notes};
use crate::base::{device::Device, error::Result, files, notes::Notes};
use crate::learn::{Model, note_if_cpu_only, train::BEST};
use crate::settings::Request;
use std::path::PathBuf;

/// The one that is asked for, or else the one that `train` has left in this folder.
fn name(request: &Request) -> PathBuf {
    let trained = || Some(files::native(RUN).join(BEST)).filter(|path| path.exists());
    let asked = request.settings.land.model.clone();
    asked.or_else(trained).unwrap_or("builtin".into())
}

/// Opens the model, and says which it is.
pub(super) fn open(request: &Request, device: Device) -> Result<Model> {
    let model = Model::named(&name(request), device)?;
    note!("model: {}", model.name.display());

    let mut notes = Notes::default();
    let wants_gpu = device == Device::Gpu && model.architecture().is_some();
    note_if_cpu_only(wants_gpu, &mut notes);
    let is_picked_up = request.settings.land.model.is_none();
    let doubt = model
        .architecture()
        .and_then(|architecture| model.standing.doubt(architecture));
    if let Some(doubt) = doubt.filter(|_| is_picked_up) {
        notes.warn(format!(
            "{} {doubt}; train it on with `islandgen train --resume`, or give --model builtin",
            model.name.display()
        ));
    }
    print_notes(notes);
    Ok(model)
}
