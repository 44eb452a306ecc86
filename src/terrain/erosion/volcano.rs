//! The five forms of volcano, as they are before rivers cut them.
//!
//! Places run from -1 to 1, and heights have the same unit. The order in which numbers are drawn is
//! part of what a dataset's seed means.

use super::{
    law::{Bedrock, Rivers, Rock},
    points::SIDE,
};
use crate::base::{
    field::{mix, noise::four_gradients, smoothstep},
    random::Random,
};
use crate::settings::Form;
use glam::Vec2;
use std::{array, sync::LazyLock};

#[derive(Clone, Copy)]
struct Cone {
    centre: Vec2,
    radius: f32,
    height: f32,
}

impl Cone {
    /// A cone whose flanks are about as steep as volcanoes' are beside their valleys' walls.
    fn new(centre: Vec2, radius: f32, random: &mut Random) -> Self {
        Self {
            centre,
            radius,
            height: radius * random.range([0.55, 1.05]),
        }
    }

    /// From 1 at its middle to 0 at its foot, and less beyond.
    fn inward(&self, place: Vec2) -> f32 {
        1.0 - place.distance(self.centre) / self.radius
    }

    fn height_at(&self, place: Vec2) -> f32 {
        flank(self.height, self.inward(place))
    }
}

/// The height of a cone's flank, which is a little hollow.
fn flank(summit: f32, inward: f32) -> f32 {
    let inward = inward.max(0.0);
    summit * inward * mix(1.0, inward, 0.2)
}

/// A place on land whose coast is given, and which a volcano is fitted to.
pub(crate) struct Footing {
    /// From the summit, in units in which the nearest coast is about 0.8 away.
    pub place: Vec2,
    /// From 0 at the coast to 1 at the summit or on the crest.
    pub rise: f32,
    /// The distance from the coast, as a share of the greatest.
    pub inland: f32,
}

/// What sets a form apart from plain cones.
enum Feature {
    None,
    /// Its floor drains through a breach, which lies in the direction `outlet`.
    Caldera {
        floor: Cone,
        outlet: Vec2,
    },
    Plugs(Vec<Cone>),
    Terrace(Cone),
}

pub(crate) struct Volcano {
    cones: Vec<Cone>,
    feature: Feature,
    /// The steepest slope that its usual rock holds.
    hardness: f32,
    pub rivers: Rivers,
    /// From 0 for even cones of one rock, to 1 for land as uneven as real islands are.
    unevenness: f32,
    /// Seeds the bends of its outline, and where its rock is hard.
    seed: u32,
}

impl Volcano {
    /// `age` runs from 0, where rivers have only notched the coast, to 1, where nothing is left of
    /// the first surface. `hardness` is 1 for usual rock.
    pub fn new(form: Form, age: f32, hardness: f32, random: &mut Random) -> Self {
        let (cones, feature) = match form {
            Form::Shield | Form::Any => (shield(random), Feature::None),
            Form::Caldera => caldera(random),
            Form::Ridge => (rift(random), Feature::None),
            Form::Towers => towers(random),
            Form::Raised => raised(random),
        };
        let rivers = Rivers {
            stream_head: random.range([1.0, 3.0]),
            concavity: random.range([0.3, 0.5]),
            flood_plain: random.log_range([120.0, 800.0]),
            // Beyond a half, streams would swing between two beds from one round to the next.
            rate: mix(0.03, 0.5, age * age),
        };
        // The hills around plugs, and the core of a raised island, are low because they are soft.
        let softening = match form {
            Form::Towers => 0.5,
            Form::Raised => 0.3,
            _ => 1.0,
        };
        // Massifs would hide a rim, a plug or a terrace.
        let has_feature = !matches!(feature, Feature::None);
        let volcano = Self {
            cones,
            feature,
            hardness: hardness * softening,
            rivers,
            unevenness: 1.0,
            seed: random.word(),
        };
        if has_feature {
            volcano.evened()
        } else {
            volcano
        }
    }

    /// The same volcano with low massifs and even beds, so that its form shows plainly.
    pub fn evened(self) -> Self {
        Self {
            unevenness: 0.4,
            ..self
        }
    }

    pub fn bedrock(&self) -> Bedrock {
        Bedrock::new(self.rivers, |place| {
            let rock = self.rock_at(place);
            Rock {
                ceiling: rock.ceiling * SIDE as f32 / 2.0,
                ..rock
            }
        })
    }

