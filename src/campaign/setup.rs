//! Everything that decides what a campaign does. It is saved with the run. Times are seconds.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub batches: u32,
    pub batch_size: u32,
    /// The share of batches that are asked for novelty.
    pub novelty_share: f64,
    pub max_cost: Option<f64>,
    pub repair: bool,
    pub optimize: Option<Optimize>,
    pub protocol: Protocol,
    /// How many programs are confirmed.
    pub confirmed: u32,
    /// How many programs attack the Open instances.
    pub finalists: u32,
    pub baselines: bool,
    pub seed: u32,
    /// The time of all trials added up. The paper's protocol has none until `resume` adds some.
    pub core_seconds: f64,
    /// Whether `resume` added time after the run had finished.
    pub extended: bool,
    pub meter: Meter,
}

/// The clock by which trials use up the budget. Limits and scores are always CPU time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Meter {
    Wall,
    Cpu,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Protocol {
    Race { open_share: f64 },
    Paper(Paper),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Paper {
    pub settings: u32,
    pub first_limit: f64,
    /// From one round to the next, the settings fall and the limit grows by this factor.
    pub factor: u32,
    pub rounds: u32,
    pub confirm_limit: f64,
    pub open_limit: f64,
    pub open_seeds: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Optimize {
    pub programs: u32,
    pub requests: u32,
    pub rounds: u32,
    /// The gain in score for which a version replaces its parent.
    pub margin: f64,
}

impl Paper {
    pub const PUBLISHED: Paper = Paper {
        settings: 1000,
        first_limit: 0.5,
        factor: 10,
        rounds: 3,
        confirm_limit: 2.0 * 3600.0,
        open_limit: 48.0 * 3600.0,
        open_seeds: 2,
    };

    /// Rounds count from 1.
    pub fn limit(&self, round: u32) -> f64 {
        self.first_limit * f64::from(self.factor).powi(round as i32 - 1)
    }

    pub fn survivors(&self, round: u32) -> usize {
        (self.settings / self.factor.saturating_pow(round - 1)).max(1) as usize
    }
}

impl Setup {
    /// A race that asks the model for nothing and leaves the Open instances alone.
    pub fn dev_race(core_seconds: f64, seed: u32) -> Setup {
        Setup {
            batches: 0,
            batch_size: 20,
            novelty_share: 1.0,
            max_cost: None,
            repair: false,
            optimize: None,
            protocol: Protocol::Race { open_share: 0.0 },
            confirmed: 5,
            finalists: 2,
            baselines: false,
            seed,
            core_seconds,
            extended: false,
            meter: Meter::Wall,
        }
    }

    /// One trial of each given program on each Dev instance, with its defaults.
    pub fn single_pass(limit: f64, seed: u32) -> Setup {
        let paper = Paper { settings: 1, rounds: 1, first_limit: limit, ..Paper::PUBLISHED };
        let (protocol, unranked) = (Protocol::Paper(paper), Setup::dev_race(0.0, seed));
        Setup { protocol, confirmed: 0, finalists: 0, ..unranked }
    }

    pub fn is_race(&self) -> bool {
        matches!(self.protocol, Protocol::Race { .. })
    }

    pub fn protocol_name(&self) -> &'static str {
        if self.is_race() { "race" } else { "paper" }
    }

    pub fn proposals(&self) -> usize {
        self.batches as usize * self.batch_size as usize
    }

    /// Batches count from 1. The two kinds alternate, so a run that is cut short has both.
    pub fn wants_novelty(&self, batch: u32) -> bool {
        let so_far = |batches: u32| (f64::from(batches) * self.novelty_share).round();
        so_far(batch) > so_far(batch - 1)
    }
}
