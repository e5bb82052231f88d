//! Scores 32 candidates at a time on AVX2, which has no population count but can look up bytes.
//!
//! The candidates are transposed, so that a vector holds the same four points of all of them. One
//! lookup then counts what they share with a word on those points. Penalties are summed the same
//! way, a hexadecimal digit to a vector.
//!
//! The only `unsafe` blocks load and store arrays of exactly a vector's size.

use super::Penalties;
use std::arch::x86_64::*;

/// For each two sets of four points, how many they share.
static SHARED: [[u8; 16]; 16] = {
    let mut table = [[0; 16]; 16];
    let mut at = 0usize;
    while at < 256 {
        table[at / 16][at % 16] = ((at / 16) & at).count_ones() as u8;
        at += 1;
    }
    table
};

/// See [`Simd::penalise`](super::Simd::penalise). All words lie on the first `4 * FOURS` points.
#[target_feature(enable = "avx2")]
pub fn penalise<const FOURS: usize>(
    candidates: &[i32],
    scores: &mut [i32],
    batch: &[u64],
    penalties: &Penalties,
) {
    let mut shared = [[[0; 16]; FOURS]; Penalties::MOST_WORDS];
    for (tables, word) in shared.iter_mut().zip(batch) {
        for (four, table) in tables.iter_mut().enumerate() {
            *table = SHARED[(word >> (4 * four)) as usize & 15];
        }
    }
    let (shared, forbidden) = (&shared[..batch.len()], _mm256_set1_epi32(penalties.forbidden));
    for (candidates, scores) in candidates.as_chunks().0.iter().zip(scores.as_chunks_mut::<32>().0)
    {
        let (fours, mut digits) = (transposed(candidates), [_mm256_setzero_si256(); 4]);
        for tables in shared {
            let mut overlap = _mm256_setzero_si256();
            for (table, four) in tables.iter().zip(fours) {
                overlap = _mm256_add_epi8(overlap, look_up(table, four));
            }
            for (digit, table) in digits.iter_mut().zip(&penalties.digits) {
                *digit = _mm256_adds_epu8(*digit, look_up(table, overlap));
            }
        }
        for (scores, digits) in scores.as_chunks_mut().0.iter_mut().zip(side_by_side(digits)) {
            let pairs = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(0x1001));
            let penalty = _mm256_madd_epi16(pairs, _mm256_set1_epi32(0x0100_0001));
            let score = _mm256_sub_epi32(load(scores), penalty);
            let is_forbidden = _mm256_srai_epi32::<31>(digits);
            store(scores, _mm256_blendv_epi8(score, forbidden, is_forbidden));
        }
    }
}

/// For each four points, a byte for each candidate.
#[inline]
#[target_feature(enable = "avx2")]
fn transposed(candidates: &[i32; 32]) -> [__m256i; 8] {
    let by_byte = table(&[0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15]);
    let sorted = |at: usize| _mm256_shuffle_epi8(load(&candidates.as_chunks().0[at]), by_byte);
    let (a, b, c, d) = (sorted(0), sorted(1), sorted(2), sorted(3));
    let low = (_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d));
    let high = (_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d));
    let (mut fours, mask) = ([a; 8], _mm256_set1_epi8(15));
    for (fours, (x, y)) in fours.as_chunks_mut::<4>().0.iter_mut().zip([low, high]) {
        let (first, second) = (_mm256_unpacklo_epi64(x, y), _mm256_unpackhi_epi64(x, y));
        *fours = [first, _mm256_srli_epi16::<4>(first), second, _mm256_srli_epi16::<4>(second)];
    }
    for four in &mut fours {
        *four = _mm256_and_si256(*four, mask);
    }
    fours
}

/// Returns to a lane for each candidate, which then holds its four digits.
#[inline]
#[target_feature(enable = "avx2")]
fn side_by_side([a, b, c, d]: [__m256i; 4]) -> [__m256i; 4] {
    let low = (_mm256_unpacklo_epi8(a, b), _mm256_unpacklo_epi8(c, d));
    let high = (_mm256_unpackhi_epi8(a, b), _mm256_unpackhi_epi8(c, d));
    [
        _mm256_unpacklo_epi16(low.0, low.1),
        _mm256_unpackhi_epi16(low.0, low.1),
        _mm256_unpacklo_epi16(high.0, high.1),
        _mm256_unpackhi_epi16(high.0, high.1),
    ]
}

#[inline]
#[target_feature(enable = "avx2")]
fn look_up(entries: &[u8; 16], indices: __m256i) -> __m256i {
    _mm256_shuffle_epi8(table(entries), indices)
}

#[inline]
#[target_feature(enable = "avx2")]
fn table(entries: &[u8; 16]) -> __m256i {
    _mm256_broadcastsi128_si256(unsafe { _mm_loadu_si128(entries.as_ptr().cast()) })
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(from: &[i32; 8]) -> __m256i {
    unsafe { _mm256_loadu_si256(from.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn store(to: &mut [i32; 8], lanes: __m256i) {
    unsafe { _mm256_storeu_si256(to.as_mut_ptr().cast(), lanes) }
}
