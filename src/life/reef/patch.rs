//! Where a reef grows and what feeds it, when its scene does not say.

use super::framework::Framework;
use crate::base::{
    error::{Result, invalid},
    field::{
        Region, Terrain,
        exposure::exposure,
        mix,
        noise::{halves, hash},
        resample::{Kernel, interpolate},
        toward,
    },
    random::Random,
};
use crate::life::{current::Current, scene::PoolEntry};
use glam::Vec2;
use std::f32::consts::TAU;

/// The best depth in metres, and the merit that is lost for each metre from it.
const BEST_DEPTH: f32 = 6.5;
const DEPTH_PENALTY: f32 = 0.3;
/// The best rise over run, and the merit that is lost for each unit from it.
const BEST_SLOPE: f32 = 0.16;
const SLOPE_PENALTY: f32 = 3.0;
/// The merit of a depth that suits every species. Being on the reef is worth 1.
const DIVERSITY_MERIT: f32 = 2.0;
/// The merit of ground that is all rock.
const ROCK_MERIT: f32 = 1.0;
/// The most merit that comes by chance, so that each seed picks another place.
const CHANCE_MERIT: f32 = 0.4;

/// The middle of a promising patch: reef, a few metres deep, on a gentle slope.
pub(super) fn pick_patch(framework: Framework, pool: &[PoolEntry], seed: u64) -> Result<Vec2> {
    let terrain = framework.terrain;
    let noise_seed = Random::new(seed, "patch", 0).word();
    let rated = terrain.heights.places().filter_map(|(x, y)| {
        let merit = merit(terrain, pool, x, y)?;
        let chance = halves(hash(x as i32, y as i32, noise_seed)).x;
        let rock = framework.hardness(terrain.position(x as f32, y as f32));
        Some((merit + ROCK_MERIT * rock + CHANCE_MERIT * chance, x, y))
    });
    match rated.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((_, x, y)) => Ok(terrain.position(x as f32, y as f32)),
        None => Err(invalid!(
            "the terrain has no seabed within any species' depth range, \
             which is 0 to 20 m for the presets"
        )),
    }
}

/// How good a cell is for a reef, or `None` if nothing in the pool lives there.
fn merit(terrain: &Terrain, pool: &[PoolEntry], x: usize, y: usize) -> Option<f32> {
    let heights = &terrain.heights;
    let depth = -heights[(x, y)];
    let suited = pool
        .iter()
        .filter(|entry| entry.habitat().suits(depth))
        .count();
    if suited == 0 || depth <= 0.0 {
        return None;
    }

    let is_on_reef = terrain
        .regions()
        .is_some_and(|regions| regions[(x, y)] == Region::Reef);
    let to_edge = x
        .min(y)
        .min(heights.width - 1 - x)
        .min(heights.height - 1 - y);
    let is_near_edge = to_edge < heights.side() / 20;
    let slope = terrain.slope(x, y).length();
    Some(
        DIVERSITY_MERIT * suited as f32 / pool.len() as f32 + f32::from(is_on_reef)
            - f32::from(is_near_edge)
            - DEPTH_PENALTY * (depth - BEST_DEPTH).abs()
            - SLOPE_PENALTY * (slope - BEST_SLOPE).abs(),
    )
}

/// An area that is sown at random.
#[derive(Clone, Copy)]
pub(super) struct Patch {
    centre: Vec2,
    /// Its two half axes.
    axes: [Vec2; 2],
    /// The share of the way from its middle at which it starts to thin out.
    core: f32,
}

impl Patch {
    pub fn disc(centre: Vec2, radius: f32) -> Self {
        Self {
            centre,
            axes: Vec2::AXES.map(|axis| radius * axis),
            core: 1.0,
        }
    }

    /// With about the room of a disc of this radius. On a slope it is drawn out along the contours.
    pub fn along_reef(terrain: &Terrain, centre: Vec2, radius: f32) -> Self {
        const CORE: f32 = 0.45;
        /// It makes up for its thin edge by being this much wider.
        const WIDENING: f32 = 1.3;
        /// Its length over a disc's, on a slope of this rise over run or more.
        const LONGEST: f32 = 1.5;
        const STEEP: f32 = 0.1;

        let rise = |along: Vec2| {
            terrain.height_at(centre + radius * along) - terrain.height_at(centre - radius * along)
        };
        let slope = Vec2::from(Vec2::AXES.map(rise)) / (2.0 * radius);
        let uphill = WIDENING * radius * slope.normalize_or(Vec2::X);
        let stretch = mix(1.0, LONGEST, (slope.length() / STEEP).min(1.0));
        Self {
            centre,
            axes: [uphill / stretch, uphill.perp() * stretch],
            core: CORE,
        }
    }

    pub fn random_spot(&self, random: &mut Random) -> Vec2 {
        // A spot in a disc whose own radius varies is ever rarer beyond the least of those radii.
        let rim = if self.core < 1.0 {
            random.range([self.core * self.core, 1.0]).sqrt()
        } else {
            1.0
        };
        let on_disc = random.direction() * rim * random.unit().sqrt();
        self.centre + on_disc.x * self.axes[0] + on_disc.y * self.axes[1]
    }
}

/// The current of a patch that has none of its own. It comes as nearly from the swell's side as
/// the seabed lets it, and is the broader the more exposed the patch is.
pub(super) fn swell(terrain: &Terrain, centre: Vec2, radius: f32) -> Current {
    const SIDES: usize = 16;
    /// Metres beyond the patch at which the current starts.
    const RUN_UP: f32 = 5.0;
    /// The source's depth, as a share of the depth at the patch's middle.
    const SOURCE_DEPTH: f32 = 0.6;
    /// How far it reaches into the patch, in radii.
    const REACH: f32 = 1.4;
    /// How wide its full strength is, in radii, in shelter and in the open swell.
    const WIDTHS: [f32; 2] = [0.08, 0.4];

    let level = SOURCE_DEPTH * terrain.height_at(centre);
    let source_on = |side: Vec2| centre + side * (radius + RUN_UP);
    // Facing the swell is worth 1, and each metre that the source would be buried costs as much.
    let merit = |side: &Vec2| {
        let buried = (terrain.height_at(source_on(*side)) + 1.0 - level).max(0.0);
        side.dot(toward(terrain.swell)) - buried
    };
    let sides = (0..SIDES).map(|step| Vec2::from_angle(TAU * step as f32 / SIDES as f32));
    let upstream = sides.max_by(|a, b| merit(a).total_cmp(&merit(b)));
    let upstream = upstream.unwrap_or(Vec2::X);

    let exposures = exposure(terrain);
    let cells = Vec2::from(exposures.size().map(|cells| cells as f32));
    let at = (centre / terrain.span() + 0.5) * cells - 0.5;
    let exposure = interpolate(&exposures, at, Kernel::Linear);
    let source = source_on(upstream);
    Current {
        source: [source.x, level, source.y],
        direction: [-upstream.x, 0.0, -upstream.y],
        strength: REACH * radius + RUN_UP,
        nutrition_range: mix(WIDTHS[0], WIDTHS[1], exposure) * radius,
    }
}
