//! Random-Score Distance Histograms, whole (RSDH), in one slice and the rest (S-RSDH), and slice
//! by slice (MS-RSDH).

mod greedy;
mod reserve;
#[cfg(test)]
mod tests;
mod tier;
mod vectors;

use super::Method;
use super::find::Find;
use super::product::Product;
use super::space::{Space, binomial};
use super::worker::Worker;
use crate::code::low_bits;
use crate::vector::Simd;
use greedy::{Greedy, Tiers, floor_of_leaders};
use reserve::Reserve;
use std::collections::HashMap;
use std::rc::Rc;
use tier::{DEAD, Scoring};
use vectors::{Dealer, ScoringVector};

const MAX_SIZE: usize = crate::formats::MAX_WORDS;
/// Scores are looked up in a table of sixteen.
pub const MAX_OVERLAP: u32 = 15;

/// A longer list of candidates is not stored whole until most of them are gone.
const LONG_LIST: f64 = 4.5e6;
/// The random candidates that tell how many are left, and how they score.
const SAMPLE: usize = 2000;

/// The bytes that one job needs at most. The lower tiers add a quarter to the candidate list.
pub fn memory_needed(space: Space, slice_bits: u32) -> f64 {
    let slices = (0..=slice_bits.min(space.w))
        .map(|ones| binomial(space.n.saturating_sub(slice_bits), space.w - ones));
    slices.fold(0.0, f64::max) * if space.is_wide() { 15.0 } else { 10.0 }
}

/// How many completions of a slice to try.
#[derive(Clone, Copy)]
pub struct Completions {
    pub count: u32,
    /// Stops early when this many in a row, and as many as came before, bring nothing larger.
    pub patience: u32,
}

/// The three searches, with the memory and the scoring vectors that they keep between turns.
pub struct Rsdh {
    adapts: bool,
    /// The dealer of first builds, for each number of slice bits and of ones among them.
    dealers: HashMap<(u32, u32), Dealer<1>>,
    /// The words on the free points, for each number of slice bits and of ones among them.
    products: HashMap<(u32, u32), Rc<Product>>,
    narrow: Lists<1>,
    wide: Lists<2>,
}

#[derive(Default)]
struct Lists<const PLANES: usize> {
    tiers: Tiers<PLANES>,
    reserve: Reserve<PLANES>,
}

/// The words whose highest `bits` points read `value`.
#[derive(Clone)]
struct Slice {
    fixed: u64,
    free_points: u32,
    free_ones: u32,
    product: Rc<Product>,
}

impl Rsdh {
    pub fn new(adapts: bool) -> Rsdh {
        let (dealers, products) = (HashMap::new(), HashMap::new());
        Rsdh { adapts, dealers, products, narrow: Lists::default(), wide: Lists::default() }
    }

    /// One build of RSDH, or one round of a sliced search.
    pub fn turn<V: Simd>(
        &mut self,
        worker: &mut Worker<V>,
        method: Method,
        slice_bits: u32,
        completions: Completions,
    ) -> Find {
        let space = worker.space;
        let bits = if method == Method::Rsdh { 0 } else { slice_bits };
        let mut slices: Vec<Slice> =
            (0..1 << bits).filter_map(|value| self.slice(space, bits, value)).collect();
        worker.random.shuffle(&mut slices);
        let stages: Vec<&[Slice]> = match method {
            Method::SlicedRsdh => vec![&slices[1..]],
            _ => slices[1..].chunks(1).collect(),
        };
        let dealer = self.dealers.entry((bits, slices[0].fixed.count_ones()));
        let dealer = dealer.or_insert_with(|| Dealer::new(self.adapts));
        let [vector] = dealer.deal(space, &mut worker.random);
        let plan = Plan { first: &slices[0], vector, stages, completions, adapts: self.adapts };
        let words = if space.is_wide() {
            self.wide.round(worker, plan)
        } else {
            self.narrow.round(worker, plan)
        };
        dealer.rate([vector], words.len());
        if !worker.should_stop() {
            worker.progress.count_build(words.len());
        }
        if method == Method::Rsdh {
            worker.progress.note_trajectory(words.len(), || vector.trajectory(&words));
        }
        let find = Find::plain(words, method);
        worker.offer(&find);
        find
    }

    /// `None` when the slice holds no word.
    fn slice(&mut self, space: Space, bits: u32, value: u64) -> Option<Slice> {
        let free_points = space.n - bits;
        let free_ones =
            space.w.checked_sub(value.count_ones()).filter(|&ones| ones <= free_points)?;
        let product = self.products.entry((bits, value.count_ones()));
        let product =
            product.or_insert_with(|| Rc::new(Product::of_all(free_points, free_ones))).clone();
        Some(Slice { fixed: value.unbounded_shl(free_points), free_points, free_ones, product })
    }
}

