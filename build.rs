//! Tells MinGW's linker to keep what burn's kernel compiler needs.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");

    // That compiler finds its parts in sections to which no code refers. This linker would drop
    // them as unused, and every network on a GPU would then fail.
    let is_mingw = std::env::var("TARGET").is_ok_and(|target| target.ends_with("windows-gnu"));
    if is_mingw {
        println!("cargo::rustc-link-arg=-Wl,--no-gc-sections");
    }
}
