//! Eight lanes on AVX2.
//!
//! Every `unsafe` block calls instructions that `detect` found before a `Avx2` could exist.
//! Loads and stores first cut their slice to a whole vector, so they stay in bounds.

use super::{Penalties, Simd, bytewise};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Avx2> {
        let found = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("popcnt")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt");
        found.then_some(Avx2(()))
    }
}

#[target_feature(enable = "avx2,popcnt,bmi1,bmi2,lzcnt")]
fn enabled<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// For each set of lanes, their indices in order, a byte each.
static LANES_OF: [u64; 256] = {
    let mut table = [0; 256];
    let mut bits = 1usize;
    while bits < 256 {
        table[bits] = table[bits & (bits - 1)] << 8 | bits.trailing_zeros() as u64;
        bits += 1;
    }
    table
};

impl Simd for Avx2 {
    const LANES: usize = 8;
    type Ints = __m256i;
    type Mask = __m256i;
    type Table = [__m256i; 2];

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn splat(self, value: i32) -> Self::Ints {
        unsafe { _mm256_set1_epi32(value) }
    }

    #[inline(always)]
    fn load(self, from: &[i32]) -> Self::Ints {
        unsafe { _mm256_loadu_si256(from[..8].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, to: &mut [i32], a: Self::Ints) {
        unsafe { _mm256_storeu_si256(to[..8].as_mut_ptr().cast(), a) }
    }

    #[inline(always)]
    fn and(self, a: Self::Ints, b: Self::Ints) -> Self::Ints {
        unsafe { _mm256_and_si256(a, b) }
    }

    #[inline(always)]
    fn or(self, a: Self::Ints, b: Self::Ints) -> Self::Ints {
        unsafe { _mm256_or_si256(a, b) }
    }

    #[inline(always)]
    fn xor(self, a: Self::Ints, b: Self::Ints) -> Self::Ints {
        unsafe { _mm256_xor_si256(a, b) }
    }

    #[inline(always)]
    fn without(self, a: Self::Ints, b: Self::Ints) -> Self::Ints {
        unsafe { _mm256_andnot_si256(b, a) }
    }

    #[inline(always)]
    fn add(self, a: Self::Ints, b: Self::Ints) -> Self::Ints {
        unsafe { _mm256_add_epi32(a, b) }
    }

    #[inline(always)]
    fn mul(self, a: Self::Ints, b: Self::Ints) -> Self::Ints {
        unsafe { _mm256_mullo_epi32(a, b) }
    }

    #[inline(always)]
    fn min(self, a: Self::Ints, b: Self::Ints) -> Self::Ints {
        unsafe { _mm256_min_epi32(a, b) }
    }

    #[inline(always)]
    fn max(self, a: Self::Ints, b: Self::Ints) -> Self::Ints {
        unsafe { _mm256_max_epi32(a, b) }
    }

    #[inline(always)]
    fn count_ones(self, a: Self::Ints, shift: i32) -> Self::Ints {
        unsafe {
            let nibble = _mm256_set1_epi8(15);
            let ones = _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
            let ones = _mm256_broadcastsi128_si256(ones);
            let low = _mm256_shuffle_epi8(ones, self.and(a, nibble));
            let high = _mm256_shuffle_epi8(ones, self.and(_mm256_srli_epi16::<4>(a), nibble));
            let pairs = _mm256_maddubs_epi16(_mm256_add_epi8(low, high), _mm256_set1_epi8(1));
            _mm256_madd_epi16(pairs, _mm256_set1_epi16(1 << shift))
        }
    }

    #[inline(always)]
    fn greater(self, a: Self::Ints, b: Self::Ints) -> Self::Mask {
        unsafe { _mm256_cmpgt_epi32(a, b) }
    }

    #[inline(always)]
    fn equal(self, a: Self::Ints, b: Self::Ints) -> Self::Mask {
        unsafe { _mm256_cmpeq_epi32(a, b) }
    }

    #[inline(always)]
    fn select(self, mask: Self::Mask, yes: Self::Ints, no: Self::Ints) -> Self::Ints {
        unsafe { _mm256_blendv_epi8(no, yes, mask) }
    }

    #[inline(always)]
    fn bits(self, mask: Self::Mask) -> u32 {
        unsafe { _mm256_movemask_ps(_mm256_castsi256_ps(mask)) as u32 }
    }

    #[inline(always)]
    fn mask(self, bits: u32) -> Self::Mask {
        let lanes = self.load(&[1, 2, 4, 8, 16, 32, 64, 128]);
        self.equal(self.and(self.splat(bits as i32), lanes), lanes)
    }

    #[inline(always)]
    fn compress(self, bits: u32, a: Self::Ints) -> Self::Ints {
        let lanes = LANES_OF[bits as usize & 255] as i64;
        unsafe { _mm256_permutevar8x32_epi32(a, _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(lanes))) }
    }

    #[inline(always)]
    fn table(self, entries: &[i32; 16]) -> Self::Table {
        [self.load(entries), self.load(&entries[8..])]
    }

    #[inline(always)]
    fn lookup<const SHORT: bool>(self, table: Self::Table, index: Self::Ints) -> Self::Ints {
        unsafe {
            let low = _mm256_permutevar8x32_epi32(table[0], index);
            if SHORT {
                return low;
            }
            let high = _mm256_permutevar8x32_epi32(table[1], index);
            self.select(self.equal(self.and(index, self.splat(8)), self.splat(0)), low, high)
        }
    }

    #[inline(always)]
    fn penalise(
        self,
        candidates: &[i32],
        scores: &mut [i32],
        batch: &[u64],
        by: &Penalties,
    ) -> bool {
        if batch.len() < 2 || candidates.len() < 64 {
            return false;
        }
        match by.points {
            ..=24 => unsafe { bytewise::penalise::<6>(candidates, scores, batch, by) },
            25..=28 => unsafe { bytewise::penalise::<7>(candidates, scores, batch, by) },
            _ => unsafe { bytewise::penalise::<8>(candidates, scores, batch, by) },
        }
        true
    }

    #[inline(always)]
    fn lowest(self, a: Self::Ints) -> i32 {
        unsafe {
            let a = _mm_min_epi32(_mm256_castsi256_si128(a), _mm256_extracti128_si256::<1>(a));
            let a = _mm_min_epi32(a, _mm_shuffle_epi32::<0b0100_1110>(a));
            _mm_cvtsi128_si32(_mm_min_epi32(a, _mm_shuffle_epi32::<0b1011_0001>(a)))
        }
    }

    #[inline(always)]
    fn highest(self, a: Self::Ints) -> i32 {
        unsafe {
            let a = _mm_max_epi32(_mm256_castsi256_si128(a), _mm256_extracti128_si256::<1>(a));
            let a = _mm_max_epi32(a, _mm_shuffle_epi32::<0b0100_1110>(a));
            _mm_cvtsi128_si32(_mm_max_epi32(a, _mm_shuffle_epi32::<0b1011_0001>(a)))
        }
    }
}
