//! The default protocol: successive halving that fits the time it is given.

use super::plan::{self, Leg, Share};
use super::{Campaign, selection};
use crate::store::{Entry, Round, Stage};
use anyhow::Result;

/// The share of the Dev instances on which a baseline is expected to run out of time.
const BASELINE_FAILURES: f64 = 0.5;

impl Campaign<'_> {
    pub(super) fn race(&mut self, open_share: f64) -> Result<()> {
        let open_share = if self.problem.open.is_empty() { 0.0 } else { open_share };
        let expected = self.setup.proposals().max(self.store.candidates()?.len()).max(1);
        let share = self.share(open_share, &plan::legs(self.setup, expected));
        let pace = share.pace(Stage::Screen, expected as f64, self.problem.dev.len(), 0.0);
        let mut scored = self.open_round(Stage::Screen, 1, pace)?;
        self.take_in()?;

        let mut ranked = self.results(scored)?;
        let field = ranked.len();
        if field == 0 {
            return Ok(());
        }
        let legs = plan::legs(self.setup, field);
        for (at, leg) in legs.iter().enumerate().skip(1) {
            let share = self.share(open_share, &legs[at..]);
            if leg.stage == Stage::Optimize {
                ranked = self.race_versions(ranked, share)?;
                continue;
            }
            let round = self.hold_round(leg, share, scored.limit, field, &ranked)?;
            if open_share > 0.0 {
                self.attack_with(
                    &self.choose(&ranked, self.setup.finalists as _, round.limit),
                    round.limit,
                )?;
            }
            self.settle()?;
            let results = self.results(round)?;
            if matches!(leg.stage, Stage::Qualify | Stage::Confirm) {
                (scored, ranked) = (round, results);
            } else if leg.stage == Stage::Tune {
                let tuned = |old: &Entry| {
                    let new = results.iter().find(|new| new.candidate == old.candidate)?;
                    Some(Entry { setting: new.setting, ..*old })
                };
                ranked = ranked.iter().filter_map(tuned).collect();
            }
        }
        ranked.retain(|e| self.evidence.chances(e.candidate, 1.0).iter().any(|&p| p > 0.0));
        let finalists = self.choose(&ranked, self.setup.finalists as usize, scored.limit);
        self.name_finalists(&finalists)?;
        // Time that `resume` adds to a finished run goes to the Open instances in any case.
        let attacks = open_share > 0.0 || self.setup.extended;
        self.attack_to_the_end(if attacks { &finalists } else { &[] })
    }

    /// The time for the first of `legs`. What one round leaves over goes to those after it.
    fn share(&self, open_share: f64, legs: &[Leg]) -> Share {
        let for_open = (self.budget.total * open_share - self.attack.spent()).max(0.0);
        let core_seconds = (self.budget.left() - for_open).max(0.0);
        Share { core_seconds, cores: self.lab.cores(), load: self.budget.load() }.of_first(legs)
    }

    /// Opens a round and enters the chosen of `ranked`. They are chosen once, unless the field has
    /// grown since, as it does when `resume` raises the cap on cost.
    fn hold_round(
        &mut self,
        leg: &Leg,
        share: Share,
        before: f64,
        field: usize,
        ranked: &[Entry],
    ) -> Result<Round> {
        if let Some(round) = self.find_round(leg.stage, leg.number)
            && round.field as usize == field
        {
            return Ok(round);
        }
        let mut entrants = self.choose(ranked, leg.entrants, 2.0 * before);
        let mut heats = entrants.len() as f64;
        if leg.stage == Stage::Confirm {
            self.add_originals(&mut entrants, ranked)?;
            heats = self.expected_failures(&entrants);
        }
        let pace = share.pace(leg.stage, heats.max(1.0), self.problem.dev.len(), before);
        let round = self.open_round(leg.stage, leg.number, pace)?;
        self.store.set_field(round.id, field as u32)?;
        self.enter_all(round, &entrants)?;
        if leg.stage == Stage::Confirm {
            self.enter_baselines(round)?;
        }
        Ok(round)
    }

    /// The best of `ranked`, and those that add most to them in trials somewhat over `limit`.
    fn choose(&self, ranked: &[Entry], count: usize, limit: f64) -> Vec<Entry> {
        let scouted = self.find_round(Stage::Scout, 1).map_or(0.0, |round| round.limit);
        let chances =
            |entry: &Entry| self.evidence.chances(entry.candidate, scouted.max(2.0 * limit));
        let chances: Vec<_> = ranked.iter().map(chances).collect();
        selection::complementary(&chances, count).into_iter().map(|at| ranked[at]).collect()
    }

    /// How many whole limits it will take to confirm `entrants` and the baselines.
    fn expected_failures(&self, entrants: &[Entry]) -> f64 {
        let instances = self.problem.dev.len() as f64;
        let failures = |entry: &Entry| {
            let solved = entry.score.map_or(0.0, |score| f64::from(score.solved));
            (instances - 0.9 * solved).max(instances / 3.0)
        };
        let baselines = self.baseline_count() as f64 * BASELINE_FAILURES * instances;
        entrants.iter().map(failures).sum::<f64>() + baselines
    }

    /// Optimizes the best programs. The originals stay in the ranking, behind their versions.
    fn race_versions(&mut self, ranked: Vec<Entry>, share: Share) -> Result<Vec<Entry>> {
        let Some(rules) = self.setup.optimize else { return Ok(ranked) };
        let pace = |campaign: &Campaign, heats: usize| {
            share.pace(Stage::Optimize, heats as f64, campaign.problem.dev.len(), 0.0)
        };
        let mut best = self.optimize(&rules, ranked.clone(), pace)?;
        let replaced =
            ranked.iter().filter(|old| best.iter().all(|e| e.candidate != old.candidate));
        let replaced: Vec<Entry> = replaced.copied().collect();
        best.extend(replaced);
        Ok(best)
    }

    /// A version may have won by luck in its short trials, so its original is confirmed with it.
    fn add_originals(&self, entrants: &mut Vec<Entry>, ranked: &[Entry]) -> Result<()> {
        for version in entrants.clone() {
            let mut original = self.store.candidate(version.candidate)?;
            while let Some(parent) = original.parent {
                original = self.store.candidate(parent)?;
            }
            if entrants.iter().all(|entry| entry.candidate != original.key) {
                entrants.extend(ranked.iter().find(|entry| entry.candidate == original.key));
            }
        }
        Ok(())
    }
}
