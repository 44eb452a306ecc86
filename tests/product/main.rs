//! Tests of the library and the command as users meet them. They share one binary, since linking
//! burn takes longer than most of them run.

mod dataset;
mod detail;
mod devices;
mod engines;
mod errors;
mod formats;
mod glb;
mod height_files;
mod library;
mod life;
mod measure;
mod nothing_lost;
mod outside;
mod own_pairs;
mod painting;
mod pictures;
mod released;
mod relief;
mod render;
mod shores;
mod sketch;
mod strokes;
mod survey;
mod training;
mod workspace;
