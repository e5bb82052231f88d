//! What tokens cost.

use super::Usage;
use serde::{Deserialize, Serialize};

pub const TABLE_DATE: &str = "2026-12-21";

/// USD per million tokens.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Price {
    pub input: f64,
    pub cached: f64,
    pub cache_write: f64,
    pub output: f64,
    /// What the flex tier multiplies all of these by; 1 where no flex rate is known.
    pub flex: f64,
}

/// From OpenAI's model pages and the price tables of the litellm and genai-prices packages.
const TABLE: [(&str, Price); 3] = [
    (
        "gpt-6.1-terra",
        Price { input: 1.0, cached: 0.05, cache_write: 1.25, output: 5.0, flex: 0.5 },
    ),
    ("gpt-6.2-sol", Price { input: 2.0, cached: 0.10, cache_write: 2.0, output: 10.0, flex: 1.0 }),
    ("gpt-6-luna", Price { input: 0.10, cached: 0.01, cache_write: 0.10, output: 0.50, flex: 1.0 }),
];

impl Price {
    pub fn listed(model: &str) -> Option<Price> {
        TABLE.iter().find(|(name, _)| *name == model).map(|&(_, price)| price)
    }

    /// `cache_written` tokens are part of the input, like the cached ones.
    pub fn cost(&self, usage: Usage, cache_written: u64, flex: bool) -> f64 {
        let fresh = usage.input.saturating_sub(usage.cached + cache_written);
        let millionths = fresh as f64 * self.input
            + usage.cached as f64 * self.cached
            + cache_written as f64 * self.cache_write
            + usage.output as f64 * self.output;
        millionths / 1e6 * if flex { self.flex } else { 1.0 }
    }

    /// The cost at the dearest rates, since the server decides on caching and on the tier.
    pub fn worst_cost(&self, input: u64, output: u64) -> f64 {
        let dearest_input = self.input.max(self.cached).max(self.cache_write);
        (input as f64 * dearest_input + output as f64 * self.output) / 1e6
    }

    /// How many output tokens `usd` buys.
    pub fn output_tokens_for(&self, usd: f64) -> u64 {
        if self.output > 0.0 { (usd * 1e6 / self.output + 1e-6) as u64 } else { u64::MAX }
    }
}
