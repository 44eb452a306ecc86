//! `islandgen render`

mod camera;
mod film;

use super::{
    flags::{self, Flags, Takes},
    ground::{Ground, Made},
    print::print_notes,
    progress,
};
use crate::base::{
    device::{self, Device, Gpu},
    error::{Result, require, within},
    field::limits::SIZES,
    files,
    message::Mention,
    notes::Notes,
};
use crate::design::is_scene;
use crate::formats::{
    gltf::{Assembly, TERRAIN},
    gltf_import, png,
};
use crate::life::scene::Scene;
use crate::pipeline::Plan;
use crate::render::{
    Landscape, MAX_SIDE, MAX_SUPERSAMPLED_SIDE, Renderer, TEXTURE_SIDE, View, on_sand, seabed_m,
};
use crate::settings::Setting;
use camera::Camera;
use film::Film;
use glam::Vec3Swizzles;
use std::path::{Path, PathBuf};

/// The most triangles of reef life or of plants in a picture.
const TRIANGLES: usize = 40_000_000;
/// The most pixels along a side of a picture that is multisampled.
const MAX_MULTISAMPLED_SIDE: usize = 4096;
const SIZE_HELP: &str = "Cells across the whole terrain. Near the camera it is finer by itself \
    [default: 1025, or a height file's own]";

/// Draw a perspective picture of an island or a reef, with no window
#[derive(clap::Args)]
#[command(mut_arg("size", |flag| flag.help(SIZE_HELP)))]
pub(super) struct Render {
    /// A sketch, a painting, a height file, a scene (.toml), or the .glb of a reef or of one organism
    #[arg(required_unless_present = flags::FILE)]
    input: Option<PathBuf>,
    /// The picture to write
    #[arg(short, long, value_name = "FILE.png")]
    output: PathBuf,
    /// Pixels across
    #[arg(long, default_value_t = 1600)]
    width: usize,
    /// Pixels down
    #[arg(long, default_value_t = 900)]
    height: usize,
    /// Dive to a patch of reef on the terrain, as `populate` would grow it
    #[arg(long)]
    underwater: bool,
    /// Draw no plants or boulders, and all forest as a canopy
    #[arg(long, conflicts_with = "underwater")]
    no_plants: bool,
    #[command(flatten)]
    flags: Flags<Self>,
    #[command(flatten)]
    camera: Camera,
    #[command(flatten)]
    film: Film,
}

impl Takes for Render {
    /// A picture has no use for the settings of files.
    fn takes(setting: &Setting) -> bool {
        setting.group != "output" || matches!(setting.name, "size" | "window")
    }
}

/// What an input shows.
enum Subject {
    /// A reef, or one organism or plant.
    Assembly(Assembly),
    /// A terrain, and the scene of its plants.
    Island(Box<(Made, Scene)>),
}

impl Render {
    pub fn run(self, device: Device) -> Result<()> {
        let request = self.flags.request()?;
        let input = &request.input(self.input.clone())?;
        within("--width", self.width, 16, MAX_SIDE)?;
        within("--height", self.height, 16, MAX_SIDE)?;
        files::expect_extension(&self.output, &["png"])?;
        within(
            "--size",
            request.settings.output.size.unwrap_or(TEXTURE_SIDE),
            SIZES[0],
            TEXTURE_SIDE,
        )?;
        self.camera.check()?;
        self.film.check()?;
        let mut notes = Notes::default();
        let paths = self.film.paths(&self.output, &mut notes);
        files::check_outputs(&paths, std::slice::from_ref(input))?;

        // Large pictures are not supersampled, so they get multisampling instead.
        let side = self.width.max(self.height);
        let multisample = side > MAX_SUPERSAMPLED_SIDE && side <= MAX_MULTISAMPLED_SIDE;
        let gpu = Gpu::open(device::best_adapter("")?)?;
        let renderer = &mut Renderer::new(gpu, multisample, TRIANGLES);

        let ground = Ground {
            request,
            device,
            spell: Mention::as_typed,
            side: Plan::viewing_side,
        };
        match self.subject(input, &ground)? {
            Subject::Assembly(assembly) => {
                self.shoot_assembly(renderer, &assembly, &paths, &mut notes)?
            }
            Subject::Island(island) => {
                self.shoot_island(renderer, &island.0, &island.1, &paths, &mut notes)?
            }
        }
        print_notes(notes);
        for path in paths {
            say!("{}", path.display());
        }
        Ok(())
    }

