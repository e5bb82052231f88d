//! Keeps a set of tasks running on Slurm until each has ended by itself.
//!
//! Slurm's queue and the spool are the only truth: a task that is in neither is submitted.
//! That one rule covers first submission, preemption, a lost node and a new coordinator.

use super::commands::{Commands, Submission, sbatch_options};
use super::spool::Spool;
use crate::executor::{Placement, Resources};
use crate::exit::Exit;
use crate::terminal;
use anyhow::{Context, Result, ensure};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A task is given up at this many strikes: a loss is one, a failure or a false start more.
const STRIKES: u32 = 30;
const FAILURE_STRIKES: u32 = 10;
const FALSE_START_STRIKES: u32 = 6;
/// How long the jobs of an earlier coordinator wait to be claimed.
const CLAIM_WITHIN: Duration = Duration::from_secs(120);

/// One run of `cpro1 work` on one core.
pub struct Task {
    /// Usable as a file name. A new coordinator adopts the running task of the same name.
    pub name: String,
    /// The absolute path of the file that lists its work.
    pub pack: PathBuf,
    /// The most that it should take.
    pub time: Duration,
}

struct Wanted {
    task: Task,
    submitted: bool,
    strikes: u32,
}

/// Dropping it cancels its jobs.
pub struct Cluster {
    spool: Spool,
    commands: Commands,
    options: Vec<String>,
    cores: usize,
    largest_array: usize,
    /// Shrinks while the site refuses submissions.
    array_size: usize,
    wanted: Vec<Wanted>,
    /// Slurm's id for each of our tasks in its queue, as of `asked`.
    queued: HashMap<String, String>,
    unclaimed: HashSet<String>,
    to_cancel: HashSet<String>,
    opened: Instant,
    asked: Instant,
    ask_every: Duration,
    /// Until then, the site is taken to have no room.
    hold_until: Instant,
    noted: HashSet<String>,
}

impl Cluster {
    /// How often [`Cluster::poll`] is worth calling.
    pub const PAUSE: Duration = Duration::from_secs(1);

    /// Works in `folder/slurm`, which the compute nodes must see under the same path.
    pub fn open(
        placement: &Placement,
        resources: &Resources,
        folder: &Path,
        stop: Arc<AtomicBool>,
    ) -> Result<Cluster> {
        let options = sbatch_options(placement, resources)?;
        let mut commands = Commands { job_name: String::new(), stop };
        let limits = commands.site_limits().context("cannot reach Slurm")?;
        commands.rehearse(&options)?;
        let spool = Spool::open(&folder.join("slurm"))?;
        commands.job_name = spool.job_name()?;
        let now = Instant::now();
        let mut cluster = Cluster {
            spool,
            commands,
            options,
            // The site's job table is shared with everybody else.
            cores: placement.cores(resources).min(limits.jobs.div_ceil(2)),
            largest_array: limits.array_size,
            array_size: limits.array_size,
            wanted: Vec::new(),
            queued: HashMap::new(),
            unclaimed: HashSet::new(),
            to_cancel: HashSet::new(),
            opened: now,
            asked: now,
            ask_every: (placement.job_length() / 20).clamp(Cluster::PAUSE, 30 * Cluster::PAUSE),
            hold_until: now,
            noted: HashSet::new(),
        };
        cluster.read_queue()?;
        cluster.unclaimed = cluster.queued.keys().cloned().collect();
        if !cluster.queued.is_empty() {
            terminal::note(format!(
                "Slurm still has {} of this folder's jobs",
                cluster.queued.len()
            ));
        }
        Ok(cluster)
    }

    pub fn folder(&self) -> &Path {
        self.spool.folder()
    }

    pub fn cores(&self) -> usize {
        self.cores
    }

    /// How many more tasks could be submitted at once.
    pub fn room(&self) -> usize {
        self.cores.saturating_sub(self.wanted.len())
    }

    pub fn is_queued(&self, name: &str) -> bool {
        self.queued.contains_key(name)
    }

    pub fn add(&mut self, task: Task) {
        self.unclaimed.remove(&task.name);
        self.to_cancel.remove(&task.name);
        self.wanted.push(Wanted { submitted: self.is_queued(&task.name), task, strikes: 0 });
    }

    pub fn cancel(&mut self, name: &str) {
        self.wanted.retain(|wanted| wanted.task.name != name);
        self.to_cancel.insert(name.to_owned());
    }

    /// Gives up those jobs of an earlier coordinator that have not been added again.
    pub fn cancel_unclaimed(&mut self) {
        self.to_cancel.extend(self.unclaimed.drain());
    }

    /// Submits what is missing, and returns the tasks that have ended with status 0 or 1.
    pub fn poll(&mut self) -> Result<Vec<String>> {
        // Sites frown on frequent questions, so ask sooner only when that may lead to action.
        let submitted = self.wanted.iter().filter(|wanted| wanted.submitted).count();
        let can_submit = submitted < self.wanted.len().min(self.cores);
        let eager = can_submit && Instant::now() >= self.hold_until || !self.to_cancel.is_empty();
        let due = self.asked.elapsed() >= self.ask_every / if eager { 6 } else { 1 };
        // The queue is read first: a task that has left it has by then written its status.
        let informed = due && self.read_queue().inspect_err(|e| self.note_once(e)).is_ok();
        let done = self.settle(informed)?;
        if informed {
            self.cancel_unwanted();
            self.submit_waiting()?;
        }
        Ok(done)
    }

