//! How each protocol divides its work: the numbers behind a race's rounds, and behind `--dry-run`.

use super::heat::SHORTEST_LIMIT;
use super::{Paper, Protocol, Setup};
use crate::store::Stage;

/// The share of its entrants that a round of a race passes on.
const SURVIVING: f64 = 0.4;
/// The paper's first limit. More time is better spent on later rounds than on a longer one.
const LONGEST_SCREEN: f64 = 0.5;
/// A climb may take as long as this many failed trials.
const FAILURES: f64 = 10.0;
const SCOUT_FACTOR: f64 = 10.0;
/// Tuning may take as long as this many trials at its limit.
const TUNING_TRIALS: f64 = 160.0;

/// One round of a race, before its time is known.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub stage: Stage,
    pub number: u32,
    pub entrants: usize,
    /// Its claim on the time, relative to those of the legs after it.
    weight: f64,
}

/// The rounds on the Dev instances for a field of `programs`.
pub fn legs(setup: &Setup, programs: usize) -> Vec<Leg> {
    let leg = |stage, number, entrants, weight| Leg { stage, number, entrants, weight };
    // A small field would otherwise spend most of its time confirming.
    let few = (programs / 5).max(setup.finalists as usize + 1);
    let confirmed = (setup.confirmed as usize).min(few).min(programs).max(1);
    let mut legs = vec![leg(Stage::Screen, 1, programs, 0.16)];
    if programs <= confirmed {
        legs.push(leg(Stage::Tune, 1, programs, 0.4));
    } else {
        legs.push(leg(Stage::Scout, 1, programs, 0.07));
        let cut = |field: usize| (field as f64 * SURVIVING).ceil() as usize;
        let first = cut(programs).max(confirmed + 1);
        let later = |&field: &usize| Some(cut(field)).filter(|&next| next > confirmed + 1);
        let fields: Vec<usize> = std::iter::successors(Some(first), later).collect();
        let rounds = fields.len() as u32;
        let divisor = f64::from(rounds).sqrt();
        for (number, field) in (1..).zip(fields) {
            legs.push(leg(Stage::Tune, number, field, 0.25 / divisor));
            legs.push(leg(Stage::Qualify, number, field, 0.13 / divisor));
        }
        legs.push(leg(Stage::Tune, rounds + 1, confirmed, 0.18));
    }
    if let Some(optimize) = setup.optimize {
        legs.push(leg(Stage::Optimize, 1, programs.min(optimize.programs as usize), 0.5));
    }
    let baselines = if setup.baselines { 0.15 } else { 0.0 };
    legs.push(leg(Stage::Confirm, 1, confirmed, 0.22 + baselines));
    legs
}

/// The time that falls to a round.
#[derive(Clone, Copy)]
pub struct Share {
    pub core_seconds: f64,
    pub cores: usize,
    /// Seconds of budget that a second of CPU time costs.
    pub load: f64,
}

impl Share {
    /// The part of this that falls to the first of `legs`.
    pub fn of_first(self, legs: &[Leg]) -> Share {
        let all: f64 = legs.iter().map(|leg| leg.weight).sum();
        Share { core_seconds: self.core_seconds * legs[0].weight / all, ..self }
    }

