//! The `islandgen` command.

/// A small job spends a third of its time on the page faults of the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> anyhow::Result<()> {
    Ok(islandgen::run_command_line()?)
}
