//! The candidates that all completions of a slice start from.
//!
//! Most of them conflict with one of a completion's first words. So those words are chosen among
//! the leading candidates alone, and the rest are then sifted as bit sets, 512 at a time.

use super::greedy::{Greedy, Tiers, floor_of_leaders};
use super::tier::{DEAD, Scoring, Tier};
use crate::code::{low_bits, ones};
use crate::vector::{MAX_LANES, Simd};

/// A point that no word has, which evens out an odd weight.
const NO_POINT: usize = 64;

/// A set of consecutive candidates.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Bits([i32; MAX_LANES]);

const BLOCK: usize = 32 * MAX_LANES;

#[derive(Default)]
pub struct Reserve<const PLANES: usize> {
    pub candidates: Tier<PLANES>,
    /// For each overlap below the limit, how many words of the code each candidate has it with.
    counts: Vec<Vec<i32>>,
    /// Candidates with like counts stand together, so most groups of 64 share one score.
    groups: Vec<Group>,
    /// For each point and block, the candidates that hold the point.
    holding: Vec<Vec<Bits>>,
    /// For each block, the candidates that conflict with the completion so far.
    removed: Vec<Bits>,
}

struct Group {
    least_counts: [i32; 16],
    is_uniform: bool,
}

impl<const PLANES: usize> Reserve<PLANES> {
    /// Relates the candidates to `code`, and returns the work that it took.
    pub fn index<V: Simd>(&mut self, v: V, code: &[u64], limit: u32) -> u64 {
        let len = self.candidates.len();
        let words: Vec<u64> = (0..len).map(|at| self.candidates.word(at)).collect();
        let counts = self.overlap_counts(v, &words, code, limit);
        let key = |at: usize| counts.iter().fold(0u64, |key, of| key << 8 ^ of[at] as u64);
        let mut order: Vec<(u64, usize)> = (0..len).map(|at| (key(at), at)).collect();
        order.sort_by_key(|&(key, _)| key);
        let words: Vec<u64> = order.iter().map(|&(_, at)| words[at]).collect();
        self.candidates.clear();
        self.candidates.append(0, &words);
        let padded = || (0..len.next_multiple_of(64)).map(|at| order[at.min(len - 1)].1);
        self.counts = counts.iter().map(|of| padded().map(|at| of[at]).collect()).collect();
        let group = |start: usize| {
            let mut group = Group { least_counts: [0; 16], is_uniform: true };
            for (least, of) in group.least_counts.iter_mut().zip(&self.counts) {
                *least = of[start..start + 64].iter().copied().min().unwrap_or(0);
                group.is_uniform &= of[start..start + 64].iter().all(|count| count == least);
            }
            group
        };
        self.groups = (0..len).step_by(64).map(group).collect();
        self.removed = vec![Bits::default(); len.div_ceil(BLOCK)];
        self.holding = vec![self.removed.clone(); NO_POINT + 1];
        for (at, &word) in words.iter().enumerate() {
            for point in ones(word) {
                self.holding[point][at / BLOCK].0[at % BLOCK / 32] |= 1 << (at % 32);
            }
        }
        (len * (100 + code.len() / 4)) as u64
    }

    fn overlap_counts<V: Simd>(
        &mut self,
        v: V,
        words: &[u64],
        code: &[u64],
        limit: u32,
    ) -> Vec<Vec<i32>> {
        // A score has room for several counts side by side.
        let width = usize::BITS - code.len().leading_zeros();
        let together = (29 / width).max(1);
        let (counter, mut counts) = (&mut self.candidates, Vec::new());
        for first in (0..limit).step_by(together as usize) {
            let fields = 0..together.min(limit - first);
            let mut by_overlap = [0; 16];
            for field in fields.clone() {
                by_overlap[(first + field) as usize] = -1 << (field * width);
            }
            counter.clear();
            counter.append(0, words);
            v.enter(
                #[inline(always)]
                || counter.update(v, 0, code, &Scoring { by_overlap, limit }, DEAD),
            );
            counts.extend(fields.map(|field| {
                let count = |score: &i32| -score >> (field * width) & ((1 << width) - 1);
                counter.scores().iter().map(count).collect()
            }));
        }
        counts
    }

