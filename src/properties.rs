//! What the property tests of parsers share. `PROPTEST_CASES` makes them a longer fuzzing run.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// `text` with some of its bytes replaced, which reaches deeper into a parser than noise does.
pub fn damaged(text: impl Into<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let text = text.into();
    let byte = prop_oneof![prop::sample::select(&b"0123456789 ,;\t\n\r\"#-.nwds"[..]), any::<u8>()];
    let edit = (any::<prop::sample::Index>(), 0..3usize, prop::collection::vec(byte, 0..4));
    prop::collection::vec(edit, 0..6).prop_map(move |edits| {
        let mut bytes = text.clone();
        for (at, removed, added) in edits {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + removed), added);
        }
        bytes
    })
}
