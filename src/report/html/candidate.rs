//! The data behind one candidate's page.

use super::overview::Rounds;
use super::rounded;
use crate::report::dossier::Dossier;
use crate::store::Stage;
use anyhow::Result;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

const MOST_TUNING_POINTS: usize = 300;

pub fn page(dossier: &Dossier, rounds: &Rounds) -> Result<Value> {
    let program = dossier.program.as_ref().map(|program| {
        json!({
            "source": program.source,
            "hyperparameters": program.hyperparameters,
            "notes": program.notes,
            "compiler_messages": program.compiler_messages,
            "try": dossier.try_command(),
        })
    });
    let results = dossier.records.iter().map(|(place, record)| {
        let trial = record.shown();
        json!({
            "place": place,
            "verdict": trial.verdict,
            "detail": trial.detail,
            "cpu": rounded(trial.cpu),
            "limit": trial.attempt.limit,
            "seed": trial.attempt.seed,
            "counted": record.counted.is_some(),
            "tries": record.tries,
            "solves": record.solves,
        })
    });
    let transcript = dossier.exchanges.iter().map(|exchange| {
        json!({
            "topic": exchange.topic,
            "prompt": exchange.prompt,
            "reply": exchange.text,
            "finish": exchange.finish,
        })
    });
    let (usage, cost) = dossier.spend();
    Ok(json!({
        "details": dossier.details()?,
        "program": program,
        "results": results.collect::<Value>(),
        "tuning": tuning(dossier, rounds),
        "reproduction": dossier.reproduction(),
        "transcript": transcript.collect::<Value>(),
        "usage": usage,
        "cost": cost,
    }))
}

/// For each setting in each round: its values, the round's limit, instances solved and tried.
fn tuning(dossier: &Dossier, rounds: &Rounds) -> Vec<Value> {
    let mut outcomes = BTreeMap::<_, (BTreeSet<_>, BTreeSet<_>)>::new();
    for trial in &dossier.trials {
        let attempt = trial.attempt;
        let (solved, tried) = outcomes.entry((attempt.round, attempt.setting)).or_default();
        tried.insert(attempt.instance);
        solved.extend(trial.solved().then_some(attempt.instance));
    }
    let mut points: Vec<_> = outcomes
        .iter()
        .filter_map(|((round, setting), (solved, tried))| {
            let round =
                rounds.get(round).filter(|r| !matches!(r.stage, Stage::Open | Stage::Scout))?;
            Some((dossier.settings.get(setting)?, round.limit, solved.len(), tried.len()))
        })
        .collect();
    // Of the thousand settings of the paper's grid, keep the best and an even sample of the rest.
    points.sort_by(|a, b| b.1.total_cmp(&a.1).then(b.2.cmp(&a.2)));
    let kept = MOST_TUNING_POINTS / 2;
    let stride = points.len().saturating_sub(kept).div_ceil(kept).max(1);
    let sampled = points.iter().enumerate().filter(|(at, _)| *at < kept || at % stride == 0);
    sampled.map(|(_, point)| json!(point)).collect()
}
