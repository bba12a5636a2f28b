//! The command line: parses arguments, calls the library and prints what it returns.

mod arguments;
mod batch;
mod console;
mod exit_code;
mod jobs;
mod layers;
mod preview;
mod progress;
mod render;
mod solve;
mod tiles;

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::{Error, ErrorKind};
use console::Console;

const EXAMPLES: &str = "\
Examples:
  maplabel auto towns.shp -o map.png
  maplabel render borders.shp towns.shp --priority population -o map.svg -o labels.geojson
  maplabel convert towns.shp towns.gpkg
  maplabel info towns.shp

Exit codes: 0 done, 1 bad data or I/O, 2 bad usage, 3 a label was dropped under --require-all.";

#[derive(Parser)]
#[command(name = "maplabel", version, about, max_term_width = 110, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print only warnings and errors
    #[arg(short, long, global = true)]
    quiet: bool,
    /// Print lines of progress, for a program to read
    #[arg(long, global = true)]
    progress: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Make a finished map: `render`, with every setting that is not given chosen from the data
    #[command(after_help = render::AUTO_EXAMPLES)]
    Auto(render::Render),
    /// Draw layers with their labels, and write the labels' anchors
    Render(render::Render),
    #[command(flatten)]
    Layers(layers::Command),
    /// Place labels once for all zooms of a web map, as PMTiles with a MapLibre style
    Tiles(tiles::Tiles),
    /// Show such tiles in a browser
    Preview(preview::Preview),
    /// Choose among given boxes: no map, no fonts
    Solve(solve::Solve),
    /// Make many maps in one process
    Batch(batch::Batch),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  maplabel completions bash > \
             ~/.local/share/bash-completion/completions/maplabel")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the `maplabel` command as the whole of this process's work, and gives its exit code.
///
/// The first argument is the program's name. Unlike the rest of the library, this prints, and it
/// ends the process on Ctrl-C, on `--help` and on a bad argument.
pub fn run_command(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    // Without a handler the program still works; an interrupt then leaves hidden `.part` files.
    let _ = ctrlc::set_handler(|| crate::abandon_outputs_and_exit(exit_code::INTERRUPTED.into()));

    let arguments: Vec<_> = arguments.into_iter().map(Into::into).collect();
    match run(parse(&arguments)) {
        Ok(code) => code,
        Err(error) if error.kind() == ErrorKind::ClosedPipe => exit_code::DONE,
        Err(error) => {
            console::error(&error);
            match error.kind() {
                ErrorKind::Usage => exit_code::BAD_USAGE,
                _ => exit_code::BAD_DATA,
            }
        }
    }
}

fn run(cli: Cli) -> crate::Result<u8> {
    let console = Console {
        quiet: cli.quiet,
        reports_progress: cli.progress,
    };
    match cli.command {
        Command::Auto(render) => return render.with_auto().run(console),
        Command::Render(render) => return render.run(console),
        Command::Batch(batch) => return batch.run(console),
        Command::Layers(command) => command.run(console)?,
        Command::Tiles(tiles) => tiles.run(console)?,
        Command::Preview(preview) => preview.run(console)?,
        Command::Solve(solve) => solve.run(console)?,
        Command::Completions { shell } => print_completions(shell)?,
    }
    Ok(exit_code::DONE)
}

fn command() -> clap::Command {
    // Deferred, so that no other command pays for it.
    Cli::command().mut_subcommand("tiles", |tiles| tiles.defer(tiles::with_own_help))
}

fn parse(arguments: &[OsString]) -> Cli {
    // Clap's own short help would spread the long one over three lines a flag.
    let mut command = command();
    if arguments.iter().any(|argument| argument == "-h") {
        command = command.mut_arg("progress", |flag| flag.hide(true));
        for name in ["render", "auto"] {
            command = command.mut_subcommand(name, render::with_brief_help);
        }
    }
    Cli::from_arg_matches(&command.get_matches_from(arguments)).unwrap_or_else(|error| error.exit())
}

fn print_completions(shell: clap_complete::Shell) -> crate::Result<()> {
    // The generator panics on a failed write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command(), "maplabel", &mut script);
    std::io::stdout()
        .write_all(&script)
        .map_err(|error| Error::writing(Path::new("standard output"), &error))
}
