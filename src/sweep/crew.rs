//! Whoever makes a sweep's visits: threads on this machine, or Slurm jobs.

pub use super::visit::Report;
use super::visit::Visit;
use crate::executor::slurm::{Cluster, Task};
use crate::executor::{Placement, Resources};
use crate::exit::Exit;
use crate::files;
use anyhow::{Context, Result, anyhow};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

const PAUSE: Duration = Duration::from_millis(200);
const ORDER: &str = "order";
const REPORT: &str = "report";

pub struct Crew {
    size: usize,
    busy: usize,
    stop: Arc<AtomicBool>,
    hands: Hands,
}

enum Hands {
    Threads {
        sender: Sender<Result<Report>>,
        reports: Receiver<Result<Report>>,
    },
    /// Orders and reports are files in `post`.
    Slurm {
        cluster: Box<Cluster>,
        post: PathBuf,
        job_length: Duration,
    },
}

impl Crew {
    pub fn start(
        placement: &Placement,
        resources: &Resources,
        folder: &Path,
        stop: Arc<AtomicBool>,
    ) -> Result<Crew> {
        let (size, hands) = if placement.is_cluster() {
            let cluster = Box::new(Cluster::open(placement, resources, folder, stop.clone())?);
            let post = folder.canonicalize()?.join("visits");
            std::fs::create_dir_all(&post)?;
            (cluster.cores(), Hands::Slurm { cluster, post, job_length: placement.job_length() })
        } else {
            let (sender, reports) = channel();
            (resources.jobs(), Hands::Threads { sender, reports })
        };
        Ok(Crew { size, busy: 0, stop, hands })
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// A shorter visit costs more to arrange than it brings.
    pub fn shortest_visit(&self) -> Duration {
        match self.hands {
            Hands::Threads { .. } => Duration::from_millis(500),
            Hands::Slurm { job_length, .. } => job_length,
        }
    }

    pub fn has_room(&self) -> bool {
        self.busy < self.size
    }

    pub fn is_idle(&self) -> bool {
        self.busy == 0
    }

    pub fn send(&mut self, visit: Visit) -> Result<()> {
        match &mut self.hands {
            Hands::Threads { sender, .. } => {
                let (sender, stop) = (sender.clone(), self.stop.clone());
                let work = move || {
                    let make = || visit.make(&stop, |report| drop(sender.send(Ok(report))));
                    let made = std::panic::catch_unwind(std::panic::AssertUnwindSafe(make));
                    let failed = |_| Err(anyhow!("a search failed; please report this defect"));
                    drop(sender.send(made.unwrap_or_else(failed)));
                };
                std::thread::Builder::new().spawn(work).context("use fewer jobs")?;
            }
            Hands::Slurm { cluster, post, .. } => {
                let name =
                    format!("{}-{}-{}-{}", visit.cell.n, visit.cell.d, visit.cell.w, visit.seed);
                let order = post.join(&name).with_extension(ORDER);
                files::replace(&order, &serde_json::to_string(&visit)?)?;
                cluster.add(Task { name, pack: order, time: visit.time });
            }
        }
        self.busy += 1;
        Ok(())
    }

    /// Clears away the files of jobs. After Ctrl-C they stay, since a cancelled job still reports.
    pub fn dismiss(self) {
        if let Hands::Slurm { cluster, post, .. } = &self.hands
            && !self.stop.load(Relaxed)
        {
            cluster.discard_spool();
            let _ = std::fs::remove_dir_all(post);
        }
    }

    /// The reports that have come in, after a short wait for one.
    pub fn collect(&mut self) -> Result<Vec<Report>> {
        match &mut self.hands {
            Hands::Threads { reports, .. } => {
                let first = reports.recv_timeout(PAUSE).ok();
                let reports =
                    first.into_iter().chain(reports.try_iter()).collect::<Result<Vec<_>>>()?;
                self.busy -= reports.iter().filter(|report| report.is_last).count();
                Ok(reports)
            }
            Hands::Slurm { cluster, post, .. } => {
                std::thread::sleep(Cluster::PAUSE / 2);
                let ended = cluster.poll()?;
                for name in &ended {
                    let _ = std::fs::remove_file(post.join(name).with_extension(ORDER));
                }
                // Dropping the cluster cancels what is still out.
                self.busy = if self.stop.load(Relaxed) { 0 } else { self.busy - ended.len() };
                take_reports(post)
            }
        }
    }
}

/// Reads and removes every report, also those that were meant for an earlier coordinator.
fn take_reports(post: &Path) -> Result<Vec<Report>> {
    let mut reports = Vec::new();
    for entry in std::fs::read_dir(post)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == REPORT) {
            let report: Report = read_json(&path)?;
            std::fs::remove_file(&path)?;
            reports.push(report);
        }
    }
    Ok(reports)
}

pub fn is_order(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == ORDER)
}

/// Makes the visit that the file `order` describes, and leaves its reports beside it.
pub fn serve(order: &Path, stop: &AtomicBool) -> Result<Exit> {
    let leave = |name: String, report: &Report| {
        files::replace(&order.with_extension(name), &serde_json::to_string(report)?)
    };
    let leave_early =
        |report: Report| leave(format!("{}.{REPORT}", report.catches[0].size), &report);
    // The last report repeats what an early one failed to deliver.
    let mut report = read_json::<Visit>(order)?.make(stop, |report| drop(leave_early(report)))?;
    // A visit that was cut short will be made again.
    report.is_last = !stop.load(Relaxed);
    leave(REPORT.into(), &report)?;
    Ok(if report.is_last { Exit::Done } else { Exit::Stopped })
}

fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T> {
    let read = || Ok::<T, anyhow::Error>(serde_json::from_slice(&std::fs::read(path)?)?);
    read().with_context(|| format!("cannot read {}", path.display()))
}
