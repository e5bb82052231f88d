//! `cpro1 work`: what a Slurm job runs.

use crate::executor::slurm;
use crate::exit::Exit;
use crate::{interrupt, sweep};
use std::path::PathBuf;

/// Run one job's work on a compute node
#[derive(clap::Args)]
#[command(hide = true, after_help = "Example:\n  cpro1 work runs/1/slurm/packs/NAME.json")]
pub struct Args {
    /// The list of trials, or the order for a visit, that the coordinator wrote
    pack: PathBuf,
}

pub fn run(args: Args) -> anyhow::Result<Exit> {
    let stop = interrupt::flag()?;
    let work = if sweep::is_order(&args.pack) { sweep::serve } else { slurm::work };
    work(&args.pack, &stop)
}
