//! The editor: one file a panel, over the same code that the command line uses.

mod actions;
pub(crate) mod brush;
mod canvas;
mod command;
mod curve;
mod dialog;
mod direction;
pub(crate) mod document;
mod export;
mod live;
mod menu;
mod mode;
pub(crate) mod outline;
mod paint_panel;
mod recovery;
mod reef_panel;
mod settings_panel;
mod sketch_panel;
mod species_panel;
#[cfg(test)]
mod tests;
mod viewport;
mod widgets;
mod wind;
pub(crate) mod worker;

use crate::base::{
    device::Device,
    error::{Error, Result},
    message::Mention,
};
use crate::design::Design;
use crate::learn::Model;
use crate::life::scene::Scene;
use crate::settings::Request;
use crate::terrain::synth::Synthesizer;
use command::Command;
use dialog::Dialog;
use document::{Document, State};
use eframe::{
    egui::{self, Ui, ViewportCommand},
    egui_wgpu::{WgpuConfiguration, WgpuSetupCreateNew},
};
use live::{Live, Subject};
use mode::Mode;
use recovery::Recovery;
use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

/// Seconds between copies of unsaved work, and between looks at the file on disk.
const RECOVERY_INTERVAL: f64 = 10.0;
const RELOAD_INTERVAL: f64 = 0.5;
/// Points: the window at first and at least, and the editor's width at first and at least.
const WINDOW_SIZE: [f32; 2] = [1440.0, 860.0];
const LEAST_WINDOW_SIZE: [f32; 2] = [820.0, 520.0];
const EDITOR_WIDTH: f32 = 660.0;
const LEAST_EDITOR_WIDTH: f32 = 420.0;

struct Studio {
    document: Document,
    live: Live,
    viewport: viewport::Viewport,
    sketch_panel: sketch_panel::SketchPanel,
    paint_panel: paint_panel::PaintPanel,
    direction_panel: direction::DirectionPanel,
    reef_panel: reef_panel::ReefPanel,
    species_panel: species_panel::SpeciesPanel,
    mode: Mode,
    export: export::ExportChoices,
    dialog: Option<Dialog>,
    status: String,
    title: String,
    /// Set once the user has chosen to quit. The window closes when exports have finished.
    is_leaving: bool,
    /// Where copies of unsaved work go, this studio's own, and the state in that.
    recovery_root: PathBuf,
    recovery: Option<Recovery>,
    kept: Option<State>,
    /// When, in the interface's seconds, a copy was last made and the file last looked at.
    kept_at: f64,
    looked_at: f64,
}

/// Opens the window, and returns when it is closed.
pub(crate) fn run(
    file: Option<&Path>,
    request: Request,
    device: Device,
    model: Model,
) -> Result<()> {
    let document = match file {
        Some(file) => Document::open(file, request)?,
        None => Document::new(command::blank_sketch()).with_request(request)?,
    };
    let synthesizer = Synthesizer::new(device)?;
    let viewport = egui::ViewportBuilder::default()
        .with_inner_size(WINDOW_SIZE)
        .with_min_inner_size(LEAST_WINDOW_SIZE);
    let options = eframe::NativeOptions {
        viewport,
        event_loop_builder: Some(Box::new(leave_quitting_to_us)),
        wgpu_options: within_our_limits(),
        ..Default::default()
    };
    let create = |context: &eframe::CreationContext| {
        let live = Live::new(&synthesizer, model, &context.egui_ctx);
        let studio = Studio::new(context, document, live, recovery::root());
        Ok(Box::new(studio) as Box<dyn eframe::App>)
    };
    eframe::run_native("islandgen", options, Box::new(create)).map_err(|error| {
        let advice = match error {
            eframe::Error::Wgpu(_) => "Update the GPU's driver, or set WGPU_BACKEND to another API",
            _ => "The studio needs a desktop; without one, use `islandgen render`",
        };
        Error::Device(format!("cannot open a window ({error}). {advice}"))
    })
}

/// eframe would ask for wgpu's default limits, which some GPUs do not have.
fn within_our_limits() -> WgpuConfiguration {
    let mut setup = WgpuSetupCreateNew::without_display_handle();
    setup.instance_descriptor.backends -= crate::base::device::unfit_apis();
    setup.device_descriptor = Arc::new(|adapter| wgpu::DeviceDescriptor {
        required_limits: crate::base::device::limits(&adapter.limits()),
        ..Default::default()
    });
    WgpuConfiguration {
        wgpu_setup: setup.into(),
        ..Default::default()
    }
}

/// The menu that macOS gets by default ends the program on Cmd+Q without a close request
/// (emilk/egui#7115). Without that menu the keys reach our own, which asks about unsaved work.
fn leave_quitting_to_us(_builder: &mut eframe::EventLoopBuilder<eframe::UserEvent>) {
    #[cfg(target_os = "macos")]
    winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(_builder, false);
}

