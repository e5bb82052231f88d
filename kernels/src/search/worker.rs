//! What one job carries through every search.

use super::find::Find;
use super::progress::Progress;
use super::random::Random;
use super::space::Space;
use crate::vector::Simd;

pub struct Worker<'a, V: Simd> {
    pub v: V,
    pub space: Space,
    pub random: Random,
    pub progress: &'a Progress<'a>,
    /// The work done, estimated in CPU cycles. Searches divide their effort by this rather than by
    /// the clock, so that a seed gives the same code on every machine.
    pub work: u64,
}

impl<V: Simd> Worker<'_, V> {
    pub fn should_stop(&self) -> bool {
        self.progress.should_stop()
    }

    pub fn offer(&self, find: &Find) {
        self.progress.offer(find);
    }
}
