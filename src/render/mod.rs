//! Pictures of islands from the air and from the ground, and of reefs from below, for `render` and
//! the studio.

mod camera;
mod landscape;
mod lens;
mod meshes;
mod pipelines;
mod planting;
mod portrait;
mod scenery;
mod shadows;
mod sheet;
mod textures;
mod uniforms;
mod viewpoints;

pub(crate) use camera::View;
pub(crate) use landscape::Landscape;
pub(crate) use lens::Lens;
pub(crate) use portrait::on_sand;
pub(crate) use scenery::{Scenery, TEXTURE_SIDE};
#[cfg(feature = "studio")]
pub(crate) use viewpoints::DIVER_AIM;
pub(crate) use viewpoints::seabed_m;

use crate::base::{
    device::Gpu,
    error::Result,
    field::{Grid, Rgb},
};
use crate::formats::gltf::Assembly;
use camera::Frustum;
use meshes::{Meshes, upload};
use pipelines::Stage;
use shadows::{Light, Shadows};
use sheet::Sheet;
use std::cell::OnceCell;
use textures::Targets;
use uniforms::Uniforms;
use wgpu::{BindingResource, BufferUsages, CommandEncoder, RenderPass};

/// The most pixels along a side of a picture.
pub(crate) const MAX_SIDE: usize = 8192;
/// The most pixels along a side of a picture that is supersampled.
pub(crate) const MAX_SUPERSAMPLED_SIDE: usize = 2560;

pub(crate) struct Renderer {
    gpu: Gpu,
    /// For each pixel.
    samples: u32,
    /// The most triangles of meshes that are drawn.
    budget: usize,
    /// Leaves out a reef's shadows, the beds of cliffs and small waves, for a picture that must follow
    /// the pointer.
    pub is_hasty: bool,
    /// One for each stage.
    pipelines: [OnceCell<wgpu::RenderPipeline>; Stage::COUNT],
    /// The whole terrain and then ever finer windows, or none under water.
    sheets: Vec<Sheet>,
    /// Reef life, or plants.
    meshes: Meshes,
    shadows: Shadows,
    targets: Option<Targets>,
}

impl Renderer {
    /// With `multisample`, edges are smoothed. `budget` is the most triangles of meshes to draw.
    pub fn new(gpu: Gpu, multisample: bool, budget: usize) -> Self {
        Self {
            shadows: Shadows::new(&gpu, [Light::OFF; 3]),
            gpu,
            samples: if multisample { 4 } else { 1 },
            budget,
            is_hasty: false,
            pipelines: Default::default(),
            sheets: Vec::new(),
            meshes: Meshes::default(),
            targets: None,
        }
    }

    pub fn show_island(&mut self, scenery: &Scenery) {
        self.sheets = vec![Sheet::new(&self.gpu, scenery)];
        self.show_meshes(Meshes::default());
    }

    /// Adds to the island that is shown what one view of it needs: finer ground, and plants.
    pub fn show_surroundings(
        &mut self,
        landscape: &Landscape,
        view: &View,
        size: [usize; 2],
    ) -> Result<()> {
        self.sheets.truncate(1);
        let windows = landscape.windows.iter();
        self.sheets
            .extend(windows.map(|window| Sheet::new(&self.gpu, window)));
        let plants = landscape.plants(&self.gpu, &Frustum::new(view, size))?;
        self.show_meshes(plants);
        Ok(())
    }

    /// Shows a reef, or one organism or plant.
    pub fn show_assembly(&mut self, assembly: &Assembly) {
        self.sheets.clear();
        self.show_meshes(Meshes::from_assembly(&self.gpu, assembly));
    }

    fn show_meshes(&mut self, meshes: Meshes) {
        self.meshes = meshes;
        self.shadows = Shadows::new(&self.gpu, [Light::OFF; 3]);
    }

    /// Draws what is shown, and returns the texture that holds the picture.
    pub fn draw(&mut self, view: &View, size: [usize; 2]) -> Result<wgpu::TextureView> {
        self.targets.take_if(|targets| targets.size != size);
        let new_targets = || Targets::new(&self.gpu, size, self.samples);
        let targets = self.targets.get_or_insert_with(new_targets).clone();

        let frustum = Frustum::new(view, size);
        let mut uniforms = Uniforms::new(view, size);
        if let Some(whole) = self.sheets.first() {
            uniforms.span = whole.span().into();
        }
        uniforms.canopy = self.meshes.canopy_m;

        if !self.is_hasty {
            self.cast_shadows(view, size);
        }
        let mut commands = self.gpu.device.create_command_encoder(&Default::default());
        uniforms.lights = self.shadows.lights;
        let uniforms = &upload(&self.gpu, &[uniforms], BufferUsages::UNIFORM);
        self.bake_sheets(&mut commands, uniforms, view);
        self.draw_picture(&mut targets.begin_pass(&mut commands), uniforms, &frustum);

        self.gpu.queue.submit([commands.finish()]);
        self.gpu.check()?;
        Ok(targets.picture)
    }

