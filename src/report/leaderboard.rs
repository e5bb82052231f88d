//! Chooses and orders the rows of a leaderboard, and lays them out for a terminal.

use super::pool::{Pool, Row};
use super::screen::{terminal_width, wrap};
use super::seconds;
use crate::store::{Kind, Status};
use crate::terminal;
use console::{measure_text_width, truncate_str};

const WIDEST_NAME: usize = 48;
const NARROWEST_NAME: usize = 20;
/// On a narrow terminal, columns go in this order.
const EXPENDABLE: [&str; 6] = ["Hyperparameters", "CPU", "Status", "Score", "Open", "Reached"];

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
pub enum Sort {
    /// Furthest stage first, then score
    #[default]
    Rank,
    /// Score alone, whatever the time limit
    Score,
    Solved,
    Open,
    Cpu,
    Name,
    Id,
}

#[derive(Debug, Default)]
pub struct Selection {
    pub sort: Sort,
    pub reverse: bool,
    pub search: Option<String>,
    /// Empty for any.
    pub statuses: Vec<Status>,
    pub kind: Option<Kind>,
    pub min_solved: u32,
    pub only_marked: bool,
    pub top: Option<usize>,
}

impl Selection {
    pub fn apply<'a>(&self, pool: &'a Pool) -> Vec<&'a Row> {
        let mut rows: Vec<&Row> = pool.rows.iter().filter(|row| self.admits(row)).collect();
        let score = |row: &Row| row.standing.mark.map(|mark| mark.score).unwrap_or_default();
        let name = |row: &Row| row.standing.candidate.name.to_lowercase();
        let id = |row: &Row| -> Vec<u32> {
            row.standing.candidate.id.split('.').map(|n| n.parse().unwrap_or(u32::MAX)).collect()
        };
        rows.sort_by(|a, b| match self.sort {
            Sort::Rank => a.rank.cmp(&b.rank),
            Sort::Score => score(b).points.total_cmp(&score(a).points),
            Sort::Solved => score(b).solved.cmp(&score(a).solved),
            Sort::Open => b.standing.open_solved.cmp(&a.standing.open_solved),
            Sort::Cpu => b.standing.cpu_seconds.total_cmp(&a.standing.cpu_seconds),
            Sort::Name => name(a).cmp(&name(b)),
            Sort::Id => (a.run, id(a)).cmp(&(b.run, id(b))),
        });
        if self.reverse {
            rows.reverse();
        }
        rows.truncate(self.top.unwrap_or(usize::MAX));
        rows
    }

    fn admits(&self, row: &Row) -> bool {
        let candidate = &row.standing.candidate;
        let matches = |search: &String| {
            let text = format!("{} {}", candidate.name, candidate.summary).to_lowercase();
            search.to_lowercase().split_whitespace().all(|word| text.contains(word))
        };
        self.search.as_ref().is_none_or(matches)
            && (self.statuses.is_empty() || self.statuses.contains(&candidate.status))
            && self.kind.is_none_or(|kind| kind == candidate.kind)
            && row.standing.mark.map_or(0, |mark| mark.score.solved) >= self.min_solved
            && !(self.only_marked && row.alone.is_empty())
    }
}

/// The table with its key. Past the first `most` rows, only baselines and the starred are kept.
pub fn table(pool: &Pool, rows: &[&Row], most: Option<usize>) -> String {
    if rows.is_empty() {
        return if pool.rows.is_empty() { "No candidates yet." } else { "No candidate matches." }
            .into();
    }
    let keep = |&(at, row): &(usize, &&Row)| {
        most.is_none_or(|most| at < most) || row.is_baseline() || !row.alone.is_empty()
    };
    let shown: Vec<&Row> = rows.iter().enumerate().filter(keep).map(|(_, row)| *row).collect();
    let mut lines = Vec::new();
    let used = |mark: &str| shown.iter().any(|row| marks(row).split(' ').any(|m| m == mark));
    let key = [
        ("**", "solved an instance that nobody else did"),
        ("*", "solved an instance that only a baseline also did"),
        ("r", "repaired by the model"),
    ];
    lines.extend(
        key.iter().filter(|(mark, _)| used(mark)).map(|(mark, key)| format!("{mark:>3} {key}")),
    );
    if shown.len() < rows.len() {
        lines.push(format!("{} more: cpro1 leaderboard --all", rows.len() - shown.len()));
    }
    format!("{}\n{}", fit(pool, &shown, terminal_width()), wrap(&lines.join("\n")))
        .trim_end()
        .into()
}

