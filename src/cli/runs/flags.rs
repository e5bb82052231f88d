//! The flags that shape a campaign, and the setup that they add up to.

use crate::campaign::{Meter, Optimize, Paper, Protocol, Setup};
use crate::duration;
use crate::llm::RECORDED_IDEAS;
use anyhow::{Result, ensure};
use clap::value_parser;
use std::time::Duration;

const DEFAULT_TIME: Duration = Duration::from_secs(4 * 3600);
const OFFLINE_TIME: Duration = Duration::from_secs(115);
const LONGEST_LIMIT: f64 = 3650.0 * 86_400.0;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum ProtocolName {
    /// Successive halving that fits --time
    Race,
    /// The published protocol, which takes days
    Paper,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Campaign")]
pub struct Shape {
    /// Lists of ideas to ask for [default: 10; the recording has 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=10_000))]
    batches: Option<u32>,
    /// Ideas in each list
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = value_parser!(u32).range(1..=100))]
    batch_size: u32,
    /// Do not ask for a novel element in each idea
    #[arg(long, conflicts_with = "novelty_share")]
    no_novelty: bool,
    /// Ask for novelty in this share of the batches, and compare the two kinds
    #[arg(long, value_name = "SHARE", value_parser = share)]
    novelty_share: Option<f64>,
    /// Buy no more replies than this many US dollars pay for
    #[arg(long, value_name = "USD", value_parser = dollars)]
    max_cost: Option<f64>,
    /// How programs are tuned and chosen
    #[arg(long, value_name = "NAME", default_value = "race")]
    protocol: ProtocolName,
    /// Wall time of all trials in a race [default: 4h; about 2m with --offline]
    #[arg(long, value_name = "TIME", value_parser = duration::parse)]
    time: Option<Duration>,
    /// The share of --time that goes to the Open instances [default: 0.4; 0.1 with --offline]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    open_share: Option<f64>,
    /// Most programs to confirm on every Dev instance; the paper's protocol can do with 0
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = value_parser!(u32).range(..=1000))]
    confirm: u32,
    /// Programs that go on to the Open instances
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = value_parser!(u32).range(..=1000))]
    finalists: u32,
    /// Send a broken program back to the model once [default in a race]
    #[arg(long, conflicts_with = "no_repair")]
    repair: bool,
    /// Leave broken programs as they are [default in the paper's protocol]
    #[arg(long)]
    no_repair: bool,
    /// Do not measure the built-in searches beside the candidates
    #[arg(long)]
    no_baselines: bool,
    /// The first seed that programs get
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = seed)]
    seed: u32,
    #[command(flatten)]
    optimize: OptimizeFlags,
    #[command(flatten)]
    paper: PaperFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Optimizing")]
struct OptimizeFlags {
    /// Ask the model for small speed-ups of the best programs
    #[arg(long)]
    optimize: bool,
    /// Programs to optimize [default: 5; 3 in a race]
    #[arg(long, value_name = "N", requires = "optimize", value_parser = value_parser!(u32).range(1..=100))]
    optimize_best: Option<u32>,
    /// Versions to ask for in a round [default: 50; 5 in a race]
    #[arg(long, value_name = "N", requires = "optimize", value_parser = value_parser!(u32).range(1..=1000))]
    optimize_requests: Option<u32>,
    /// Most rounds [default: 5; 2 in a race]
    #[arg(long, value_name = "N", requires = "optimize", value_parser = value_parser!(u32).range(1..=100))]
    optimize_rounds: Option<u32>,
    /// A version must beat its parent's score by more than this [default: 0.1]
    #[arg(long, value_name = "POINTS", requires = "optimize", value_parser = points)]
    optimize_margin: Option<f64>,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Numbers of --protocol paper")]
struct PaperFlags {
    /// Settings of each program in the first round of tuning [default: 1000]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=10_000))]
    settings: Option<u32>,
    /// The time limit in that round [default: 0.5s]
    #[arg(long, value_name = "TIME", value_parser = duration::parse)]
    first_limit: Option<Duration>,
    /// Each round keeps one setting in N, and gives it N times as long [default: 10]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(2..=1000))]
    tuning_factor: Option<u32>,
    /// Rounds of tuning [default: 3]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=20))]
    tuning_rounds: Option<u32>,
    /// The time limit when confirming [default: 2h]
    #[arg(long, value_name = "TIME", value_parser = duration::parse)]
    confirm_limit: Option<Duration>,
    /// The time limit on an Open instance [default: 48h]
    #[arg(long, value_name = "TIME", value_parser = duration::parse)]
    open_limit: Option<Duration>,
    /// Seeds for each finalist on each Open instance [default: 2]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..=10_000))]
    open_seeds: Option<u32>,
}

fn number_in(text: &str, range: std::ops::RangeInclusive<f64>) -> Option<f64> {
    text.trim().parse().ok().filter(|number| range.contains(number))
}

fn share(text: &str) -> Result<f64, &'static str> {
    number_in(text, 0.0..=1.0).ok_or("give a number from 0 to 1, such as 0.5")
}

