//! Views of runs and codes: tables, JSON, CSV, the HTML report and plots. Nothing here writes to a run.

mod dossier;
mod export;
mod html;
mod leaderboard;
mod novelty;
pub mod plot;
mod pool;
mod screen;
mod show;
mod sweep;

pub use export::{csv, json, row_json};
pub use html::page;
pub use leaderboard::{Selection, Sort, table};
pub use pool::Pool;
pub use show::show;
pub use sweep::Sweep;

use anyhow::Result;
use std::path::Path;

/// The best `top` candidates of a run and its baselines, fitted to the terminal.
pub fn leaderboard_table(dir: &Path, top: usize) -> Result<String> {
    let pool = Pool::open(&[dir.into()])?;
    Ok(table(&pool, &Selection::default().apply(&pool), Some(top)))
}

/// The batches that were asked for novelty against the others, if the run has both.
pub fn novelty_table(dir: &Path) -> Result<Option<String>> {
    Ok(novelty::table(&Pool::open(&[dir.into()])?))
}

/// Seconds for people, down to the milliseconds that trials take.
fn seconds(seconds: f64) -> String {
    match std::time::Duration::try_from_secs_f64(seconds) {
        Ok(_) if seconds > 0.0 && seconds < 0.1 => format!("{:.0}ms", (seconds * 1e3).max(1.0)),
        Ok(duration) => crate::duration::human(duration),
        Err(_) => "?".into(),
    }
}
