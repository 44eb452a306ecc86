//! The options of the camera and the sun.

use crate::base::{
    error::{Result, require, within},
    notes::Notes,
};
use crate::render::{Lens, View};
use glam::{Vec2, Vec3, Vec3Swizzles};

/// The most metres from the terrain's middle to the target, and from that to the camera.
const FURTHEST: f32 = 1e8;
/// Of someone who stands.
const EYE_HEIGHT_M: f32 = 1.7;

/// What is left out is chosen to suit the input.
#[derive(clap::Args)]
#[command(next_help_heading = "Camera and sun (chosen to suit the input by default)")]
pub(super) struct Camera {
    /// Stand at this place, on the ground or in a boat: metres east and south of the terrain's
    /// middle
    #[arg(long, num_args = 2, value_names = ["X", "Z"], action = clap::ArgAction::Set)]
    #[arg(conflicts_with_all = ["distance", "dolly"])]
    stand: Option<Vec<f32>>,
    /// The bearing that it looks toward, which is the opposite of --azimuth
    #[arg(long, value_name = "DEGREES", conflicts_with = "azimuth")]
    facing: Option<f32>,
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

impl Camera {
    pub fn check(&self) -> Result<()> {
        require!(
            self.target
                .iter()
                .flatten()
                .all(|metres| metres.abs() < FURTHEST),
            "`--target` must be three numbers of metres"
        );
        require!(
            self.stand
                .iter()
                .flatten()
                .all(|metres| metres.abs() < FURTHEST),
            "`--stand` must be two numbers of metres"
        );
        let has_direction = self.azimuth.or(self.facing).or(self.elevation).is_some();
        require!(
            !(self.stand.is_some() && self.target.is_some() && has_direction),
            "--stand and --target settle the direction, so leave out --facing, --azimuth and \
             --elevation"
        );
        let check =
            |name, value: Option<f32>, low, high| within(name, value.unwrap_or(low), low, high);
        check("--azimuth", self.azimuth, -720.0, 720.0)?;
        check("--facing", self.facing, -720.0, 720.0)?;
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
    pub fn adjust(&self, view: View) -> View {
        let azimuth = self.azimuth.or(self.facing.map(|facing| facing + 180.0));
        // Someone who stands has the sun behind one shoulder, whichever way they turn.
        let turn = azimuth
            .filter(|_| self.stand.is_some())
            .map_or(0.0, |own| own - view.azimuth);
        View {
            target: self.target.as_deref().map_or(view.target, Vec3::from_slice),
            azimuth: azimuth.unwrap_or(view.azimuth),
            elevation: self.elevation.unwrap_or(view.elevation),
            distance: self.distance.unwrap_or(view.distance),
            field_of_view: self.fov.unwrap_or(view.field_of_view),
            sun_azimuth: self.sun_azimuth.unwrap_or(view.sun_azimuth + turn),
            sun_elevation: self.sun_elevation.unwrap_or(view.sun_elevation),
            time: self.time.unwrap_or(view.time),
            lens: None,
        }
    }

    pub fn stand(&self) -> Option<Vec2> {
        self.stand.as_deref().map(Vec2::from_slice)
    }

    /// A view from where the user stands, or else from above the ground. `floor_m` gives the height of
    /// that at any place, and the camera stays below `ceiling_m`.
    pub fn placed(
        &self,
        view: View,
        floor_m: impl Fn(Vec2) -> f32,
        ceiling_m: f32,
        notes: &mut Notes,
    ) -> View {
        let over = |place: Vec2| {
            let floor_m = floor_m(place);
            place
                .extend((floor_m + EYE_HEIGHT_M).min(floor_m.midpoint(ceiling_m)))
                .xzy()
        };
        let eye = view.eye();
        match (self.stand(), &self.target) {
            (Some(place), Some(_)) => view.seen_from(over(place)),
            (Some(place), None) => view.moved_to(over(place)),
            (None, _) if eye.y < floor_m(eye.xz()) + 0.02 => {
                let lifted = over(eye.xz());
                notes.decided(format!(
                    "the camera was under the ground, so it is lifted by {:.1} m",
                    lifted.y - eye.y
                ));
                view.seen_from(lifted)
            }
            (None, _) => view,
        }
    }

    pub fn focused(&self, view: View) -> View {
        let focus = self.focus.unwrap_or(view.distance);
        let lens = self.f_stop.map(|f_stop| Lens { focus, f_stop });
        View { lens, ..view }
    }
}
