//! Link settings for the `islandgen` binary. The library is not affected.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // A relocatable binary of this size spends about 3 ms patching its addresses at each start,
    // which is a tenth of a whole `infer`.
    if env::var("TARGET").is_ok_and(|target| target == "x86_64-unknown-linux-gnu") {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
