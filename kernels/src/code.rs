//! A list of binary words of one length.

/// The longest word that a [`Code`] holds.
pub const MAX_LENGTH: u32 = 64;

/// Words of length n, in order. Bit 0 of a word is its rightmost character.
///
/// Nothing is claimed about weights or distances until [`verify`](crate::verify) has passed it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    n: u32,
    words: Vec<u64>,
}

/// Why words do not form a [`Code`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CodeError {
    #[error("words of {0} bits are not supported; the length must be from 1 to {MAX_LENGTH}")]
    Length(u32),
    #[error("word {} is longer than {n} bits", index + 1)]
    WordTooLong { index: usize, n: u32 },
}

impl Code {
    pub fn new(n: u32, words: Vec<u64>) -> Result<Code, CodeError> {
        if !(1..=MAX_LENGTH).contains(&n) {
            return Err(CodeError::Length(n));
        }
        match words.iter().position(|word| word & !low_bits(n) != 0) {
            Some(index) => Err(CodeError::WordTooLong { index, n }),
            None => Ok(Code { n, words }),
        }
    }

    pub fn n(&self) -> u32 {
        self.n
    }

    pub fn words(&self) -> &[u64] {
        &self.words
    }

    pub fn size(&self) -> usize {
        self.words.len()
    }
}

/// A word whose `count` lowest bits are set.
#[inline(always)]
pub(crate) fn low_bits(count: u32) -> u64 {
    if count >= 64 { u64::MAX } else { (1 << count) - 1 }
}

/// The positions of a word's ones, lowest first.
#[inline(always)]
pub(crate) fn ones(word: u64) -> Ones {
    Ones(word)
}

pub(crate) struct Ones(u64);

impl Iterator for Ones {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.0 == 0 {
            return None;
        }
        let position = self.0.trailing_zeros() as usize;
        self.0 &= self.0 - 1;
        Some(position)
    }
}
