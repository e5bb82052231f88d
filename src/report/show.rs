//! One candidate as text for a terminal.

use super::dossier::{Dossier, Record};
use super::pool::Pool;
use super::screen::wrap;
use super::seconds;
use crate::terminal;
use anyhow::{Context, Result};

pub fn show(pool: &Pool, id: &str) -> Result<String> {
    let row = pool.rows.iter().find(|row| row.standing.candidate.id.eq_ignore_ascii_case(id));
    let row = row.with_context(|| {
        let dir = pool.runs[0].reader.dir().display();
        format!("{dir} has no candidate {id}: `cpro1 leaderboard {dir}` lists them by ID")
    })?;
    let dossier = Dossier::read(pool, row)?;
    let program = dossier.program.as_ref();
    let sections = [
        ("Idea", wrap(&row.standing.candidate.summary)),
        ("Details", wrap(&dossier.details()?)),
        ("Program", program.map(|program| program.source.clone()).unwrap_or_default()),
        ("Compiler messages", program.map(|p| p.compiler_messages.clone()).unwrap_or_default()),
        ("Hyperparameters", hyperparameters(&dossier)),
        ("Instances", instances(&dossier)),
        ("Cost", cost(&dossier)),
        ("Reproduce", reproduce(&dossier)),
        ("Take it further", further(&dossier)),
    ];
    let mut text = heading(&dossier);
    for (title, body) in sections.iter().filter(|(_, body)| !body.trim().is_empty()) {
        text += &format!("\n\n{title}\n{}\n{}", "-".repeat(title.len()), body.trim_end());
    }
    Ok(text)
}

fn heading(dossier: &Dossier) -> String {
    let Dossier { pool, row, .. } = dossier;
    let candidate = &row.standing.candidate;
    let parent = candidate.parent.and_then(|key| pool.find(row.run, key));
    let facts = [
        Some(format!("Rank {} of {}", row.rank, pool.rows.len())),
        Some(
            if row.is_baseline() { candidate.kind.as_str() } else { candidate.status.as_str() }
                .into(),
        ),
        candidate.batch.map(|batch| format!("batch {batch}")),
        candidate.novelty.map(|asked| if asked { "novelty prompt" } else { "plain prompt" }.into()),
        candidate.repaired.then(|| "repaired by the model".into()),
        parent.map(|parent| format!("optimized from {}", parent.standing.candidate.id)),
    ];
    let score = row.standing.mark.map(|mark| {
        format!(
            "Solved {} of {} Dev instances at {} each ({}); score {:.3}",
            mark.score.solved,
            pool.dev_count(&pool.runs[row.run]),
            seconds(mark.round.limit),
            mark.round.stage,
            mark.score.points
        )
    });
    let alone = pool.labels(&row.alone).join(", ");
    let lines = [
        Some(format!("{}: {}", candidate.id, candidate.name)),
        Some(facts.into_iter().flatten().collect::<Vec<_>>().join(", ")),
        Some(candidate.reason.clone()).filter(|reason| !reason.is_empty()),
        score,
        (!alone.is_empty()).then(|| format!("The only candidate to solve {alone}")),
    ];
    wrap(&lines.into_iter().flatten().collect::<Vec<_>>().join("\n"))
}

fn hyperparameters(dossier: &Dossier) -> String {
    let Some(program) = &dossier.program else { return String::new() };
    let mut rows = vec![["Name", "Chosen", "Default", "Min", "Max"].map(String::from).to_vec()];
    for (h, (name, chosen)) in
        program.hyperparameters.iter().zip(&dossier.row.standing.hyperparameters)
    {
        let declared = [h.default, h.min, h.max].map(|value| h.format(value));
        rows.push([name.clone(), chosen.clone()].into_iter().chain(declared).collect());
    }
    let table = if rows.len() > 1 { terminal::columns(&rows) } else { "None.".into() };
    program.notes.iter().fold(table, |text, note| format!("{text}\nNote: {note}"))
}

fn instances(dossier: &Dossier) -> String {
    let header = ["Instance", "Set", "Verdict", "CPU", "Limit", "Seed", "Solved/tries"];
    let line = |(&place, record): (&usize, &Record)| {
        let (instance, trial) = (&dossier.pool.instances[place], record.shown());
        let aside =
            if record.counted.is_none() && dossier.pool.is_dev(place) { " (a)" } else { "" };
        vec![
            instance.label.clone(),
            instance.collection.to_string(),
            format!("{}{aside}", trial.verdict.as_str()),
            seconds(trial.cpu),
            seconds(trial.attempt.limit),
            trial.attempt.seed.to_string(),
            format!("{}/{}", record.solves, record.tries),
        ]
    };
    let rows: Vec<Vec<String>> = dossier.records.iter().map(line).collect();
    if rows.is_empty() {
        return String::new();
    }
    let has_aside = rows.iter().any(|row| row[2].ends_with("(a)"));
    let mut lines =
        vec![terminal::columns(&[vec![header.map(String::from).to_vec()], rows].concat())];
    if has_aside {
        lines.push("(a) its best trial outside the round that scored it".into());
    }
    let places = &dossier.pool.runs[dossier.row.run].places;
    let untried =
        places.iter().filter(|&&at| dossier.pool.is_dev(at) && !dossier.records.contains_key(&at));
    lines.extend(
        Some(untried.count()).filter(|&n| n > 0).map(|n| format!("Dev instances not tried: {n}")),
    );
    let mut verdicts_explained = Vec::new();
    for (&place, record) in &dossier.records {
        let trial = record.shown();
        if !trial.detail.trim().is_empty() && !verdicts_explained.contains(&trial.verdict) {
            verdicts_explained.push(trial.verdict);
            let label = &dossier.pool.instances[place].label;
            lines.push(format!("{} on {label}: {}", trial.verdict.as_str(), trial.detail.trim()));
        }
    }
    lines.join("\n")
}

fn cost(dossier: &Dossier) -> String {
    let (usage, cost) = dossier.spend();
    let cpu = seconds(dossier.row.standing.cpu_seconds);
    let trials = format!("{cpu} of CPU in {} trials", dossier.trials.len());
    if dossier.exchanges.is_empty() {
        return trials;
    }
    format!(
        "{} for {} tokens in and {} out ({} of them reasoning)\n{trials}",
        cost.map_or("An unknown price".into(), |cost| format!("${cost:.4}")),
        usage.input,
        usage.output,
        usage.reasoning
    )
}

fn reproduce(dossier: &Dossier) -> String {
    let mut commands = dossier.reproduction();
    if !commands.is_empty() && !dossier.row.is_baseline() {
        commands
            .insert(0, "# This runs model-written code outside the sandbox: read it first.".into());
    }
    commands.join("\n")
}

fn further(dossier: &Dossier) -> String {
    let edit = dossier
        .program
        .as_ref()
        .map(|_| format!("Edit the program, then: {}", dossier.try_command()));
    let transcript = dossier.file("transcript.md");
    let chat = transcript.is_file().then(|| format!("The whole chat: {}", transcript.display()));
    [edit, chat].into_iter().flatten().collect::<Vec<_>>().join("\n")
}
