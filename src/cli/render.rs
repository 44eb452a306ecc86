//! `islandgen render`

use super::{
    flags::{self, Flags, Takes},
    ground::Ground,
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
use crate::life::reef::Scene;
use crate::render::{
    Lens, MAX_SIDE, MAX_SUPERSAMPLED_SIDE, Renderer, Scenery, TEXTURE_SIDE, View, on_sand,
};
use crate::settings::Setting;
use glam::Vec3;
use std::path::{Path, PathBuf};

/// The most triangles of a reef in a picture.
const TRIANGLES: usize = 40_000_000;
/// The most pixels along a side of a picture that is multisampled.
const MAX_MULTISAMPLED_SIDE: usize = 4096;
/// The most metres from the terrain's middle to the target, and from that to the camera.
const FURTHEST: f32 = 1e8;
const SIZE_HELP: &str =
    "Cells across the terrain; raise it for a close view [default: 1025, or a height file's own]";

/// Draw a perspective picture of an island or a reef, with no window
#[derive(clap::Args)]
#[command(mut_arg("size", |flag| flag.help(SIZE_HELP)))]
pub(super) struct Render {
    /// A sketch, a painting, a height file, a reef scene (.toml or .glb), or an organism (.glb)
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

/// What is left out is chosen to suit the input.
#[derive(clap::Args)]
#[command(next_help_heading = "Camera and sun (chosen to suit the input by default)")]
struct Camera {
    /// The camera's bearing from its target, clockwise from north
    #[arg(long, value_name = "DEGREES")]
    azimuth: Option<f32>,
    /// Its angle above the level; 90 looks straight down
    #[arg(long, value_name = "DEGREES")]
    elevation: Option<f32>,
    /// From the camera to its target
    #[arg(long, value_name = "METRES")]
    distance: Option<f32>,
    /// What it looks at: metres east of the terrain's middle, above the sea, and south
    #[arg(long, num_args = 3, value_names = ["X", "Y", "Z"], action = clap::ArgAction::Set)]
    target: Option<Vec<f32>>,
    /// The angle from the picture's bottom to its top
    #[arg(long, value_name = "DEGREES")]
    fov: Option<f32>,
    /// The sun's bearing, clockwise from north
    #[arg(long, value_name = "DEGREES")]
    sun_azimuth: Option<f32>,
    /// The sun's angle above the horizon
    #[arg(long, value_name = "DEGREES")]
    sun_elevation: Option<f32>,
    /// Moves waves, caustics and algae
    #[arg(long, value_name = "SECONDS")]
    time: Option<f32>,
    /// Blurs what is out of focus, as a 35 mm camera does at this aperture. Lower blurs more
    #[arg(long, value_name = "N")]
    f_stop: Option<f32>,
    /// From the camera to what is sharp [default: its target]
    #[arg(long, value_name = "METRES", requires = "f_stop")]
    focus: Option<f32>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "A moving shot")]
struct Film {
    /// Write this many pictures, as NAME_0001.png and so on
    #[arg(long, value_name = "N")]
    frames: Option<usize>,
    /// Frames for each second of waves and swaying
    #[arg(long, default_value_t = 24.0, requires = "frames")]
    fps: f32,
    /// How far the camera circles its target, clockwise; 360 makes a turntable [default: 6 for each
    /// second]
    #[arg(long, value_name = "DEGREES", requires = "frames")]
    orbit: Option<f32>,
    /// The camera's last distance from its target, as a multiple of its first
    #[arg(
        long,
        value_name = "FACTOR",
        default_value_t = 1.0,
        requires = "frames"
    )]
    dolly: f32,
}

impl Film {
    fn check(&self) -> Result<()> {
        within("--frames", self.frames.unwrap_or(1), 1, 9999)?;
        within("--fps", self.fps, 0.1, 1000.0)?;
        within("--orbit", self.orbit.unwrap_or(0.0), -3600.0, 3600.0)?;
        within("--dolly", self.dolly, 0.01, 100.0)
    }

    /// The files to write. A frame's name is ours, so it never replaces a stranger's file.
    fn paths(&self, output: &Path, notes: &mut Notes) -> Vec<PathBuf> {
        let Some(frames) = self.frames else {
            return vec![output.to_owned()];
        };
        let stem = output.file_stem().unwrap_or_default().display();
        let name = |frame: usize| {
            let usual = output.with_file_name(format!("{stem}_{frame:04}.png"));
            let chosen = files::vacant(&usual, png::is_signed);
            notes.renamed(&usual, &chosen);
            chosen
        };
        (1..=frames).map(name).collect()
    }

