//! The command line: a file per command, each of which parses, calls and prints.

mod codes;

use crate::exit::Exit;
use crate::terminal;
use clap::{Parser, Subcommand};

#[derive(Parser)]
#[command(version, about)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Codes(codes::Command),
}

pub fn main() -> Exit {
    let result = match Cli::parse().command {
        Command::Codes(command) => command.run(),
    };
    result.unwrap_or_else(|error| {
        terminal::note(format!("error: {error:#}"));
        Exit::BadInput
    })
}
