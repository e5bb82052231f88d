//! `cpro1 resume`: carries a run on from where it stopped, or gives it more time or money.

use super::live::Live;
use super::session::{Saved, Session};
use super::{flags, summary};
use crate::executor::{Placement, Resources};
use crate::exit::Exit;
use crate::llm::{self, ModelArgs};
use crate::problem::Problem;
use crate::store::{About, Collection, State, Store, folder};
use crate::{campaign, duration, interrupt, terminal};
use anyhow::Result;
use cpro1_kernels::Bounds;
use std::path::PathBuf;
use std::time::Duration;

/// Carry on a run that was stopped, or give one more time or money
#[derive(clap::Args)]
#[command(
    after_help = "Flags that are left out keep their values from the run, except --no-sandbox.

Examples:
  cpro1 resume runs/001
  cpro1 resume runs/001 --time 8h"
)]
pub struct Args {
    /// The run's folder
    dir: PathBuf,
    /// Time to add; in a finished run it all goes to the Open instances
    #[arg(long, value_name = "TIME", value_parser = duration::parse)]
    time: Option<Duration>,
    /// A new cap on the whole run's cost, in US dollars
    #[arg(long, value_name = "USD", value_parser = flags::dollars)]
    max_cost: Option<f64>,
    /// A table of bounds to compare solutions with from now on
    #[arg(long, value_name = "FILE")]
    bounds: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    placement: Placement,
}

pub fn run(args: Args) -> Result<Exit> {
    let stop = interrupt::flag()?;
    args.bounds.as_deref().map(Bounds::read).transpose()?;
    let store = Store::open(&args.dir)?;
    let (about, finished) = (store.about()?, store.state()? == State::Finished);
    if let Some(path) = &args.bounds {
        store.keep_bounds(path)?;
    }
    let problem = problem(&store, &about)?;
    let old: Saved = store.setup()?;
    if finished && args.time.is_none() && args.max_cost.is_none() {
        terminal::note("This run is finished; --time gives it more time on the Open instances.");
        terminal::say(summary::of_run(&store, &old.setup, &problem)?)?;
        return Ok(Exit::Done);
    }

    let placement = placement(args.placement, &old.placement);
    // A cluster's number of jobs would swamp one machine, and the other way round.
    let same_place = placement.is_cluster() == old.placement.is_cluster();
    let resources = Resources {
        jobs: args.resources.jobs.or(old.resources.jobs.filter(|_| same_place)),
        memory: args.resources.memory.or(old.resources.memory),
        ..args.resources
    };
    let (mut setup, cores) = (old.setup, placement.cores(&resources));
    // What is left of --time stays the same on another number of cores.
    let used = campaign::core_seconds_used(&store, setup.meter)?;
    let left = if finished { 0.0 } else { (setup.core_seconds - used).max(0.0) / old.cores as f64 };
    anyhow::ensure!(
        args.time.is_none() || finished || setup.is_race() || setup.extended,
        "--protocol paper has fixed limits: let it finish, and then add --time for the Open instances"
    );
    if setup.is_race() || finished || setup.extended {
        setup.core_seconds =
            used + (left + args.time.unwrap_or_default().as_secs_f64()) * cores as f64;
    }
    setup.extended |= finished && args.time.is_some();
    setup.max_cost = args.max_cost.or(setup.max_cost);
    let settings = args.model.settings(Some(&old.model))?;

    let live = Live::new();
    let model = match llm::open(&settings, setup.max_cost, live.notifier()) {
        Err(error) if args.max_cost.is_some() => return Err(error),
        // A run whose replies are all in needs no key.
        model => model.map_err(|error| format!("{error:#}")),
    };
    if settings.label() != old.model.label() {
        store.set_about(&About { model: settings.label(), ..about })?;
    }
    let saved = Saved { setup, cores, model: settings, prompts: old.prompts, resources, placement };
    Session { store: &store, saved, problem, model, live, stop }.conduct()
}

fn placement(given: Placement, old: &Placement) -> Placement {
    let old = old.clone();
    Placement {
        executor: given.executor.or(old.executor),
        partition: given.partition.or(old.partition),
        account: given.account.or(old.account),
        sbatch: if given.sbatch.is_empty() { old.sbatch } else { given.sbatch },
        job_length: given.job_length.or(old.job_length),
    }
}

/// The problem as the run began with it, whatever has become of the files that it was read from.
fn problem(store: &Store, about: &About) -> Result<Problem> {
    let mut problem = match about.constant_weight_codes {
        true => Problem::codes(),
        false => Problem::load(&store.dir().join(folder::DEFINITION))?,
    };
    let rows = store.instances()?.into_iter().filter(|row| row.raised_from.is_none());
    let (dev, open): (Vec<_>, Vec<_>) = rows.partition(|row| row.collection == Collection::Dev);
    [problem.dev, problem.open] =
        [dev, open].map(|rows| rows.into_iter().map(|r| r.instance).collect());
    Ok(problem)
}