    /// Four of its eight noises, from the `first` on. Each is about ±1, with features of about its
    /// width.
    #[inline(always)]
    fn noises(&self, place: Vec2, first: usize, widths: [f32; 4]) -> [f32; 4] {
        /// Each noise is turned, so that the lattices of no two line up.
        static TURNS: LazyLock<[Vec2; 8]> = LazyLock::new(|| {
            array::from_fn(|nth| Vec2::new(0.8, 0.6).rotate(Vec2::from_angle(nth as f32)))
        });

        let turns = &TURNS[first..];
        let points = array::from_fn(|nth| turns[nth].rotate(place) / widths[nth]);
        let seeds = array::from_fn(|nth| self.seed.wrapping_add((first + nth) as u32));
        four_gradients(points, seeds)
    }

    fn rock_at(&self, straight: Vec2) -> Rock {
        const SEA: Rock = Rock {
            ceiling: 0.0,
            hardness: 1.0,
        };

        // Whatever the cones' sizes, the land ends inside the points' square.
        let room = smoothstep(0.96, 0.8, straight.length());
        if room == 0.0 {
            return SEA;
        }
        let place = self.bent(straight);
        let heights = self.cones.iter().map(|cone| cone.height_at(place));
        let mut lava = self.lava(place, heights.fold(0.0, f32::max));
        if matches!(self.feature, Feature::None) {
            // Lava spreads before it piles higher, so a real island has several summits of much
            // the same height.
            const HIGHEST: f32 = 0.45;
            lava.ceiling = HIGHEST * (lava.ceiling / HIGHEST).tanh();
        }
        let rock = self.feature.shape(place, lava.ceiling, lava.hardness);
        Rock {
            ceiling: rock.ceiling * room,
            ..rock
        }
    }

    /// The rock on a given coast, and how many times harder than lava the form has made it.
    pub fn rock_on(&self, footing: Footing) -> (Rock, f32) {
        let Footing { rise, inland, .. } = footing;
        let mut place = self.bent(footing.place);
        let height = match &self.feature {
            Feature::None => flank(0.65, rise),
            Feature::Caldera { .. } => flank(self.cones[0].height, rise),
            Feature::Plugs(_) => flank(0.22, rise),
            Feature::Terrace(terrace) => {
                let core = self.cones[0];
                // A painted coast is more ragged than this one's own, so the core leaves more room.
                let outward = (1.0 - rise) * terrace.radius / (0.75 * core.radius);
                flank(1.3 * core.height, 1.0 - outward)
            }
        };
        let lava = self.lava(place, height);

        // A terrace follows the coast, whatever its shape.
        if let Feature::Terrace(terrace) = &self.feature {
            place = terrace.centre + Vec2::X * terrace.radius * (1.0 - inland);
        }
        let rock = self.feature.shape(place, lava.ceiling, lava.hardness);
        // A caldera's breach would sink below the sea, but painted land stays land.
        let ceiling = rock.ceiling.max(0.02 * inland);
        (Rock { ceiling, ..rock }, rock.hardness / lava.hardness)
    }

    /// The same volcano, with the breach of its caldera in this direction.
    pub fn open_toward(mut self, direction: Vec2) -> Self {
        if let Feature::Caldera { floor, outlet } = &mut self.feature {
            floor.centre = direction * floor.centre.length();
            *outlet = direction;
        }
        self
    }

    /// Nothing in a real volcano is round or straight.
    fn bent(&self, straight: Vec2) -> Vec2 {
        let [broad_x, broad_y, fine_x, fine_y] = self.noises(straight, 0, [0.65, 0.65, 0.2, 0.2]);
        straight + 0.17 * Vec2::new(broad_x, broad_y) + 0.04 * Vec2::new(fine_x, fine_y)
    }

    /// Lava piles up into massifs with low ground between them, and its flows gather the first
    /// streams. Beds of hard and soft rock later break a crest into peaks and saddles.
    ///
    /// A network that has seen only even cones takes every wide gap between rivers for a mountain.
    fn lava(&self, place: Vec2, mut ceiling: f32) -> Rock {
        let mut hardness = self.hardness;
        if ceiling > 0.0 {
            let noises = self.noises(place, 4, [0.5, 0.17, 0.07, 1.0]);
            let [massifs, flows, beds, _] = noises.map(|noise| self.unevenness * noise);
            ceiling *= (0.9 * massifs + 0.4 * flows).exp();
            hardness *= (massifs + 0.7 * flows + beds).exp();
        }
        Rock { ceiling, hardness }
    }
}

