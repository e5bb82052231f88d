//! A sweep's folder: the best code of each cell, and an index of them.
//!
//! The code files are the truth. The index adds their history, and is rebuilt around them.

use super::visit::Catch;
use crate::files;
use crate::naming;
use anyhow::{Context, Result, bail, ensure};
use cpro1_kernels::text::{self, InputError, Row, Table};
use cpro1_kernels::{Bounds, Cell, Known, formats, verify};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

const INDEX: &str = "sweep.csv";
const CODES: &str = "codes";
const FORMAT_FILE: &str = "format";
const FORMAT: u32 = 1;
const LARGEST_INDEX: u64 = 16 << 20;
const HEADER: &str =
    "n,d,w,lower,claimed,upper,size,standing,method,group_order,found_after,seconds,visits,file";

pub struct Folder<'a> {
    dir: PathBuf,
    table: &'a Bounds,
    entries: BTreeMap<Cell, Entry>,
    _lock: File,
}

#[derive(Default)]
pub struct Entry {
    pub size: usize,
    pub text: String,
    name: String,
    method: String,
    group_order: Option<usize>,
    /// The seconds that the cell had had when this code was found.
    pub found_after: f64,
    pub seconds: f64,
    pub visits: u64,
}

impl<'a> Folder<'a> {
    pub fn open(dir: &Path, table: &'a Bounds) -> Result<Folder<'a>> {
        fs::create_dir_all(dir.join(CODES))
            .with_context(|| format!("cannot make {}; choose another --out", dir.display()))?;
        let lock = files::lock(dir, "sweep.lock")?;
        check_format(&dir.join(FORMAT_FILE))?;
        let mut folder = Folder { dir: dir.into(), table, entries: BTreeMap::new(), _lock: lock };
        folder.read_codes()?;
        let index = dir.join(INDEX);
        if index.exists() {
            let text = text::read(&index, LARGEST_INDEX)?;
            folder.read_history(&text).map_err(|error| error.in_file(&index))?;
        }
        Ok(folder)
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell> + '_ {
        self.entries.keys().copied()
    }

    pub fn entry(&self, cell: Cell) -> Option<&Entry> {
        self.entries.get(&cell)
    }

    pub fn known(&self, cell: Cell) -> Known {
        self.table.lookup(cell)
    }

    /// Keeps a code if it is larger than the cell's, and says whether it was.
    pub fn offer(&mut self, cell: Cell, catch: &Catch, seconds_into_visit: f64) -> Result<bool> {
        if self.entry(cell).is_some_and(|entry| entry.size >= catch.size) {
            return Ok(false);
        }
        let code = formats::parse(&catch.text, Some(cell.n()))?.code;
        ensure!(
            code.size() == catch.size
                && verify(&code, Some(cell.d()), Some(cell.w())).fault.is_none(),
            "a job returned an invalid code for {cell}; please report this defect"
        );
        let (codes, name) = (self.dir.join(CODES), naming::code_file(cell, catch.size));
        files::replace(&codes.join(&name), &catch.text)?;
        let earlier = self.entries.remove(&cell).unwrap_or_default();
        let entry = Entry {
            size: catch.size,
            text: catch.text.clone(),
            name,
            method: catch.method.clone(),
            group_order: Some(catch.group_order),
            found_after: earlier.seconds + seconds_into_visit,
            ..earlier
        };
        self.entries.insert(cell, entry);
        self.write_index()?;
        // A code that the user put here has no method, and stays.
        if !earlier.method.is_empty() {
            let _ = fs::remove_file(codes.join(earlier.name));
        }
        Ok(true)
    }

    pub fn count_visit(&mut self, cell: Cell, seconds: f64) -> Result<()> {
        if let Some(entry) = self.entries.get_mut(&cell) {
            (entry.seconds, entry.visits) = (entry.seconds + seconds, entry.visits + 1);
        }
        self.write_index()
    }

    pub fn write_index(&self) -> Result<()> {
        let blank_or = |number: Option<u64>| number.map_or(String::new(), |n| n.to_string());
        let mut index = csv::Writer::from_writer(Vec::new());
        index.write_record(HEADER.split(','))?;
        for (&cell, entry) in &self.entries {
            let known = self.known(cell);
            index.write_record([
                cell.n().to_string(),
                cell.d().to_string(),
                cell.w().to_string(),
                blank_or(known.lower),
                blank_or(known.claimed),
                known.upper.to_string(),
                entry.size.to_string(),
                naming::standing(known.standing(entry.size)).into(),
                entry.method.clone(),
                blank_or(entry.group_order.map(|order| order as u64)),
                format!("{:.2}", entry.found_after),
                format!("{:.2}", entry.seconds),
                entry.visits.to_string(),
                format!("{CODES}/{}", entry.name),
            ])?;
        }
        files::replace(&self.dir.join(INDEX), &String::from_utf8(index.into_inner()?)?)
    }

    /// Verifies every file, and takes the largest code of each cell.
    fn read_codes(&mut self) -> Result<()> {
        for file in fs::read_dir(self.dir.join(CODES))? {
            let file = file?;
            let (path, name) = (file.path(), file.file_name().to_string_lossy().into_owned());
            if name.starts_with('.') {
                continue;
            }
            let cure =
                "the sweep cannot use one of its codes; mend it, or move it out of the folder";
            let (cell, read) = read_code(&path).context(cure)?;
            if self.entry(cell).is_none_or(|entry| entry.size < read.size) {
                self.entries.insert(cell, Entry { name, ..read });
            }
        }
        Ok(())
    }

    fn read_history(&mut self, text: &str) -> Result<(), InputError> {
        let seconds = |row: Row, column| {
            let parsed = row.text(column).replace(',', ".").parse::<f64>().ok();
            parsed.filter(|seconds| (0.0..1e9).contains(seconds)).unwrap_or(0.0)
        };
        for row in Table::parse(text, &["n", "d", "w", "size"])?.rows() {
            let cell = Cell::new(row.number("n")?, row.number("d")?, row.number("w")?);
            let Some(entry) = cell.ok().and_then(|cell| self.entries.get_mut(&cell)) else {
                continue;
            };
            entry.seconds = seconds(row, "seconds");
            entry.visits = row.optional_number::<u32>("visits")?.unwrap_or(0).into();
            entry.found_after = entry.seconds;
            if row.number::<usize>("size")? == entry.size {
                let method = row.text("method").parse::<cpro1_kernels::Method>();
                entry.method = method.map(|method| method.to_string()).unwrap_or_default();
                entry.group_order = row.optional_number("group_order")?;
                entry.found_after = seconds(row, "found_after");
            }
        }
        Ok(())
    }
}

/// The code's distance is the one in its name, if it has a name of ours, and else its true one.
fn read_code(path: &Path) -> Result<(Cell, Entry)> {
    let file = formats::read(path, None)?;
    let named = naming::parameters_of(path).map(|[_, d, _, _]| d);
    let checked = verify(&file.code, named, None);
    if let Some(fault) = checked.fault {
        bail!("{}: {fault}", path.display());
    }
    let d = named.or(checked.distance).unwrap_or(2);
    let cell = Cell::new(file.code.n(), d, checked.weight.unwrap_or(0))?;
    let text = formats::write(&file.code, formats::Format::Orbit, &file.generators);
    Ok((cell, Entry { size: file.code.size(), text, ..Entry::default() }))
}

fn check_format(path: &Path) -> Result<()> {
    if !path.exists() {
        return files::replace(path, &format!("{FORMAT}\n"));
    }
    match text::read(path, 1 << 10)?.trim().parse::<u32>() {
        Ok(..=FORMAT) => Ok(()),
        Ok(newer) => bail!(
            "{}: this sweep has format {newer}, and this cpro1 reads up to {FORMAT}; upgrade cpro1",
            path.display()
        ),
        Err(_) => bail!("{}: this is no sweep's file; choose another --out", path.display()),
    }
}
