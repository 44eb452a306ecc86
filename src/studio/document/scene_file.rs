//! The name of the scene that lies beside a design.

use crate::base::files;
use crate::life::scene::Scene;
use std::path::{Path, PathBuf};

/// NAME.reef.toml, the usual name of the scene that goes with a design.
pub(super) fn usual_scene(design: &Path) -> PathBuf {
    design.with_extension("reef.toml")
}

/// The name for a design's scene. It may replace only a scene that names that design.
pub(super) fn scene_beside(design: &Path) -> PathBuf {
    let names_design = |path: &Path| {
        let ground = Scene::open(path).ok().and_then(|scene| scene.terrain);
        ground.is_some_and(|ground| ground.file.file_name() == design.file_name())
    };
    files::vacant(&usual_scene(design), names_design)
}

/// The scene that lies beside a design, if one does.
pub(super) fn existing_scene(design: &Path) -> Option<PathBuf> {
    [scene_beside(design), usual_scene(design)]
        .into_iter()
        .find(|path| path.exists())
}
