//! Which optional parameters an endpoint takes. This is learnt from its complaints, never from a
//! model's name. Every change gives something up for good, so learning ends.

use super::fault::Fault;
use crate::llm::settings::Effort;
use crate::llm::{Request, Settings};
use serde_json::{Value, json};

/// Without this first line, OpenAI's reasoning models avoid Markdown, fences included.
const PREAMBLE: &str = "Formatting re-enabled";
const FEWEST_TOKENS: u64 = 1024;

#[derive(Clone, Debug, PartialEq)]
pub struct Dialect {
    pub max_tokens: u64,
    /// The names not yet refused for the token limit; the first is used.
    limit_names: Vec<&'static str>,
    /// Likewise for the role of the preamble.
    roles: Vec<&'static str>,
    effort: Option<Effort>,
    refused: Vec<&'static str>,
}

#[derive(Clone, Copy, Debug)]
pub enum Change {
    LowerLimit(u64),
    NearerEffort(Effort),
    Refuse(&'static str),
}

impl std::fmt::Display for Change {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Change::LowerLimit(tokens) => write!(f, "lowering the token limit to {tokens}"),
            Change::NearerEffort(effort) => write!(f, "using reasoning_effort {}", json!(effort)),
            Change::Refuse("service_tier") => write!(f, "it refuses --flex; paying the full price"),
            Change::Refuse(name) => write!(f, "it refuses `{name}`; no longer sending that"),
        }
    }
}

impl Dialect {
    /// Other servers than OpenAI's get `max_tokens` first: some ignore the newer name in silence,
    /// which would lift the limit, whereas those that dislike the older one say so.
    pub fn new(settings: &Settings, max_tokens: u64) -> Dialect {
        let mut limit_names = vec!["max_tokens", "max_completion_tokens"];
        let mut roles = vec!["system", "developer"];
        if ["api.openai.com/", ".openai.azure.com/"].iter().any(|at| settings.base_url.contains(at))
        {
            limit_names.reverse();
            roles.reverse();
        }
        let refused = if settings.flex { vec![] } else { vec!["service_tier"] };
        Dialect { max_tokens, limit_names, roles, effort: Some(settings.effort), refused }
    }

    fn sends(&self, name: &str) -> bool {
        !self.refused.contains(&name)
    }

    pub fn body(&self, settings: &Settings, request: &Request) -> Value {
        let preamble = self.roles.first().map(|role| json!({"role": role, "content": PREAMBLE}));
        let chat = request.messages.iter().map(|message| json!(message));
        let messages: Vec<Value> = preamble.into_iter().chain(chat).collect();
        let mut body = json!({"model": settings.model, "messages": messages});
        if let Some(&name) = self.limit_names.first() {
            body[name] = self.max_tokens.into();
        }
        if let Some(effort) = self.effort {
            body["reasoning_effort"] = json!(effort);
        }
        if self.sends("service_tier") {
            body["service_tier"] = "flex".into();
        }
        if self.sends("stream") {
            body["stream"] = true.into();
            if self.sends("stream_options") {
                body["stream_options"] = json!({"include_usage": true});
            }
        }
        for (name, value) in &settings.extra_body {
            body[name] = value.clone();
        }
        body
    }

    /// A smaller token limit for this request alone, when prompt and limit together overflow the
    /// context or a minute's allowance of tokens.
    pub fn smaller_room(&self, fault: &Fault) -> Option<u64> {
        let overflows = fault.complaint().is_some() && fault.is_about_context();
        self.halved_limit().filter(|_| overflows || fault.exceeds_allowance())
    }

    fn halved_limit(&self) -> Option<u64> {
        Some(self.max_tokens / 2).filter(|&half| half >= FEWEST_TOKENS)
    }

    /// What to give up in answer to `fault`. Under a cost cap, the token limit is never given up.
    pub fn change_for(&self, fault: &Fault, capped: bool) -> Option<Change> {
        let [parameter, message] = fault.complaint().filter(|_| !fault.is_about_context())?;
        [&parameter, &message].into_iter().find_map(|text| {
            let names = |word: &str| words(text).any(|found| found == word);
            let sent = |name: &&str| self.sends(name);
            if let Some(&name) = self.limit_names.first().filter(|name| names(name)) {
                let is_last = self.limit_names.len() == 1;
                let refusal = (!capped || !is_last).then_some(Change::Refuse(name));
                return self.lower_limit(&message).map(Change::LowerLimit).or(refusal);
            }
            let names_effort = ["reasoning_effort", "reasoning", "thinking"].into_iter().any(names);
            match self.effort.filter(|_| names_effort) {
                Some(Effort::Xhigh | Effort::Max) => {
                    return Some(Change::NearerEffort(Effort::High));
                }
                Some(Effort::None | Effort::Minimal) => {
                    return Some(Change::NearerEffort(Effort::Low));
                }
                Some(_) => return Some(Change::Refuse("reasoning_effort")),
                None => {}
            }
            let role = self
                .roles
                .first()
                .copied()
                .filter(|role| names(role) || names("role") || names("roles"));
            let tier =
                Some("service_tier").filter(|name| sent(name) && (names(name) || names("flex")));
            let streaming =
                ["stream_options", "stream"].into_iter().filter(sent).find(|name| names(name));
            tier.or(streaming).or(role).map(Change::Refuse)
        })
    }

    /// Reads "at most 16384" or "valid range is [1, 8192]"; halves a limit that is just too large.
    fn lower_limit(&self, message: &str) -> Option<u64> {
        const TOO_LARGE: [&str; 7] =
            ["too large", "at most", "range", "less than", "exceed", "maximum", "<="];
        if !TOO_LARGE.iter().any(|phrase| message.contains(phrase)) {
            return None;
        }
        // A number inside a model's name, such as a year, is no limit.
        let numbers = message.split(|c: char| !c.is_ascii_alphanumeric() && c != '-');
        let limits = numbers.filter_map(|word| word.parse().ok());
        limits
            .filter(|n| (FEWEST_TOKENS..self.max_tokens).contains(n))
            .max()
            .or(self.halved_limit())
    }

    /// Returns whether this is news: requests in flight together meet the same complaint.
    pub fn apply(&mut self, change: Change) -> bool {
        let before = self.clone();
        match change {
            Change::LowerLimit(tokens) => self.max_tokens = self.max_tokens.min(tokens),
            Change::NearerEffort(effort) => self.effort = self.effort.and(Some(effort)),
            Change::Refuse("reasoning_effort") => self.effort = None,
            Change::Refuse(name) if self.sends(name) => {
                self.refused.push(name);
                self.limit_names.retain(|other| *other != name);
                self.roles.retain(|other| *other != name);
            }
            Change::Refuse(_) => {}
        }
        *self != before
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
}
