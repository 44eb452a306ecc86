//! Tests of the library and the command as users meet them. They share one binary, since linking
//! burn takes longer than most of them run.

mod dataset;
mod detail;
mod devices;
mod direction;
mod engines;
mod errors;
mod formats;
mod forms;
mod glb;
mod ground_layers;
mod height_files;
mod interrupts;
mod land;
mod layers;
mod learned;
mod library;
mod life;
mod measure;
mod nothing_lost;
mod ordinary_files;
mod outside;
mod own_pairs;
mod painting;
mod pictures;
mod places;
mod refine;
mod released;
#[path = "../released/0.2/programs/library.rs"]
mod released_library;
mod relief;
mod render;
mod settings;
mod shores;
mod side_by_side;
mod sketch;
mod snapshots;
mod strokes;
mod survey;
mod systems;
mod training;
mod windows;
mod workspace;
