//! Slurm: trials, or this binary's own command lines, packed into the tasks of job arrays.

mod cluster;
mod commands;
mod journal;
mod lines;
mod pack;
mod spool;
mod trials;

use cluster::{Cluster, Task};
pub use lines::{CommandLine, run_all};
pub(super) use trials::Slurm;

use crate::exit::Exit;
use std::path::Path;
use std::sync::atomic::AtomicBool;

/// On a compute node: does what is left of one job's pack.
pub fn work(pack: &Path, stop: &AtomicBool) -> anyhow::Result<Exit> {
    match pack.extension() {
        Some(kind) if kind == lines::EXTENSION => lines::work(pack, stop),
        _ => pack::work(pack, stop),
    }
}
