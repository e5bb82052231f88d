//! A pack is the trials of one job: `NAME.json` lists them, and a worker appends their outcomes
//! to `NAME.results`, a line each.

use super::spool;
use crate::executor::runner::Runner;
use crate::executor::{Outcome, Program, Resources, Trial};
use crate::exit::Exit;
use crate::problem::{Instance, Problem};
use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// Stands beside the packs when the problem is not the built-in one.
pub const SCRIPT: &str = "problem_def.py";

#[derive(Serialize, Deserialize)]
struct PackFile {
    resources: Resources,
    has_script: bool,
    /// Each stands once, however many trials run it.
    programs: Vec<StoredProgram>,
    trials: Vec<StoredTrial>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredProgram {
    C(String),
    Baseline(String),
}

#[derive(Serialize, Deserialize)]
struct StoredTrial {
    program: usize,
    instance: Instance,
    seed: u64,
    hyperparameters: Vec<String>,
    limit: Duration,
}

pub struct Pack {
    pub resources: Resources,
    pub has_script: bool,
    pub trials: Vec<Trial>,
}

impl Pack {
    pub fn write(&self, path: &Path) -> Result<()> {
        let mut programs: Vec<&Program> = Vec::new();
        let mut trials = Vec::new();
        for trial in &self.trials {
            let known = programs.iter().rposition(|&program| *program == trial.program);
            let program = known.unwrap_or_else(|| {
                programs.push(&trial.program);
                programs.len() - 1
            });
            let Trial { instance, seed, hyperparameters, limit, .. } = trial.clone();
            trials.push(StoredTrial { program, instance, seed, hyperparameters, limit });
        }
        let stored = |program: &Program| match program {
            Program::C(source) => StoredProgram::C(source.to_string()),
            Program::Baseline(method) => StoredProgram::Baseline(method.clone()),
        };
        let programs = programs.into_iter().map(stored).collect();
        let (resources, has_script) = (self.resources.clone(), self.has_script);
        let file = PackFile { resources, has_script, programs, trials };
        spool::write(path, &serde_json::to_string(&file)?)
    }

    /// The trials' ids are not stored, and come back as zero.
    pub fn read(path: &Path) -> Result<Pack> {
        let file: PackFile = serde_json::from_slice(&fs::read(path)?)?;
        let program = |stored| match stored {
            StoredProgram::C(source) => Program::C(source.into()),
            StoredProgram::Baseline(method) => Program::Baseline(method),
        };
        let programs: Vec<Program> = file.programs.into_iter().map(program).collect();
        let trial = |StoredTrial { program, instance, seed, hyperparameters, limit }| {
            let program = programs.get(program).context("a trial has no program")?.clone();
            Ok(Trial { id: 0, program, instance, seed, hyperparameters, limit })
        };
        let trials = file.trials.into_iter().map(trial).collect::<Result<_>>()?;
        Ok(Pack { resources: file.resources, has_script: file.has_script, trials })
    }
}

/// The outcomes from byte `offset` on, each with its trial's index. Moves `offset` past them.
///
/// A line that is still being written is left for later, and one cut off by a kill is skipped.
pub fn results(pack: &Path, offset: &mut u64) -> Vec<(usize, Outcome)> {
    let mut bytes = Vec::new();
    let _ = File::open(pack.with_extension("results")).and_then(|mut file| {
        file.seek(SeekFrom::Start(*offset))?;
        file.read_to_end(&mut bytes)
    });
    // NFS shows zeros where a file's size has arrived before its contents.
    bytes.truncate(bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len()));
    let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
    *offset += whole as u64;
    let lines = bytes[..whole].split(|&byte| byte == b'\n');
    lines.filter_map(|line| serde_json::from_slice(line).ok()).collect()
}

/// On a compute node: runs those trials of a pack that have no outcome yet.
pub fn work(path: &Path, stop: &AtomicBool) -> Result<Exit> {
    let pack = Pack::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let script = pack.has_script.then(|| path.with_file_name(SCRIPT));
    let problem = Problem::choose(script.as_deref(), None, None)?;
    let runner = Runner::new(problem.into(), &pack.resources)?;
    let mut whole_lines = 0;
    let done: HashSet<usize> = results(path, &mut whole_lines).iter().map(|line| line.0).collect();
    let mut file =
        File::options().create(true).append(true).open(path.with_extension("results"))?;
    file.set_len(whole_lines)?;
    for (index, trial) in pack.trials.iter().enumerate().filter(|(at, _)| !done.contains(at)) {
        let Some(outcome) = runner.run(trial, &|| stop.load(Relaxed))? else {
            return Ok(Exit::Stopped);
        };
        file.write_all((serde_json::to_string(&(index, &outcome))? + "\n").as_bytes())?;
        // Otherwise a network file system may keep the line on this node until the job ends.
        if outcome.solution.is_some() || outcome.wall > Duration::from_secs(1) {
            file.sync_data()?;
        }
    }
    file.sync_data()?;
    Ok(Exit::Done)
}
