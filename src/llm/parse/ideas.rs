//! Reads a list of approaches in any list style.
//!
//! A reply may mix styles: headings over numbered items, or bullets under each item. The style
//! that carries the most distinct names is taken to be the list.

use super::loose_json;
use crate::llm::one_line;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

const LONGEST_NAME: usize = 100;
const LONGEST_SUMMARY: usize = 2000;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Idea {
    pub name: String,
    pub summary: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Style {
    Plain,
    Nested,
    Bullet,
    Bold,
    Heading,
    TableRow,
    Numbered,
    NumberedHeading,
}

impl Style {
    /// How strongly a line of this style suggests an approach.
    fn weight(self) -> usize {
        match self {
            Style::Plain => 4,
            Style::Nested => 5,
            Style::Bullet => 6,
            Style::Bold | Style::Heading => 16,
            Style::TableRow | Style::Numbered => 20,
            Style::NumberedHeading => 24,
        }
    }
}

struct Line {
    style: Style,
    indented: bool,
    name: Option<String>,
    /// What follows the name.
    rest: String,
    /// Everything but the list marker.
    whole: String,
}

pub fn ideas(text: &str) -> Vec<Idea> {
    let text = super::prose(text);
    let (listed, from_json) = (from_list(&text), from_json(&text));
    if from_json.len() > 1 || listed.is_empty() { from_json } else { listed }
}

fn idea(name: Option<&str>, summary: &str) -> Idea {
    let opening = || summary.split_whitespace().take(6).collect::<Vec<_>>().join(" ");
    let name = name.map_or_else(opening, str::to_owned);
    let summary = if summary.trim().is_empty() { &name } else { summary };
    Idea { name: one_line(&name, LONGEST_NAME), summary: one_line(summary, LONGEST_SUMMARY) }
}

fn from_json(text: &str) -> Vec<Idea> {
    let read = |object: &loose_json::Object| {
        let name = object.value(&["name", "title"]).filter(|name| !name.trim().is_empty())?;
        Some(idea(Some(name), object.value(&["description", "summary", "text", "idea"])?))
    };
    loose_json::objects(text).iter().filter_map(read).collect()
}

fn from_list(text: &str) -> Vec<Idea> {
    let raw: Vec<&str> = text.lines().filter(|line| !line.trim().starts_with("```")).collect();
    let mut lines: Vec<Option<Line>> = raw.iter().map(|line| classify(line)).collect();
    for at in 1..raw.len() {
        let is_table_rule = raw[at].contains('|') && lines[at].is_none();
        if is_table_rule {
            lines[at - 1] = None;
        }
    }
    let Some(style) = list_style(&lines) else { return Vec::new() };
    let mut items: Vec<(Option<&str>, String)> = Vec::new();
    let (mut open, mut after_gap) = (false, false);
    for line in &lines {
        let Some(line) = line else {
            after_gap = true;
            continue;
        };
        if line.style == style && (style != Style::Plain || line.name.is_some()) {
            items.push((line.name.as_deref(), line.rest.clone()));
            open = true;
        } else if let Some((_, summary)) = items.last_mut().filter(|_| open) {
            let is_heading = matches!(line.style, Style::Heading | Style::NumberedHeading);
            let is_paragraph = after_gap && !line.indented && line.style != Style::Bullet;
            open = !is_heading && (summary.is_empty() || !is_paragraph);
            if open {
                *summary += &format!(" {}", line.whole);
            }
        }
        after_gap = false;
    }
    items.iter().map(|(name, summary)| idea(*name, summary)).collect()
}

fn list_style(lines: &[Option<Line>]) -> Option<Style> {
    let mut seen = BTreeSet::new();
    let mut scores = BTreeMap::new();
    for line in lines.iter().flatten() {
        let worth = match &line.name {
            Some(name) if seen.insert((line.style, name)) => 4,
            None if line.style == Style::Plain => 0,
            None => 1,
            Some(_) => 0,
        };
        *scores.entry(line.style).or_insert(0) += worth * line.style.weight();
    }
    // One heading, or one sentence with a colon, is no list.
    let is_list = |style: Style, score: usize| match style {
        Style::Plain | Style::Heading => score > 4 * style.weight(),
        _ => score > 0,
    };
    let lists = scores.into_iter().filter(|&(style, score)| is_list(style, score));
    lists.max_by_key(|&(_, score)| score).map(|(style, _)| style)
}

/// `None` for a line without words.
fn classify(line: &str) -> Option<Line> {
    let indented = line.starts_with("  ") || line.starts_with('\t');
    let (style, body) = split_marker(line.trim());
    let whole = body.replace("**", "").trim().to_owned();
    if !whole.contains(char::is_alphabetic) {
        return None;
    }
    let is_short_item = style == Style::Numbered && whole.split_whitespace().count() <= 6;
    let is_title = is_short_item || matches!(style, Style::Heading | Style::NumberedHeading);
    let (name, rest) = match split_name(&body) {
        Some((name, rest)) => (Some(name), rest),
        None if is_title => (Some(whole.trim_end_matches([':', '.']).into()), String::new()),
        None => (None, whole.clone()),
    };
    let style = if indented && style != Style::Plain { Style::Nested } else { style };
    Some(Line { style, indented, name, rest, whole })
}

fn split_marker(line: &str) -> (Style, String) {
    if let Some(row) = line.strip_prefix('|') {
        let cells: Vec<&str> = row.split('|').filter(|c| c.contains(char::is_alphabetic)).collect();
        let (name, rest) = cells.split_first().unwrap_or((&"", &[]));
        return (Style::TableRow, format!("**{}** {}", name.replace("**", ""), rest.join(" ")));
    }
    let bullet = ["- ", "* ", "+ ", "•", "– "].iter().find_map(|mark| line.strip_prefix(mark));
    let heading = line.starts_with('#').then(|| line.trim_start_matches('#'));
    let body = bullet.or(heading).unwrap_or(line).trim_start();
    let bold = body.strip_prefix("**");
    let numbered = after_number(bold.unwrap_or(body)).map(|rest| match bold {
        Some(_) => rest.strip_prefix("**").map_or(format!("**{rest}"), str::to_owned),
        None => rest.to_owned(),
    });
    let style = match () {
        _ if heading.is_some() && numbered.is_some() => Style::NumberedHeading,
        _ if heading.is_some() => Style::Heading,
        _ if numbered.is_some() => Style::Numbered,
        _ if bullet.is_some() => Style::Bullet,
        _ if bold.is_some() => Style::Bold,
        _ => Style::Plain,
    };
    (style, numbered.unwrap_or_else(|| body.into()))
}

/// What follows `12.`, `12)`, `(12)`, `12 -` or `Approach 12:`.
fn after_number(text: &str) -> Option<&str> {
    let labels = ["Approach ", "Idea ", "Strategy ", "Method ", "(", "["];
    let digits = labels.iter().find_map(|label| text.strip_prefix(label)).unwrap_or(text);
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    if !(1..=3).contains(&(digits.len() - rest.len())) {
        return None;
    }
    let marks = [".", "\\.", ")", "]", ":", " - ", " – ", " — "];
    let rest = marks.iter().find_map(|mark| rest.strip_prefix(mark))?;
    (!rest.starts_with(|c: char| c.is_ascii_digit())).then_some(rest.trim_start())
}

fn split_name(body: &str) -> Option<(String, String)> {
    let body = body.trim();
    let emphasised =
        ["**", "__", "*", "`"].iter().find_map(|mark| body.strip_prefix(mark)?.split_once(mark));
    let separated = || {
        let splits = [": ", " - ", " – ", "—"].into_iter().filter_map(|mark| body.split_once(mark));
        splits.min_by_key(|(name, _)| name.len()).filter(|(name, _)| name.len() <= LONGEST_NAME)
    };
    let (name, rest) = emphasised.or_else(separated)?;
    let punctuation = [' ', ':', '.', '-', '–', '—', '*'];
    let name = name.trim_matches(punctuation);
    let rest = rest.trim_start_matches(punctuation).replace("**", "");
    (!name.trim().is_empty()).then(|| (name.into(), rest))
}