fn marks(row: &Row) -> String {
    let stars =
        ["", "*", "**"][usize::from(!row.alone.is_empty()) + usize::from(!row.unique.is_empty())];
    let repaired = if row.standing.candidate.repaired { "r" } else { "" };
    format!("{stars} {repaired}").trim().into()
}

fn cell(pool: &Pool, row: &Row, column: &str, name_width: usize) -> String {
    let (standing, run) = (&row.standing, &pool.runs[row.run]);
    let (candidate, mark) = (&standing.candidate, standing.mark);
    let text = match column {
        "#" => Some(row.rank.to_string()),
        "Run" => Some(run.name.clone()),
        "ID" => Some(candidate.id.clone()),
        "Name" => {
            let marks = marks(row);
            let name = terminal::plain(&candidate.name);
            let room = name_width - if marks.is_empty() { 0 } else { marks.len() + 1 };
            Some(format!("{} {marks}", shorten(&name, room)).trim_end().into())
        }
        "Status" if row.is_baseline() => Some(candidate.kind.to_string()),
        "Status" => Some(candidate.status.to_string()),
        "Reached" => mark.map(|mark| format!("{} {}", mark.round.stage, seconds(mark.round.limit))),
        "Dev" => mark.map(|mark| format!("{}/{}", mark.score.solved, pool.dev_count(run))),
        "Score" => mark.map(|mark| format!("{:.2}", mark.score.points)),
        "Open" => (standing.open_solved > 0 || candidate.status == Status::Finalist)
            .then(|| standing.open_solved.to_string()),
        "CPU" => (standing.cpu_seconds > 0.0).then(|| seconds(standing.cpu_seconds)),
        _ => return settings(&standing.hyperparameters),
    };
    text.unwrap_or_else(|| "-".into())
}

/// `name=value` for each hyperparameter.
pub fn settings(values: &[(String, String)]) -> String {
    values.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
}

fn shorten(text: &str, width: usize) -> String {
    if measure_text_width(text) <= width {
        text.into()
    } else {
        truncate_str(text, width, "…").into()
    }
}

fn fit(pool: &Pool, rows: &[&Row], width: Option<usize>) -> String {
    let mut columns = vec![
        "#",
        "Run",
        "ID",
        "Name",
        "Status",
        "Reached",
        "Dev",
        "Score",
        "Open",
        "CPU",
        "Hyperparameters",
    ];
    columns.retain(|&column| column != "Run" || pool.runs.len() > 1);
    let lay_out = |columns: &[&str], name_width: usize| {
        let header = columns.iter().map(|column| column.to_string()).collect();
        let line = |row: &&Row| columns.iter().map(|c| cell(pool, row, c, name_width)).collect();
        terminal::columns(&std::iter::once(header).chain(rows.iter().map(line)).collect::<Vec<_>>())
    };
    let Some(width) = width else { return lay_out(&columns, usize::MAX) };
    let excess = |table: &str| {
        table.lines().map(measure_text_width).max().unwrap_or(0).saturating_sub(width)
    };
    for expendable in EXPENDABLE {
        let over = excess(&lay_out(&columns, NARROWEST_NAME));
        let whole_names_matter_more =
            expendable == "Hyperparameters" && excess(&lay_out(&columns, WIDEST_NAME)) > 0;
        if over > 0 || whole_names_matter_more {
            columns.retain(|&column| column != expendable);
        }
    }
    let mut tables = (NARROWEST_NAME / 2..=WIDEST_NAME).rev().map(|names| lay_out(&columns, names));
    tables.find(|table| excess(table) == 0).unwrap_or_else(|| {
        let table = lay_out(&columns, NARROWEST_NAME / 2);
        table.lines().map(|line| shorten(line, width)).collect::<Vec<_>>().join("\n")
    })
}
