//! Problems that a `problem_def.py` defines.

use super::instances::{MAX_INSTANCES, without_repeats};
use super::python::Worker;
use super::{Check, Instance, Problem};
use crate::sandbox::Abandon;
use anyhow::{Result, anyhow};
use cpro1_kernels::text::{self, InputError};
use serde::Deserialize;
use serde_json::json;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The definition that `cpro1 init` writes.
pub const EXAMPLE: &str = include_str!("python/example.py");
const MAX_FILE_BYTES: u64 = 4 << 20;
const LOAD_LIMIT: Duration = Duration::from_secs(20);

pub(super) struct Script {
    source: String,
    limit: Duration,
    /// There are never more workers than threads that have verified at the same time.
    idle: Mutex<Vec<Worker>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Loaded {
    Definition(Definition),
    Broken { line: Option<usize>, message: String },
}

#[derive(Deserialize)]
struct Definition {
    name: String,
    full_name: String,
    definition: String,
    parameters: Vec<String>,
    dev: Vec<Instance>,
    open: Vec<Instance>,
    verify_seconds: f64,
}

impl Problem {
    /// Runs a `problem_def.py`, with the user's own rights, and checks that it is complete.
    pub fn load(path: &Path) -> Result<Problem> {
        let source = text::read(path, MAX_FILE_BYTES)?;
        let (worker, loaded) = start(&source, &|| false)
            .map_err(|error| anyhow!("{}: cannot be loaded: {error:#}", path.display()))?;
        let found = match loaded {
            Loaded::Definition(found) => found,
            Loaded::Broken { line, message } => {
                let error = match line {
                    Some(line) => InputError::at(line, message),
                    None => InputError::new(message),
                };
                return Err(error.in_file(path).into());
            }
        };
        let limit = Duration::try_from_secs_f64(found.verify_seconds)?;
        Ok(Problem {
            name: found.name,
            full_name: found.full_name,
            definition: found.definition,
            parameters: found.parameters,
            dev: without_repeats(found.dev),
            open: without_repeats(found.open),
            script: Some(Script { source, limit, idle: Mutex::new(vec![worker]) }),
        })
    }
}

fn start(source: &str, abandon: Abandon) -> Result<(Worker, Loaded)> {
    let mut worker = Worker::start()?;
    let request = json!({
        "source": source,
        "utils": include_str!("python/utils.py"),
        "max_instances": MAX_INSTANCES,
    });
    let loaded = worker.ask(&request, LOAD_LIMIT, abandon)?;
    Ok((worker, loaded))
}

impl Script {
    pub fn source(&self) -> &str {
        &self.source
    }

    pub fn check(&self, instance: &Instance, output: &str, abandon: Abandon) -> Check {
        self.ask(instance, output, abandon)
            .unwrap_or_else(|error| Check::Fault(format!("the verifier failed: {error:#}")))
    }

    /// A worker that fails is dropped, and the next call starts a fresh one.
    fn ask(&self, instance: &Instance, output: &str, abandon: Abandon) -> Result<Check> {
        let idle = self.idle().pop();
        let mut worker = match idle {
            Some(worker) => worker,
            None => match start(&self.source, abandon)? {
                (worker, Loaded::Definition(_)) => worker,
                (_, Loaded::Broken { message, .. }) => return Err(anyhow!(message)),
            },
        };
        let request = json!({ "text": output, "instance": instance });
        let check = worker.ask(&request, self.limit, abandon)?;
        self.idle().push(worker);
        Ok(check)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
