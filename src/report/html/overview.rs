//! The data behind the report's front page.

use super::rounded;
use crate::report::dossier::Dossier;
use crate::report::export::pooled_row_json;
use crate::report::novelty;
use crate::report::pool::{Pool, Row};
use crate::store::{Exchange, Round, RoundId, Stage, Status, Topic, folder};
use anyhow::Result;
use cpro1_kernels::{Bounds, Cell, Standing};
use serde::Serialize;
use serde_json::{Value, json};
use std::collections::{BTreeMap, HashMap};

pub type Rounds = HashMap<RoundId, Round>;

pub struct Overview<'a> {
    pool: &'a Pool,
    rounds: Vec<Rounds>,
    rows: Vec<Value>,
    requests: BTreeMap<Topic, Requests>,
    trials: BTreeMap<Stage, Trials>,
}

#[derive(Default, Serialize)]
struct Requests {
    replies: u32,
    usage: crate::llm::Usage,
    cost: Option<f64>,
}

#[derive(Default, Serialize)]
struct Trials {
    count: u64,
    cpu: f64,
}

impl<'a> Overview<'a> {
    pub fn new(pool: &'a Pool) -> Result<Overview<'a>> {
        let (rounds, rows, requests, trials) = Default::default();
        let mut overview = Overview { pool, rounds, rows, requests, trials };
        for run in &pool.runs {
            overview.rounds.push(run.reader.rounds()?.into_iter().map(|r| (r.id, r)).collect());
            overview.add_requests(&run.reader.exchanges(None)?);
        }
        Ok(overview)
    }

    pub fn rounds_of(&self, row: &Row) -> &Rounds {
        &self.rounds[row.run]
    }

    /// Adds the candidate whose page is in `bundle`.
    pub fn add(&mut self, dossier: &Dossier, bundle: usize) {
        let row = dossier.row;
        self.add_requests(&dossier.exchanges);
        for trial in &dossier.trials {
            if let Some(round) = self.rounds[row.run].get(&trial.attempt.round) {
                let sum = self.trials.entry(round.stage).or_default();
                sum.count += 1;
                sum.cpu += trial.cpu;
            }
        }
        let cells = dossier.records.iter().filter(|&(&place, _)| self.pool.is_dev(place));
        let cells = cells.map(|(place, record)| {
            let (trial, counted) = (record.shown(), u8::from(record.counted.is_some()));
            json!([place, trial.verdict, rounded(trial.cpu), counted, record.solves])
        });
        let mut value = pooled_row_json(self.pool, row);
        value["bundle"] = bundle.into();
        value["dev_count"] = self.pool.dev_count(&self.pool.runs[row.run]).into();
        value["cells"] = cells.collect();
        self.rows.push(value);
    }

    fn add_requests(&mut self, exchanges: &[Exchange]) {
        for exchange in exchanges {
            let sum = self.requests.entry(exchange.topic).or_default();
            sum.replies += u32::from(exchange.finish.is_some());
            sum.usage += exchange.usage;
            sum.cost = exchange.cost.map(|cost| cost + sum.cost.unwrap_or(0.0)).or(sum.cost);
        }
    }

    pub fn finish(self) -> Result<Value> {
        let pool = self.pool;
        let runs = pool
            .runs
            .iter()
            .map(|run| json!({"name": run.name, "about": run.about, "state": run.state}));
        let instances = pool.instances.iter().enumerate().map(|(place, row)| {
            json!({"label": row.label, "dev": pool.is_dev(place), "raised": row.raised_from.is_some()})
        });
        let mut copies = pool.runs.iter().map(|run| run.reader.dir().join(folder::BOUNDS));
        let given =
            copies.find(|path| path.exists()).map(|path| Bounds::read(&path)).transpose()?;
        let bounds = given.as_ref().unwrap_or(Bounds::bundled());
        Ok(json!({
            "runs": runs.collect::<Value>(),
            "comparable": pool.shares_dev_instances(),
            "instances": instances.collect::<Value>(),
            "table": bounds.name(),
            "found": found(pool, bounds)?,
            "funnel": funnel(pool),
            "halves": novelty::halves(pool),
            "requests": Vec::from_iter(self.requests),
            "trials": Vec::from_iter(self.trials),
            "rows": self.rows,
        }))
    }
}

/// Each solved instance once, with its first solution and how that compares with the table.
fn found(pool: &Pool, bounds: &Bounds) -> Result<Vec<Value>> {
    let mut found = BTreeMap::new();
    for (number, run) in pool.runs.iter().enumerate() {
        for solution in run.reader.solutions()? {
            let attempt = solution.trial.attempt;
            let Some(&place) = run.places.get(attempt.instance as usize) else { continue };
            found.entry(place).or_insert_with(|| {
                let values = &pool.instances[place].instance.0;
                let solvers = pool.rows.iter().filter(|row| !row.is_baseline() && row.solved.contains(&place));
                json!({
                    "place": place,
                    "by": pool.find(number, attempt.candidate).map(|row| row.rank),
                    "solvers": solvers.count(),
                    "cpu": rounded(solution.trial.cpu),
                    "file": run.reader.dir().join(folder::SOLUTIONS).join(&solution.file).to_string_lossy(),
                    "against": run.about.constant_weight_codes.then(|| against_table(values, bounds)),
                })
            });
        }
    }
    Ok(found.into_values().collect())
}

fn against_table(instance: &[i64], bounds: &Bounds) -> Option<Value> {
    let &[n, w, d, size] = instance else { return None };
    let cell = Cell::new(n.try_into().ok()?, d.try_into().ok()?, w.try_into().ok()?).ok()?;
    let known = bounds.lookup(cell);
    let standing = match known.standing(size.try_into().ok()?) {
        Standing::Above => "above",
        Standing::Equal => "equal",
        Standing::Below => "below",
        Standing::Unlisted => "unlisted",
    };
    Some(
        json!({"size": size, "standing": standing, "lower": known.lower, "claimed": known.claimed}),
    )
}

/// How many ideas passed each step, in any of their versions.
fn funnel(pool: &Pool) -> Value {
    let families = pool.families();
    let count = |passed: &dyn Fn(&Row) -> bool| {
        families.iter().filter(|rows| rows.iter().any(|row| passed(row))).count()
    };
    let reached = |status: Status| count(&|row| row.standing.candidate.status >= status);
    json!([
        ["Proposed", families.len()],
        ["Distinct program", reached(Status::Written)],
        ["Compiled", reached(Status::Compiled)],
        ["Solved a Dev instance", count(&|row| !row.standing.ever_solved.is_empty())],
        ["Promoted to confirm", reached(Status::Confirmed)],
        ["Promoted to Open", reached(Status::Finalist)],
        ["Solved an Open instance", count(&|row| row.standing.open_solved > 0)],
    ])
}
