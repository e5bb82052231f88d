//! `cpro1 completions`: the script with which a shell completes commands and flags.

use crate::exit::Exit;
use crate::terminal;
use clap::{Command, CommandFactory};
use clap_complete::Shell;

/// Print the completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  source <(cpro1 completions bash)
  cpro1 completions zsh > ~/.zfunc/_cpro1
  cpro1 completions fish > ~/.config/fish/completions/cpro1.fish")]
pub struct Args {
    shell: Shell,
}

pub fn run(args: Args) -> anyhow::Result<Exit> {
    // The generator would offer hidden commands too.
    let all = super::Cli::command();
    let public = all.get_subcommands().filter(|command| !command.is_hide_set()).cloned();
    let mut command = Command::new("cpro1").version(env!("CARGO_PKG_VERSION")).subcommands(public);
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "cpro1", &mut script);
    terminal::say(String::from_utf8_lossy(&script).trim_end())?;
    Ok(Exit::Done)
}
