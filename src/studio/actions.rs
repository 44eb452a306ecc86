//! What the menus' commands and the dialogs' answers do.

use super::{
    Studio,
    command::{CANVAS_SIDE, Command},
    dialog::{Answer, Dialog, Purpose},
    document::Document,
    mode::Mode,
};
use crate::base::{error::Result, files};
use crate::design::{Artwork, Design};
use crate::render::View;
use crate::settings::Request;
use eframe::egui;
use std::path::{Path, PathBuf};

impl Studio {
    /// Performs a command, or first asks about unsaved work that it would lose.
    pub(super) fn request(&mut self, command: Command) -> Result<()> {
        if command.discards() && self.document.is_dirty() {
            self.dialog = Some(Dialog::Unsaved(command));
            return Ok(());
        }
        self.perform(command)
    }

    fn perform(&mut self, command: Command) -> Result<()> {
        match command {
            Command::New(template) => self.replace(Document::new(template.design()?)),
            Command::Open(path) => self.replace(Document::open(&path, Request::default())?),
            Command::Browse => {
                self.ask_for_file(Purpose::Open, &self.suggestion("").with_file_name(""))
            }
            Command::Save => self.save(None)?,
            Command::SaveAs => self.ask_where_to_save(None),
            Command::Export if self.mode == Mode::Species => {
                let scene = self.document.scene();
                let file = scene
                    .folder
                    .join(self.species_panel.name(&scene))
                    .with_extension("toml");
                self.ask_for_file(
                    Purpose::ExportSpecies,
                    &std::path::absolute(&file).unwrap_or(file),
                )
            }
            Command::Export if self.mode == Mode::Reef => {
                self.ask_for_file(Purpose::ExportReef, &self.suggestion("reef.glb"))
            }
            Command::Export => {
                self.ask_for_file(Purpose::ExportTerrain, &self.suggestion("height.png"))
            }
            Command::Quit => self.is_leaving = true,
            Command::Undo => self.document.undo(),
            Command::Redo => self.document.redo(),
            Command::SketchToPainting => self.paint_sketch()?,
            Command::Vary => self.live.vary(&self.document),
            Command::ResetView => {
                self.viewport.above = None;
                self.viewport.below = self.live.reef.as_ref().map(View::at_reef);
                self.viewport.reset_portrait();
            }
        }
        Ok(())
    }

    /// Shows the open dialog, and acts on its answer.
    pub(super) fn run_dialog(&mut self, ctx: &egui::Context) -> Result<()> {
        let Some(mut dialog) = self.dialog.take() else {
            return Ok(());
        };
        let Some(answer) = dialog.show(ctx, &self.document, &mut self.export) else {
            self.dialog = Some(dialog);
            return Ok(());
        };
        ctx.request_repaint();
        match (dialog, answer) {
            (Dialog::File(mut file), Answer::Accept) => {
                // The dialog stays open, so that the name can be corrected.
                if let Err(error) = self.accept(&file.purpose, file.path()) {
                    file.problem = Some(error.with_flags().to_string());
                    self.dialog = Some(Dialog::File(file));
                }
            }
            (Dialog::Unsaved(command), Answer::Accept) => self.save(Some(command))?,
            (Dialog::Unsaved(command), Answer::Decline) => self.perform(command)?,
            (Dialog::Recover(recovery), Answer::Accept) => {
                self.replace(recovery.restore()?);
                self.recovery = Some(recovery);
            }
            (Dialog::Recover(recovery), Answer::Decline) => recovery.discard(),
            _ => {}
        }
        Ok(())
    }

    fn accept(&mut self, purpose: &Purpose, path: PathBuf) -> Result<()> {
        match purpose {
            Purpose::Open => self.request(Command::Open(path)),
            Purpose::Save { then, .. } => self.save_to(&path, then.clone()),
            Purpose::ExportSpecies => self.export_species(&path),
            Purpose::ExportTerrain | Purpose::ExportReef => {
                let task =
                    self.export
                        .task(path, &self.document, *purpose == Purpose::ExportReef)?;
                self.live.export(task, &self.document);
                Ok(())
            }
        }
    }

    fn export_species(&mut self, path: &Path) -> Result<()> {
        files::expect_extension(path, &["toml"])?;
        files::check_outputs(&[path.to_owned()], self.document.path.as_slice())?;
        let scene = self.document.scene();
        let text = scene.text_of(&self.species_panel.name(&scene))?;
        files::write(path, text.as_bytes())?;
        self.status = format!("Wrote {}", path.display());
        Ok(())
    }

    fn replace(&mut self, document: Document) {
        self.discard_recovery();
        self.mode = if document.is_of_species {
            Mode::Species
        } else {
            Mode::Island
        };
        self.document = document;
        self.species_panel = Default::default();
        self.direction_panel = Default::default();
        self.reef_panel = Default::default();
        self.viewport.above = None;
        self.viewport.below = None;
        self.status.clear();
    }

    /// A file beside the document's own, or in the current folder.
    fn suggestion(&self, ending: &str) -> PathBuf {
        let own = self.document.path.clone();
        let path = own
            .unwrap_or_else(|| self.document.name().into())
            .with_extension(ending);
        std::path::absolute(&path).unwrap_or(path)
    }

    fn ask_for_file(&mut self, purpose: Purpose, suggestion: &Path) {
        self.dialog = Some(Dialog::file(purpose, suggestion));
    }

    fn ask_where_to_save(&mut self, then: Option<Command>) {
        if let Some(extension) = self.document.extension() {
            self.ask_for_file(
                Purpose::Save { extension, then },
                &self.suggestion(extension),
            );
        }
    }

    /// Saves, asking where if need be, and then performs a command.
    fn save(&mut self, then: Option<Command>) -> Result<()> {
        match self.document.own_path() {
            Some(path) => self.save_to(&path, then)?,
            None => self.ask_where_to_save(then),
        }
        Ok(())
    }

    fn save_to(&mut self, path: &Path, then: Option<Command>) -> Result<()> {
        self.document.save(path)?;
        self.status = format!("Saved {}", path.display());
        then.map_or(Ok(()), |command| self.perform(command))
    }

    fn paint_sketch(&mut self) -> Result<()> {
        let Design::Sketch(sketch) = &self.document.state.design else {
            return Ok(());
        };
        let terrain = self
            .live
            .planner
            .synthesizer()?
            .lock()
            .generate(sketch, CANVAS_SIDE)?;
        let regions = terrain.regions.expect("a sketch has regions");
        let mut artwork = Artwork::from(regions.map(|region| region.colour(sketch.0.subsidence)));
        artwork.settings.island.extent = Some(sketch.0.extent);
        artwork.settings.sea = sketch.0.sea_in_wind();
        artwork.settings.direction = sketch.0.direction.clone();
        artwork.settings.island.seed = Some(self.document.seed());

        self.document.begin_edit();
        self.document.forget_redo();
        self.document.state.design = Design::Painting(artwork.into());
        Ok(())
    }
}
