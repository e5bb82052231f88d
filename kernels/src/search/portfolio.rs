//! One job of a search: takes turns among the methods, with more work for those that pay.

use super::find::Find;
use super::orbit::OrbitSearch;
use super::pool::Pool;
use super::product::Product;
use super::rsdh::{self, Completions, Rsdh};
use super::shares::{Account, closeness, most_owed};
use super::tabu::{Tabu, Tenure};
use super::worker::Worker;
use super::{Method, Search, polish};
use crate::vector::Simd;
use std::cell::LazyCell;

/// `auto` leaves out the builds that need more memory than this for a job.
const MEMORY_FOR_BUILDS: f64 = 400e6;
/// The share of the work that goes to polishing in `auto`, and in `polish`.
const POLISHING: [f64; 2] = [0.3, 0.9];

struct Arm {
    method: Method,
    slice_bits: u32,
    weight: f64,
    account: Account,
}

/// Runs until the search must stop, and returns the best symmetric codes that it met.
pub fn run<V: Simd>(worker: &mut Worker<V>, search: &Search) -> Vec<Find> {
    let space = worker.space;
    let mut arms = arms(worker, search);
    let is_mixed = matches!(search.method, Method::Auto | Method::Polish);
    let tenure = Tenure { min: search.tenure_min, max: search.tenure_max };
    let mut tabu = Tabu::new(tenure, search.restart, search.target.filter(|_| !is_mixed));
    let mut rsdh = Rsdh::new(search.adapt || is_mixed);
    let patience = if is_mixed { 24 } else { u32::MAX };
    let completions = Completions { count: search.completions, patience };
    let mut orbit = OrbitSearch::default();
    let mut pool = Pool::default();
    let mut random = worker.random.fork();
    let points: Vec<u64> = (0..space.n).map(|point| 1 << point).collect();
    let all_words = LazyCell::new(|| Product::shuffled(&points, space.w, &mut random));

    for start in &search.starts {
        let (group, finds) = start.carried_to(space, &mut worker.random);
        if group.order() > 1 {
            orbit.suggest(worker, &group);
        }
        for find in finds {
            worker.offer(&find);
            pool.add(find, worker.random.bits());
        }
    }
    while !worker.should_stop() {
        let at = next_arm(&arms, search.method);
        let (arm, before) = (&mut arms[at], worker.work);
        let size = match arm.method {
            Method::Tabu => {
                if let Some(find) = tabu.turn(worker).filter(|_| is_mixed) {
                    pool.add(find, Method::Tabu as u64);
                }
                tabu.reached
            }
            Method::Orbit => {
                orbit.turn(worker, &mut pool, &all_words);
                orbit.reached
            }
            Method::Auto | Method::Polish => {
                if worker.progress.best_size() > pool.best_size() {
                    worker
                        .progress
                        .best()
                        .into_iter()
                        .for_each(|best| pool.add(best, worker.random.bits()));
                }
                polish::turn(worker, &mut pool, &all_words);
                0
            }
            Method::Rsdh | Method::SlicedRsdh | Method::MultiSlicedRsdh => {
                let find = rsdh.turn(worker, arm.method, arm.slice_bits, completions);
                let size = find.size();
                if is_mixed && 10 * size >= 8 * pool.best_size() {
                    pool.add(find, worker.random.bits());
                }
                size
            }
        };
        arm.account.record(worker.work - before, size);
    }
    if search.method == Method::Tabu {
        tabu.finish(worker);
    }
    pool.best_symmetric(4)
}

fn arms<V: Simd>(worker: &Worker<V>, search: &Search) -> Vec<Arm> {
    let space = worker.space;
    let arm = |method, slice_bits, weight| Arm {
        method,
        slice_bits,
        weight,
        account: Account::default(),
    };
    match search.method {
        Method::Polish if !search.starts.is_empty() => return vec![arm(Method::Polish, 0, 1.0)],
        Method::Auto | Method::Polish => {}
        method => return vec![arm(method, search.slice_bits, 1.0)],
    }
    let mut arms =
        vec![arm(Method::Orbit, 0, 2.0), arm(Method::Tabu, 0, 0.5), arm(Method::Polish, 0, 0.0)];
    let builds = [
        (Method::Rsdh, 0),
        (Method::SlicedRsdh, 1),
        (Method::SlicedRsdh, 2),
        (Method::MultiSlicedRsdh, 2),
        (Method::MultiSlicedRsdh, 3),
    ];
    for (method, bits) in builds {
        if space.limit <= rsdh::MAX_OVERLAP
            && bits < space.n
            && rsdh::memory_needed(space, 0) <= MEMORY_FOR_BUILDS
        {
            // A long build waits until the other methods have had as much.
            let account = Account { spent: 10 * space.word_count() as u64, reached: 0 };
            arms.push(Arm { account, ..arm(method, bits, 0.5) });
        }
    }
    arms
}

fn next_arm(arms: &[Arm], method: Method) -> usize {
    if arms.len() == 1 {
        return 0;
    }
    let leader = arms.iter().map(|arm| arm.account.reached).max().unwrap_or(0);
    let weight = |arm: &Arm| match (arm.method, arm.account.reached) {
        (_, 0) => arm.weight,
        // One group may change everything, so orbits are never written off.
        (Method::Orbit, reached) => arm.weight * (0.15 + closeness(reached, leader, 15.0)),
        (_, reached) => arm.weight * (0.02 + closeness(reached, leader, 20.0)),
    };
    let polishing = POLISHING[usize::from(method == Method::Polish)];
    let for_polish = arms.iter().map(weight).sum::<f64>() * polishing / (1.0 - polishing);
    most_owed(arms.iter().map(|arm| {
        (arm.account, if arm.method == Method::Polish { for_polish } else { weight(arm) })
    }))
}
