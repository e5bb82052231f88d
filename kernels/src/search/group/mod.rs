//! Small permutation groups with all their elements listed, and ways to draw and vary them.

mod actions;
mod families;
mod perm;
mod relatives;

pub use actions::Actions;
pub use families::abstract_group;
pub use perm::{Perm, point_orbits, scramble};

use super::random::Random;
use crate::Permutation;
use perm::Shape;
use rustc_hash::FxHashMap;

/// Larger groups take too long to list, and their codes also have smaller ones.
pub const MAX_ORDER: usize = 2048;

pub struct Group {
    degree: usize,
    generators: Vec<Perm>,
    /// The identity first; each other one is an earlier one times a generator.
    elements: Vec<Perm>,
    shapes: Vec<Shape>,
    index: FxHashMap<Perm, u16>,
    /// For each generator, the index of each element times it.
    times_generator: Vec<Vec<u16>>,
}

impl Group {
    pub fn trivial(degree: usize) -> Group {
        Group::generated(degree, &[], 1).expect("no generators make one element")
    }

    /// `None` when the group has more than `max_order` elements.
    pub fn generated(degree: usize, generators: &[Perm], max_order: usize) -> Option<Group> {
        let identity = Perm::identity();
        let generators: Vec<Perm> = generators.iter().copied().filter(|g| *g != identity).collect();
        let mut elements = vec![identity];
        let mut index = FxHashMap::from_iter([(identity, 0)]);
        let mut times_generator = vec![Vec::new(); generators.len()];
        let mut at = 0;
        while at < elements.len() {
            for (generator, products) in generators.iter().zip(&mut times_generator) {
                let product = elements[at].then(generator);
                products.push(*index.entry(product).or_insert_with(|| {
                    elements.push(product);
                    elements.len() as u16 - 1
                }));
            }
            if elements.len() > max_order.min(MAX_ORDER) {
                return None;
            }
            at += 1;
        }
        let shapes = elements.iter().map(|element| element.shape(degree)).collect();
        Some(Group { degree, generators, elements, shapes, index, times_generator })
    }

    /// The group of `generators` or, if that is too large, a random part of it.
    pub fn within(degree: usize, generators: &[Perm], random: &mut Random) -> Group {
        Group::generated(degree, generators, MAX_ORDER).unwrap_or_else(|| {
            let mut group = Group::trivial(degree);
            let mut element = Perm::identity();
            for _ in 0..60 {
                (0..random.between(5, 10))
                    .for_each(|_| element = element.then(random.pick(generators)));
                let more =
                    [group.generators.as_slice(), &[families::some_power(element, degree, random)]]
                        .concat();
                let larger = Group::generated(degree, &more, MAX_ORDER);
                group = larger.filter(|larger| larger.order() > group.order()).unwrap_or(group);
            }
            group
        })
    }

    pub fn degree(&self) -> usize {
        self.degree
    }

    pub fn order(&self) -> usize {
        self.elements.len()
    }

    pub fn generators(&self) -> &[Perm] {
        &self.generators
    }

    pub fn elements(&self) -> &[Perm] {
        &self.elements
    }

    pub fn permutations(&self) -> Vec<Permutation> {
        let public = |perm: &Perm| Permutation::from_images(perm.0[..self.degree].to_vec());
        self.generators.iter().filter_map(public).collect()
    }

    /// An estimate of the cycles that listing the group took.
    pub fn listing_work(&self) -> u64 {
        (self.order() * (300 + 120 * self.generators.len())) as u64 + 1000
    }

    /// The fewest points that an element other than the identity moves.
    pub fn least_motion(&self) -> usize {
        self.shapes[1..].iter().map(|shape| shape.moved).min().unwrap_or(self.degree)
    }

    /// Equal for conjugate groups, and seldom for others.
    pub fn signature(&self) -> u64 {
        let orbits = point_orbits(self.degree, &self.generators);
        let lengths = orbits.iter().map(|orbit| u64::from(orbit.count_ones()));
        let parts = self.shapes.iter().map(|shape| shape.cycles).chain(lengths);
        parts.map(scramble).fold(0, u64::wrapping_add)
    }

    /// The orbit of `word`, sorted.
    pub fn orbit(&self, word: u64) -> Vec<u64> {
        let mut words: Vec<u64> = self.elements.iter().map(|element| element.apply(word)).collect();
        words.sort_unstable();
        words.dedup();
        words
    }

    /// One element of each pair of inverses, without the identity, and then the other ones.
    pub fn elements_by_inverse(&self) -> (Vec<Perm>, Vec<Perm>) {
        let comes_first = |element: &Perm| element.0 <= element.inverse().0;
        self.elements[1..].iter().partition(|element| comes_first(element))
    }

    /// A generator of one subgroup of prime order from each conjugacy class, with the index of that
    /// subgroup in its normaliser. Each word of a short orbit is fixed by such a subgroup.
    pub fn prime_classes(&self) -> Vec<(Perm, usize)> {
        let mut seen = vec![false; self.order()];
        let mut classes = Vec::new();
        for (at, element) in self.elements.iter().enumerate().skip(1) {
            let order = self.shapes[at].order;
            if seen[at] || (2..order).any(|divisor| order.is_multiple_of(divisor)) {
                continue;
            }
            let mut class: Vec<Perm> =
                std::iter::successors(Some(*element), |power| Some(power.then(element)))
                    .take(order - 1)
                    .collect();
            class.iter().for_each(|power| seen[usize::from(self.index[power])] = true);
            let mut next = 0;
            while next < class.len() {
                for generator in &self.generators {
                    let conjugate = class[next].renamed(generator);
                    if !std::mem::replace(&mut seen[usize::from(self.index[&conjugate])], true) {
                        class.push(conjugate);
                    }
                }
                next += 1;
            }
            classes.push((*element, self.order() * (order - 1) / class.len() / order));
        }
        classes
    }
}
