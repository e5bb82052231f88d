//! The verifier's distances, against a count of every pair.

use crate::seeded;
use cpro1_kernels::{Code, verify};
use proptest::{collection::vec, prelude::*};

proptest! {
    #![proptest_config(seeded(12))]

    /// The larger codes are verified on several threads.
    #[test]
    fn the_histogram_counts_every_pair_once(
        words in prop_oneof![vec(any::<u64>(), 0..40), vec(any::<u64>(), 4000..4020)],
    ) {
        let mut expected = vec![0; 65];
        for (at, word) in words.iter().enumerate() {
            for other in &words[at + 1..] {
                expected[(word ^ other).count_ones() as usize] += 1;
            }
        }
        prop_assert_eq!(verify(&Code::new(64, words).unwrap(), None, None).histogram, expected);
    }
}
