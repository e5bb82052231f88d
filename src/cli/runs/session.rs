//! What `run` and `resume` share: one process's work on a run, and how it ends.

use super::live::Live;
use super::summary;
use crate::campaign::{self, Halt, Outside, Setup};
use crate::executor::{Placement, Resources};
use crate::exit::Exit;
use crate::llm::{Model, Prompts, Settings};
use crate::problem::Problem;
use crate::store::Store;
use crate::terminal;
use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// All that `resume` needs to know. It holds no key and no path.
#[derive(Serialize, Deserialize)]
pub struct Saved {
    pub setup: Setup,
    /// The cores for which `--time` was turned into core-seconds.
    pub cores: usize,
    pub model: Settings,
    pub prompts: Prompts,
    pub resources: Resources,
    pub placement: Placement,
}

impl Saved {
    /// For a run whose programs are given, not bought.
    pub fn without_model(setup: Setup, resources: Resources) -> Saved {
        let (model, prompts, placement) = Default::default();
        Saved { setup, cores: resources.jobs(), model, prompts, resources, placement }
    }
}

pub struct Session<'a> {
    pub store: &'a Store,
    pub saved: Saved,
    pub problem: Problem,
    pub model: Result<Arc<dyn Model>, String>,
    pub live: Live,
    pub stop: Arc<AtomicBool>,
}

/// A path as it must be typed in a command.
pub fn typed(path: &Path) -> String {
    let text = path.to_string_lossy();
    shlex::try_quote(&text).map_or_else(|_| text.to_string(), String::from)
}

impl Session<'_> {
    pub fn conduct(self) -> Result<Exit> {
        let Session { store, saved, problem, model, mut live, stop } = self;
        let (dir, problem) = (store.dir(), Arc::new(problem));
        let mut executor =
            saved.placement.start(problem.clone(), &saved.resources, dir, stop.clone())?;
        terminal::note(format!(
            "{}: {} protocol on {}, replies from {}",
            dir.display(),
            saved.setup.protocol_name(),
            summary::count(saved.cores as u64, "core"),
            store.about()?.model
        ));
        let outside = Outside {
            executor: &mut *executor,
            model,
            concurrent_requests: saved.model.concurrency,
            prompts: &saved.prompts,
            watcher: &mut live,
            stop: &stop,
        };
        let ended = store
            .set_setup(&saved)
            .and_then(|()| store.begin_work(saved.placement.is_cluster()))
            .and_then(|()| campaign::run(store, &saved.setup, &problem, outside));
        drop((executor, live));
        let Err(error) = ended else {
            terminal::say(summary::of_run(store, &saved.setup, &problem)?)?;
            return Ok(Exit::Done);
        };
        let unconfined = if saved.resources.no_sandbox { " --no-sandbox" } else { "" };
        let command = format!("cpro1 resume {}{unconfined}", typed(dir));
        let why = match error.downcast_ref() {
            Some(Halt::Misconfigured(why)) if store.is_blank()? => bail!("{why}"),
            Some(Halt::Misconfigured(why)) => bail!("{why}\nOnce that is mended: {command}"),
            Some(Halt::Interrupted) => "Stopped.".into(),
            Some(Halt::Paused(why)) => format!("Paused: {why}"),
            None => format!("Stopped by a fault: {error:#}"),
        };
        terminal::note(format!("{why}\nAll that was finished is saved. To continue: {command}"));
        Ok(Exit::Stopped)
    }
}
