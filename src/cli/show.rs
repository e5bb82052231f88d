//! `cpro1 show`.

use crate::exit::Exit;
use crate::report::{self, Pool};
use crate::terminal;
use std::path::PathBuf;

/// Print one candidate: its idea, program, tuning, results, cost, and how to reproduce them
#[derive(clap::Args)]
#[command(allow_missing_positional = true)]
#[command(after_help = "Examples:
  cpro1 show 7
  cpro1 show runs/001 7")]
pub struct Args {
    /// The folder of a run [default: the newest run]
    dir: Option<PathBuf>,
    /// The candidate's ID on the leaderboard
    id: String,
}

pub fn run(args: Args) -> anyhow::Result<Exit> {
    anyhow::ensure!(
        args.dir.is_some() || !args.id.contains('/'),
        "name a candidate too, as in `cpro1 show {} 1`",
        args.id
    );
    terminal::say(report::show(&Pool::open(args.dir.as_slice())?, &args.id)?)?;
    Ok(Exit::Done)
}
