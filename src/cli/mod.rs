//! The command line: one file a command, and no terrain logic.

#[macro_use]
mod print;

mod bench;
mod dataset;
#[cfg(feature = "studio")]
mod desktop;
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
use clap::{
    Arg, CommandFactory, FromArgMatches, Parser,
    builder::{PathBufValueParser, TypedValueParser},
};
use std::{any::TypeId, ffi::OsString, path::PathBuf};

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
///
/// With the `studio` feature, a start from the desktop or a file without a command opens the studio.
pub fn run() -> Result<()> {
    let arguments: Vec<OsString> = std::env::args_os().collect();
    #[cfg(feature = "studio")]
    if let [_program, files @ ..] = arguments.as_slice()
        && desktop::wants_studio(files, Cli::command)
    {
        return desktop::open_studio(files, run_with);
    }
    run_with(arguments)
}

/// Runs the command that these arguments name, of which the first is the program's name.
///
/// This is for a program that is to be the `islandgen` command. It takes over Ctrl-C, and ends the
/// process on a mistake in the arguments. Its messages speak of flags.
pub fn run_with(arguments: impl IntoIterator<Item = OsString>) -> Result<()> {
    let parser = Cli::command().mut_subcommands(|command| {
        // A negative number is then a value that is out of range, and not an unknown option.
        let command = command.allow_negative_numbers(true);
        command.mut_args(with_native_path)
    });
    let matches = parser.get_matches_from(arguments);
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    files::tidy_up_on_interrupt();
    cli.run().map_err(Error::with_flags)?;
    print::check_printed()
}

/// Gives an argument that is a path this system's separator.
fn with_native_path(argument: Arg) -> Arg {
    if argument.get_value_parser().type_id() == TypeId::of::<PathBuf>() {
        argument.value_parser(PathBufValueParser::new().map(files::native))
    } else {
        argument
    }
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
