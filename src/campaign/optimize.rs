//! Asks for small speed-ups of the best programs, and keeps those that beat their parents.

use super::entries::points;
use super::{Campaign, Optimize};
use crate::store::{Candidate, Entry, Key, Round, Stage, Status};
use anyhow::Result;

/// An original program, and the best version of it so far.
struct Line {
    place: usize,
    original: Candidate,
    head: Entry,
}

impl Campaign<'_> {
    /// Returns `ranked` with each improved program replaced by its best version. `pace` gives the
    /// limit and the allowance of a round from its number of heats, later rounds included.
    pub(super) fn optimize(
        &mut self,
        rules: &Optimize,
        mut ranked: Vec<Entry>,
        pace: impl Fn(&Campaign, usize) -> (f64, f64),
    ) -> Result<Vec<Entry>> {
        let mut lines = Vec::new();
        for (place, &head) in ranked.iter().enumerate().take(rules.programs as usize) {
            lines.push(Line { place, original: self.store.candidate(head.candidate)?, head });
        }
        // Versions compare only within one limit, so the first round sets it for all.
        let heats = lines.len() * (rules.requests as usize + 1) * rules.rounds as usize;
        let first = self.find_round(Stage::Optimize, 1).map(|round| (round.limit, round.allowance));
        let pace = first.unwrap_or_else(|| pace(self, heats.max(1)));
        for number in 1..=rules.rounds {
            if lines.is_empty() {
                break;
            }
            let round = self.open_round(Stage::Optimize, number, pace)?;
            let versions = self.try_versions(rules, round, &lines)?;
            let results = self.results(round)?;
            let mut improved = Vec::new();
            for (line, versions) in lines.into_iter().zip(versions) {
                let head = self.keep_best(rules, &results, line.head, &versions)?;
                ranked[line.place] = head;
                if head.candidate != line.head.candidate {
                    improved.push(Line { head, ..line });
                }
            }
            lines = improved;
        }
        let optimized = ranked.len().min(rules.programs as usize);
        ranked[..optimized].sort_by(|a, b| points(b).total_cmp(&points(a)));
        Ok(ranked)
    }

    /// Buys, compiles and scores each line's versions, beside a fresh run of its head.
    fn try_versions(
        &mut self,
        rules: &Optimize,
        round: Round,
        lines: &[Line],
    ) -> Result<Vec<Vec<Key>>> {
        let mut all = Vec::new();
        for Line { original, head, .. } in lines {
            let mut versions = Vec::new();
            for serial in (round.number - 1) * rules.requests + 1..=round.number * rules.requests {
                let key = self.store.add_candidate(&Candidate {
                    id: format!("{}.{serial}", original.id),
                    parent: Some(head.candidate),
                    status: Status::Proposed,
                    reason: String::new(),
                    ..original.clone()
                })?;
                self.advance(key)?;
                versions.push(key);
            }
            all.push(versions);
        }
        self.settle()?;
        for (Line { head, .. }, versions) in lines.iter().zip(&all) {
            self.enter(round, head.candidate, head.setting)?;
            let arguments = self.store.arguments(head.setting)?;
            for &key in versions {
                if self.store.candidate(key)?.status == Status::Compiled {
                    self.enter(round, key, self.store.setting(key, &arguments)?)?;
                }
            }
        }
        self.settle()?;
        Ok(all)
    }

    /// The result of the best version if it wins by the margin, and else that of the parent.
    fn keep_best(
        &self,
        rules: &Optimize,
        results: &[Entry],
        parent: Entry,
        versions: &[Key],
    ) -> Result<Entry> {
        let parent = results.iter().find(|e| e.candidate == parent.candidate).unwrap_or(&parent);
        let scored = || results.iter().filter(|entry| versions.contains(&entry.candidate));
        let best = scored().next().filter(|best| points(best) > points(parent) + rules.margin);
        let kept = *best.unwrap_or(parent);
        let winner = self.store.candidate(kept.candidate)?.id;
        for loser in scored().filter(|entry| entry.candidate != kept.candidate) {
            let (own, other) = (points(loser), points(&kept));
            let reason = format!("scored {own:.2}, against {other:.2} for {winner}");
            self.store.set_status(loser.candidate, Status::Rejected, &reason)?;
        }
        Ok(kept)
    }
}
