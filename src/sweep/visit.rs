//! One search of one cell on one core, in a form that can travel to another machine.

use anyhow::Result;
use cpro1_kernels::formats::{self, Format};
use cpro1_kernels::{Cell, CellError, Found, Search, Start};
use serde::{Deserialize, Serialize};
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Place {
    pub n: u32,
    pub d: u32,
    pub w: u32,
}

impl From<Cell> for Place {
    fn from(cell: Cell) -> Place {
        Place { n: cell.n(), d: cell.d(), w: cell.w() }
    }
}

impl TryFrom<Place> for Cell {
    type Error = CellError;

    fn try_from(place: Place) -> Result<Cell, CellError> {
        Cell::new(place.n, place.d, place.w)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Visit {
    pub cell: Place,
    pub seed: u64,
    pub time: Duration,
    /// A code of this size or more is reported as soon as it is found.
    pub urgent_size: usize,
    /// The texts of code files, of this cell and of its neighbours.
    pub starts: Vec<String>,
}

/// A code as the text of its file.
#[derive(Clone, Serialize, Deserialize)]
pub struct Catch {
    pub text: String,
    pub size: usize,
    pub method: String,
    pub group_order: usize,
}

#[derive(Serialize, Deserialize)]
pub struct Report {
    pub cell: Place,
    /// The best code, and then other good ones with a group.
    pub catches: Vec<Catch>,
    pub seconds: f64,
    pub is_last: bool,
}

impl From<&Found> for Catch {
    fn from(found: &Found) -> Catch {
        let format = if found.generators.is_empty() { Format::Plain } else { Format::Orbit };
        Catch {
            text: formats::write(&found.code, format, &found.generators),
            size: found.code.size(),
            method: found.method.to_string(),
            group_order: found.group_order,
        }
    }
}

impl Visit {
    pub fn make(&self, stop: &AtomicBool, report_early: impl Fn(Report) + Sync) -> Result<Report> {
        let mut search = Search::new(self.cell.try_into()?);
        (search.seed, search.time) = (self.seed, Some(self.time));
        for text in &self.starts {
            let file = formats::parse(text, None)?;
            search.starts.push(Start::new(file.code, file.generators));
        }
        let began = Instant::now();
        let report = |catches, is_last| Report {
            cell: self.cell,
            catches,
            seconds: began.elapsed().as_secs_f64(),
            is_last,
        };
        let outcome = search.watch(stop, |found| {
            if found.code.size() >= self.urgent_size {
                report_early(report(vec![found.into()], false));
            }
        })?;
        Ok(report(
            std::iter::once(&outcome.best).chain(&outcome.others).map(Catch::from).collect(),
            true,
        ))
    }
}