impl Feature {
    /// The rock at a place where the cones alone would give this ceiling and this hardness.
    fn shape(&self, place: Vec2, mut ceiling: f32, mut hardness: f32) -> Rock {
        match self {
            Self::None => {}
            Self::Caldera { floor, outlet } => {
                // The floor dips toward the breach, which widens toward the sea.
                let offset = place - floor.centre;
                let along = offset.dot(*outlet);
                let from_breach =
                    offset.distance(*outlet * along.max(0.0)) - 0.25 * floor.radius - 0.2 * along;
                let outside = (offset.length() - floor.radius).min(from_breach);
                let bed = floor.height * (1.0 - along / (1.5 * floor.radius));
                ceiling = ceiling
                    .min(bed + 1.6 * outside.max(0.0) + 0.08 * (outside + floor.radius).max(0.0));
                // Dykes along the ring fault keep the rim standing.
                let from_fault = (offset.length() - 1.4 * floor.radius).abs();
                hardness *= 0.5 + smoothstep(0.3, 0.1, from_fault);
            }
            Self::Plugs(plugs) => {
                for plug in plugs {
                    let inward = plug.inward(place);
                    let wall = smoothstep(0.0, 0.35, inward);
                    // Fallen rock leans against its foot.
                    let apron = 0.3 * (1.0 + inward / 2.5).clamp(0.0, 1.0).powi(2);
                    ceiling = ceiling.max(plug.height * mix(apron, 0.65 + 0.35 * inward, wall));
                    hardness *=
                        mix(1.0, 2.0, 3.0 * apron) * mix(1.0, 12.0, smoothstep(-0.3, 0.0, inward));
                }
            }
            Self::Terrace(terrace) => {
                // Rain sinks into limestone and cuts no valleys, so it acts as the hardest rock.
                let top = terrace.height * smoothstep(0.0, 0.05, terrace.inward(place));
                hardness *= mix(25.0, 1.0, smoothstep(0.0, 0.02, ceiling));
                ceiling += top;
            }
        }
        Rock { ceiling, hardness }
    }
}

/// A main cone, and up to four lesser ones on its flanks.
fn shield(random: &mut Random) -> Vec<Cone> {
    let mut cones = vec![Cone::new(
        random.point(0.15),
        random.range([0.5, 0.75]),
        random,
    )];
    for _ in 0..random.count([0, 4]) {
        let centre = random.direction() * random.range([0.35, 0.62]);
        cones.push(Cone::new(centre, random.range([0.2, 0.42]), random));
    }
    cones
}

fn caldera(random: &mut Random) -> (Vec<Cone>, Feature) {
    let cone = Cone {
        centre: Vec2::ZERO,
        radius: 0.86,
        height: random.range([0.65, 0.85]),
    };
    let outlet = random.direction();
    let floor = Cone {
        centre: outlet * random.range([0.05, 0.15]),
        radius: random.range([0.24, 0.34]),
        height: random.range([0.025, 0.04]),
    };
    (vec![cone], Feature::Caldera { floor, outlet })
}

/// Cones in a bowed row, so close that they merge into one crest.
fn rift(random: &mut Random) -> Vec<Cone> {
    let along = random.direction();
    let bow = random.signed(0.4);
    let count = random.count([6, 8]);
    let mut cones = Vec::new();
    for nth in 0..count {
        let distance = mix(-0.58, 0.58, nth as f32 / (count - 1) as f32);
        let aside = bow * (distance * distance - 0.17) + random.signed(0.1);
        let centre = along.rotate(Vec2::new(distance, aside));
        cones.push(Cone::new(centre, random.range([0.24, 0.5]), random));
    }
    cones
}

fn towers(random: &mut Random) -> (Vec<Cone>, Feature) {
    let mut cones = shield(random);
    for cone in &mut cones {
        cone.height *= 0.45;
    }
    let mut plugs = Vec::new();
    let first_angle = random.angle();
    for nth in 0..random.count([2, 4]) {
        // Each plug stands about a third of a turn on from the last, so that they stay apart.
        let direction = Vec2::from_angle(first_angle + 2.4 * nth as f32 + random.signed(0.5));
        plugs.push(Cone {
            centre: direction * (0.05 + (nth as f32).sqrt() * random.range([0.15, 0.25])),
            radius: random.range([0.06, 0.11]),
            height: random.range([0.42, 0.55]) * if nth == 0 { 1.0 } else { 0.75 },
        });
    }
    (cones, Feature::Plugs(plugs))
}

fn raised(random: &mut Random) -> (Vec<Cone>, Feature) {
    let terrace = Cone {
        centre: Vec2::ZERO,
        radius: random.range([0.62, 0.72]),
        height: random.range([0.06, 0.09]),
    };
    let core = Cone {
        centre: random.point(0.08),
        radius: random.range([0.38, 0.48]),
        height: random.range([0.14, 0.22]),
    };
    (vec![core], Feature::Terrace(terrace))
}