fn points(text: &str) -> Result<f64, &'static str> {
    number_in(text, 0.0..=1e6).ok_or("give a difference in score, such as 0.1")
}

pub fn dollars(text: &str) -> Result<f64, &'static str> {
    let amount = number_in(text.trim_start_matches('$'), 0.0..=1e9);
    amount.ok_or("give an amount in US dollars, such as 25 or 0.50")
}

/// Programs commonly read their seed into an `int`, and later rounds add to it.
pub fn seed(text: &str) -> Result<u32, &'static str> {
    let seed = text.trim().parse().ok().filter(|&seed| seed <= 2_000_000_000);
    seed.ok_or("give a whole number from 0 to 2000000000")
}

impl Shape {
    pub fn setup(&self, offline: bool, cores: usize) -> Result<Setup> {
        let is_race = self.protocol == ProtocolName::Race;
        let time = self.time.unwrap_or(if offline { OFFLINE_TIME } else { DEFAULT_TIME });
        let mut setup = Setup {
            batches: self.batches.unwrap_or(10),
            batch_size: self.batch_size,
            novelty_share: self.novelty_share.unwrap_or(if self.no_novelty { 0.0 } else { 1.0 }),
            max_cost: self.max_cost,
            repair: self.repair || (is_race && !self.no_repair),
            optimize: self.optimize.rules(is_race),
            protocol: if is_race { self.race(offline)? } else { self.paper()? },
            confirmed: self.confirm,
            finalists: self.finalists,
            baselines: !self.no_baselines,
            seed: self.seed,
            core_seconds: if is_race { time.as_secs_f64() * cores as f64 } else { 0.0 },
            extended: false,
            meter: Meter::Wall,
        };
        if offline {
            ensure!(
                setup.optimize.is_none(),
                "the recording holds no optimized programs: --optimize needs a live model"
            );
            if setup.proposals() > RECORDED_IDEAS && self.batches.is_some() {
                crate::terminal::note(format!(
                    "note: the recording is one batch of {RECORDED_IDEAS} ideas, so that is all there is"
                ));
            }
            setup.batches = 1;
            setup.batch_size = setup.batch_size.min(RECORDED_IDEAS as u32);
            setup.repair = false;
        }
        Ok(setup)
    }

    fn race(&self, offline: bool) -> Result<Protocol> {
        ensure!(
            self.paper == PaperFlags::default(),
            "a race chooses its own settings and limits from --time; \
             add --protocol paper to set them yourself"
        );
        ensure!(
            self.confirm > 0,
            "a race ends by confirming its best programs: give --confirm 1 or more"
        );
        ensure!(
            self.open_share != Some(1.0),
            "--open-share 1 would leave no time to choose finalists"
        );
        let open_share = self.open_share.unwrap_or(if offline { 0.1 } else { 0.4 });
        Ok(Protocol::Race { open_share: if self.finalists == 0 { 0.0 } else { open_share } })
    }

    fn paper(&self) -> Result<Protocol> {
        ensure!(
            self.time.is_none() && self.open_share.is_none(),
            "--protocol paper has fixed limits and cannot fit a --time or an --open-share; shorten \
             it with --settings, --first-limit, --confirm-limit and --open-limit, and see --dry-run"
        );
        let (flags, published) = (&self.paper, Paper::PUBLISHED);
        let seconds = |flag: Option<Duration>, usual| flag.map_or(usual, |time| time.as_secs_f64());
        let paper = Paper {
            settings: flags.settings.unwrap_or(published.settings),
            first_limit: seconds(flags.first_limit, published.first_limit),
            factor: flags.tuning_factor.unwrap_or(published.factor),
            rounds: flags.tuning_rounds.unwrap_or(published.rounds),
            confirm_limit: seconds(flags.confirm_limit, published.confirm_limit),
            open_limit: seconds(flags.open_limit, published.open_limit),
            open_seeds: flags.open_seeds.unwrap_or(published.open_seeds),
        };
        ensure!(
            paper.limit(paper.rounds) <= LONGEST_LIMIT,
            "a trial in the last round of tuning would take years: lower --tuning-rounds"
        );
        Ok(Protocol::Paper(paper))
    }
}

impl OptimizeFlags {
    fn rules(&self, is_race: bool) -> Option<Optimize> {
        let (programs, requests, rounds) = if is_race { (3, 5, 2) } else { (5, 50, 5) };
        self.optimize.then(|| Optimize {
            programs: self.optimize_best.unwrap_or(programs),
            requests: self.optimize_requests.unwrap_or(requests),
            rounds: self.optimize_rounds.unwrap_or(rounds),
            margin: self.optimize_margin.unwrap_or(0.1),
        })
    }
}
