//! Species files, and growing one organism from one.

use super::{
    appearance::Appearance,
    brain::Brain,
    displacement::Displacement,
    foliage::add_leaves,
    leather::Leather,
    lod::{self, LOWER_LEVELS},
    lsystem::Lsystem,
    niche::Niche,
    search::Search,
    skeleton::Skeleton,
    sponge::Sponge,
    stone::Stone,
    venation::Venation,
};
use crate::base::{
    error::{Keys, Result, invalid, require, within},
    field::Rgb,
    files,
};
use crate::formats::{gltf::Finish, mesh::Mesh};
use serde::Deserialize;
use std::{ops::Range, path::Path};

const VERSION: u32 = 1;

macro_rules! preset {
    ($name:literal) => {
        (
            $name,
            include_str!(concat!("../../species/", $name, ".toml")),
        )
    };
}

/// The name and file of each built-in species. Those of the reef come first.
pub(crate) const PRESETS: [(&str, &str); 19] = [
    preset!("lophelia"),
    preset!("lophelia-bush"),
    preset!("plate"),
    preset!("staghorn"),
    preset!("sea-fan"),
    preset!("sea-net"),
    preset!("sea-rod"),
    preset!("sponge"),
    preset!("leather"),
    preset!("stone"),
    preset!("brain"),
    preset!("asparagopsis"),
    preset!("coconut-palm"),
    preset!("pandanus"),
    preset!("broadleaf"),
    preset!("shrub"),
    preset!("tree-fern"),
    preset!("boulder"),
    preset!("grass"),
];

/// The presets of a scene that has no pool. Tufts of grass are too many to list for a whole island.
pub(super) const REEF_POOL: Range<usize> = 0..12;
pub(super) const LAND_POOL: Range<usize> = 12..18;

/// The tables of which a species has exactly one.
pub(crate) const GROWTH_TABLES: [&str; 6] =
    ["lsystem", "venation", "sponge", "leather", "stone", "brain"];

/// Checks the sides asked for of a tube.
pub(super) fn check_mesh_detail(name: &str, sides: usize) -> Result<()> {
    within(name, sides, 3, 64)
}

/// A kind of organism. Exactly one of its tables says how it grows.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Species {
    #[serde(default, rename = "version")]
    _version: u32,
    /// The preset's name, or the file's stem.
    #[serde(skip)]
    pub name: String,
    #[serde(default)]
    pub description: String,
    /// The sides of a tube. Surfaces are refined in proportion.
    #[serde(default = "default_mesh_detail")]
    pub mesh_detail: usize,
    /// sRGB from 0 to 255, of the body and of tips and ridges.
    #[serde(default = "ivory")]
    colour: Rgb,
    tip_colour: Option<Rgb>,
    #[serde(default)]
    pub habitat: Habitat,
    /// Only a species of the land has this.
    pub land: Option<Niche>,
    displacement: Option<Displacement>,
    lsystem: Option<Lsystem>,
    venation: Option<Venation>,
    sponge: Option<Sponge>,
    leather: Option<Leather>,
    stone: Option<Stone>,
    brain: Option<Brain>,
}

fn default_mesh_detail() -> usize {
    8
}

fn ivory() -> Rgb {
    [225, 205, 170]
}

/// Where a species lives. A scene's pool can override these.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Habitat {
    /// The least and the most metres below the surface.
    pub depth: [f32; 2],
    /// The range of its scale.
    pub size: [f32; 2],
    /// How often it is drawn from a pool, against 1.
    pub bias: f32,
    /// Metres from one to the next.
    pub spacing: f32,
    pub follow_slope: bool,
    /// From -1 for a species of sheltered water to 1 for one of currents.
    pub exposure: f32,
    /// Algae sway, and shrink with depth and shade.
    pub alga: bool,
    /// Whether it can settle on sand, and not only on rock.
    pub on_sand: bool,
}

impl Default for Habitat {
    fn default() -> Self {
        Self {
            depth: [0.5, 20.0],
            size: [0.7, 1.3],
            bias: 1.0,
            spacing: 0.6,
            follow_slope: false,
            exposure: 0.0,
            alga: false,
            on_sand: false,
        }
    }
}

impl Habitat {
    pub fn validate(&self, keys: &Keys) -> Result<()> {
        keys.within("bias", self.bias, 0.0, 1e6)?;
        keys.within("spacing", self.spacing, 0.02, 50.0)?;
        keys.within("exposure", self.exposure, -1.0, 1.0)?;
        keys.range_within("depth", self.depth, 0.0, 12_000.0)?;
        keys.range_within("size", self.size, 0.01, 100.0)
    }

    /// Whether it lives at this many metres below the surface.
    pub fn suits(&self, depth: f32) -> bool {
        (self.depth[0]..=self.depth[1]).contains(&depth)
    }

