//! The codes that were built from a sample of orbits and wait to be refined.
//!
//! The smaller a group, the thinner its sample and the more its code gains by refining. So codes
//! compete only with those of groups of about the same order.

use crate::search::find::Find;
use crate::search::shares::Account;
use rustc_hash::FxHashMap;

const LENGTH: usize = 12;
/// A code counts for this much less each time that its kind of group has been refined.
const REPEAT_DISCOUNT: f64 = 0.96;

#[derive(Default)]
pub struct Shortlist {
    /// With the signatures of their groups; the most promising last.
    waiting: Vec<(f64, u64, Find)>,
    refined: FxHashMap<u64, i32>,
    pub account: Account,
}

impl Shortlist {
    pub fn add(&mut self, find: Find, signature: u64) {
        let repeats = self.refined.get(&signature).copied().unwrap_or(0);
        let promise = (0..repeats).fold(find.size() as f64, |size, _| size * REPEAT_DISCOUNT);
        if self.waiting.iter().any(|other| other.1 == signature && other.0 >= promise) {
            return;
        }
        self.waiting.retain(|other| other.1 != signature);
        let place = self.waiting.partition_point(|other| other.0 < promise);
        self.waiting.insert(place, (promise, signature, find));
        if self.waiting.len() > LENGTH {
            self.waiting.remove(0);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn take(&mut self) -> Option<Find> {
        let (_, signature, find) = self.waiting.pop()?;
        *self.refined.entry(signature).or_default() += 1;
        Some(find)
    }
}