    fn subject(&self, input: &Path, ground: &Ground) -> Result<Subject> {
        if files::extension(input) == "glb" {
            let assembly = gltf_import::open(input)?;
            require!(
                assembly.parts[0].name != TERRAIN,
                "{} is a terrain's mesh; render its height file, sketch or painting",
                input.display()
            );
            require!(
                !assembly.is_on_land()
                    || (assembly.parts.len(), assembly.instances.len()) == (1, 1),
                "{} holds plants without their ground; render its scene, height file, sketch or \
                 painting",
                input.display()
            );
            if !ground.request.settings.to_map().is_empty() {
                note!(
                    "warning: the options for a terrain are ignored, as a .glb is shown as it is"
                );
            }
            return Ok(Subject::Assembly(on_sand(assembly)));
        }

        let own_scene = is_scene(input)?.then(|| Scene::open(input)).transpose()?;
        let scene = match &own_scene {
            Some(scene) => scene.clone(),
            None if self.underwater => Scene {
                centre: self.camera.stand().map(Into::into),
                ..Scene::default()
            },
            None => Scene::on_land(),
        };
        require!(
            !(scene.land && self.underwater),
            "--underwater was given, but the scene is on land; give its terrain instead"
        );
        let made = ground.make(input, own_scene.as_ref())?;
        Ok(if scene.land {
            Subject::Island((made, scene).into())
        } else {
            Subject::Assembly(scene.populate(&made.terrain)?.assembly)
        })
    }

    fn shoot_assembly(
        &self,
        renderer: &mut Renderer,
        assembly: &Assembly,
        paths: &[PathBuf],
        notes: &mut Notes,
    ) -> Result<()> {
        let floor_m = |place| seabed_m(assembly, place);
        let is_in_air = assembly.is_on_land();
        require!(
            is_in_air || self.camera.stand().is_none_or(|place| floor_m(place) < 0.0),
            "--stand is on dry land, so there is no diving there"
        );
        renderer.show_assembly(assembly);
        let first = self.camera.adjust(View::at_reef(assembly));
        self.shoot(renderer, first, paths, notes, |_, view, notes| {
            Ok(if is_in_air {
                self.camera.placed(view, floor_m, f32::MAX, notes)
            } else {
                self.camera.placed(view.submerged(), floor_m, 0.0, notes)
            })
        })
    }

    fn shoot_island(
        &self,
        renderer: &mut Renderer,
        Made { terrain, plan }: &Made,
        scene: &Scene,
        paths: &[PathBuf],
        notes: &mut Notes,
    ) -> Result<()> {
        let size = [self.width, self.height];
        let first = self.camera.adjust(match self.camera.stand() {
            Some(place) => View::from_ground(terrain, place),
            None => View::above_island(terrain, self.width as f32 / self.height as f32),
        });
        let is_drowned =
            |view: &View| view.eye().y <= 0.0 && terrain.height_at(view.eye().xz()) <= 0.0;
        require!(
            self.camera.stand().is_some() || !self.film.views(first).iter().any(is_drowned),
            "the camera is under the sea; raise --elevation, or dive with --underwater"
        );

        let draw_window = |window_m, side| plan.window(window_m, side);
        let mut landscape =
            Landscape::new(terrain, &draw_window, (!self.no_plants).then_some(scene))?;
        renderer.show_island(&landscape.whole);
        self.shoot(renderer, first, paths, notes, |renderer, view, notes| {
            // The windows depend on roughly where the camera is, and they say exactly where it is.
            let floor_m = |place| terrain.height_at(place).max(0.0);
            let rough = self
                .camera
                .placed(view, floor_m, f32::MAX, &mut Notes::default());
            landscape.approach(&rough, size)?;
            let floor_m = |place| landscape.height_at(place).max(0.0);
            let view = self.camera.placed(view, floor_m, f32::MAX, notes);
            renderer.show_surroundings(&landscape, &view, size)?;
            Ok(view)
        })
    }

    /// Writes each frame. `set_up` readies the renderer for its view, and may move that.
    fn shoot(
        &self,
        renderer: &mut Renderer,
        first: View,
        paths: &[PathBuf],
        notes: &mut Notes,
        mut set_up: impl FnMut(&mut Renderer, View, &mut Notes) -> Result<View>,
    ) -> Result<()> {
        // A shot that runs along the ground would have a note for every frame.
        let mut first_note = Notes::default();
        progress::with_bar(paths.len() > 1, |progress| -> Result<()> {
            let advance = progress.counter(paths.len());
            for (view, path) in self.film.views(first).into_iter().zip(paths) {
                let mut own = Notes::default();
                let view = self.camera.focused(set_up(renderer, view, &mut own)?);
                png::save_signed(path, renderer.picture(&view, [self.width, self.height])?)?;
                if first_note.lines.is_empty() {
                    first_note = own;
                }
                advance();
            }
            Ok(())
        })?;
        notes.append(first_note);
        Ok(())
    }
}
