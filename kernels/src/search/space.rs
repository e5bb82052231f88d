//! The words that a search chooses from, and when two of them conflict.

use crate::Cell;
use crate::code::low_bits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Space {
    pub n: u32,
    pub w: u32,
    /// The most ones that two words of a code may share: w − d/2.
    pub limit: u32,
}

impl Space {
    pub fn new(cell: Cell) -> Space {
        Space { n: cell.n(), w: cell.w(), limit: cell.w().saturating_sub(cell.d() / 2) }
    }

    #[inline(always)]
    pub fn points(self) -> u64 {
        low_bits(self.n)
    }

    /// Whether words need a second plane of 32-bit lanes.
    #[inline(always)]
    pub fn is_wide(self) -> bool {
        self.n > 32
    }

    pub fn word_count(self) -> f64 {
        binomial(self.n, self.w)
    }

    /// No code is larger: each set of `limit + 1` points lies in at most one word.
    pub fn packing_bound(self) -> f64 {
        binomial(self.n, self.limit + 1) / binomial(self.w, self.limit + 1).max(1.0)
    }

    #[inline(always)]
    pub fn conflict(self, a: u64, b: u64) -> bool {
        (a & b).count_ones() > self.limit
    }

    /// Drops words, the most conflicted first, until the rest are a code.
    pub fn untangle(self, mut words: Vec<u64>) -> Vec<u64> {
        let conflicts_of = |a: &u64| words.iter().filter(|&&b| self.conflict(*a, b)).count() - 1;
        let mut conflicts: Vec<usize> = words.iter().map(conflicts_of).collect();
        while let Some(worst) = (0..words.len()).max_by_key(|&at| conflicts[at]) {
            if conflicts[worst] == 0 {
                break;
            }
            let dropped = words.swap_remove(worst);
            conflicts.swap_remove(worst);
            for (count, &word) in conflicts.iter_mut().zip(&words) {
                *count -= usize::from(self.conflict(word, dropped));
            }
        }
        words
    }
}

pub fn binomial(n: u32, k: u32) -> f64 {
    if k > n {
        return 0.0;
    }
    (0..k).fold(1.0, |product, i| product * f64::from(n - i) / f64::from(i + 1)).round()
}
