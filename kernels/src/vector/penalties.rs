//! What each overlap takes from a score, in the form that byte lanes can sum.

#[derive(Clone, Copy)]
#[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
pub(crate) struct Penalties {
    /// The hexadecimal digits of each overlap's penalty, lowest first. A highest digit of 255 marks
    /// a forbidden overlap, and no sum of others comes to 128.
    pub(super) digits: [[u8; 16]; 4],
    /// The score that a forbidden overlap leaves.
    pub(super) forbidden: i32,
    pub(super) points: u32,
}

impl Penalties {
    pub const LARGEST: i32 = 1 << 15;
    /// The penalties of this many words can be summed without a digit's overflow.
    pub const MOST_WORDS: usize = 12;

    /// From the change in score for each overlap of words on `points` points, which is `forbidden`
    /// or at most 0. `None` if the words are too long or a change is too large.
    pub fn new(points: u32, changes: &[i32; 16], forbidden: i32) -> Option<Penalties> {
        let fits = |&change: &i32| change == forbidden || -change <= Penalties::LARGEST;
        let digit = |change: i32, place: usize| match change == forbidden {
            true => u8::MAX,
            false => (-change >> (4 * place)) as u8 & 15,
        };
        let digits = std::array::from_fn(|place| changes.map(|change| digit(change, place)));
        (points <= 32 && changes.iter().all(fits)).then_some(Penalties {
            digits,
            forbidden,
            points,
        })
    }
}
