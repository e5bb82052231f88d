//! Slurm: trials, or the visits of a sweep, packed into the tasks of job arrays.

mod cluster;
mod commands;
mod journal;
mod pack;
mod spool;
mod trials;

pub use cluster::{Cluster, Task};
pub use pack::work;
pub(super) use trials::Slurm;
