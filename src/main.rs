//! The `islandgen` command.

fn main() -> anyhow::Result<()> {
    Ok(islandgen::run_command_line()?)
}
