//! Polishing: local search from a good code, under its group, a subgroup, or none.

use super::Method;
use super::find::Find;
use super::group::{Group, scramble};
use super::orbit::{Trial, sifting_work};
use super::pool::{Pool, Use};
use super::product::Product;
use super::tabu::{self, Tenure};
use super::worker::Worker;
use crate::vector::Simd;
use std::sync::Arc;

/// Short and long tenures take turns, after Echols, arXiv:2608.13906.
const TENURES: [Tenure; 2] = [Tenure { min: 1, max: 5 }, Tenure { min: 5, max: 15 }];

/// Takes a code from the pool and tries to enlarge it.
pub fn turn<V: Simd>(worker: &mut Worker<V>, pool: &mut Pool, all_words: &Product) {
    worker.work += 50_000;
    let Some(entry) = pool.take_up(Use::Words, &mut worker.random) else { return };
    let (find, visits) = (entry.find, entry.visits[Use::Words as usize]);
    worker.progress.count_steps(1);
    // A code that has resisted for long gets longer tries.
    let depth = worker.random.below(1 + (visits.ilog2() as usize).min(5));
    let trivial = || Arc::new(Group::trivial(worker.space.n as usize));
    let (words, group) = if worker.random.chance(0.3) && find.size() < tabu::MAX_SIZE {
        let group = trivial();
        let tenure = TENURES[visits as usize % 2];
        let Some(words) = tabu::extend(worker, &find.words, tenure, 8_000_000 << depth) else {
            return;
        };
        (words, group)
    } else {
        let group = match (&find.group, worker.random.below(5)) {
            (None, _) | (_, 0) => trivial(),
            (Some(group), 1) => group.clone(),
            (Some(group), _) => {
                Arc::new(group.subgroup(worker.random.between(1, 4), &mut worker.random))
            }
        };
        let orbits = (1000 + 4 * find.size() / group.order()) << depth;
        // Polishing a given code may be all the work there is, so a costly step is never ruled out.
        if !worker.can_afford(sifting_work(all_words, group.order(), orbits))
            && worker.random.chance(0.95)
        {
            return;
        }
        (Trial::new(worker, &group, all_words).refine(worker, &find.words, orbits), group)
    };
    let is_same_group = group.order() == find.group.as_ref().map_or(1, |own| own.order());
    if is_same_group || words.len() > find.size() {
        let method = if words.len() > find.size() { Method::Polish } else { find.method };
        let lineage =
            if is_same_group { entry.lineage } else { scramble(entry.lineage ^ group.signature()) };
        let polished = Find::symmetric(words, method, &group);
        worker.offer(&polished);
        pool.add_as(polished, lineage, entry.is_raw);
    }
}