    /// For when the work has ended for good.
    pub fn discard_spool(&self) {
        let _ = std::fs::remove_dir_all(self.folder());
    }

    fn read_queue(&mut self) -> Result<()> {
        self.asked = Instant::now();
        let queue = self.commands.queue().inspect_err(|_| self.hold())?;
        let mut arrays: HashMap<PathBuf, Vec<String>> = HashMap::new();
        self.queued.clear();
        for job in queue {
            let names = arrays.entry(job.script).or_insert_with_key(|at| self.spool.names_in(at));
            self.queued.extend(names.get(job.index).map(|name| (name.clone(), job.id)));
            if let Some(obstacle) = job.obstacle {
                self.note_once(format!("jobs wait with the reason {obstacle}"));
            }
        }
        Ok(())
    }

    fn settle(&mut self, informed: bool) -> Result<Vec<String>> {
        let ended = self.spool.ended()?;
        let mut done = Vec::new();
        for Wanted { task, submitted, strikes } in &mut self.wanted {
            let (status, queued) =
                (ended.get(&task.name).copied(), self.queued.contains_key(&task.name));
            *submitted |= queued && informed;
            if status.is_some_and(|status| status <= Exit::No as u8) {
                self.spool.collect(&task.name, status);
                done.push(task.name.clone());
            } else if informed && !queued && (*submitted || status.is_some()) {
                let log = self.spool.collect(&task.name, status);
                // Statuses from 128 up tell of a signal.
                let failed = status.is_some_and(|s| s != Exit::Stopped as u8 && s < 128);
                *strikes += match log {
                    None => FALSE_START_STRIKES,
                    Some(_) if failed => FAILURE_STRIKES,
                    Some(_) => 1,
                };
                let folder = self.spool.folder().display();
                let unseen = format!("It never started; can the compute nodes write in {folder}?");
                ensure!(*strikes < STRIKES, "a Slurm job keeps failing. {}", log.unwrap_or(unseen));
                terminal::note("a Slurm job ended early; its remaining work will run again");
                *submitted = false;
            }
        }
        self.wanted.retain(|wanted| !done.contains(&wanted.task.name));
        Ok(done)
    }

    fn cancel_unwanted(&mut self) {
        if self.opened.elapsed() > CLAIM_WITHIN {
            self.cancel_unclaimed();
        }
        self.to_cancel.retain(|name| self.queued.contains_key(name));
        let ids: Vec<&str> = self.to_cancel.iter().map(|name| &*self.queued[name]).collect();
        if !ids.is_empty()
            && let Err(error) = self.commands.cancel(&ids)
        {
            self.note_once(error);
        }
    }

    fn submit_waiting(&mut self) -> Result<()> {
        while Instant::now() >= self.hold_until && !self.commands.stop.load(Relaxed) {
            // An array has one time limit, so it takes only tasks of a similar length.
            let length = |wanted: &Wanted| minutes(wanted.task.time).ilog2();
            let Some(first) = self.wanted.iter().find(|w| !w.submitted).map(length) else { break };
            let room = self.cores.saturating_sub(self.queued.len()).min(self.array_size);
            let alike = self.wanted.iter_mut().filter(|w| !w.submitted && length(w) == first);
            let chosen: Vec<&mut Wanted> = alike.take(room).collect();
            let tasks: Vec<&Task> = chosen.iter().map(|wanted| &wanted.task).collect();
            let Some(time) = tasks.iter().map(|task| minutes(task.time)).max() else { break };
            let (script, count) = (self.spool.add_array(&tasks)?, tasks.len());
            let options = [&[format!("--time={time}")], self.options.as_slice()].concat();
            match self.commands.submit(&script, count, &options)? {
                Submission::Accepted => {
                    for wanted in chosen {
                        wanted.submitted = true;
                        // Its id comes with the next reading of the queue.
                        self.queued.insert(wanted.task.name.clone(), String::new());
                    }
                    self.array_size = (self.array_size + 1).min(self.largest_array);
                }
                // It may have been taken after all, so the queue is read before the next try.
                Submission::Later(words) => {
                    self.array_size = count.div_ceil(2);
                    if count == 1 {
                        self.note_once(words);
                        self.hold();
                    }
                    break;
                }
            }
        }
        Ok(())
    }

    fn hold(&mut self) {
        self.hold_until = Instant::now() + self.ask_every;
    }

    fn note_once(&mut self, trouble: impl std::fmt::Display) {
        let text = format!("waiting for Slurm: {trouble:#}");
        if self.noted.insert(text.clone()) {
            terminal::note(text);
        }
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if self.wanted.is_empty() && self.unclaimed.is_empty() && self.to_cancel.is_empty() {
            return;
        }
        if let Err(error) = self.commands.cancel_all() {
            let name = &self.commands.job_name;
            terminal::note(format!("{error:#}\nto stop the jobs, run: scancel --name={name}"));
        }
    }
}

/// A job's time limit, with a margin for starting, compiling and a slow node.
fn minutes(time: Duration) -> u64 {
    (time + time / 10).as_secs().div_ceil(60) + 5
}
