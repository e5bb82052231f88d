//! Runs a list of this binary's own command lines, packed into jobs.
//!
//! `NAME.lines` holds the lines of one job, and a worker notes in `NAME.results` each that ends.

use super::journal::{self, Journal};
use super::{Cluster, Task, spool};
use crate::executor::{Placement, Resources};
use crate::exit::Exit;
use crate::sandbox::Clock;
use anyhow::{Context, Result, bail};
use std::collections::{BTreeSet, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

pub(super) const EXTENSION: &str = "lines";

/// One run of this binary on one core. It must be safe to run again after an interruption.
#[derive(Hash)]
pub struct CommandLine {
    /// What follows `cpro1`. Paths must be absolute.
    pub arguments: Vec<String>,
    /// The most that it should take.
    pub time: Duration,
}

struct Job {
    path: PathBuf,
    first: usize,
    /// The places in the whole list that have not been reported yet.
    owed: BTreeSet<usize>,
    offset: u64,
}

/// Runs every line on Slurm, and calls `ended` with its index once it has exited with 0 or 1.
///
/// After a kill, a call with the same list adopts the running jobs, and may report a line again.
pub fn run_all(
    placement: &Placement,
    jobs: Option<u32>,
    folder: &Path,
    lines: &[CommandLine],
    stop: Arc<AtomicBool>,
    ended: &mut dyn FnMut(usize) -> Result<()>,
) -> Result<Exit> {
    let resources = Resources { jobs, ..Resources::default() };
    let mut cluster = Cluster::open(placement, &resources, folder, stop.clone())?;
    let mut jobs = HashMap::new();
    for range in divide(lines, cluster.cores(), placement.job_length()) {
        let (task, job) = prepare(cluster.folder(), lines, range)?;
        jobs.insert(task.name.clone(), job);
        cluster.add(task);
    }
    cluster.cancel_unclaimed();
    while !jobs.is_empty() && !stop.load(Relaxed) {
        for name in cluster.poll()? {
            jobs.remove(&name).into_iter().flat_map(|job| job.owed).try_for_each(&mut *ended)?;
        }
        for job in jobs.values_mut() {
            for (index, ()) in journal::read(&job.path, &mut job.offset) {
                job.owed.take(&(job.first + index)).map(&mut *ended).transpose()?;
            }
        }
        for _ in 0..Cluster::PAUSE.div_duration_f64(Clock::TICK) as u32 {
            if !jobs.is_empty() && !stop.load(Relaxed) {
                std::thread::sleep(Clock::TICK);
            }
        }
    }
    cluster.discard_spool();
    Ok(if jobs.is_empty() { Exit::Done } else { Exit::Stopped })
}

/// Cuts the list into stretches that fill the cores, each of a tenth to all of a job length.
fn divide(lines: &[CommandLine], cores: usize, job_length: Duration) -> Vec<Range<usize>> {
    let total: Duration = lines.iter().map(|line| line.time).sum();
    let share = (total / cores as u32).clamp(job_length / 10, job_length);
    let (mut ranges, mut time) = (Vec::<Range<usize>>::new(), Duration::ZERO);
    for (at, line) in lines.iter().enumerate() {
        match ranges.last_mut() {
            Some(range) if time < share && time + line.time <= job_length => range.end += 1,
            _ => {
                ranges.push(at..at + 1);
                time = Duration::ZERO;
            }
        }
        time += line.time;
    }
    ranges
}

/// A job is named after its content, so that a later coordinator recognises it.
fn prepare(spool: &Path, lines: &[CommandLine], range: Range<usize>) -> Result<(Task, Job)> {
    let (own, mut content) = (&lines[range.clone()], DefaultHasher::new());
    (range.start, own).hash(&mut content);
    let name = format!("{:016x}", content.finish());
    let path = spool.join(format!("packs/{name}.{EXTENSION}"));
    let arguments: Vec<_> = own.iter().map(|line| &line.arguments).collect();
    spool::write(&path, &serde_json::to_string(&arguments)?)?;
    let task = Task { name, pack: path.clone(), time: own.iter().map(|line| line.time).sum() };
    Ok((task, Job { path, first: range.start, owed: range.collect(), offset: 0 }))
}

/// On a compute node: runs those lines that have not ended yet.
pub(super) fn work(path: &Path, stop: &AtomicBool) -> Result<Exit> {
    let lines: Vec<Vec<String>> = serde_json::from_slice(&std::fs::read(path)?)?;
    let mut journal = Journal::open::<()>(path)?;
    for (index, arguments) in lines.iter().enumerate() {
        if journal.has(index) {
            continue;
        }
        let status = Command::new("/proc/self/exe").args(arguments).status();
        match status.context("cannot start cpro1")?.code() {
            // A search that is told to stop early may exit as if it had finished.
            _ if stop.load(Relaxed) => return Ok(Exit::Stopped),
            Some(0 | 1) => journal.add(index, &()).and_then(|()| journal.sync())?,
            None | Some(3) => return Ok(Exit::Stopped),
            Some(_) => bail!("`cpro1 {}` failed", arguments.join(" ")),
        }
    }
    Ok(Exit::Done)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_lines_share_a_job_and_a_long_one_has_its_own() {
        let sizes = |seconds: &[u64], cores| -> Vec<usize> {
            let line = |&s: &u64| CommandLine { arguments: vec![], time: Duration::from_secs(s) };
            let lines: Vec<_> = seconds.iter().map(line).collect();
            divide(&lines, cores, Duration::from_secs(600)).iter().map(Range::len).collect()
        };
        assert_eq!(sizes(&[20; 7], 100), [3, 3, 1]);
        assert_eq!(sizes(&[100; 8], 2), [4, 4]);
        assert_eq!(sizes(&[250; 5], 1), [2, 2, 1]);
        assert_eq!(sizes(&[5, 9000, 5, 5], 1), [1, 1, 2]);
        assert!(sizes(&[], 4).is_empty());
    }
}
