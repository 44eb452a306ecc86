//! Writes a document as the files that the command line reads.

use super::{
    Document, linked_files, modified,
    scene_file::{scene_beside, usual_scene},
};
use crate::base::{
    error::{Result, require},
    files::{self, Staged},
    notes::Notes,
};
use crate::design::{Design, painting::saved, sketch::Sketch};
use crate::formats::png;
use crate::life::{
    scene::{Ground, Scene},
    species::Species,
};
use std::path::{Path, PathBuf};

/// A new text with the comments of an earlier one. `respell` reads a text and writes it anew.
fn keeping_comments(
    new: String,
    earlier: Option<&str>,
    respell: impl Fn(&str) -> Result<String>,
) -> String {
    let Some(earlier) = earlier.filter(|text| text.contains('#')) else {
        return new;
    };
    let old = respell(earlier).unwrap_or_default();
    files::with_comments_of(earlier, &old, &new, |text| {
        respell(text).is_ok_and(|text| text == new)
    })
}

impl Document {
    /// Writes the design to `path`, and its scene if it has one.
    pub fn write(&self, path: &Path) -> Result<Notes> {
        if let Some(extension) = self.extension() {
            files::expect_extension(path, &[extension])?;
        }
        let mut staged = Staged::durable();
        staged.create_folders(&[path.to_owned()])?;

        // A design that has not changed keeps its file, with its alpha and depth.
        let is_own_file = self.path.as_deref() == Some(path);
        let saved_design = self.saved.as_ref().map(|saved| &saved.design);
        let is_as_saved =
            saved_design == Some(&self.state.design) && !self.request.settings.is_coast();
        let mut design_file = path;
        if matches!(self.state.design, Design::Heights(_)) {
            design_file = self.path.as_deref().unwrap_or(path);
        } else if !(is_own_file && is_as_saved && modified(path) == self.modified) {
            self.stage_design(path, &mut staged)?;
        }

        let mut notes = Notes::default();
        if let Some(scene) = &self.state.scene {
            let own_scene = self.scene_path.clone().filter(|_| is_own_file);
            let scene_path = own_scene.unwrap_or_else(|| {
                let chosen = scene_beside(path);
                notes.renamed(&usual_scene(path), &chosen);
                chosen
            });
            require!(
                scene_path != path,
                "{} is the name of the reef's file; choose another",
                path.display()
            );
            let text = files::to_toml(&self.scene_for(scene, &scene_path, design_file))?;
            let respell = |text: &str| files::to_toml(&files::parse_toml::<Scene>(text, u32::MAX)?);
            let text = keeping_comments(text, self.scene_text.as_deref(), respell);
            staged.add_bytes(&scene_path, text.as_bytes())?;
        }
        staged.commit().map(|()| notes)
    }

    fn stage_design(&self, path: &Path, staged: &mut Staged) -> Result<()> {
        let named = linked_files::named_beside(&self.state.design, path);
        match linked_files::stage(named, staged)? {
            Design::Sketch(sketch) => {
                let text = Sketch::new(sketch.0)?.to_toml()?;
                let respell = |text: &str| Sketch::from_toml(text)?.to_toml();
                let text = keeping_comments(text, self.sketch_text.as_deref(), respell);
                staged.add_bytes(path, text.as_bytes())
            }
            Design::Painting(artwork) => {
                artwork.settings.check("")?;
                let note = saved::to_text(&artwork.settings);
                staged.add(path, |out| {
                    png::rgb_with_note(out, &artwork.pixels, png::Effort::Small, Some(&note))
                })
            }
            Design::Heights(_) => Ok(()),
        }
    }

    /// A scene as it must be written to `scene_path` to find its design and its species.
    fn scene_for(&self, scene: &Scene, scene_path: &Path, design_file: &Path) -> Scene {
        // Names in a scene start from its own folder, so those elsewhere are written in full.
        let from_scene = |file: &Path| -> PathBuf {
            if file.parent() == scene_path.parent() {
                file.file_name().unwrap_or_default().into()
            } else {
                std::path::absolute(file).unwrap_or(file.to_owned())
            }
        };
        let mut written = scene.clone();
        written.terrain = Some(Ground {
            file: from_scene(design_file),
            detail: self.detail_strength,
            seed: Some(self.seed()),
        });
        // Brushes and edits call a species what the pool does.
        let renamed = |name: &String| {
            let is_file = Species::preset(name).is_none()
                && scene.pool.iter().any(|member| member.species == *name);
            if is_file {
                from_scene(&scene.folder.join(name)).display().to_string()
            } else {
                name.clone()
            }
        };
        let members = written.pool.iter_mut().map(|member| &mut member.species);
        let brushed = written
            .brush
            .iter_mut()
            .flat_map(|brush| &mut brush.species);
        for name in members.chain(brushed) {
            *name = renamed(name);
        }
        let edits = scene.edited.iter();
        written.edited = edits
            .map(|(name, text)| (renamed(name), text.clone()))
            .collect();
        written
    }

    pub fn save(&mut self, path: &Path) -> Result<()> {
        self.notes = self.write(path)?;
        self.state.design = linked_files::named_beside(&self.state.design, path);
        if self.path.as_deref() != Some(path) {
            self.scene_path = None;
        }
        self.request.settings.reading.coast = None;
        self.saved = Some(self.state.clone());
        self.modified = modified(path);
        self.path = Some(path.to_owned());
        Ok(())
    }
}