    /// The limit of a trial and the allowance of a heat. `before` is the last limit that scored.
    pub fn pace(self, stage: Stage, heats: f64, instances: usize, before: f64) -> (f64, f64) {
        let allowance = self.core_seconds / heats;
        let cpu = allowance / self.load;
        let failures = FAILURES.min(instances as f64);
        // With more cores than work, it is the length of the round that bounds a trial.
        let longest = self.core_seconds / self.load / self.cores as f64 / 2.0;
        let limit = match stage {
            Stage::Screen => (cpu / failures).min(LONGEST_SCREEN).min(longest),
            Stage::Scout => {
                (SCOUT_FACTOR * before).min(cpu).max(cpu / instances as f64).min(longest)
            }
            Stage::Tune => (cpu / TUNING_TRIALS).min(longest / 10.0).max(before / 4.0),
            Stage::Qualify => (cpu / failures).min(longest).max(1.5 * before),
            Stage::Optimize => (cpu / failures).min(longest),
            // Here each trial that fails is a heat's worth.
            Stage::Confirm | Stage::Open => cpu.min(longest),
        };
        let limit = format!("{limit:.1e}").parse().unwrap_or(limit).max(SHORTEST_LIMIT);
        // However short the time, a program gets a few trials before it is judged.
        let scores = matches!(stage, Stage::Screen | Stage::Qualify | Stage::Optimize);
        (limit, allowance.max(if scores { 2.5 * limit } else { 0.0 }))
    }
}

/// A line of a plan.
pub struct Step {
    pub stage: Stage,
    pub programs: usize,
    /// `None` where it depends on what the run finds.
    pub limit: Option<f64>,
    pub core_seconds: f64,
}

/// What a run would do if all its programs worked. For the paper's protocol, times are the most.
pub fn steps(setup: &Setup, cores: usize, dev: usize, open: usize) -> Vec<Step> {
    match setup.protocol {
        Protocol::Race { open_share } => {
            race_steps(setup, cores, dev, if open == 0 { 0.0 } else { open_share })
        }
        Protocol::Paper(paper) => paper_steps(setup, &paper, dev, open),
    }
}

fn race_steps(setup: &Setup, cores: usize, dev: usize, open_share: f64) -> Vec<Step> {
    let legs = legs(setup, setup.proposals());
    let mut left =
        Share { core_seconds: setup.core_seconds * (1.0 - open_share), cores, load: 1.0 };
    let (mut steps, mut before) = (Vec::new(), 0.0);
    for (at, &Leg { stage, entrants, .. }) in legs.iter().enumerate() {
        let share = left.of_first(&legs[at..]);
        left.core_seconds -= share.core_seconds;
        let limit = share.pace(stage, entrants as f64, dev, before).0;
        if matches!(stage, Stage::Screen | Stage::Qualify) {
            before = limit;
        }
        let limit = (stage < Stage::Optimize).then_some(limit);
        steps.push(Step { stage, programs: entrants, limit, core_seconds: share.core_seconds });
    }
    if open_share > 0.0 {
        let (programs, core_seconds) = (setup.finalists as usize, setup.core_seconds * open_share);
        steps.push(Step { stage: Stage::Open, programs, limit: None, core_seconds });
    }
    steps
}

fn paper_steps(setup: &Setup, paper: &Paper, dev: usize, open: usize) -> Vec<Step> {
    let step = |stage, programs: usize, trials: usize, limit: f64| {
        let core_seconds = programs as f64 * trials as f64 * limit;
        Step { stage, programs, limit: Some(limit), core_seconds }
    };
    // `try` is given its one program.
    let programs = setup.proposals().max(1);
    let best = |count: u32| programs.min(count as usize);
    let tune = |n| step(Stage::Tune, programs, paper.survivors(n) * dev, paper.limit(n));
    let mut steps: Vec<Step> = (1..=paper.rounds).map(tune).collect();
    if let Some(optimize) = setup.optimize {
        let trials = (optimize.requests as usize + 1) * optimize.rounds as usize * dev;
        steps.push(step(
            Stage::Optimize,
            best(optimize.programs),
            trials,
            paper.limit(paper.rounds),
        ));
    }
    if setup.confirmed > 0 {
        let baselines = if setup.baselines { super::entries::BASELINES.len() } else { 0 };
        steps.push(step(
            Stage::Confirm,
            best(setup.confirmed) + baselines,
            dev,
            paper.confirm_limit,
        ));
    }
    let trials = open * paper.open_seeds as usize;
    steps.push(step(Stage::Open, best(setup.finalists), trials, paper.open_limit));
    steps
}
