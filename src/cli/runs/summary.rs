//! What a finished run prints: leaderboard, Open instances, spend and where the files are.

use super::session::typed;
use crate::campaign::Setup;
use crate::problem::Problem;
use crate::store::{Collection, Reader, Status, folder};
use crate::{duration, report};
use anyhow::Result;
use cpro1_kernels::{Bounds, Standing};
use std::collections::HashSet;
use std::time::Duration;

const LEADERS: usize = 20;

/// `1 trial`, `2,500 trials`, `3 replies`.
pub fn count(number: u64, noun: &str) -> String {
    let plural = noun.strip_suffix('y').map_or(format!("{noun}s"), |stem| format!("{stem}ies"));
    format!("{} {}", indicatif::HumanCount(number), if number == 1 { noun } else { &plural })
}

pub fn dollars(amount: f64) -> String {
    if amount > 0.0 && amount < 0.1 { format!("${amount:.4}") } else { format!("${amount:.2}") }
}

pub fn time(seconds: f64) -> String {
    duration::human(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

pub fn of_run(run: &Reader, setup: &Setup, problem: &Problem) -> Result<String> {
    let (dir, typed) = (run.dir(), typed(run.dir()));
    let mut parts = vec![report::leaderboard_table(dir, LEADERS)?];
    parts.extend(report::novelty_table(dir)?);
    let given = dir.join(folder::BOUNDS);
    let given = given.exists().then(|| Bounds::read(&given)).transpose()?;
    let bounds = given.as_ref().unwrap_or(Bounds::bundled());
    let (dev, open) = (dev_instances(run, problem, bounds)?, open_instances(run, problem, bounds)?);
    parts.push(format!("{dev}\n{open}"));
    parts.push(spending(run, setup)?);
    parts.push(format!(
        "Programs, transcripts and solutions are in {}\n  \
         cpro1 show {typed} ID\n  \
         cpro1 report {typed}\n  \
         cpro1 resume {typed} --time 1h",
        dir.display()
    ));
    Ok(parts.join("\n\n"))
}

fn dev_instances(run: &Reader, problem: &Problem, bounds: &Bounds) -> Result<String> {
    let solved: HashSet<_> = run.solutions()?.iter().map(|s| s.trial.attempt.instance).collect();
    let solved: Vec<_> = (0..).zip(&problem.dev).filter(|(id, _)| solved.contains(id)).collect();
    let cells = solved.iter().filter_map(|(_, instance)| problem.cell(instance));
    let standings: Vec<_> = cells.map(|(cell, size)| bounds.standing(cell, size)).collect();
    let share = |(wanted, words): (Standing, &str)| {
        let count = standings.iter().filter(|&&standing| standing == wanted).count();
        (count > 0).then(|| format!("{count} {words}"))
    };
    let kinds = [
        (Standing::Above, "above"),
        (Standing::Equal, "equal to"),
        (Standing::Below, "below"),
        (Standing::Unlisted, "not in"),
    ];
    let shares: Vec<_> = kinds.into_iter().filter_map(share).collect();
    let line =
        format!("Dev instances solved in any trial: {} of {}", solved.len(), problem.dev.len());
    Ok(match shares.is_empty() {
        true => line,
        false => format!("{line} ({} {})", shares.join(", "), bounds.name()),
    })
}

/// Lists the codes for Open instances, and any other that is above the table.
fn open_instances(run: &Reader, problem: &Problem, bounds: &Bounds) -> Result<String> {
    let instances = run.instances()?;
    let (mut lines, mut solved) = (Vec::new(), HashSet::new());
    for solution in run.solutions()? {
        let attempt = solution.trial.attempt;
        let row = &instances[attempt.instance as usize];
        let cell = problem.cell(&row.instance);
        let above = cell.is_some_and(|(cell, size)| bounds.standing(cell, size) == Standing::Above);
        if !(row.collection == Collection::Open || above) || !solved.insert(row.id) {
            continue;
        }
        let standing = cell.map(|(cell, size)| format!(", {}", bounds.compare(cell, size)));
        lines.push(format!(
            "  {} by {}{}\n    {}",
            row.label,
            run.candidate(attempt.candidate)?.id,
            standing.unwrap_or_default(),
            run.dir().join(folder::SOLUTIONS).join(&solution.file).display()
        ));
    }
    let given =
        || instances.iter().filter(|r| r.collection == Collection::Open && r.raised_from.is_none());
    let count = given().filter(|row| solved.contains(&row.id)).count();
    lines.insert(0, format!("Open instances solved: {count} of {}", given().count()));
    Ok(lines.join("\n"))
}

fn spending(run: &Reader, setup: &Setup) -> Result<String> {
    let (spend, tallies) = (run.spend()?, run.tallies()?);
    let usage = spend.usage;
    let mut lines = vec![
        format!(
            "{} took {} of CPU time.",
            count(tallies.iter().map(|tally| u64::from(tally.tries)).sum(), "trial"),
            time(tallies.iter().fold(0.0, |sum, tally| sum + tally.cpu))
        ),
        format!(
            "{} from {}: {} in, {} out ({} reasoning), cost {}.",
            count(spend.replies.into(), "reply"),
            run.about()?.model,
            count(usage.input, "token"),
            indicatif::HumanCount(usage.output),
            indicatif::HumanCount(usage.reasoning),
            spend.cost.map_or("unknown".into(), dollars)
        ),
    ];
    let candidates = run.candidates()?;
    let unbought = candidates.iter().filter(|c| c.status == Status::Proposed).count() as u64;
    let listed: HashSet<u32> = candidates.iter().filter_map(|candidate| candidate.batch).collect();
    let unlisted = u64::from(setup.batches).saturating_sub(listed.len() as u64);
    if let Some(cap) = setup.max_cost.filter(|_| unbought + unlisted > 0) {
        lines.push(format!(
            "--max-cost {} left {} unbought; `resume` takes a higher one.",
            dollars(cap),
            count(unbought + unlisted * u64::from(setup.batch_size), "program")
        ));
    }
    Ok(lines.join("\n"))
}