/// Whether a button or a key went down in this frame.
fn is_gesture_starting(ui: &Ui) -> bool {
    let is_press = |event: &egui::Event| match event {
        egui::Event::PointerButton { pressed, .. } => *pressed,
        egui::Event::Key {
            pressed, repeat, ..
        } => *pressed && !repeat,
        _ => false,
    };
    ui.input(|input| input.events.iter().any(is_press))
}

impl Studio {
    fn new(
        context: &eframe::CreationContext,
        document: Document,
        live: Live,
        recovery_root: PathBuf,
    ) -> Self {
        context.egui_ctx.set_theme(egui::Theme::Dark);
        let status = match document.path {
            None if !document.is_of_species => "Drag an outline, or choose File > New painting.",
            _ => "",
        };
        Self {
            mode: Mode::first_for(&document),
            export: export::ExportChoices::new(document.request.settings.output),
            document,
            live,
            viewport: viewport::Viewport::new(context.wgpu_render_state.clone()),
            sketch_panel: Default::default(),
            paint_panel: Default::default(),
            direction_panel: Default::default(),
            reef_panel: Default::default(),
            species_panel: Default::default(),
            dialog: Recovery::abandoned(&recovery_root).map(Dialog::Recover),
            status: status.into(),
            title: String::new(),
            is_leaving: false,
            recovery_root,
            recovery: None,
            kept: None,
            kept_at: 0.0,
            looked_at: 0.0,
        }
    }

    fn show(&mut self, ui: &mut Ui) -> Result<()> {
        let ctx = &ui.ctx().clone();
        let requested = match self.show_panels(ui) {
            Some(command) => {
                ctx.request_repaint();
                self.request(command)
            }
            None => Ok(()),
        };
        let subject = self.subject();
        let report = self
            .live
            .follow(ctx, &self.document, subject, &mut self.viewport);
        egui::CentralPanel::no_frame().show(ui, |ui| self.show_terrain(ui));
        let answered = self.run_dialog(ctx);
        self.update_title(ctx);
        self.show_notes();

        // Errors come last, so that the whole window has been drawn.
        if let Some(report) = report? {
            self.show_message(report);
        }
        requested.and(answered)
    }

    /// Shows the panels around the view, and returns the command that was given. Whatever they
    /// change from one press until the next is one step of undo.
    fn show_panels(&mut self, ui: &mut Ui) -> Option<Command> {
        let shortcut = if self.dialog.is_none() {
            menu::shortcut(ui)
        } else {
            None
        };
        if is_gesture_starting(ui) {
            self.document.begin_edit();
        }
        let before = self.document.state.clone();

        let menu = egui::Panel::top("menu")
            .show(ui, |ui| menu::show(ui, &mut self.document, &mut self.mode));
        egui::Panel::bottom("status").show(ui, |ui| ui.horizontal(|ui| self.status_bar(ui)));
        let editor = egui::Panel::left("editor")
            .default_size(EDITOR_WIDTH)
            .min_size(LEAST_EDITOR_WIDTH);
        let editor = editor.show(ui, |ui| {
            ui.add_space(6.0);
            let command = self.editor(ui);
            ui.take_available_space();
            command
        });

        if self.document.state != before {
            self.document.forget_redo();
            self.status.clear();
        }
        menu.inner
            .or(editor.inner)
            .or(menu::dropped_file(ui))
            .or(shortcut)
    }

    /// What the view is to show.
    fn subject(&self) -> Subject {
        match self.mode {
            Mode::Island | Mode::Direction => Subject::Island,
            Mode::Reef => Subject::Reef,
            Mode::Species => Subject::Organism {
                species: self.species_panel.name(&self.document.scene()),
                seed: self.species_panel.seed,
            },
        }
    }

    /// The panel of the current mode, and the command that it gave.
    fn editor(&mut self, ui: &mut Ui) -> Option<Command> {
        let mut scene = self.document.scene();
        let mut command = None;
        let state = &mut self.document.state;
        let map = self.live.map.clone();
        let map = map.as_ref();
        match (&mut state.design, self.live.shown.clone()) {
            _ if self.mode == Mode::Species => command = self.species_panel.show(ui, &mut scene),
            (_, Some(shown)) if self.mode == Mode::Reef => {
                self.reef_panel
                    .show(ui, &mut scene, &shown.terrain, map, self.live.reef.as_ref());
            }
            (design @ (Design::Sketch(_) | Design::Painting(_)), _)
                if self.mode == Mode::Direction =>
            {
                command = self.direction_panel.show(ui, design, &mut self.live);
            }
            (Design::Sketch(sketch), _) => self.sketch_panel.show(ui, &mut sketch.0, map),
            (Design::Painting(artwork), _) => self.paint_panel.show(ui, artwork, self.live.peak()),
            (Design::Heights(_), _) => {
                ui.label("A height file cannot be reshaped here. Choose Reef life to add corals.");
            }
        }
        // Looking at the default reef adds no scene to the document.
        if state.scene.is_some() || scene != Scene::default() {
            state.scene = Some(scene);
        }
        command
    }

