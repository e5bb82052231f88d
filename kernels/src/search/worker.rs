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

    /// Whether a step of about `work` is due yet. Costly steps wait until the cheap ones have had
    /// many times as much, since those often make them needless.
    pub fn can_afford(&self, work: f64) -> bool {
        work <= 5e6 + self.work as f64 / 100.0
    }

    pub fn offer(&self, find: &Find) {
        self.progress.offer(find);
    }
}
