//! Tests through the real binary. They share one test program so that it is linked once.

mod endpoint;
mod instance_lists;
mod misbehaving;
mod package;
mod problems;
mod setup;
mod slurm;
mod support;
