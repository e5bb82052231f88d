//! `cpro1 verify`.

use super::flags::TableFlag;
use crate::cli::verify_problem;
use crate::exit::Exit;
use crate::naming;
use crate::terminal;
use anyhow::Result;
use cpro1_kernels::formats::{self, CodeFile};
use cpro1_kernels::{Bounds, Cell, Fault, Verification, verify};
use serde_json::json;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const LONGEST_BAR: u64 = 40;

/// Check codes, and compare them with the table of bounds
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cpro1 verify code-22-10-8-25.txt -d 10
  cpro1 verify --problem problem_def.py result-4-6-seed1000.txt")]
pub struct Args {
    /// Codes as plain bits, hex, orbits, cycles or supports
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The least distance to require [default: the D of a name like code-N-D-W-SIZE.txt]
    #[arg(short, conflicts_with = "problem", value_parser = clap::value_parser!(u32).range(1..=64))]
    d: Option<u32>,
    /// The weight to require [default: that of most words]
    #[arg(short, conflicts_with = "problem")]
    w: Option<u32>,
    /// The length of the words, where the file does not say
    #[arg(short, conflicts_with = "problem")]
    n: Option<u32>,
    #[command(flatten)]
    table: TableFlag,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    other_problem: verify_problem::Args,
}

pub fn run(args: Args) -> Result<Exit> {
    if let Some(exit) = args.other_problem.run(&args.files, args.json)? {
        return Ok(exit);
    }
    let table = args.table.table()?;
    let (mut all_read, mut all_valid) = (true, true);
    for path in &args.files {
        match formats::read(path, args.n) {
            Ok(file) => all_valid &= report(path, &file, &args, &table)?,
            Err(error) => {
                all_read = false;
                terminal::note(format!("error: {error}"));
                if args.json {
                    let object = json!({
                        "file": path.to_string_lossy(), "n": null, "w": null, "d": null,
                        "size": null, "valid": false, "fault": error.to_string(),
                    });
                    terminal::say(object.to_string())?;
                }
            }
        }
    }
    Ok(if all_read { Exit::answer(all_valid) } else { Exit::BadInput })
}

/// Prints what the verifier makes of a code, and says whether it is valid.
fn report(path: &Path, file: &CodeFile, args: &Args, table: &Bounds) -> Result<bool> {
    let (n, size) = (file.code.n(), file.code.size());
    let named = naming::parameters_of(path);
    let required = args.d.or(named.filter(|named| named[0] == n).map(|named| named[1]));
    let Verification { weight, distance, histogram, fault, .. } =
        verify(&file.code, required, args.w);
    let fault = fault.map(|fault| locate(path, file, fault));
    let cell = required.or(distance).zip(weight).and_then(|(d, w)| Cell::new(n, d, w).ok());
    let cell = cell.filter(|_| fault.is_none());
    let pairs: BTreeMap<usize, u64> =
        histogram.into_iter().enumerate().filter(|&(_, pairs)| pairs > 0).collect();
    if let Some((cell, named)) = cell.zip(named)
        && [named[0], named[2], named[3]] != [n, cell.w(), size as u32]
    {
        let path = path.display();
        terminal::note(format!("note: {path} holds {size} words of {cell}, unlike its name"));
    }
    terminal::say(if args.json {
        let object = json!({
            "file": path.to_string_lossy(), "format": file.format.to_string(),
            "n": n, "w": weight, "d": distance, "size": size,
            "valid": fault.is_none(), "fault": fault, "histogram": pairs,
            "standing": cell.map(|cell| naming::standing(table.standing(cell, size))),
        });
        object.to_string()
    } else {
        let verdict = match (&fault, cell) {
            (Some(fault), _) => format!("invalid: {fault}"),
            (None, Some(cell)) => {
                format!(
                    "{}: valid, {cell} >= {size}, {}",
                    path.display(),
                    table.compare(cell, size)
                )
            }
            (None, None) => format!("{}: valid, a single word", path.display()),
        };
        verdict + &histogram_lines(&pairs)
    })?;
    Ok(fault.is_none())
}

/// A fault, told by the lines of the file. In an orbit file those are the representatives'.
pub fn locate(path: &Path, file: &CodeFile, fault: Fault) -> String {
    let (path, width) = (path.display(), file.code.n() as usize);
    let word = |index: usize| format!("{:0width$b}", file.code.words()[index]);
    match fault {
        Fault::Weight { index, found, expected } => format!(
            "{path}:{}: {} has weight {found}, not {expected}; correct or remove it",
            file.lines[index],
            word(index),
        ),
        Fault::Distance { first, second, found, required } => {
            let (earlier, line) = (file.lines[first], file.lines[second]);
            let (a, b) = (word(first), word(second));
            let problem = match found {
                0 => format!("{b} repeats the word of line {earlier}"),
                _ => format!(
                    "{b} is at distance {found} from {a} of line {earlier}, less than {required}"
                ),
            };
            format!("{path}:{line}: {problem}; correct or remove one")
        }
        other => format!("{path}: {other}"),
    }
}

fn histogram_lines(pairs: &BTreeMap<usize, u64>) -> String {
    let Some(&most) = pairs.values().max() else { return String::new() };
    let width = most.to_string().len().max(5);
    let line = |(distance, &count): (&usize, &u64)| {
        let bar = "#".repeat((count * LONGEST_BAR).div_ceil(most) as usize);
        format!("\n  {distance:8}  {count:width$}  {bar}")
    };
    format!("\n  distance  {:>width$}{}", "pairs", pairs.iter().map(line).collect::<String>())
}
