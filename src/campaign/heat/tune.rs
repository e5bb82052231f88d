//! Tunes one program: new settings challenge the incumbent on the instances at the edge of the
//! program's reach, and a sequential test ends each duel as soon as its outcome is plain.

use super::{Conclusion, Context, Heat, Lane, SHORTEST_LIMIT};
use crate::campaign::evidence::{Evidence, Sum};
use crate::campaign::{Meter, space};
use crate::llm::Hyperparameter;
use crate::store::{Attempt, InstanceId, SettingId, Trial};
use anyhow::Result;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use std::collections::HashMap;

/// The test weighs "the challenger finds solutions this much faster" against "it is no faster".
const SPEED_UP: f64 = 2.5;
/// Log-likelihood ratios at which a challenger has lost or won.
const LOST: f64 = -1.0;
const WON: f64 = 2.2;
/// Passes over the frontier after which an open duel goes to the incumbent.
const PASSES: u32 = 4;
/// A trial that takes this many times the incumbent's mean time can only count against a challenger.
const CAP: f64 = 3.0;
/// Being quicker than this share of the limit earns nothing: it rarely carries over.
const QUICK: f64 = 0.05;
const MOST_CHALLENGERS: usize = 120;
const SOLVED_IN_FRONTIER: usize = 5;
const FRONTIER: usize = 6;

/// One setting's trials on each instance of the frontier.
#[derive(Clone, Default)]
struct Record {
    sums: [Sum; FRONTIER],
    running: [u32; FRONTIER],
    /// Whether it has challenged in this round.
    challenged: bool,
}

impl Record {
    fn started(&self, at: usize) -> u32 {
        self.sums[at].tries + self.running[at]
    }
}

pub struct Tune {
    lane: Lane,
    meter: Meter,
    declared: Vec<Hyperparameter>,
    frontier: Vec<InstanceId>,
    records: HashMap<SettingId, Record>,
    incumbent: SettingId,
    /// Those whose duel is open.
    challengers: Vec<SettingId>,
    challenges: usize,
    /// The time of trials that ended, and the limits of those that are running.
    committed: f64,
}

impl Tune {
    pub fn new(
        lane: Lane,
        meter: Meter,
        declared: Vec<Hyperparameter>,
        earlier: &[Trial],
        evidence: &Evidence,
    ) -> Tune {
        let incumbent = lane.entry.setting;
        let mut tune = Tune {
            lane,
            meter,
            declared,
            frontier: frontier(earlier, lane.round.limit, evidence),
            records: HashMap::from([(incumbent, Record::default())]),
            incumbent,
            challengers: Vec::new(),
            challenges: 0,
            committed: 0.0,
        };
        earlier.iter().for_each(|trial| tune.note(trial));
        tune
    }

    fn place(&self, instance: InstanceId) -> Option<usize> {
        self.frontier.iter().position(|&other| other == instance)
    }

    fn note(&mut self, trial: &Trial) {
        if let Some(at) = self.place(trial.attempt.instance) {
            // A crash counts as the whole limit.
            let least =
                if trial.solved() { QUICK * self.lane.round.limit } else { trial.attempt.limit };
            let record = self.records.entry(trial.attempt.setting).or_default();
            record.sums[at].add(trial.solved(), trial.cpu.max(least));
        }
    }

    /// The log-likelihood ratio, given how the solutions on each instance split between the two.
    fn lead(&self, challenger: &Record) -> f64 {
        let pairs = self.records[&self.incumbent].sums.iter().zip(&challenger.sums);
        // No setting can show a speed-up where both are quick, so that is no evidence against one.
        let quick = 1.001 * QUICK * self.lane.round.limit;
        let is_quick = |sum: &Sum| sum.mean_time().is_some_and(|time| time <= quick);
        let tells = |&(old, new): &(&Sum, &Sum)| {
            old.tries > 0 && new.tries > 0 && !(is_quick(old) && is_quick(new))
        };
        let terms = pairs.filter(tells).map(|(old, new)| {
            let share = (old.cpu + SPEED_UP * new.cpu) / (old.cpu + new.cpu);
            f64::from(new.solves) * SPEED_UP.ln() - f64::from(old.solves + new.solves) * share.ln()
        });
        terms.sum()
    }

    fn judge(&mut self, challenger: SettingId) {
        let record = &self.records[&challenger];
        let lead = self.lead(record);
        let passes = record.sums[..self.frontier.len()].iter().map(|s| s.tries).min().unwrap_or(0);
        let won = passes >= 1 && lead >= WON;
        if won {
            self.incumbent = challenger;
        }
        if won || lead <= LOST || (passes >= 1 && lead <= 0.0) || passes >= PASSES {
            self.challengers.retain(|&other| other != challenger);
        }
    }

