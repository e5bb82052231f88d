//! What is known about A(n,d,w): a dated table, and the Johnson bound outside it.

use crate::Cell;
use crate::text::{self, InputError, Row, Table};
use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::LazyLock;

const MAX_FILE_BYTES: u64 = 16 << 20;

/// A table of lower and upper bounds.
#[derive(Clone, Debug)]
pub struct Bounds {
    name: String,
    cells: BTreeMap<Cell, Known>,
}

/// The bounds on one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Known {
    /// The table's lower bound; `None` outside the table.
    pub lower: Option<u64>,
    /// A larger code that was reported elsewhere.
    pub claimed: Option<u64>,
    pub upper: u64,
    /// Whether `upper` is the table's own, rather than the Johnson bound.
    pub upper_is_tabulated: bool,
}

/// How a code's size compares with a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// The table has no such cell.
    Unlisted,
    Below,
    /// At least the table's lower bound, but no more than a claim made elsewhere.
    Equal,
    /// Above both the lower bound and any claim.
    Above,
}

impl Known {
    /// The largest size that is listed or claimed.
    pub fn best(&self) -> Option<u64> {
        self.lower.max(self.claimed)
    }

    pub fn is_settled(&self) -> bool {
        self.best().is_some_and(|best| best >= self.upper)
    }

    pub fn standing(&self, size: usize) -> Standing {
        match (self.lower, self.best()) {
            (Some(lower), _) if (size as u64) < lower => Standing::Below,
            (_, Some(best)) if size as u64 > best => Standing::Above,
            (_, Some(_)) => Standing::Equal,
            (_, None) => Standing::Unlisted,
        }
    }
}

impl Bounds {
    /// Andries Brouwer's table, as of the date in [`name`](Bounds::name).
    pub fn bundled() -> &'static Bounds {
        static BUNDLED: LazyLock<Bounds> = LazyLock::new(|| {
            Bounds::parse(include_str!("../bounds.csv"), "the bundled table")
                .expect("a test reads the bundled table")
        });
        &BUNDLED
    }

    /// Reads a table with the columns n, d, w and lower, and perhaps upper and claimed.
    pub fn read(path: &Path) -> Result<Bounds, InputError> {
        let name = format!("the table {}", path.display());
        Bounds::parse(&text::read(path, MAX_FILE_BYTES)?, &name).map_err(|e| e.in_file(path))
    }

    fn parse(text: &str, name: &str) -> Result<Bounds, InputError> {
        let mut cells = BTreeMap::new();
        for row in Table::parse(text, &["n", "d", "w", "lower"])?.rows() {
            let (cell, known) = parse_row(row)?;
            if cells.insert(cell.lighter(), known).is_some_and(|earlier| earlier != known) {
                let message = format!("{cell} was given other bounds above; keep one of the rows");
                return Err(InputError::at(row.line(), message));
            }
        }
        if cells.is_empty() {
            return Err(InputError::new("has no rows; add one for each cell below the header"));
        }
        let name = first_date(text).map_or(name.to_owned(), |date| format!("{name} of {date}"));
        Ok(Bounds { name, cells })
    }

    /// What to call this table in a sentence, such as "the bundled table of 2026-11-05".
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The tabulated cells, each with w ≤ n − w.
    pub fn cells(&self) -> impl Iterator<Item = Cell> + '_ {
        self.cells.keys().copied()
    }

    pub fn lookup(&self, cell: Cell) -> Known {
        let listed = self.cells.get(&cell.lighter());
        Known {
            lower: listed.and_then(|known| known.lower),
            claimed: listed.and_then(|known| known.claimed),
            upper: self.upper(cell, &mut HashMap::new()),
            upper_is_tabulated: listed.is_some_and(|known| known.upper_is_tabulated),
        }
    }

    pub fn standing(&self, cell: Cell, size: usize) -> Standing {
        self.lookup(cell).standing(size)
    }

    /// A phrase such as "equal to the bundled table of 2026-11-05 (25)".
    pub fn compare(&self, cell: Cell, size: usize) -> String {
        let known = self.lookup(cell);
        let name = &self.name;
        let lower = known.lower.unwrap_or(0);
        let claim = known.claimed.map_or(String::new(), |c| format!("; {c} is claimed elsewhere"));
        match known.standing(size) {
            Standing::Unlisted => format!("not in {name}; at most {} words can exist", known.upper),
            Standing::Below => format!("below {name} ({lower}{claim})"),
            Standing::Equal if size as u64 > lower => {
                format!("between {name} and a later claim ({lower}{claim})")
            }
            Standing::Equal if size as u64 >= known.upper => {
                format!("equal to {name} ({lower}), and optimal")
            }
            Standing::Equal => format!("equal to {name} ({lower}{claim})"),
            Standing::Above => format!(
                "above {name} ({lower}{claim}); check the live table, aeb.win.tue.nl/codes/Andw.html"
            ),
        }
    }

    /// The table's upper bound, or else Johnson's, built on the table where it reaches it.
    fn upper(&self, cell: Cell, memo: &mut HashMap<Cell, u64>) -> u64 {
        let cell = cell.lighter();
        let (n, d, w) = (cell.n(), cell.d(), cell.w());
        if 2 * w <= d {
            return if 2 * w == d { (n / w).into() } else { 1 };
        }
        if let Some(known) = self.cells.get(&cell).filter(|known| known.upper_is_tabulated) {
            return known.upper;
        }
        if let Some(&bound) = memo.get(&cell) {
            return bound;
        }
        let mut through = |shorter_weight: u32, share: u32| {
            let shorter = Cell::new(n - 1, d, shorter_weight).map_or(1, |c| self.upper(c, memo));
            u64::try_from(u128::from(shorter) * u128::from(n) / u128::from(share))
                .unwrap_or(u64::MAX)
        };
        let mut bound = through(w - 1, w).min(through(w, n - w));
        if let Some(excess) = (w * w + n * d / 2).checked_sub(w * n).filter(|&excess| excess > 0) {
            bound = bound.min((n * d / 2 / excess).into());
        }
        memo.insert(cell, bound);
        bound
    }
}

fn parse_row(row: Row) -> Result<(Cell, Known), InputError> {
    let cell = Cell::new(row.number("n")?, row.number("d")?, row.number("w")?)
        .map_err(|error| InputError::at(row.line(), error.to_string()))?;
    let upper = row.optional_number("upper")?;
    let known = Known {
        lower: Some(row.number("lower")?),
        claimed: row.optional_number("claimed")?,
        upper: upper.unwrap_or(u64::MAX),
        upper_is_tabulated: upper.is_some(),
    };
    if known.best() > Some(known.upper) {
        let message = format!("{cell} has a lower bound above its upper bound; correct one");
        return Err(InputError::at(row.line(), message));
    }
    Ok((cell, known))
}

/// The first date like 2026-11-05 in the comments.
fn first_date(text: &str) -> Option<&str> {
    let comments = text.lines().filter(|line| line.trim_start_matches('"').starts_with('#'));
    let mut tokens = comments.flat_map(|line| line.split(|c: char| !c.is_numeric() && c != '-'));
    tokens.find(|token| token.split('-').map(str::len).eq([4, 2, 2]))
}
