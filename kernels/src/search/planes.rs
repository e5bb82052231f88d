//! A list of words laid out for vector loads.

/// The low and the high halves of words, in two arrays that are padded with zeros.
#[derive(Clone, Default)]
pub struct Planes([Vec<i32>; 2]);

impl Planes {
    /// Pads the list to a multiple of `multiple`.
    pub fn new(words: &[u64], multiple: usize) -> Planes {
        Planes([0, 32].map(|shift| {
            let mut plane: Vec<i32> = words.iter().map(|word| (word >> shift) as i32).collect();
            plane.resize(words.len().next_multiple_of(multiple), 0);
            plane
        }))
    }

    #[inline(always)]
    pub fn halves(&self) -> [&[i32]; 2] {
        [&self.0[0], &self.0[1]]
    }

    #[inline(always)]
    pub fn set(&mut self, at: usize, word: u64) {
        self.0[0][at] = word as i32;
        self.0[1][at] = (word >> 32) as i32;
    }
}
