//! `cpro1 report`.

use crate::exit::Exit;
use crate::report::{self, Pool, Sweep};
use crate::store::folder;
use crate::terminal;
use anyhow::{Context, ensure};
use std::path::PathBuf;

/// Write one self-contained HTML page about runs or sweeps
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cpro1 report
  cpro1 report runs/001 runs/002 -o pooled.html
  cpro1 report sweep")]
pub struct Args {
    /// Folders of runs, of sweeps, or both [default: the newest run]
    #[arg(value_name = "DIR")]
    dirs: Vec<PathBuf>,
    /// The file to write [default: report.html, in the folder if there is just one]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<Exit> {
    let dirs = if args.dirs.is_empty() { vec![folder::newest()?] } else { args.dirs };
    let output = args.output.unwrap_or_else(|| match dirs.as_slice() {
        [only] if only.is_dir() => only.join("report.html"),
        _ => "report.html".into(),
    });
    let is_page = |extension: &std::ffi::OsStr| {
        ["html", "htm"].iter().any(|e| extension.eq_ignore_ascii_case(e))
    };
    ensure!(
        output.extension().is_some_and(is_page) || !output.is_file(),
        "{} exists and is no report: give -o a name that ends in .html",
        output.display()
    );
    let (sweeps, runs): (Vec<_>, Vec<_>) = dirs.into_iter().partition(|dir| Sweep::is_in(dir));
    let pool = (!runs.is_empty()).then(|| Pool::open(&runs)).transpose()?;
    let sweep = (!sweeps.is_empty()).then(|| Sweep::read(&sweeps)).transpose()?;
    std::fs::write(&output, report::page(pool.as_ref(), sweep.as_ref())?).with_context(|| {
        format!("cannot write {}; choose another place with -o", output.display())
    })?;
    terminal::say(output.display().to_string())?;
    Ok(Exit::Done)
}
