//! The race's Open stage: new seeds on every unsolved instance, for as long as there is time.

use super::budget::Budget;
use super::heat::SHORTEST_LIMIT;
use crate::store::{Attempt, InstanceId, Key, Round, SettingId, Tally};
use std::collections::HashMap;

/// A program is taken off an instance on which it keeps crashing or giving up.
const FAULTS: u32 = 8;

#[derive(Clone, Copy, Default)]
struct Effort {
    started: u32,
    /// The CPU time of trials that ended.
    spent: f64,
    /// The limits of those that are running.
    running: f64,
    faults_in_a_row: u32,
}

#[derive(Default)]
pub struct Attack {
    /// The instances that are still unsolved.
    pub targets: Vec<InstanceId>,
    pub attackers: Vec<(Key, SettingId)>,
    /// False while it only fills the cores that a round leaves idle.
    pub is_main_work: bool,
    efforts: HashMap<(Key, InstanceId), Effort>,
    running: f64,
}

impl Attack {
    pub fn recall(&mut self, tally: &Tally) {
        let effort = Effort { started: tally.tries, spent: tally.cpu, ..Effort::default() };
        self.efforts.insert((tally.candidate, tally.instance), effort);
    }

    pub fn spent(&self) -> f64 {
        self.efforts.values().map(|effort| effort.spent).sum()
    }

    fn pairs(&self) -> impl Iterator<Item = ((Key, SettingId), InstanceId, Effort)> {
        self.attackers.iter().flat_map(move |&attacker| {
            self.targets.iter().filter_map(move |&instance| {
                let effort = self.efforts.get(&(attacker.0, instance)).copied().unwrap_or_default();
                (effort.faults_in_a_row < FAULTS).then_some((attacker, instance, effort))
            })
        })
    }

    /// A trial for the pair of program and instance that has had the least time.
    ///
    /// Its limit is as long as all the pair's earlier trials together, so that quick wins come
    /// early and slow starters get their chance too. Toward the end limits shrink again, to leave
    /// every pair an equal share and to let all cores finish together.
    pub fn next(&self, round: Round, seed: u32, budget: &Budget, cores: usize) -> Option<Attempt> {
        let had = |effort: &Effort| effort.spent + effort.running;
        let ((candidate, setting), instance, effort) =
            self.pairs().min_by(|a, b| had(&a.2).total_cmp(&had(&b.2)))?;
        let free = budget.left() / budget.load() - self.running;
        let (pairs, given) = self.pairs().fold((0.0, 0.0), |(n, t), p| (n + 1.0, t + had(&p.2)));
        let share = (free + given) / pairs - had(&effort);
        let wanted = effort.spent.max(round.limit).min(share.max(round.limit));
        let shortest = (round.limit / 8.0).max(SHORTEST_LIMIT);
        let limit = wanted.min(free / cores as f64).max(shortest);
        let seed = seed + effort.started;
        (limit <= free).then_some(Attempt {
            round: round.id,
            candidate,
            setting,
            instance,
            seed,
            limit,
        })
    }

    pub fn started(&mut self, attempt: &Attempt) {
        let effort = self.efforts.entry((attempt.candidate, attempt.instance)).or_default();
        effort.started += 1;
        effort.running += attempt.limit;
        self.running += attempt.limit;
    }

    pub fn ended(&mut self, attempt: &Attempt, cpu: f64, fault: bool) {
        let effort = self.efforts.entry((attempt.candidate, attempt.instance)).or_default();
        effort.spent += cpu;
        effort.faults_in_a_row = if fault { effort.faults_in_a_row + 1 } else { 0 };
        effort.running -= attempt.limit;
        self.running -= attempt.limit;
    }
}
