//! Reads an endpoint's errors, in every shape they come in, and tells which are worth a retry.

use crate::llm::FailureKind;
use crate::llm::provider::Key;
use reqwest::header::HeaderMap;
use serde_json::Value;
use std::time::{Duration, SystemTime};

const EMPTY_QUOTA: [&str; 5] = [
    "insufficient_quota",
    "credit_balance_exhausted",
    "organization_spend_limit_exceeded",
    "project_spend_limit_exceeded",
    "organization_usage_limit_exceeded",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Status(u16),
    /// An error inside a 200, with its numeric code if it has one.
    Reported(Option<u16>),
    Unreachable,
    /// A cut, stalled or garbled reply.
    Broken,
    /// A 200 that holds something else, such as a web page.
    NotAnEndpoint,
    Oversized,
}

/// Why one attempt failed. Its text is the server's, so it may hold the key.
#[derive(Debug, PartialEq)]
pub struct Fault {
    cause: Cause,
    message: String,
    /// The error's `type` and `code`.
    labels: Vec<String>,
    parameter: String,
    should_retry: Option<bool>,
    pub retry_after: Option<Duration>,
}

impl Fault {
    pub fn new(cause: Cause, message: String) -> Fault {
        let (labels, parameter) = Default::default();
        Fault { cause, message, labels, parameter, should_retry: None, retry_after: None }
    }

    pub fn broken(message: String) -> Fault {
        Fault::new(Cause::Broken, message)
    }

    pub fn from_body(body: &str) -> Fault {
        let Ok(document) = serde_json::from_str::<Value>(body) else {
            return Fault::new(Cause::Reported(None), page_summary(body));
        };
        let outer = document.get(0).unwrap_or(&document);
        let error = outer.get("error").unwrap_or(outer);
        let text = |field: &str| error[field].as_str().map(String::from);
        let code = error["code"].as_u64().or_else(|| text("code")?.parse().ok());
        let message = match error.get("message").or(error.get("detail")).unwrap_or(error) {
            Value::String(message) => message.clone(),
            structured => describe_validation(structured),
        };
        // OpenRouter passes the provider's own words along in `raw`.
        let message = match error["metadata"]["raw"].as_str() {
            Some(raw) => format!("{message}: {raw}"),
            None => message,
        };
        Fault {
            labels: [text("type"), text("code")].into_iter().flatten().collect(),
            parameter: text("param").unwrap_or_default(),
            ..Fault::new(Cause::Reported(code.and_then(|code| code.try_into().ok())), message)
        }
    }

    pub fn from_response(status: u16, headers: &HeaderMap, body: &str) -> Fault {
        let header = |name: &str| headers.get(name)?.to_str().ok();
        let seconds = |name: &str, scale: f64| {
            Duration::try_from_secs_f64(header(name)?.parse::<f64>().ok()? * scale).ok()
        };
        let until_date = || {
            let date = httpdate::parse_http_date(header("retry-after")?).ok()?;
            date.duration_since(SystemTime::now()).ok()
        };
        let mut fault = Fault::from_body(body);
        fault.cause = Cause::Status(status);
        fault.should_retry = header("x-should-retry").and_then(|answer| answer.parse().ok());
        fault.retry_after = seconds("retry-after-ms", 0.001)
            .or_else(|| seconds("retry-after", 1.0))
            .or_else(until_date);
        if let Some(location) = header("location") {
            fault.message = format!("moved to {location}");
        }
        fault
    }

    fn status(&self) -> Option<u16> {
        match self.cause {
            Cause::Status(status) => Some(status),
            Cause::Reported(None) if self.has_label(&["invalid_request_error"]) => Some(400),
            Cause::Reported(code) => code.filter(|code| (400..600).contains(code)),
            _ => None,
        }
    }

    fn has_label(&self, labels: &[&str]) -> bool {
        self.labels.iter().any(|label| labels.contains(&label.as_str()))
    }

    fn says(&self, phrases: &[&str]) -> bool {
        let message = self.message.to_lowercase();
        phrases.iter().any(|phrase| message.contains(phrase))
    }

