//! Lets a group act on n points, as a union of its actions on the cosets of random subgroups.

use super::{Group, Perm, point_orbits, scramble};
use crate::code::ones;
use crate::search::random::Random;

/// The chains of subgroups that are grown to find actions.
const CHAINS: usize = 16;

/// A transitive action: for each generator, the image of each point.
#[derive(Clone)]
struct Transitive {
    degree: usize,
    images: Vec<Vec<u8>>,
}

/// Transitive actions of one group.
pub struct Actions {
    order: usize,
    /// The actions on the group's own orbits.
    own: Vec<Transitive>,
    all: Vec<Transitive>,
    pub work: u64,
}

impl Actions {
    /// Finds actions on at most `n` points.
    pub fn of(group: &Group, n: usize, random: &mut Random) -> Actions {
        let table = Table::new(group);
        let orbits = point_orbits(group.degree, &group.generators);
        let own: Vec<Transitive> = orbits.iter().map(|&orbit| restricted(group, orbit)).collect();
        let mut all = own.clone();
        let mut seen = Vec::new();
        let mut work = group.order().pow(2) * 2 + 5000;
        for _ in 0..CHAINS {
            let (mut generators, mut subgroup) = (Vec::new(), vec![0]);
            for _ in 0..24 {
                let members: u64 = subgroup
                    .iter()
                    .fold(0, |sum, &member| sum.wrapping_add(scramble(member as u64)));
                if group.order() <= n * subgroup.len() && !seen.contains(&members) {
                    seen.push(members);
                    all.push(table.on_cosets(&subgroup));
                    work += group.order() * 4 + 500;
                }
                // Small steps pass through many subgroups before they reach the whole group.
                let element = random.below(group.order());
                let order = group.shapes[element].order;
                let exponent = (random.between(1, order)..=order)
                    .find(|&e| order.is_multiple_of(e) && e < order)
                    .unwrap_or(1);
                generators
                    .push((1..exponent).fold(element, |power, _| table.times(power, element)));
                let larger = table.subgroup(&generators);
                work += larger.len() * generators.len() * 3 + 150;
                if larger.len() > subgroup.len() && larger.len() < group.order() {
                    subgroup = larger;
                } else {
                    generators.pop();
                }
            }
        }
        all.retain(|action| action.degree > 1);
        all.push(Transitive { degree: 1, images: vec![vec![0]; group.generators.len()] });
        Actions { order: group.order(), own, all, work: work as u64 }
    }

    /// The group on `n` points, with few orbits. Each orbit that it came with is kept with the
    /// chance `keep`.
    pub fn draw(&self, n: usize, keep: f64, random: &mut Random) -> Option<Group> {
        let unions: Vec<_> =
            (0..random.between(1, 4)).map(|_| self.union(n, keep, random)).collect();
        let parts = unions.into_iter().min_by_key(Vec::len)?;
        let mut generators = vec![Perm::identity(); parts.first()?.images.len()];
        let mut offset = 0;
        for part in parts {
            for (generator, images) in generators.iter_mut().zip(&part.images) {
                for (to, image) in generator.0[offset..].iter_mut().zip(images) {
                    *to = offset as u8 + image;
                }
            }
            offset += part.degree;
        }
        Group::generated(n, &generators, self.order)
    }

    fn union(&self, n: usize, keep: f64, random: &mut Random) -> Vec<&Transitive> {
        let mut parts = Vec::new();
        let mut room = n;
        for action in &self.own {
            if action.degree <= room && random.chance(keep) {
                parts.push(action);
                room -= action.degree;
            }
        }
        let mut alike = [0.0; 65];
        self.all.iter().for_each(|action| alike[action.degree] += 1.0);
        let power = random.between(1, 3) as i32;
        let weight = |action: &Transitive, room: usize| match action.degree {
            degree if degree <= room => (degree as f64).powi(power) / alike[degree],
            _ => 0.0,
        };
        while let Some(at) = random.weighted(self.all.iter().map(|action| weight(action, room))) {
            let action = &self.all[at];
            let copies =
                if random.chance(0.3) { random.between(1, room / action.degree) } else { 1 };
            parts.extend(std::iter::repeat_n(action, copies));
            room -= copies * action.degree;
        }
        parts
    }
}

fn restricted(group: &Group, orbit: u64) -> Transitive {
    let rank = |point: usize| (orbit & ((1 << point) - 1)).count_ones() as u8;
    let images = |generator: &Perm| ones(orbit).map(|point| rank(generator.image(point))).collect();
    Transitive {
        degree: orbit.count_ones() as usize,
        images: group.generators.iter().map(images).collect(),
    }
}

/// A group's multiplication table.
struct Table<'a> {
    group: &'a Group,
    /// For each element, every element times it.
    products: Vec<Vec<u16>>,
}

impl Table<'_> {
    fn new(group: &Group) -> Table<'_> {
        let mut products: Vec<Vec<u16>> = vec![(0..group.order() as u16).collect()];
        for element in 0..group.order() {
            for times in &group.times_generator {
                // Elements were numbered in this very order.
                if usize::from(times[element]) == products.len() {
                    products.push(
                        products[element]
                            .iter()
                            .map(|&product| times[usize::from(product)])
                            .collect(),
                    );
                }
            }
        }
        Table { group, products }
    }

    fn times(&self, a: usize, b: usize) -> usize {
        self.products[b][a].into()
    }

    /// The subgroup's elements, or all of the group's as soon as they are more than half.
    fn subgroup(&self, generators: &[usize]) -> Vec<usize> {
        let order = self.group.order();
        let mut seen = vec![false; order];
        seen[0] = true;
        let mut members = vec![0];
        let mut next = 0;
        while next < members.len() {
            for &generator in generators {
                let product = self.times(members[next], generator);
                if !std::mem::replace(&mut seen[product], true) {
                    members.push(product);
                }
            }
            if 2 * members.len() > order {
                return (0..order).collect();
            }
            next += 1;
        }
        members
    }

    fn on_cosets(&self, subgroup: &[usize]) -> Transitive {
        let mut coset_of = vec![u8::MAX; self.group.order()];
        let mut leaders = Vec::new();
        for element in 0..self.group.order() {
            if coset_of[element] == u8::MAX {
                subgroup.iter().for_each(|&member| {
                    coset_of[self.times(member, element)] = leaders.len() as u8
                });
                leaders.push(element);
            }
        }
        let images = |times: &Vec<u16>| {
            leaders.iter().map(|&leader| coset_of[usize::from(times[leader])]).collect()
        };
        Transitive {
            degree: leaders.len(),
            images: self.group.times_generator.iter().map(images).collect(),
        }
    }
}
