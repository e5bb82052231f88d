//! Tests through the real binary. They share one test program so that it is linked once.

mod endpoint;
mod setup;
mod support;
