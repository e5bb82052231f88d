//! Sixteen lanes on AVX-512.
//!
//! Every `unsafe` block calls instructions that `detect` found before a `Avx512` could exist.
//! Loads and stores first cut their slice to a whole vector, so they stay in bounds.

use super::Simd;
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub(crate) struct Avx512(());

impl Avx512 {
    pub fn detect() -> Option<Avx512> {
        let found = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vpopcntdq")
            && is_x86_feature_detected!("popcnt")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt");
        found.then_some(Avx512(()))
    }
}

#[target_feature(
    enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vpopcntdq,popcnt,bmi1,bmi2,lzcnt"
)]
fn enabled<R>(work: impl FnOnce() -> R) -> R {
    work()
}

impl Simd for Avx512 {
    const LANES: usize = 16;
    type Ints = __m512i;
    type Mask = __mmask16;
    type Table = __m512i;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn splat(self, value: i32) -> Self::Ints {
        unsafe { _mm512_set1_epi32(value) }
    }

    #[inline(always)]
    fn load(self, from: &[i32]) -> Self::Ints {
        unsafe { _mm512_loadu_si512(from[..16].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, to: &mut [i32], a: Self::Ints) {
        unsafe { _mm512_storeu_si512(to[..16].as_mut_ptr().cast(), a) }
    }

    #[inline(always)]
    fn and(self, a: Self::Ints, b: Self::Ints) -> Self::Ints {
        unsafe { _mm512_and_si512(a, b) }
    }

    #[inline(always)]
    fn or(self, a: Self::Ints, b: Self::Ints) -> Self::Ints {
        unsafe { _mm512_or_si512(a, b) }
    }

    #[inline(always)]
    fn xor(self, a: Self::Ints, b: Self::Ints) -> Self::Ints {
        unsafe { _mm512_xor_si512(a, b) }
    }

    #[inline(always)]
    fn without(self, a: Self::Ints, b: Self::Ints) -> Self::Ints {
        unsafe { _mm512_andnot_si512(b, a) }
    }

    #[inline(always)]
    fn add(self, a: Self::Ints, b: Self::Ints) -> Self::Ints {
        unsafe { _mm512_add_epi32(a, b) }
    }

    #[inline(always)]
    fn mul(self, a: Self::Ints, b: Self::Ints) -> Self::Ints {
        unsafe { _mm512_mullo_epi32(a, b) }
    }

    #[inline(always)]
    fn min(self, a: Self::Ints, b: Self::Ints) -> Self::Ints {
        unsafe { _mm512_min_epi32(a, b) }
    }

    #[inline(always)]
    fn max(self, a: Self::Ints, b: Self::Ints) -> Self::Ints {
        unsafe { _mm512_max_epi32(a, b) }
    }

    #[inline(always)]
    fn count_ones(self, a: Self::Ints, shift: i32) -> Self::Ints {
        unsafe { _mm512_sllv_epi32(_mm512_popcnt_epi32(a), self.splat(shift)) }
    }

    #[inline(always)]
    fn greater(self, a: Self::Ints, b: Self::Ints) -> Self::Mask {
        unsafe { _mm512_cmpgt_epi32_mask(a, b) }
    }

    #[inline(always)]
    fn equal(self, a: Self::Ints, b: Self::Ints) -> Self::Mask {
        unsafe { _mm512_cmpeq_epi32_mask(a, b) }
    }

    #[inline(always)]
    fn select(self, mask: Self::Mask, yes: Self::Ints, no: Self::Ints) -> Self::Ints {
        unsafe { _mm512_mask_blend_epi32(mask, no, yes) }
    }

    #[inline(always)]
    fn bits(self, mask: Self::Mask) -> u32 {
        mask.into()
    }

    #[inline(always)]
    fn mask(self, bits: u32) -> Self::Mask {
        bits as u16
    }

    #[inline(always)]
    fn compress(self, bits: u32, a: Self::Ints) -> Self::Ints {
        // The zeroing form waits for its old destination on some CPUs; the merging one does not.
        unsafe { _mm512_mask_compress_epi32(a, bits as u16, a) }
    }

    #[inline(always)]
    fn table(self, entries: &[i32; 16]) -> Self::Table {
        self.load(entries)
    }

    #[inline(always)]
    fn lookup<const SHORT: bool>(self, table: Self::Table, index: Self::Ints) -> Self::Ints {
        unsafe { _mm512_permutexvar_epi32(index, table) }
    }

    #[inline(always)]
    fn lowest(self, a: Self::Ints) -> i32 {
        unsafe { _mm512_reduce_min_epi32(a) }
    }

    #[inline(always)]
    fn highest(self, a: Self::Ints) -> i32 {
        unsafe { _mm512_reduce_max_epi32(a) }
    }
}