    /// The view of each frame. The move ends one frame after the last, so that a turntable loops.
    fn views(&self, first: View) -> Vec<View> {
        const DEGREES_PER_SECOND: f32 = 6.0;

        let frames = self.frames.unwrap_or(1);
        let seconds = frames as f32 / self.fps;
        let orbit = self.orbit.unwrap_or(DEGREES_PER_SECOND * seconds);
        let view = |frame: usize| {
            let share = frame as f32 / frames as f32;
            View {
                azimuth: first.azimuth + share * orbit,
                distance: first.distance * self.dolly.powf(share),
                time: first.time + share * seconds,
                ..first
            }
        };
        (0..frames).map(view).collect()
    }
}

impl Camera {
    fn check(&self) -> Result<()> {
        require!(
            self.target
                .iter()
                .flatten()
                .all(|metres| metres.abs() < FURTHEST),
            "`--target` must be three numbers of metres"
        );
        let check =
            |name, value: Option<f32>, low, high| within(name, value.unwrap_or(low), low, high);
        check("--azimuth", self.azimuth, -720.0, 720.0)?;
        check("--elevation", self.elevation, -89.0, 90.0)?;
        check("--distance", self.distance, 0.01, FURTHEST)?;
        check("--fov", self.fov, 1.0, 150.0)?;
        check("--sun-azimuth", self.sun_azimuth, -720.0, 720.0)?;
        check("--sun-elevation", self.sun_elevation, 0.0, 90.0)?;
        check("--f-stop", self.f_stop, 0.001, 128.0)?;
        check("--focus", self.focus, 0.01, FURTHEST)?;
        check("--time", self.time, 0.0, 1e5)
    }

    /// A view with whatever the user chose in place of its own settings.
    fn adjust(&self, view: View) -> View {
        View {
            target: self.target.as_deref().map_or(view.target, Vec3::from_slice),
            azimuth: self.azimuth.unwrap_or(view.azimuth),
            elevation: self.elevation.unwrap_or(view.elevation),
            distance: self.distance.unwrap_or(view.distance),
            field_of_view: self.fov.unwrap_or(view.field_of_view),
            sun_azimuth: self.sun_azimuth.unwrap_or(view.sun_azimuth),
            sun_elevation: self.sun_elevation.unwrap_or(view.sun_elevation),
            time: self.time.unwrap_or(view.time),
            lens: None,
        }
    }

    fn focused(&self, view: View) -> View {
        let focus = self.focus.unwrap_or(view.distance);
        let lens = self.f_stop.map(|f_stop| Lens { focus, f_stop });
        View { lens, ..view }
    }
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
        let mut renderer = Renderer::new(gpu, multisample, TRIANGLES);

        let ground = Ground {
            request,
            device,
            spell: Mention::as_typed,
        };
        let views = if let Some(reef) = self.reef(input, &ground)? {
            renderer.show_reef(&reef);
            let first = self.camera.adjust(View::at_reef(&reef));
            self.film
                .views(first)
                .into_iter()
                .map(View::submerged)
                .collect()
        } else {
            let terrain = ground.make(input)?;
            renderer.show_island(&Scenery::new(&terrain));
            let aspect = self.width as f32 / self.height as f32;
            let views = self
                .film
                .views(self.camera.adjust(View::above_island(&terrain, aspect)));
            require!(
                views.iter().all(|view| view.eye().y > 0.0),
                "the camera is under the sea; raise --elevation, or dive with --underwater"
            );
            views
        };

        progress::with_bar(paths.len() > 1, |progress| -> Result<()> {
            let advance = progress.counter(paths.len());
            for (view, path) in views.into_iter().zip(&paths) {
                let view = self.camera.focused(view);
                let picture = renderer.picture(&view, [self.width, self.height])?;
                png::save_signed(path, picture)?;
                advance();
            }
            Ok(())
        })?;
        print_notes(notes);
        for path in paths {
            say!("{}", path.display());
        }
        Ok(())
    }

    /// What to show under water, or `None` for a view from the air.
    fn reef(&self, input: &Path, ground: &Ground) -> Result<Option<Assembly>> {
        if files::extension(input) == "glb" {
            let assembly = gltf_import::open(input)?;
            require!(
                assembly.parts[0].name != TERRAIN,
                "{} is a terrain's mesh; render its height file, sketch or painting",
                input.display()
            );
            if !ground.request.settings.to_map().is_empty() {
                note!(
                    "warning: the options for a terrain are ignored, as a .glb is shown as it is"
                );
            }
            return Ok(Some(on_sand(assembly)));
        }

        let reef = if is_scene(input)? {
            let scene = Scene::open(input)?;
            scene.populate(&ground.make_for_scene(&scene, input)?)?
        } else if self.underwater {
            Scene::default().populate(&ground.make(input)?)?
        } else {
            return Ok(None);
        };
        Ok(Some(reef.assembly))
    }
}