    /// The most metres below the surface.
    pub fn deepest(&self) -> f32 {
        self.depth[1]
    }
}

/// One grown organism.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Organism {
    pub mesh: Mesh,
    /// The parts that its grammar drew, or the nodes of its veins; 1 for a surface.
    pub components: usize,
    /// What it was meshed from, if it is made of tubes.
    skeleton: Option<Skeleton>,
    appearance: Appearance,
}

impl Organism {
    /// Its meshes for ever greater distances.
    pub fn lower_levels(&self) -> [Mesh; LOWER_LEVELS] {
        lod::budgets(&self.mesh).map(|budget| self.simplified(budget))
    }

    /// Its mesh in about so many triangles.
    pub fn simplified(&self, budget: usize) -> Mesh {
        match &self.skeleton {
            Some(skeleton) => {
                lod::simplify_skeleton(skeleton, &self.mesh, &self.appearance, budget)
            }
            None => lod::simplify_surface(&self.mesh, budget),
        }
    }
}

impl Species {
    /// The text of a preset.
    pub fn preset(name: &str) -> Option<&'static str> {
        PRESETS
            .iter()
            .find(|(known, _)| *known == name)
            .map(|(_, text)| *text)
    }

    /// A preset by its name, or a species file, which is looked for from `folder`.
    pub fn open(name: &str, folder: &Path) -> Result<Self> {
        let path = folder.join(files::native(name));
        Self::named(name, &Self::text_of(name, folder)?).map_err(|error| error.in_file(&path))
    }

    /// The text that [`Self::open`] reads.
    pub fn text_of(name: &str, folder: &Path) -> Result<String> {
        let path = folder.join(files::native(name));
        match Self::preset(name) {
            Some(text) => Ok(text.into()),
            None if path.extension().is_none() && !path.exists() => {
                let presets = PRESETS.map(|(name, _)| name).join(", ");
                Err(invalid!(
                    "there is no species `{name}`; use a .toml file or one of {presets}"
                ))
            }
            None => files::read_text(&path),
        }
    }

    /// The species of a text, as if that were the preset or the file of this name.
    pub fn named(name: &str, text: &str) -> Result<Self> {
        let stem = Path::new(name).file_stem().unwrap_or_default();
        Ok(Self {
            name: stem.display().to_string(),
            ..Self::from_toml(text)?
        })
    }

    pub fn from_toml(text: &str) -> Result<Self> {
        let species: Self = files::parse_toml(text, VERSION)?;
        check_mesh_detail("mesh_detail", species.mesh_detail)?;
        species.habitat.validate(&Keys::in_table("habitat"))?;
        if let Some(niche) = &species.land {
            niche.validate()?;
        }
        if let Some(displacement) = &species.displacement {
            displacement.validate()?;
        }
        let checks = [
            species.lsystem.as_ref().map(Lsystem::validate),
            species.venation.as_ref().map(Venation::validate),
            species.sponge.as_ref().map(Sponge::validate),
            species.leather.as_ref().map(Leather::validate),
            species.stone.as_ref().map(Stone::validate),
            species.brain.as_ref().map(Brain::validate),
        ];
        require!(
            checks.iter().flatten().count() == 1,
            "a species needs exactly one of the tables [{}]",
            GROWTH_TABLES.join("], [")
        );
        for check in checks.into_iter().flatten() {
            check?;
        }
        Ok(species)
    }

    pub fn finish(&self) -> Finish {
        match (&self.land, self.habitat.alga) {
            (Some(_), _) => Finish::Land,
            (None, true) => Finish::Swaying,
            (None, false) => Finish::Matte,
        }
    }

    /// Grows one, with `detail` sides to a tube and `thickness` times its usual girth.
    pub fn grow(&self, seed: u64, detail: usize, thickness: f32) -> Result<Organism> {
        check_mesh_detail("mesh detail", detail)?;
        let tip_colour = self.tip_colour.unwrap_or(self.colour);
        let appearance = &Appearance::new(
            self.colour,
            tip_colour,
            detail,
            thickness,
            seed,
            self.land.is_some(),
        );
        let mut organism = self.grow_smooth(seed, appearance)?;
        if let Some(displacement) = &self.displacement {
            displacement.apply(&mut organism.mesh, seed);
        }
        if let Some(skeleton) = &organism.skeleton {
            add_leaves(&mut organism.mesh, &skeleton.leaves, appearance);
        }
        Ok(organism)
    }

    fn grow_smooth(&self, seed: u64, appearance: &Appearance) -> Result<Organism> {
        let Appearance {
            detail, thickness, ..
        } = *appearance;
        let of_tubes = |mut skeleton: Skeleton, components: usize| {
            for node in &mut skeleton.nodes {
                node.radius *= thickness;
            }
            let bumps = self.displacement.as_ref();
            let mut ringed = appearance.clone();
            ringed.ring_spacing = bumps.map_or(f32::INFINITY, |bumps| bumps.ring_spacing(detail));
            Ok(Organism {
                mesh: skeleton.mesh(&ringed)?,
                components,
                skeleton: Some(skeleton),
                appearance: appearance.clone(),
            })
        };
        let of_surface = |mesh: Mesh| {
            Ok(Organism {
                mesh,
                components: 1,
                skeleton: None,
                appearance: appearance.clone(),
            })
        };

        if let Some(lsystem) = &self.lsystem {
            let (skeleton, components) = lsystem.grow(detail, seed)?;
            of_tubes(skeleton, components)
        } else if let Some(venation) = &self.venation {
            let veins = venation.grow(seed)?;
            let nodes = veins.nodes.len();
            of_tubes(veins, nodes)
        } else if let Some(sponge) = &self.sponge {
            of_surface(sponge.grow(seed, appearance)?)
        } else if let Some(leather) = &self.leather {
            of_surface(leather.grow(seed, appearance))
        } else if let Some(stone) = &self.stone {
            of_surface(stone.grow(seed, appearance))
        } else if let Some(brain) = &self.brain {
            of_surface(brain.grow(seed, appearance))
        } else {
            Err(invalid!("the species has no way to grow"))
        }
    }

    /// Runs only the searching part of venation or of a sponge, up to `nodes` nodes, and returns
    /// how many there are. `bench` times this.
    pub fn search_until(&self, nodes: usize, search: Search) -> usize {
        // With the largest limits that a file may have, only the count stops them.
        if let Some(mut venation) = self.venation.clone() {
            venation.iterations = 5000;
            venation.final_width = 100.0;
            venation.veins(0, search, nodes).nodes.len()
        } else if let Some(mut sponge) = self.sponge.clone() {
            sponge.iterations = 2000;
            sponge.accrete(0, 1.0, search, nodes).vertices().count()
        } else {
            0
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::life::leather::Cap;
    use glam::Vec3;
    use proptest::prelude::*;
    use std::{collections::HashSet, f32::consts::TAU};

    fn preset(name: &str) -> Species {
        Species::open(name, Path::new("")).unwrap()
    }

    fn edges(triangles: &[[u32; 3]]) -> impl Iterator<Item = [u32; 2]> {
        triangles
            .iter()
            .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
    }

    /// Every edge is used once in each direction, which makes a surface closed and oriented.
    fn assert_closed(triangles: &[[u32; 3]], name: &str) {
        let edges: HashSet<[u32; 2]> = edges(triangles).collect();
        assert_eq!(
            edges.len(),
            3 * triangles.len(),
            "{name} uses an edge twice in one direction"
        );
        for &[a, b] in &edges {
            assert_ne!(a, b, "{name} has a triangle with no area");
            assert!(edges.contains(&[b, a]), "{name} has a crack");
        }
    }

    /// Six times the volume, which is negative for a mesh that is inside out.
    fn volume(mesh: &Mesh) -> f32 {
        let corners = |triangle: &[u32; 3]| triangle.map(|vertex| mesh.positions[vertex as usize]);
        mesh.triangles
            .iter()
            .map(corners)
            .map(|[a, b, c]| a.dot(b.cross(c)))
            .sum()
    }

    #[test]
    fn every_land_preset_is_closed_at_every_level_and_keeps_its_size() {
        for &(name, _) in &PRESETS[LAND_POOL.start..] {
            let species = preset(name);
            let plant = species.grow(1, 5, 1.0).unwrap();
            assert!(
                plant.mesh != species.grow(2, 5, 1.0).unwrap().mesh,
                "{name} ignores its seed"
            );
            assert_closed(&plant.mesh.triangles, name);
            assert!(volume(&plant.mesh) > 0.0, "{name} is inside out");

            let size = |mesh: &Mesh| (mesh.bounds()[1] - mesh.bounds()[0]).length();
            for (level, budget) in plant.lower_levels().iter().zip(lod::budgets(&plant.mesh)) {
                assert!(
                    level.triangles.len() <= budget,
                    "{name} has {}",
                    level.triangles.len()
                );
                assert!(volume(level) > 0.0, "{name} turns inside out");
                let ratio = size(level) / size(&plant.mesh);
                assert!((0.8..1.25).contains(&ratio), "{name} grows by {ratio}");
            }
        }
    }

    #[test]
    fn every_reef_preset_is_closed_faces_outward_and_follows_its_seed() {
        for &(name, _) in &PRESETS[REEF_POOL] {
            let grow = |seed, thickness| preset(name).grow(seed, 5, thickness).unwrap().mesh;
            let mesh = grow(1, 1.0);
            assert_closed(&mesh.triangles, name);
            assert!(volume(&mesh) > 0.0, "{name} is inside out");
            assert!(
                volume(&grow(1, 1.4)) > 1.2 * volume(&mesh),
                "{name} does not thicken"
            );
            assert!(
                mesh.normals.iter().all(|normal| normal.is_normalized()),
                "{name}"
            );

            let [low, high] = mesh.bounds();
            assert!((-0.06..=0.0).contains(&low.y), "{name} starts at {low}");
            assert!((0.1..2.0).contains(&high.y), "{name} reaches {high}");
            assert!(mesh == grow(1, 1.0), "{name} differs with one seed");
            assert!(
                mesh.positions != grow(2, 1.0).positions,
                "{name} ignores its seed"
            );
        }
    }

    #[test]
    fn closed_venation_has_loops_and_open_venation_has_none() {
        let veins = |name| preset(name).venation.unwrap().grow(3).unwrap();
        assert_eq!(veins("sea-fan").loops.len(), 0);
        assert_eq!(veins("sea-rod").loops.len(), 0);

        // The parents form one tree, so every further joint between other nodes closes a loop.
        let net = veins("sea-net");
        assert_eq!(net.tips_first().count(), net.nodes.len() - 1);
        assert!(net.loops.len() > 200, "{}", net.loops.len());
        for [a, b] in net.loops {
            assert_ne!(a, b);
            assert_ne!(net.nodes[a].parent, b);
        }
    }

    fn sponge_after(iterations: usize) -> Sponge {
        Sponge {
            iterations,
            ..preset("sponge").sponge.unwrap()
        }
    }

    #[test]
    fn the_sponge_stays_a_manifold_sphere_as_it_grows() {
        for (seed, iterations) in [
            (1, 1),
            (2, 10),
            (3, preset("sponge").sponge.unwrap().iterations),
        ] {
            let surface = sponge_after(iterations).accrete(seed, 1.3, Search::Indexed, usize::MAX);
            let triangles = surface.triangles();
            let vertices = surface.vertices().count();
            assert_closed(&triangles, "the sponge");
            assert_eq!(2 * vertices, triangles.len() + 4, "Euler's formula");
            for ring in &surface.rings {
                assert_eq!(ring.iter().collect::<HashSet<_>>().len(), ring.len());
            }
            if iterations > 1 {
                assert!(vertices < surface.rings.len(), "no edge was collapsed");
            }
        }
    }

    #[test]
    fn the_index_grows_what_brute_force_grows() {
        for name in ["sea-fan", "sea-net"] {
            let veins = |search| preset(name).venation.unwrap().veins(1, search, 800);
            assert_eq!(veins(Search::Indexed), veins(Search::BruteForce));
        }
        let surface = |search| sponge_after(6).accrete(1, 1.0, search, usize::MAX);
        assert_eq!(surface(Search::Indexed), surface(Search::BruteForce));
    }

    /// Whether a segment passes through a triangle.
    fn pierces([p, q]: [Vec3; 2], [a, b, c]: [Vec3; 3]) -> bool {
        let side = |a: Vec3, b: Vec3, c: Vec3, d: Vec3| (b - a).cross(c - a).dot(d - a) > 0.0;
        let crosses_plane = side(a, b, c, p) != side(a, b, c, q);
        crosses_plane
            && side(p, q, a, b) == side(p, q, b, c)
            && side(p, q, b, c) == side(p, q, c, a)
    }

    #[test]
    fn the_leather_cap_ruffles_without_passing_through_itself() {
        let leather = preset("leather").leather.unwrap();
        let Cap { disc, points, .. } = leather.relaxed_cap(12, 4);
        let point = |at: u32| points[at as usize];
        let rim: f32 = disc
            .rim_edges()
            .map(|[a, b]| point(a).distance(point(b)))
            .sum();
        assert!(rim > 0.8 * leather.ruffle * TAU * leather.radius, "{rim}");

        for edge in edges(&disc.triangles) {
            for triangle in &disc.triangles {
                let touches = triangle.iter().any(|corner| edge.contains(corner));
                let is_near = point(triangle[0]).distance(point(edge[0])) < leather.radius / 5.0;
                if is_near && !touches {
                    assert!(!pierces(edge.map(point), triangle.map(point)));
                }
            }
        }
    }

    proptest! {
        #![proptest_config(crate::base::random::property_config(300))]
        #[test]
        fn a_damaged_species_file_is_valid_or_names_its_fault(
            which in 0..PRESETS.len(),
            at in 0..2000usize,
            junk in "[ -~]{0,2}",
        ) {
            let (_, text) = PRESETS[which];
            let start = text.floor_char_boundary(at % text.len());
            let end = text.ceil_char_boundary(start + 1);
            let damaged = format!("{}{junk}{}", &text[..start], &text[end..]);
            if let Err(error) = Species::from_toml(&damaged) {
                prop_assert!(error.to_string().contains(['`', '[']), "{error}");
            }
        }
    }
}
