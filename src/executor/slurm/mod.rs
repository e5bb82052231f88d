//! Slurm: this binary's own commands as tasks of job arrays, and trials packed into such tasks.

mod cluster;
mod commands;
mod pack;
mod spool;
mod trials;

pub use cluster::{Cluster, Task};
pub use pack::work;
pub(super) use trials::Slurm;
