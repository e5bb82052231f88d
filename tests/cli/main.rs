//! Tests through the real binary. They share one test program so that it is linked once.

mod browser;
mod chromium;
mod endpoint;
mod endpoints;
mod instance_lists;
mod misbehaving;
mod package;
mod problems;
mod reviewing;
mod setup;
mod slurm;
mod support;
