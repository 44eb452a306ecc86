//! Tests of the library and the command as users meet them. They share one binary, since linking
//! burn takes longer than most of them run.

mod common;
mod dataset;
mod detail;
mod errors;
mod formats;
mod life;
mod outside_data;
mod painting;
mod render;
mod sketch;
mod training;
