//! Permutations of the points of a word.

use crate::code::{MAX_LENGTH, ones};
use std::collections::HashSet;
use std::fmt;

/// A permutation of the points 0 to n − 1, where point 0 is a word's rightmost character.
///
/// It displays as cycles, such as `(0,1,2)(3,4)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Permutation(Vec<u8>);

impl Permutation {
    /// `None` unless `images` holds each of 0 to n − 1 once, for an n of at most 64.
    pub fn from_images(images: Vec<u8>) -> Option<Permutation> {
        let n = images.len();
        let distinct: HashSet<u8> = images.iter().copied().collect();
        let within = images.iter().all(|&image| usize::from(image) < n);
        (n <= MAX_LENGTH as usize && within && distinct.len() == n).then_some(Permutation(images))
    }

    /// The images of 0, 1, 2 and so on.
    pub fn images(&self) -> &[u8] {
        &self.0
    }

    /// Moves each one of `word` to its image. Points beyond the permutation stay.
    pub fn apply(&self, word: u64) -> u64 {
        let image = |point: usize| self.0.get(point).map_or(point, |&image| image.into());
        ones(word).fold(0, |moved, point| moved | 1 << image(point))
    }
}

impl fmt::Display for Permutation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut seen = vec![false; self.0.len()];
        let mut text = String::new();
        for start in 0..self.0.len() {
            let mut cycle = Vec::new();
            let mut point = start;
            while !std::mem::replace(&mut seen[point], true) {
                cycle.push(point.to_string());
                point = self.0[point].into();
            }
            if cycle.len() > 1 {
                text += &format!("({})", cycle.join(","));
            }
        }
        f.write_str(if text.is_empty() { "(0)" } else { &text })
    }
}

/// The orbit of `word`, itself first; `None` if it has more than `limit` words.
pub(crate) fn orbit(word: u64, generators: &[Permutation], limit: usize) -> Option<Vec<u64>> {
    let mut words = vec![word];
    let mut seen = HashSet::from([word]);
    let mut next = 0;
    while next < words.len() && words.len() <= limit {
        let word = words[next];
        let images = generators.iter().map(|generator| generator.apply(word));
        words.extend(images.filter(|&image| seen.insert(image)));
        next += 1;
    }
    (words.len() <= limit).then_some(words)
}
