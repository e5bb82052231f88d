//! Reads replies as models write them. Every function takes time linear in the text.

mod c_text;
mod hyperparameters;
mod ideas;
mod loose_json;
mod source;
#[cfg(test)]
pub(super) mod tests;

pub use hyperparameters::Hyperparameter;
pub use ideas::{Idea, ideas};

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Program {
    pub source: String,
    /// In the order of the command line.
    pub hyperparameters: Vec<Hyperparameter>,
    /// What was mended or left out, for the user.
    pub notes: Vec<String>,
}

impl Program {
    /// The hyperparameters as the JSON that [`program`] reads.
    pub fn declaration(&self) -> String {
        let each: Vec<_> = self.hyperparameters.iter().map(Hyperparameter::declaration).collect();
        format!("[{}]", each.join(",\n "))
    }

    pub(super) fn is_whole(&self) -> bool {
        c_text::is_whole(&self.source)
    }
}

/// Why a reply is of no use.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unusable {
    #[error("the model refused{}{}", if .0.is_empty() { "" } else { ": " }, .0)]
    Refused(String),
    #[error("the reply was cut at the token limit; raise --max-tokens or lower --reasoning-effort")]
    Truncated,
    #[error("the reply is empty")]
    Empty,
    #[error("the reply holds no list of approaches")]
    NoIdeas,
    #[error("found no C program with a main function")]
    NoProgram,
}

/// Finds the C program and its hyperparameters in a reply, or in a bare source file.
pub fn program(text: &str) -> Result<Program, Unusable> {
    let text = prose(text);
    if text.is_empty() {
        return Err(Unusable::Empty);
    }
    let found = source::find(&text).ok_or(Unusable::NoProgram)?;
    let declared = [found.after, found.before, &c_text::comments(&found.source)]
        .into_iter()
        .map(hyperparameters::read)
        .find(|(declared, notes)| !declared.is_empty() || !notes.is_empty());
    let (hyperparameters, notes) = declared.unwrap_or_default();
    Ok(Program { source: found.source, hyperparameters, notes })
}

/// The text without the model's thoughts, trimmed and with plain line ends.
pub fn prose(text: &str) -> String {
    const TAGS: [(&str, &str); 4] = [
        ("<think>", "</think>"),
        ("<thinking>", "</thinking>"),
        ("<thought>", "</thought>"),
        ("[THINK]", "[/THINK]"),
    ];
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\0', "");
    let text = TAGS.iter().fold(text, |text, (open, close)| without_thoughts(&text, open, close));
    text.trim().into()
}

/// A tag counts only at the edge of a line, so that a program may mention one.
fn without_thoughts(text: &str, open: &str, close: &str) -> String {
    let mut kept = String::new();
    let (mut thinking, mut seen_tag) = (false, false);
    for mut line in text.split_inclusive('\n') {
        if let Some(rest) = line.trim_start().strip_prefix(open) {
            (thinking, seen_tag, line) = (true, true, rest);
        }
        let closes_at_edge = line.trim_start().starts_with(close) || line.trim().ends_with(close);
        // Some chat templates send the opening tag themselves, so only the closing one arrives.
        if !seen_tag && closes_at_edge {
            kept.clear();
            (thinking, seen_tag) = (true, true);
        }
        if !thinking {
            kept.push_str(line);
        } else if let Some((_, rest)) = line.split_once(close) {
            kept.push_str(rest);
            thinking = false;
        }
    }
    kept
}