    fn show_terrain(&mut self, ui: &mut Ui) {
        if let Some(shown) = &self.live.shown
            && let Err(error) = self.viewport.show(ui, &shown.terrain)
        {
            // This may recur in every frame, so it must not stand between the user and saving.
            self.live.problem = Some(error.with_flags().to_string());
        }
    }

    fn status_bar(&self, ui: &mut Ui) {
        if let Some(shown) = &self.live.shown {
            let kilometres = shown.terrain.span().max_element() / 1e3;
            ui.label(format!(
                "{kilometres:.1} km across, peak {:.0} m",
                shown.peak
            ));
            ui.separator();
        }
        match &self.live.problem {
            Some(problem) => ui.colored_label(ui.visuals().warn_fg_color, problem),
            None if self.live.exports > 0 => ui.label("Exporting…"),
            None if !self.live.is_adding_detail() => ui.label(&self.status),
            None if self.subject() != Subject::Island => ui.label("Growing…"),
            None => ui.label("Adding detail…"),
        };
    }

    fn update_title(&mut self, ctx: &egui::Context) {
        let star = if self.document.is_dirty() { " *" } else { "" };
        let title = format!("{}{star} - islandgen", self.document.name());
        if title != self.title {
            ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }

    /// Shows once what the reader decided about a file. A warning gets a dialog.
    fn show_notes(&mut self) {
        let mut notes = std::mem::take(&mut self.document.notes);
        self.live.planner.report_fallback(&mut notes);
        let notes = notes.respelled(Mention::as_typed);
        if notes.has_warning() {
            self.show_message(notes.to_string());
        } else if !notes.lines.is_empty() {
            self.status = notes.to_string().replace('\n', "  ");
        }
    }

    /// Shows a message, in the status bar alone if a dialog is open.
    fn show_message(&mut self, message: String) {
        self.status = message.lines().next().unwrap_or_default().into();
        self.dialog.get_or_insert(Dialog::Message(message));
    }

    fn discard_recovery(&mut self) {
        if let Some(recovery) = self.recovery.take() {
            recovery.discard();
        }
        self.kept = None;
    }

    /// Copies unsaved work, or deletes the copy once the work is saved.
    fn keep_safe(&mut self, now: f64) -> Result<()> {
        if !self.document.is_dirty() || self.is_leaving {
            self.discard_recovery();
            return Ok(());
        }
        let is_kept = self.kept.as_ref() == Some(&self.document.state);
        if !is_kept && now - self.kept_at >= RECOVERY_INTERVAL {
            self.kept_at = now;
            let recovery = match self.recovery.take() {
                Some(recovery) => recovery,
                None => Recovery::new(&self.recovery_root)?,
            };
            self.recovery.insert(recovery).keep(&self.document)?;
            self.kept = Some(self.document.state.clone());
        }
        Ok(())
    }
}

impl eframe::App for Studio {
    /// Runs even while the window is hidden.
    fn logic(&mut self, ctx: &egui::Context, _: &mut eframe::Frame) {
        let now = ctx.input(|input| input.time);
        let is_closing = ctx.input(|input| input.viewport().close_requested());
        if is_closing && !self.is_leaving {
            self.is_leaving = !self.document.is_dirty();
            self.dialog = (!self.is_leaving).then_some(Dialog::Unsaved(Command::Quit));
        }
        if let Err(error) = self.keep_safe(now) {
            self.live.problem = Some(format!("No copy is being kept against a crash: {error}"));
        }
        if self.is_leaving && self.live.exports == 0 {
            ctx.send_viewport_cmd(ViewportCommand::Close);
        } else if is_closing {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
        }

        let is_dragging = ctx.input(|input| input.pointer.any_down());
        if now - self.looked_at >= RELOAD_INTERVAL && !is_dragging {
            self.looked_at = now;
            if self.document.reload_if_changed() {
                self.status = "Reloaded, as another program saved the file. Undo brings back what \
                               was here."
                    .into();
            }
        }
        ctx.request_repaint_after_secs(RELOAD_INTERVAL as f32);
    }

    /// The Dock, or logging out, may end the program unasked. The next studio offers the work.
    fn on_exit(&mut self) {
        // There is no window left in which to report a failure.
        let _ = self.keep_safe(f64::INFINITY);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        if let Err(error) = self.show(ui) {
            self.show_message(error.with_flags().to_string());
        }
    }
}
