//! A vector of words. Words of up to 32 bits take one plane of lanes, longer ones two.

use super::Simd;

#[derive(Clone, Copy)]
pub(crate) struct Words<V: Simd, const PLANES: usize>(pub [V::Ints; PLANES]);

impl<V: Simd, const PLANES: usize> Words<V, PLANES> {
    #[inline(always)]
    pub fn splat(v: V, word: u64) -> Self {
        let mut planes = [v.splat(word as i32); PLANES];
        if PLANES == 2 {
            planes[PLANES - 1] = v.splat((word >> 32) as i32);
        }
        Words(planes)
    }

    #[inline(always)]
    pub fn load(v: V, from: [&[i32]; 2], at: usize) -> Self {
        let mut planes = [v.load(&from[0][at..at + V::LANES]); PLANES];
        if PLANES == 2 {
            planes[PLANES - 1] = v.load(&from[1][at..at + V::LANES]);
        }
        Words(planes)
    }

    #[inline(always)]
    pub fn union(mut self, v: V, other: Self) -> Self {
        for plane in 0..PLANES {
            self.0[plane] = v.or(self.0[plane], other.0[plane]);
        }
        self
    }

    /// The number of ones that the words share, lane by lane.
    #[inline(always)]
    pub fn overlap(self, v: V, other: Self) -> V::Ints {
        let low = v.count_ones(v.and(self.0[0], other.0[0]), 0);
        if PLANES == 1 {
            return low;
        }
        v.add(low, v.count_ones(v.and(self.0[PLANES - 1], other.0[PLANES - 1]), 0))
    }
}