    /// The parameter that the server named, and its words, if it found fault with the request.
    pub fn complaint(&self) -> Option<[String; 2]> {
        let texts = || [&self.parameter, &self.message].map(|text| text.to_lowercase());
        matches!(self.status(), Some(400 | 422)).then(texts)
    }

    pub fn is_about_context(&self) -> bool {
        self.has_label(&["context_length_exceeded", "exceed_context_size_error"])
            || self.says(&["context", "prompt is too long"])
    }

    pub fn is_rate_limit(&self) -> bool {
        self.status() == Some(429)
    }

    /// A rate limit that this one request exceeds by itself, so that waiting cannot help.
    pub fn exceeds_allowance(&self) -> bool {
        matches!(self.status(), Some(413 | 429)) && self.says(&["request too large for"])
    }

    pub fn suggests_wrong_address(&self) -> bool {
        matches!(self.cause, Cause::Unreachable | Cause::NotAnEndpoint)
    }

    /// The kind of failure and what the user can do, if trying again is useless.
    pub fn last_word(&self, key: Option<&Key>) -> Option<(FailureKind, String)> {
        let status = self.status();
        let refused = matches!(status, Some(400 | 403 | 422));
        let (kind, advice) = match status {
            _ if status == Some(402)
                || self.has_label(&EMPTY_QUOTA)
                || (refused && self.says(&["credit balance"])) =>
            {
                (FailureKind::Quota, "The quota is used up: add credit or raise the spending limit")
            }
            _ if self.should_retry == Some(true) => return None,
            _ if self.cause == Cause::Oversized => (FailureKind::Rejected, "Lower --max-tokens"),
            _ if refused && self.is_about_context() => {
                (FailureKind::Rejected, "The model needs a longer context for this request")
            }
            _ if refused
                && (self.has_label(&["invalid_prompt", "content_filter"])
                    || self.says(&["flagged", "moderation", "content management policy"])) =>
            {
                (FailureKind::Rejected, "The service's filter refused this request")
            }
            Some(413) => (FailureKind::Rejected, "This request is too large for the server"),
            _ if matches!(status, Some(401 | 403)) || (refused && self.says(&["api key"])) => {
                let advice =
                    key.map_or("Set OPENAI_API_KEY to this endpoint's key".into(), |key| {
                        format!("Check the key in {}, and that it may use this model", key.variable)
                    });
                return Some((FailureKind::Setup, advice));
            }
            None | Some(408 | 409 | 429 | 500..) if self.should_retry.is_none() => return None,
            None | Some(408 | 409 | 429 | 500..) => {
                (FailureKind::Unavailable, "It asks not to retry")
            }
            _ if self.has_label(&["model_not_found"]) || self.says(&["model", "deployment"]) => {
                (FailureKind::Setup, "Name a model that this endpoint serves with --model")
            }
            Some(400 | 422) => (FailureKind::Setup, "Check --model and --extra-body"),
            Some(_) => (FailureKind::Setup, "Check --base-url, which usually ends in /v1"),
        };
        Some((kind, advice.into()))
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.cause {
            Cause::Status(status) if self.message.is_empty() => write!(f, "HTTP {status}"),
            Cause::Status(status) => write!(f, "HTTP {status}: {}", self.message),
            Cause::Reported(_) => write!(f, "error in the reply: {}", self.message),
            _ => f.write_str(&self.message),
        }
    }
}

/// Servers built on pydantic list each fault with its place, and echo the input, left out here.
fn describe_validation(structured: &Value) -> String {
    let Some(faults) = structured.get("detail").unwrap_or(structured).as_array() else {
        return structured.to_string();
    };
    let each = faults.iter().map(|fault| format!("{} at {}", fault["msg"], fault["loc"]));
    each.collect::<Vec<_>>().join("; ")
}

/// The title of an HTML page, or else the text as it is.
pub fn page_summary(page: &str) -> String {
    let title = || Some(page.split_once("<title>")?.1.split_once("</title>")?.0);
    match title() {
        Some(title) => format!("a web page, \"{}\"", title.trim()),
        None if page.trim_start().starts_with('<') => "a web page".into(),
        None => page.trim().into(),
    }
}
