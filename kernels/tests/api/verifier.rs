//! The verifier, against slower and plainer ways to compare every pair.

use crate::seeded;
use cpro1_kernels::{Code, verify};
use proptest::{collection::vec, prelude::*};

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_verifier_agrees_with_comparing_characters(words in vec(0u64..1 << 10, 2..12), d in 1u32..6) {
        let texts: Vec<String> = words.iter().map(|word| format!("{word:010b}")).collect();
        let apart = |a: &str, b: &str| a.chars().zip(b.chars()).filter(|(a, b)| a != b).count() as u32;
        let pairs = (0..texts.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let least = pairs.map(|(a, b)| apart(&texts[a], &texts[b])).min();
        let one_weight = texts.iter().all(|t| t.matches('1').count() == texts[0].matches('1').count());
        let checked = verify(&Code::new(10, words).unwrap(), Some(d), None);
        prop_assert_eq!(checked.distance, least);
        prop_assert_eq!(checked.fault.is_none(), one_weight && least >= Some(d));
    }
}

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
