//! Tells whoever is watching how the campaign stands.

use super::{Campaign, plan};
use crate::store::{Candidate, Kind, Round, Score, Spend, Stage, Store};
use anyhow::Result;
use std::time::{Duration, Instant};

const INTERVAL: Duration = Duration::from_millis(200);

pub trait Watcher {
    fn progress(&mut self, progress: &Progress);
    fn note(&mut self, text: &str);
}

pub struct Progress<'a> {
    /// `None` while no trial can run yet.
    pub round: Option<Round>,
    /// Heats that are running or waiting.
    pub heats: usize,
    pub is_asking: bool,
    pub trials: u64,
    pub leader: Option<&'a Leader>,
    pub spend: Spend,
    pub time_left: Duration,
    /// False when the time left is only an upper bound.
    pub time_is_fixed: bool,
}

pub struct Leader {
    pub id: String,
    pub name: String,
    pub round: Round,
    pub score: Score,
}

pub struct Gauge<'a> {
    watcher: &'a mut dyn Watcher,
    pub trials: u64,
    leader: Option<Leader>,
    shown: Option<Instant>,
    verifier_failed: bool,
}

impl<'a> Gauge<'a> {
    pub fn new(watcher: &'a mut dyn Watcher, store: &Store) -> Result<Gauge<'a>> {
        let mut gauge =
            Gauge { watcher, trials: 0, leader: None, shown: None, verifier_failed: false };
        for standing in store.standings()? {
            if let Some(mark) = standing.mark {
                gauge.scored(&standing.candidate, mark.round, mark.score);
            }
        }
        Ok(gauge)
    }

    pub fn note(&mut self, text: impl AsRef<str>) {
        self.watcher.note(text.as_ref());
    }

    pub fn verifier_fault(&mut self, detail: &str) {
        if !std::mem::replace(&mut self.verifier_failed, true) {
            self.note(format!(
                "warning: the problem's verifier failed, which no candidate is blamed for: {detail}"
            ));
        }
    }

    pub fn scored(&mut self, candidate: &Candidate, round: Round, score: Score) {
        let rank = |round: Round, score: Score| (round.stage, round.limit, score.points);
        let leads =
            self.leader.as_ref().is_none_or(|l| rank(round, score) > rank(l.round, l.score));
        if leads && candidate.kind == Kind::Candidate && score.solved > 0 {
            let (id, name) = (candidate.id.clone(), candidate.name.clone());
            self.leader = Some(Leader { id, name, round, score });
        }
    }
}

impl Campaign<'_> {
    pub(super) fn show_progress(&mut self) {
        if self.gauge.shown.is_some_and(|shown| shown.elapsed() < INTERVAL) {
            return;
        }
        self.gauge.shown = Some(Instant::now());
        let attack = self.attack_pace.filter(|_| self.attack.is_main_work);
        let round = self.track.earliest_round().map(|id| self.round(id)).or(attack);
        let time_is_fixed = self.setup.is_race() || attack.is_some();
        let stage = round.map_or(Stage::Screen, |round| round.stage);
        let core_seconds =
            if time_is_fixed { self.budget.left() } else { self.paper_time_left(stage) };
        let time_left = Duration::try_from_secs_f64(core_seconds / self.lab.cores() as f64);
        self.gauge.watcher.progress(&Progress {
            round,
            heats: self.track.len(),
            is_asking: self.desk.is_busy(),
            trials: self.gauge.trials,
            leader: self.gauge.leader.as_ref(),
            spend: self.desk.spend,
            time_left: time_left.unwrap_or(Duration::MAX),
            time_is_fixed,
        });
    }

    /// The most that the stages from `stage` on can take, and no more than is left of the whole.
    fn paper_time_left(&self, stage: Stage) -> f64 {
        let (dev, open) = (self.problem.dev.len(), self.problem.open.len());
        let steps = plan::steps(self.setup, self.lab.cores(), dev, open);
        let from =
            |stage| steps.iter().filter(|s| s.stage >= stage).map(|s| s.core_seconds).sum::<f64>();
        from(stage).min(from(Stage::Screen) - self.budget.spent()).max(0.0)
    }
}
