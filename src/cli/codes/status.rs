//! One line of progress on standard error: redrawn on a terminal, now and then elsewhere.

use crate::terminal;
use indicatif::{ProgressBar, ProgressStyle};
use std::time::{Duration, Instant};

const PLAIN_INTERVAL: Duration = Duration::from_secs(5);

pub struct Status {
    bar: ProgressBar,
    began: Instant,
    printed: Instant,
}

impl Status {
    pub fn new() -> Status {
        let bar = ProgressBar::new_spinner();
        if let Ok(style) = ProgressStyle::with_template("{spinner} {wide_msg}") {
            bar.set_style(style);
        }
        Status { bar, began: Instant::now(), printed: Instant::now() }
    }

    pub fn show(&mut self, text: String) {
        if !self.bar.is_hidden() {
            self.bar.set_message(terminal::plain(&text));
            self.bar.tick();
        } else if self.printed.elapsed() >= PLAIN_INTERVAL.max(self.began.elapsed() / 10) {
            self.printed = Instant::now();
            terminal::note(text);
        }
    }

    /// A line that stays.
    pub fn note(&self, text: String) {
        self.bar.suspend(|| terminal::note(text));
    }
}

impl Drop for Status {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
