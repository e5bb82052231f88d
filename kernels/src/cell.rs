//! The parameters of A(n,d,w).

use std::fmt;

/// Bounds are tabulated beyond the longest code that fits a machine word.
const LONGEST_CELL: u32 = 128;

/// A length n, an even minimum distance d and a weight w: one cell of the table of A(n,d,w).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell {
    n: u32,
    d: u32,
    w: u32,
}

/// Why three numbers name no cell.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CellError {
    #[error("the length n is {0}; give one from 1 to {LONGEST_CELL}")]
    Length(u32),
    #[error("the distance d is {0}; give one from 1 to {LONGEST_CELL}")]
    Distance(u32),
    #[error("a word of length n = {n} cannot have w = {w} ones; give a w of at most n")]
    Weight { n: u32, w: u32 },
}

impl Cell {
    /// Words of equal weight lie at even distances, so an odd `d` is raised by one.
    pub fn new(n: u32, d: u32, w: u32) -> Result<Cell, CellError> {
        if !(1..=LONGEST_CELL).contains(&n) {
            Err(CellError::Length(n))
        } else if !(1..=LONGEST_CELL).contains(&d) {
            Err(CellError::Distance(d))
        } else if w > n {
            Err(CellError::Weight { n, w })
        } else {
            Ok(Cell { n, d: d + d % 2, w })
        }
    }

    pub fn n(self) -> u32 {
        self.n
    }

    pub fn d(self) -> u32 {
        self.d
    }

    pub fn w(self) -> u32 {
        self.w
    }

    /// This cell or the one of its complemented words, whichever has the smaller weight.
    pub(crate) fn lighter(self) -> Cell {
        Cell { w: self.w.min(self.n - self.w), ..self }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("A({},{},{})", self.n, self.d, self.w))
    }
}
