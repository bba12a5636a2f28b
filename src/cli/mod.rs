//! The command line: parses arguments, calls the library and prints what it returns.

pub mod console;
mod layers;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use console::Console;

#[derive(Parser)]
#[command(name = "maplabel", version, about, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print only warnings and errors
    #[arg(short, long, global = true)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Layers(layers::Command),
}

pub fn run() -> maplabel::Result<ExitCode> {
    let cli = Cli::parse();
    let console = Console { quiet: cli.quiet };
    match cli.command {
        Command::Layers(command) => command.run(console).map(|()| ExitCode::SUCCESS),
    }
}
