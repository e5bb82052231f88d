//! Reads declared hyperparameters, mending what can be mended and saying so.
//!
//! A program takes them by position, so a broken one keeps its place, at a fixed value.

use super::loose_json::{self, Object};
use crate::llm::one_line;
use serde::{Deserialize, Serialize};

const MOST_TUNED: usize = 8;
const MOST_DECLARED: usize = 32;
/// Whole numbers up to here are exact in an `f64`.
const LARGEST: f64 = 1e15;

/// Finite, with `min <= default <= max`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hyperparameter {
    pub name: String,
    pub min: f64,
    pub max: f64,
    pub default: f64,
    pub integer: bool,
}

impl Hyperparameter {
    /// A value as a program gets it: never with an exponent, which `atoi` would misread.
    pub fn format(&self, value: f64) -> String {
        if self.integer { (value.round() as i64).to_string() } else { value.to_string() }
    }

    pub(super) fn declaration(&self) -> String {
        let [min, max, default] = [self.min, self.max, self.default].map(|value| {
            let point = if !self.integer && value.fract() == 0.0 { ".0" } else { "" };
            self.format(value) + point
        });
        let name = serde_json::Value::from(self.name.as_str());
        format!(r#"{{"name": {name}, "min": {min}, "max": {max}, "default": {default}}}"#)
    }
}

/// The hyperparameters that `text` declares, and notes on what was wrong with them.
pub fn read(text: &str) -> (Vec<Hyperparameter>, Vec<String>) {
    let (mut all, mut notes) = (Vec::<Hyperparameter>::new(), Vec::new());
    for object in loose_json::objects(text) {
        let written = written_values(&object);
        let name = object.value(&["name", "parameter", "param"]).or(object.label.as_deref());
        let given = written.iter().flatten().count();
        if given == 0 || (given == 1 && name.is_none()) {
            continue;
        }
        let name = name.map(|name| one_line(name, 60)).filter(|name| !name.is_empty());
        let name = name.unwrap_or_else(|| format!("h{}", all.len() + 1));
        if all.iter().any(|earlier| earlier.name == name) {
            continue;
        }
        if name.eq_ignore_ascii_case("seed") {
            notes.push("seed is not a hyperparameter; left out".into());
            continue;
        }
        if all.len() == MOST_DECLARED {
            notes.push(format!("hyperparameters after the first {MOST_DECLARED} are left out"));
            break;
        }
        let mut note = |text: String| notes.push(format!("{name}: {text}"));
        let mut mended = mend(&name, written, object.value(&["type"]), &mut note);
        if all.len() >= MOST_TUNED {
            note(format!("fixed at its default, since at most {MOST_TUNED} are tuned"));
            (mended.min, mended.max) = (mended.default, mended.default);
        }
        all.push(mended);
    }
    notes.dedup();
    (all, notes)
}

/// Minimum, maximum and default, as they were written.
fn written_values(object: &Object) -> [Option<&str>; 3] {
    let range = |at: usize| object.values(&loose_json::RANGE_KEYS).get(at).map(String::as_str);
    [
        object.value(&["min", "minimum", "minvalue", "low", "lower", "lowerbound"]).or(range(0)),
        object.value(&["max", "maximum", "maxvalue", "high", "upper", "upperbound"]).or(range(1)),
        object.value(&["default", "defaultvalue", "value"]),
    ]
}

#[derive(Clone, Copy)]
struct Number {
    value: f64,
    /// `3` and `1.5e6` are meant as integers; `3.0` is not.
    integer: bool,
}

fn number(text: &str) -> Option<Number> {
    let text = text.trim().to_lowercase().replace(['_', ','], "").replace('−', "-");
    let value = match &*text {
        "true" => 1.0,
        "false" => 0.0,
        digits => digits.parse().ok().filter(|value: &f64| value.is_finite())?,
    };
    let integer = value.fract() == 0.0 && (!text.contains('.') || text.contains('e'));
    Some(Number { value, integer })
}

fn mend(
    name: &str,
    written: [Option<&str>; 3],
    kind: Option<&str>,
    note: &mut impl FnMut(String),
) -> Hyperparameter {
    let mut numbers = [None; 3];
    for ((slot, text), field) in numbers.iter_mut().zip(written).zip(["min", "max", "default"]) {
        *slot = text.and_then(number);
        match (text, slot) {
            (None, _) => note(format!("{field} is missing")),
            (Some(text), None) => note(format!("{field} `{}` is no number", one_line(text, 30))),
            (_, Some(number)) if number.value.abs() > LARGEST => {
                number.value = number.value.clamp(-LARGEST, LARGEST);
                note(format!("{field} is too large; using {}", number.value));
            }
            _ => {}
        }
    }
    let known = || numbers.iter().flatten();
    let integer = match kind.map(str::to_lowercase).as_deref() {
        Some("float" | "double" | "real") => false,
        Some("int" | "integer") => known().all(|number| number.value.fract() == 0.0),
        _ => known().all(|number| number.integer),
    };
    let [min, max, default] = numbers.map(|number| number.map(|number| number.value));
    let mut low = min.or(default).or(max).unwrap_or(0.0);
    let mut high = max.or(default).unwrap_or(low);
    if low > high {
        note("min is above max; swapped".into());
        (low, high) = (high, low);
    }
    let middle = if integer { ((low + high) / 2.0).floor() } else { (low + high) / 2.0 };
    let within = default.unwrap_or(middle).clamp(low, high);
    if let Some(outside) = default.filter(|&default| default != within) {
        note(format!("default {outside} is out of range; using {within}"));
    }
    if known().count() < 3 {
        note(format!("using {low} to {high}, default {within}"));
    }
    Hyperparameter { name: name.into(), min: low, max: high, default: within, integer }
}