struct Plan<'a> {
    first: &'a Slice,
    vector: ScoringVector,
    /// The slices that are completed together, stage after stage.
    stages: Vec<&'a [Slice]>,
    completions: Completions,
    adapts: bool,
}

impl<const PLANES: usize> Lists<PLANES> {
    fn round<V: Simd>(&mut self, worker: &mut Worker<V>, plan: Plan) -> Vec<u64> {
        let mut code = self.build(worker, plan.first, plan.vector.scoring(worker.space), LONG_LIST);
        for slices in plan.stages {
            self.complete(worker, &mut code, slices, plan.completions, Dealer::new(plan.adapts));
        }
        code
    }

    fn build<V: Simd>(
        &mut self,
        worker: &mut Worker<V>,
        slice: &Slice,
        scoring: Scoring,
        long_list: f64,
    ) -> Vec<u64> {
        // All first words are alike by symmetry, and so are all second ones at distance d.
        let mut code = vec![slice.fixed | low_bits(slice.free_ones)];
        let half_distance = worker.space.w - worker.space.limit;
        if half_distance <= slice.free_ones.min(slice.free_points - slice.free_ones) {
            code.push(slice.fixed | low_bits(slice.free_ones) << half_distance);
        }
        let mut greedy = greedy(worker, &mut code, scoring, 0);
        // The few candidates at distance d from every word come first, and meanwhile the long
        // list need not exist.
        let mut floor = -1;
        loop {
            self.tiers.top().clear();
            if !greedy.list(self.tiers.top(), &slice.product, slice.fixed, floor) {
                break;
            }
            greedy.run(&mut self.tiers, floor);
            if floor == DEAD || greedy.code.len() >= MAX_SIZE {
                break;
            }
            floor = self.next_floor(&mut greedy, slice, long_list).unwrap_or(DEAD);
        }
        worker.work += greedy.work + 2000;
        code
    }

    /// A score that only the leading candidates exceed; `None` once all of them may be listed.
    fn next_floor<V: Simd>(
        &mut self,
        greedy: &mut Greedy<V>,
        slice: &Slice,
        long_list: f64,
    ) -> Option<i32> {
        let (v, sample, all) = (greedy.v, self.tiers.top(), slice.product.word_count());
        if all <= long_list {
            return None;
        }
        let word = |_| greedy.random.word(slice.free_points, slice.free_ones);
        sample.clear();
        sample.append(slice.fixed, &(0..SAMPLE).map(word).collect::<Vec<_>>());
        v.enter(
            #[inline(always)]
            || sample.update(v, 0, greedy.code, &greedy.scoring, DEAD),
        );
        let is_long = all * sample.len() as f64 / SAMPLE as f64 > long_list;
        // This gives none for a small sample, which is when about two fifths are left.
        floor_of_leaders(sample.len(), |at| sample.scores()[at], None).filter(|_| is_long)
    }

    /// Extends `code` by the largest of several greedy completions within `slices`.
    fn complete<V: Simd>(
        &mut self,
        worker: &mut Worker<V>,
        code: &mut Vec<u64>,
        slices: &[Slice],
        completions: Completions,
        mut dealer: Dealer<2>,
    ) {
        let (v, space, start) = (worker.v, worker.space, code.len());
        let mut lister =
            greedy(worker, code, Scoring { by_overlap: [0; 16], limit: space.limit }, 0);
        let candidates = &mut self.reserve.candidates;
        candidates.clear();
        let listed =
            slices.iter().all(|slice| lister.list(candidates, &slice.product, slice.fixed, DEAD));
        worker.work += lister.work;
        if !listed || candidates.len() == 0 {
            return;
        }
        worker.work += self.reserve.index(v, code, space.limit);
        let (mut best, mut improved_at) = (code.clone(), 0);
        for trial in 0..completions.count {
            let is_stale = trial - improved_at >= completions.patience.max(improved_at);
            if is_stale || trial % 16 == 0 && worker.should_stop() {
                break;
            }
            let hand = dealer.deal(space, &mut worker.random);
            let [initial, scoring] = hand.map(|vector| vector.scoring(space));
            code.truncate(start);
            let mut greedy =
                greedy(worker, code, scoring, if dealer.adapts { 0 } else { best.len() });
            self.reserve.complete(&mut greedy, &mut self.tiers, &initial.by_overlap);
            worker.work += greedy.work + 500;
            dealer.rate(hand, code.len());
            if code.len() > best.len() {
                best.clone_from(code);
                improved_at = trial;
            }
        }
        *code = best;
    }
}

fn greedy<'a, 'p: 'a, V: Simd>(
    worker: &mut Worker<'p, V>,
    code: &'a mut Vec<u64>,
    scoring: Scoring,
    to_beat: usize,
) -> Greedy<'a, V> {
    let (v, progress, random) = (worker.v, worker.progress, worker.random.fork());
    Greedy { v, code, scoring, random, progress, to_beat, work: 0 }
}
