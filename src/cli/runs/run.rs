//! `cpro1 run`: begins a campaign.

use super::live::Live;
use super::session::{Saved, Session};
use super::{dry_run, flags};
use crate::executor::{Placement, Resources};
use crate::exit::Exit;
use crate::llm::{self, ModelArgs, Prompts};
use crate::problem::Problem;
use crate::store::{About, Store, folder};
use crate::{interrupt, terminal};
use anyhow::Result;
use cpro1_kernels::Bounds;
use std::path::PathBuf;

/// Ask a model for search programs, tune and score them, and set the best on the Open instances
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cpro1 run --offline
  cpro1 run --batches 10 --time 8h --max-cost 25 --dry-run
  cpro1 run --base-url http://localhost:8000/v1 --model my-model --problem problem_def.py")]
pub struct Args {
    /// The run's folder [default: runs/001, runs/002, ...]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the plan with its requests, cost and time, and stop
    #[arg(long)]
    dry_run: bool,
    /// A problem_def.py, instead of constant weight codes
    #[arg(long, value_name = "FILE")]
    problem: Option<PathBuf>,
    /// Dev instances, as CSV with a header such as n,w,d,s [default: the problem's own]
    #[arg(long, value_name = "FILE")]
    dev: Option<PathBuf>,
    /// Open instances, in the same form [default: the problem's own]
    #[arg(long, value_name = "FILE")]
    open: Option<PathBuf>,
    /// A table of bounds to compare solutions with, instead of the bundled one
    #[arg(long, value_name = "FILE", conflicts_with = "problem")]
    bounds: Option<PathBuf>,
    /// A folder of templates that replace the bundled prompts of the same names
    #[arg(long, value_name = "DIR")]
    prompts: Option<PathBuf>,
    #[command(flatten)]
    shape: flags::Shape,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    placement: Placement,
}

pub fn run(args: Args) -> Result<Exit> {
    let Args { resources, placement, .. } = args;
    let (model, cores) = (args.model.settings(None)?, placement.cores(&resources));
    let mut setup = args.shape.setup(model.offline, cores)?;
    let problem =
        Problem::choose(args.problem.as_deref(), args.dev.as_deref(), args.open.as_deref())?;
    if problem.script().is_some() {
        setup.baselines = false;
        if model.offline {
            terminal::note("note: the recorded programs search for constant weight codes only");
        }
    }
    let prompts = Prompts::load(args.prompts.as_deref())?;
    args.bounds.as_deref().map(Bounds::read).transpose()?;
    let saved = Saved { setup, cores, model, prompts, resources, placement };
    if args.dry_run {
        terminal::say(dry_run::plan(&saved, &problem))?;
        return Ok(Exit::Done);
    }

    let (live, stop) = (Live::new(), interrupt::flag()?);
    let model = llm::open(&saved.model, saved.setup.max_cost, live.notifier())?;
    let is_our_folder = args.out.as_ref().is_none_or(|dir| !dir.exists());
    let dir = args.out.map_or_else(folder::fresh, Ok)?;
    let about = About::of(&problem, saved.setup.protocol_name(), saved.model.label());
    let store = Store::create(&dir, &about, &saved, &problem)?;
    if let Some(path) = &args.bounds {
        store.keep_bounds(path)?;
    }
    let ended = Session { store: &store, saved, problem, model: Ok(model), live, stop }.conduct();
    // A wrong key or a missing compiler should not leave an empty run in the way of the next try.
    if ended.is_err() && store.is_blank().unwrap_or(false) {
        store.discard(is_our_folder);
    }
    ended
}