    /// What is near comes first, so that little of what it hides is shaded.
    fn draw_picture(&self, pass: &mut RenderPass, uniforms: &wgpu::Buffer, frustum: &Frustum) {
        let (of_meshes, of_backdrop) = match (self.meshes.is_under_water, self.is_hasty) {
            (false, _) => (Stage::Plants, Stage::Sky),
            (true, false) => (Stage::Organisms, Stage::OpenWater),
            (true, true) => (Stage::HastyOrganisms, Stage::OpenWater),
        };
        if !self.meshes.is_empty() {
            self.bind(pass, of_meshes, uniforms, &self.shadows.resources());
            self.meshes.draw(&self.gpu, pass, frustum, self.budget);
        }

        let is_close = self.sheets.len() > 1 || !self.meshes.is_empty();
        let of_ground = match (is_close, self.is_hasty) {
            (true, _) => Stage::CloseIsland,
            (false, false) => Stage::Island,
            (false, true) => Stage::HastyIsland,
        };
        for (level, sheet) in self.sheets.iter().enumerate().rev() {
            sheet.make_way_for(&self.gpu, self.sheets.get(level + 1));
            let resources = [self.shadows.resources(), sheet.resources(&self.sheets[0])].concat();
            self.bind(pass, of_ground, uniforms, &resources);
            sheet.draw(pass);
        }
        self.bind(pass, of_backdrop, uniforms, &[]);
        pass.draw(0..3, 0..1);
    }

    /// Draws the shadow maps, unless they are up to date.
    fn cast_shadows(&mut self, view: &View, size: [usize; 2]) {
        let lights = self.meshes.lights(&Frustum::new(view, size));
        let time = self.meshes.sways.then_some(view.time);
        if (lights, time) == (self.shadows.lights, self.shadows.time) {
            return;
        }
        self.shadows = Shadows::new(&self.gpu, lights);
        self.shadows.time = time;

        let mut commands = self.gpu.device.create_command_encoder(&Default::default());
        for (nth, light) in lights.into_iter().enumerate() {
            let mut uniforms = Uniforms::new(view, size);
            uniforms.lights[0] = light;
            let uniforms = upload(&self.gpu, &[uniforms], BufferUsages::UNIFORM);
            let mut pass = self.shadows.begin_pass(&mut commands, nth);
            self.bind(&mut pass, Stage::Caster, &uniforms, &[]);
            self.meshes
                .cast(&self.gpu, &mut pass, &lights, nth, self.budget);
        }
        self.gpu.queue.submit([commands.finish()]);
    }

    /// Works out the slopes and the shadows of each sheet that the sun has moved over.
    fn bake_sheets(&self, commands: &mut CommandEncoder, uniforms: &wgpu::Buffer, view: &View) {
        let sun = Some([view.sun_azimuth, view.sun_elevation]);
        for sheet in &self.sheets {
            if sheet.baked_sun.replace(sun) != sun {
                let mut pass = textures::begin_pass(commands, &sheet.baked, None, None);
                self.bind(
                    &mut pass,
                    Stage::Bake,
                    uniforms,
                    &sheet.resources_for_baking(&self.sheets[0]),
                );
                pass.draw(0..3, 0..1);
            }
        }
    }

    /// Draws what is shown and reads it back. A picture of moderate size is drawn twice as large and
    /// averaged down, which smooths what lies inside triangles too.
    pub fn picture(&mut self, view: &View, size: [usize; 2]) -> Result<Grid<Rgb>> {
        let factor = if size[0].max(size[1]) <= MAX_SUPERSAMPLED_SIDE {
            2
        } else {
            1
        };
        let large = size.map(|pixels| factor * pixels);
        // A software adapter holds every triangle that is waiting, so the shadows are finished first.
        self.cast_shadows(view, large);
        self.gpu.wait(self.gpu.queue.submit([]))?;
        let drawn = self.draw(view, large)?;
        let sharp = textures::read_back(&self.gpu, drawn.texture(), factor)?;
        Ok(match view.lens {
            Some(lens) => lens.blur(&sharp, view.field_of_view),
            None => sharp.map(|pixel| pixel.colour),
        })
    }

    /// Selects a stage, with the uniforms as its first group and any numbered `resources` as its
    /// second.
    fn bind(
        &self,
        pass: &mut RenderPass,
        stage: Stage,
        uniforms: &wgpu::Buffer,
        resources: &[(u32, BindingResource)],
    ) {
        let compile = || stage.compile(&self.gpu, self.samples);
        let pipeline = self.pipelines[stage as usize].get_or_init(compile);
        pass.set_pipeline(pipeline);

        let groups = [&[(0, uniforms.as_entire_binding())][..], resources];
        for (index, resources) in (0..).zip(groups).filter(|(_, all)| !all.is_empty()) {
            let entries: Vec<_> = (resources.iter().cloned())
                .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
                .collect();
            let group = wgpu::BindGroupDescriptor {
                label: None,
                layout: &pipeline.get_bind_group_layout(index),
                entries: &entries,
            };
            pass.set_bind_group(index, &self.gpu.device.create_bind_group(&group), &[]);
        }
    }
}
