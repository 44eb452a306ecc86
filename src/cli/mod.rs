//! The command line: one file a command, and no terrain logic.

/// Prints a result. A closed pipe is the reader's choice, and no reason to panic.
macro_rules! say {
    ($($text:tt)*) => {{
        use std::io::Write;
        let _ = writeln!(std::io::stdout(), $($text)*);
    }};
}

/// Prints chatter.
macro_rules! note {
    ($($text:tt)*) => {{
        use std::io::Write;
        let _ = writeln!(std::io::stderr(), $($text)*);
    }};
}

mod dataset;
mod devices;
mod doodle;
mod eval;
mod infer;
mod progress;
mod train;

use crate::{
    Device,
    error::{Result, require},
};
use clap::{CommandFactory, Parser};
use std::path::Path;

/// The default folders of a dataset and of a training run.
const DATASET: &str = "datasets/islands";
const RUN: &str = "models/trained";

/// Coral reef islands from a sketch or a five-colour painting
#[derive(Parser)]
#[command(name = "islandgen", version, allow_negative_numbers = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Where to compute
    #[arg(long, global = true, value_enum, default_value_t)]
    device: Device,
}

#[derive(clap::Subcommand)]
enum Command {
    Dataset(dataset::Dataset),
    Train(train::Train),
    Eval(eval::Eval),
    Doodle(doodle::Doodle),
    /// List the adapters, and what each --device takes
    Devices,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// Runs the command that the process's arguments name.
pub fn run() -> Result<()> {
    let Cli { command, device } = Cli::parse();
    if device == Device::Gpu {
        device.adapter()?;
    }
    match command {
        Command::Dataset(command) => command.run(device),
        Command::Train(command) => command.run(device),
        Command::Eval(command) => command.run(device),
        Command::Doodle(command) => command.run(),
        Command::Devices => devices::run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "islandgen", &mut script);
            say!("{}", String::from_utf8_lossy(&script));
            Ok(())
        }
    }
}

/// Checks an output's name before any work is done.
fn expect_extension(path: &Path, allowed: &[&str]) -> Result<()> {
    let known = allowed.contains(&crate::files::extension(path).as_str());
    require!(known, "cannot write {}: its name must end in .{}", path.display(), allowed.join(" or ."));
    Ok(())
}
