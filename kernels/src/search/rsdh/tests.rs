//! Holds the tiered greedy build to one that rescores every candidate at every step.

use super::tier::Scoring;
use super::vectors::ScoringVector;
use super::*;
use crate::Cell;
use crate::code::low_bits;
use crate::search::testing::{Check, all_words, on_every_path, overlap, seeded};
use proptest::prelude::*;

/// Asserts that each word of `added` has the best score among `candidates`, and that none is left.
fn assert_greedy(mut candidates: Vec<(u64, i64)>, added: &[u64], scoring: Scoring) {
    for &word in added {
        let best = candidates.iter().map(|&(_, score)| score).max().unwrap();
        assert!(candidates.contains(&(word, best)), "{word:b} is not among the best");
        candidates.retain(|&(other, _)| overlap(word, other) <= scoring.limit);
        for (other, score) in &mut candidates {
            *score += i64::from(scoring.by_overlap[overlap(word, *other) as usize]);
        }
    }
    assert_eq!(candidates, []);
}

/// Builds a slice and completes it once, or builds without slices.
#[derive(Clone, Copy)]
struct Build {
    bits: u32,
}

impl Build {
    fn run_in<V: Simd, const PLANES: usize>(self, worker: &mut Worker<V>) -> Vec<u64> {
        let (space, mut lists) = (worker.space, Lists::<PLANES>::default());
        let mut slices = Slicer::default().slices(space, self.bits);
        worker.random.shuffle(&mut slices);
        let scoring = ScoringVector::random(space, &mut worker.random).scoring(space);
        let mut code = lists.build(worker, &slices[0], scoring, 1000.0);
        let is_inside = |word: &u64| word & !low_bits(slices[0].free.points) == slices[0].fixed;
        let (inside, outside): (Vec<u64>, _) = all_words(space).into_iter().partition(is_inside);
        assert_greedy(inside.into_iter().map(|word| (word, 0)).collect(), &code, scoring);

        let slice = code.clone();
        // The completion draws the same vectors, after the one fork that listing takes.
        let mut twin = worker.random.clone();
        twin.fork();
        let [initial, scoring] =
            Dealer::new(false).deal(space, &mut twin).map(|v| v.scoring(space));
        let once = Hands { count: 1, winners: &mut Dealer::new(false) };
        lists.complete(worker, &mut code, &slices[1..], once);
        let scored = |word: u64| {
            let overlaps = slice.iter().map(|&other| overlap(word, other));
            let scores =
                overlaps.map(|at| (at <= space.limit).then(|| initial.by_overlap[at as usize]));
            Some((word, scores.map(|score| score.map(i64::from)).sum::<Option<i64>>()?))
        };
        assert_greedy(
            outside.into_iter().filter_map(scored).collect(),
            &code[slice.len()..],
            scoring,
        );
        code
    }
}

impl Check for Build {
    type Output = Vec<u64>;

    fn run<V: Simd>(self, worker: &mut Worker<V>) -> Vec<u64> {
        if worker.space.is_wide() {
            self.run_in::<V, 2>(worker)
        } else {
            self.run_in::<V, 1>(worker)
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn short_words_are_added_greedily(
        n in 9u32..=18, w in 3u32..=9, half in 2u32..=4, bits in 0u32..=2, seed: u64,
    ) {
        let w = w.min(n / 2);
        on_every_path(Cell::new(n, 2 * half.max(n / 6).min(w), w).unwrap(), seed, Build { bits });
    }

    #[test]
    fn words_that_nearly_fill_a_lane_are_added_greedily(n in 23u32..=32, bits in 0u32..=1, seed: u64) {
        on_every_path(Cell::new(n, 6, 4).unwrap(), seed, Build { bits });
    }

    #[test]
    fn long_words_are_added_greedily(n in 31u32..=64, bits in 0u32..=1, seed: u64) {
        on_every_path(Cell::new(n, 4, 3).unwrap(), seed, Build { bits });
    }
}

#[test]
fn overlaps_beyond_seven_are_scored() {
    on_every_path(Cell::new(16, 4, 11).unwrap(), 1, Build { bits: 1 });
}

#[test]
fn overlaps_beyond_the_table_of_scores_still_conflict() {
    on_every_path(Cell::new(21, 6, 17).unwrap(), 1, Build { bits: 1 });
}
