//! The command line: one file a command, and no terrain logic.

#[macro_use]
mod print;

mod bench;
mod dataset;
mod devices;
mod doodle;
mod eval;
mod flags;
mod folders;
mod generate;
mod ground;
mod grow;
mod infer;
mod inspect;
mod label;
mod model;
mod output;
mod own_pairs;
mod populate;
mod progress;
mod reef;
mod refine;
mod render;
mod studio;
mod train;
mod variations;

use crate::base::{
    device::Device,
    error::{Error, Result},
    files,
};
use clap::{CommandFactory, FromArgMatches, Parser};
use std::ffi::OsString;

/// Coral reef islands from a sketch or a five-colour painting
#[derive(Parser)]
#[command(name = "islandgen", version)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Where to compute
    #[arg(long, global = true, value_enum, default_value_t)]
    device: Device,
}

#[derive(clap::Subcommand)]
enum Command {
    Infer(infer::Infer),
    Generate(generate::Generate),
    Reef(reef::Reef),
    Refine(refine::Refine),
    Inspect(inspect::Inspect),
    Studio(studio::Studio),
    Render(render::Render),
    Grow(grow::Grow),
    Populate(populate::Populate),
    Dataset(dataset::Dataset),
    Train(train::Train),
    Eval(eval::Eval),
    Label(label::Label),
    Doodle(doodle::Doodle),
    Bench(bench::Bench),
    Devices(devices::Devices),
    /// Print a completion script for a shell
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Runs the command that the process's arguments name.
pub fn run() -> Result<()> {
    run_with(std::env::args_os())
}

/// Runs the command that these arguments name, of which the first is the program's name.
///
/// This is for a program that is to be the `islandgen` command. It takes over Ctrl-C, and ends the
/// process on a mistake in the arguments. Its messages speak of flags.
pub fn run_with(arguments: impl IntoIterator<Item = OsString>) -> Result<()> {
    // A negative number is then a value that is out of range, and not an unknown option.
    let parser = Cli::command().mut_subcommands(|command| command.allow_negative_numbers(true));
    let matches = parser.get_matches_from(arguments);
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    files::tidy_up_on_interrupt();
    cli.run().map_err(Error::with_flags)?;
    print::check_printed()
}

impl Cli {
    pub fn run(self) -> Result<()> {
        let Self { command, device } = self;
        if device == Device::Gpu {
            device.adapter()?;
        }
        match command {
            // Inside the pool, each of its many short parallel loops starts without waking a
            // thread.
            Command::Infer(command) => rayon::scope(|_| command.run(device)),
            Command::Generate(command) => command.run(device),
            Command::Reef(command) => command.run(device),
            Command::Refine(command) => command.run(device),
            Command::Inspect(command) => command.run(),
            Command::Label(command) => command.run(),
            Command::Bench(command) => command.run(device),
            Command::Studio(command) => command.run(device),
            Command::Render(command) => command.run(device),
            Command::Grow(command) => command.run(),
            Command::Populate(command) => command.run(device),
            Command::Dataset(command) => command.run(device),
            Command::Train(command) => command.run(device),
            Command::Eval(command) => command.run(device),
            Command::Doodle(command) => command.run(),
            Command::Devices(command) => command.run(),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "islandgen", &mut script);
                say!("{}", String::from_utf8_lossy(&script));
                Ok(())
            }
        }
    }
}
