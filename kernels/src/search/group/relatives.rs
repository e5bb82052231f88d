//! Groups near a given one, on the same points. A good code's group often has good relatives.

use super::families::some_power;
use super::{Group, Perm, point_orbits};
use crate::code::ones;
use crate::search::random::Random;

impl Group {
    /// A random proper subgroup, grown by at most `steps` generators.
    pub fn subgroup(&self, steps: usize, random: &mut Random) -> Group {
        let mut subgroup = Group::trivial(self.degree);
        for _ in 0..3 * steps {
            let element = some_power(*random.pick(&self.elements), self.degree, random);
            if subgroup.generators.len() < steps && !subgroup.index.contains_key(&element) {
                subgroup = subgroup.joined(element, self.order() / 2).unwrap_or(subgroup);
            }
        }
        subgroup
    }

    /// The elements that fix `point`.
    pub fn stabiliser(&self, point: usize) -> Group {
        let fixing = self.elements.iter().filter(|element| element.image(point) == point);
        fixing.fold(Group::trivial(self.degree), |group, &element| {
            match group.index.contains_key(&element) {
                true => group,
                false => group.joined(element, self.order()).unwrap_or(group),
            }
        })
    }

    /// The group extended by a permutation that normalises it, if one turns up.
    pub fn supergroup(&self, max_order: usize, random: &mut Random) -> Option<Group> {
        let generators = self.few_generators(random);
        let alike = |generator: &Perm| {
            let shape = generator.shape(self.degree);
            let pairs = self.elements.iter().zip(&self.shapes);
            pairs
                .filter(|(_, other)| **other == shape)
                .map(|(element, _)| element)
                .collect::<Vec<_>>()
        };
        let choices: Vec<Vec<&Perm>> = generators.iter().map(alike).collect();
        let orbits = point_orbits(self.degree, &generators);
        for _ in 0..60 {
            // Guess where an automorphism sends the generators. Most keep some where they are.
            let change = random.unit();
            let target = |(generator, choices): (&Perm, &Vec<&Perm>)| {
                if random.chance(change) { **random.pick(choices) } else { *generator }
            };
            let targets: Vec<Perm> = generators.iter().zip(&choices).map(target).collect();
            let Some(normaliser) = self.intertwiner(&orbits, &generators, &targets, random) else {
                continue;
            };
            let element = some_power(normaliser, self.degree, random);
            let index = (1..=max_order / self.order())
                .find(|&power| self.index.contains_key(&element.power(power)));
            if index.is_some_and(|index| index > 1) {
                return Group::generated(
                    self.degree,
                    &[generators, vec![element]].concat(),
                    max_order,
                );
            }
        }
        None
    }

    fn joined(&self, element: Perm, max_order: usize) -> Option<Group> {
        Group::generated(self.degree, &[self.generators.as_slice(), &[element]].concat(), max_order)
    }

    /// Guesses at automorphisms succeed more often the fewer generators there are.
    fn few_generators(&self, random: &mut Random) -> Vec<Perm> {
        let shorter = (2..self.generators.len()).flat_map(|count| [count; 2]).find_map(|count| {
            let generators: Vec<Perm> = (0..count).map(|_| *random.pick(&self.elements)).collect();
            Group::generated(self.degree, &generators, self.order())
                .filter(|group| group.order() == self.order())
        });
        shorter.map_or_else(|| self.generators.clone(), |group| group.generators)
    }

    /// A random renaming of the points that turns each of `from` into its match in `to`.
    fn intertwiner(
        &self,
        orbits: &[u64],
        from: &[Perm],
        to: &[Perm],
        random: &mut Random,
    ) -> Option<Perm> {
        let mut names = Perm::identity();
        let mut used = 0u64;
        for &orbit in orbits {
            let equally_long =
                orbits.iter().filter(|other| other.count_ones() == orbit.count_ones());
            let mut starts: Vec<usize> =
                ones(equally_long.fold(0, |all, other| all | other) & !used).collect();
            random.shuffle(&mut starts);
            used |= starts
                .into_iter()
                .find_map(|start| name_orbit(&mut names, orbit, start, from, to))?;
        }
        (used.count_ones() as usize == self.degree).then_some(names)
    }
}

/// Names the first point of `orbit` as `start` and follows the generators from there. Returns the
/// names given, unless they clash.
fn name_orbit(
    names: &mut Perm,
    orbit: u64,
    start: usize,
    from: &[Perm],
    to: &[Perm],
) -> Option<u64> {
    let first = orbit.trailing_zeros() as usize;
    names.0[first] = start as u8;
    let (mut named, mut waiting, mut given) = (1u64 << first, 1u64 << first, 1u64 << start);
    while let Some(point) = ones(waiting).next() {
        waiting ^= 1 << point;
        for (from, to) in from.iter().zip(to) {
            let (next, name) = (from.image(point), to.image(names.image(point)));
            if named >> next & 1 == 0 && given >> name & 1 == 0 {
                names.0[next] = name as u8;
                (named, waiting, given) =
                    (named | 1 << next, waiting | 1 << next, given | 1 << name);
            } else if named >> next & 1 == 0 || names.image(next) != name {
                return None;
            }
        }
    }
    Some(given)
}