    /// Lets `greedy` add candidates until none is left. They start with the scores that `initial`
    /// gives them against the indexed code.
    pub fn complete<V: Simd>(
        &mut self,
        greedy: &mut Greedy<V>,
        tiers: &mut Tiers<PLANES>,
        initial: &[i32; 16],
    ) {
        let (v, len, start) = (greedy.v, self.candidates.len(), greedy.code.len());
        let score = |at: usize| self.counts.iter().zip(initial).map(|(of, by)| of[at] * by).sum();
        let floor = floor_of_leaders(len, score, None).unwrap_or(DEAD);
        self.removed.fill(Bits::default());
        v.enter(
            #[inline(always)]
            || {
                self.copy_to(v, tiers.top(), initial, floor);
                tiers.top().find_best();
            },
        );
        greedy.work += (len * (4 + self.counts.len()) / 16) as u64;
        greedy.run(tiers, floor);
        if floor == DEAD {
            return;
        }
        let (added, top) = (&greedy.code[start..], tiers.top());
        let pairs = v.enter(
            #[inline(always)]
            || {
                self.sift(v, added, greedy.scoring.limit);
                self.copy_to(v, top, initial, DEAD);
                top.update(v, 0, added, &greedy.scoring, DEAD)
            },
        );
        greedy.work += (pairs / 8 + len * (16 + added.len()) / 24) as u64;
        greedy.run(tiers, DEAD);
    }

    /// Fills `tier` with the candidates that are not removed and start above `floor`.
    #[inline(always)]
    fn copy_to<V: Simd>(&self, v: V, tier: &mut Tier<PLANES>, initial: &[i32; 16], floor: i32) {
        tier.clear();
        for (start, group) in (0..).step_by(64).zip(&self.groups) {
            let mut highest = 0;
            for (count, weight) in group.least_counts.iter().zip(initial) {
                highest += count * weight;
            }
            let halves = &self.removed[start / BLOCK].0[start % BLOCK / 32..];
            let removed = u64::from(halves[0] as u32) | (halves[1] as u64) << 32;
            let chosen = low_bits((self.candidates.len() - start).min(64) as u32) & !removed;
            if highest <= floor || chosen == 0 {
                continue;
            }
            let mut scores = [if group.is_uniform { highest } else { 0 }; 64];
            if !group.is_uniform {
                for (counts, weight) in self.counts.iter().zip(initial) {
                    for (score, count) in scores.iter_mut().zip(&counts[start..start + 64]) {
                        *score += count * weight;
                    }
                }
            }
            tier.take_some(v, &self.candidates, (start, chosen), floor, &scores);
        }
    }

    /// Finds the candidates that overlap one of `words` by more than `limit`.
    #[inline(always)]
    fn sift<V: Simd>(&mut self, v: V, words: &[u64], limit: u32) {
        // Each overlap is counted in four bits, from a start that carries out just above the limit.
        let start = [0, 1, 2, 3].map(|bit| -((15 - limit as i32) >> bit & 1));
        let blocks = self.removed.len();
        let mut sets: Vec<&[Bits]> = Vec::new();
        for &word in words {
            sets.clear();
            sets.extend(ones(word).chain([NO_POINT]).map(|point| &self.holding[point][..blocks]));
            for (block, removed) in self.removed.iter_mut().enumerate() {
                for lane in (0..MAX_LANES).step_by(V::LANES) {
                    let mut count = [v.splat(0); 4];
                    for (bit, start) in count.iter_mut().zip(start) {
                        *bit = v.splat(start);
                    }
                    let mut beyond = v.load(&removed.0[lane..]);
                    for [a, b] in sets.as_chunks::<2>().0 {
                        let (a, b) = (v.load(&a[block].0[lane..]), v.load(&b[block].0[lane..]));
                        let one_of = v.xor(a, b);
                        let mut carry = v.or(v.and(a, b), v.and(one_of, count[0]));
                        count[0] = v.xor(count[0], one_of);
                        for bit in &mut count[1..] {
                            (*bit, carry) = (v.xor(*bit, carry), v.and(*bit, carry));
                        }
                        beyond = v.or(beyond, carry);
                    }
                    v.store(&mut removed.0[lane..], beyond);
                }
            }
        }
    }
}
