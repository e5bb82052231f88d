//! Divides work among alternatives: those whose codes come closest to the best get the most.

#[derive(Clone, Copy, Default)]
pub struct Account {
    pub spent: u64,
    pub turns: u32,
    /// The largest code that this alternative has made.
    pub reached: usize,
}

impl Account {
    pub fn record(&mut self, work: u64, size: usize) {
        self.spent += work;
        self.turns = self.turns.saturating_add(1);
        self.reached = self.reached.max(size);
    }
}

/// From 1 for the best size, falling by a factor of e for each `1 / sharpness` short of it.
pub fn closeness(size: usize, best: usize, sharpness: f64) -> f64 {
    // Powers, unlike `exp`, come out the same on every platform.
    let ratio = (size as f64 + 1.0) / (best.max(size) as f64 + 1.0);
    (0..sharpness as usize).fold(1.0, |power, _| power * ratio)
}

/// The alternative that is furthest behind its share, given as a weight.
pub fn most_owed(shares: impl Iterator<Item = (Account, f64)>) -> usize {
    let debts = shares.map(|(account, weight)| (account.spent + 1) as f64 / weight).enumerate();
    debts.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(at, _)| at)
}