    /// The challenger's next trial, or first the incumbent's, which always stays a trial ahead.
    fn duel(&self, challenger: SettingId) -> Attempt {
        let (old, unknown) = (&self.records[&self.incumbent], Record::default());
        let new = self.records.get(&challenger).unwrap_or(&unknown);
        let at = (0..self.frontier.len()).min_by_key(|&at| new.started(at)).unwrap_or(0);
        let base = self.lane.attempt(self.frontier[at]);
        if old.started(at) <= new.started(at) + 1 {
            return Attempt { setting: self.incumbent, seed: base.seed + old.started(at), ..base };
        }
        let cap = old.sums[at].mean_time().map_or(base.limit, |mean| CAP * mean);
        let limit = cap.max(SHORTEST_LIMIT).min(base.limit);
        Attempt { setting: challenger, seed: base.seed + new.started(at), limit, ..base }
    }

    /// The same state proposes the same setting, so a proposal need not be remembered.
    fn propose(&self, context: &Context) -> Result<Option<SettingId>> {
        let candidate = self.lane.entry.candidate;
        let stream = [self.lane.seed, candidate, self.challenges as u32];
        let seed = stream.iter().fold(0u64, |seed, &part| seed.rotate_left(21) ^ u64::from(part));
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let good = context.store.arguments(self.incumbent)?;
        for _ in 0..20 {
            let arguments = space::near(&self.declared, &good, &mut rng);
            let setting = context.store.setting(candidate, &arguments)?;
            if !self.records.contains_key(&setting) {
                return Ok(Some(setting));
            }
        }
        Ok(None)
    }
}

impl Heat for Tune {
    fn next(&mut self, context: &Context) -> Result<Option<Attempt>> {
        let left = (self.lane.round.allowance - self.committed).min(context.budget.left());
        if left <= 0.0 || !space::is_tunable(&self.declared) {
            return Ok(None);
        }
        let idle = |setting: &&SettingId| self.records[setting].running == [0; FRONTIER];
        if let Some(&challenger) = self.challengers.iter().find(idle) {
            return Ok(Some(self.duel(challenger)));
        }
        // A duel that the time left cannot finish would be wasted.
        let affordable = (left / (4.0 * self.lane.round.limit)).ceil() as usize;
        if self.challengers.len() >= affordable || self.challenges >= MOST_CHALLENGERS {
            return Ok(None);
        }
        Ok(self.propose(context)?.map(|challenger| self.duel(challenger)))
    }

    fn started(&mut self, attempt: &Attempt) {
        self.committed += attempt.limit;
        let place = self.place(attempt.instance);
        let record = self.records.entry(attempt.setting).or_default();
        if let Some(at) = place {
            record.running[at] += 1;
        }
        if attempt.setting != self.lane.entry.setting && !record.challenged {
            record.challenged = true;
            self.challengers.push(attempt.setting);
            self.challenges += 1;
        }
    }

    fn ended(&mut self, trial: &Trial) {
        let Attempt { setting, instance, limit, .. } = trial.attempt;
        self.committed += self.meter.read(trial.cpu, trial.wall) - limit;
        if let Some(at) = self.place(instance) {
            self.records.entry(setting).or_default().running[at] -= 1;
        }
        self.note(trial);
        if self.challengers.contains(&setting) {
            self.judge(setting);
        }
    }

    fn conclude(&self) -> Conclusion {
        Conclusion { setting: self.incumbent, sheet: None }
    }
}

/// The instances whose solution takes about a third of the limit, which tell most about a setting
/// for their cost, and then the easiest that the program has not solved.
fn frontier(earlier: &[Trial], limit: f64, evidence: &Evidence) -> Vec<InstanceId> {
    let mut sums = vec![Sum::default(); evidence.instances().len()];
    for trial in earlier {
        sums[trial.attempt.instance as usize].add(trial.solved(), trial.cpu);
    }
    let distance = |instance: InstanceId| {
        sums[instance as usize].mean_time().map(|mean| (3.0 * mean.max(1e-6) / limit).ln().abs())
    };
    let (mut solved, mut unsolved): (Vec<_>, Vec<_>) =
        evidence.instances().partition(|&instance| distance(instance).is_some());
    solved.sort_by(|&a, &b| distance(a).unwrap_or(0.0).total_cmp(&distance(b).unwrap_or(0.0)));
    unsolved.sort_by(|&a, &b| evidence.ease(b).total_cmp(&evidence.ease(a)));
    solved.into_iter().take(SOLVED_IN_FRONTIER).chain(unsolved).take(FRONTIER).collect()
}
