//! The stages of a run, and the scheduler that feeds them to a model and an executor.
//!
//! Every stage reads the store, does what is still missing and writes the store, so a new run and
//! a resumed one take the same path. One thread owns all the state.

mod attack;
mod budget;
mod desk;
mod entries;
mod evidence;
mod heat;
mod intake;
mod lab;
mod open;
mod optimize;
mod paper;
pub mod plan;
mod progress;
mod race;
mod requests;
mod scheduler;
mod selection;
mod setup;
pub mod simulated;
mod space;
#[cfg(test)]
mod tests;

pub use progress::{Progress, Watcher};
pub use setup::{Meter, Optimize, Paper, Protocol, Setup};

use crate::executor::Executor;
use crate::llm::{Model, Program, Prompts};
use crate::problem::Problem;
use crate::store::{Candidate, InstanceId, InstanceRow, Kind, Round, State, Status, Store};
use anyhow::Result;
use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Why a campaign ended early, other than by a fault of the machine. Nothing is lost.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Halt {
    #[error("interrupted")]
    Interrupted,
    /// The endpoint may answer again later.
    #[error("{0}")]
    Paused(String),
    /// The key, the model or the address has to be mended.
    #[error("{0}")]
    Misconfigured(String),
}

/// All that a campaign sees of the world.
pub struct Outside<'a> {
    pub executor: &'a mut dyn Executor,
    /// The reason why there is no model matters only if something has to be asked.
    pub model: Result<Arc<dyn Model>, String>,
    pub concurrent_requests: usize,
    pub prompts: &'a Prompts,
    pub watcher: &'a mut dyn Watcher,
    pub stop: &'a AtomicBool,
}

struct Campaign<'a> {
    setup: &'a Setup,
    problem: &'a Problem,
    store: &'a Store,
    prompts: &'a Prompts,
    stop: &'a AtomicBool,
    desk: desk::Desk,
    lab: lab::Lab<'a>,
    track: scheduler::Track,
    attack: attack::Attack,
    /// The round whose limit the attack follows, while it may use cores that would be idle.
    attack_pace: Option<Round>,
    evidence: evidence::Evidence,
    budget: budget::Budget,
    gauge: progress::Gauge<'a>,
    rounds: Vec<Round>,
    instances: Vec<InstanceRow>,
    solved: HashSet<InstanceId>,
    /// Batches whose ideas have not been asked for, last first.
    unlisted: Vec<u32>,
}

/// Takes the run in `store` from wherever it is to its end.
pub fn run(store: &Store, setup: &Setup, problem: &Problem, outside: Outside) -> Result<()> {
    let spend = store.spend()?;
    let mut campaign = Campaign {
        setup,
        problem,
        store,
        prompts: outside.prompts,
        stop: outside.stop,
        desk: desk::Desk::new(outside.model, outside.concurrent_requests, setup.max_cost, spend),
        lab: lab::Lab::new(outside.executor),
        track: scheduler::Track::default(),
        attack: attack::Attack::default(),
        attack_pace: None,
        evidence: evidence::Evidence::new(problem.dev.len()),
        budget: budget::Budget::new(setup),
        gauge: progress::Gauge::new(outside.watcher, store)?,
        rounds: store.rounds()?,
        instances: store.instances()?,
        solved: store.solutions()?.iter().map(|s| s.trial.attempt.instance).collect(),
        unlisted: Vec::new(),
    };
    campaign.recall()?;
    match setup.protocol {
        Protocol::Race { open_share } => campaign.race(open_share)?,
        Protocol::Paper(paper) => campaign.paper(&paper)?,
    }
    store.set_state(State::Finished)?;
    store.commit_durably()
}

/// Adds a program that no model was asked for.
pub fn add_program(store: &Store, id: &str, name: &str, program: &Program) -> Result<()> {
    let candidate = Candidate::new(id, Kind::Candidate, name, Status::Written);
    let key = store.add_candidate(&candidate)?;
    store.set_program(&Candidate { key, ..candidate }, program)
}

/// The time that a run's trials have used, by its own meter.
pub fn core_seconds_used(store: &Store, meter: Meter) -> Result<f64> {
    Ok(store.tallies()?.iter().map(|tally| meter.read(tally.cpu, tally.wall)).sum())
}
