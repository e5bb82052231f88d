//! The parsers of instance lists and of programs' output.

use super::{Check, Instance, Problem, instances};
use crate::properties::{damaged, seeded};
use proptest::prelude::*;

const PAIRS: &str = "1 1 0 0\n1 0 1 0\n0 1 0 1\n";
static CODES: std::sync::LazyLock<Problem> = std::sync::LazyLock::new(Problem::codes);

fn check(values: [i64; 4], output: impl AsRef<[u8]>) -> Check {
    CODES.check(&Instance(values.into()), output.as_ref(), &|| false)
}

fn list(text: &str) -> Result<Vec<Instance>, String> {
    instances::parse(text, &CODES).map_err(|error| error.to_string())
}

#[test]
fn the_last_rows_are_the_solution_however_they_are_dressed() {
    for output in [
        "1 1 0 0\n1 0 1 0\n0 1 0 1",
        "step 5 cost 3\n1 1 1 1\n1 1 0 0\n1 0 1 0\n0 1 0 1\nfound 3 words in 2, 4 steps\n\n",
        "word 1: 1 1 0 0 \r\nword 2: 1 0 1 0 \r\nword 3: 0 1 0 1 \r\n",
        "[1, 1, 0, 0]\n[1, 0, 1, 0]\n[0, 1, 0, 1]\n0.25\n",
        "1100\n1010\n0\t1\t0\t1\n",
    ] {
        assert_eq!(check([4, 2, 2, 3], output), Check::Solved(PAIRS.into()), "{output:?}");
    }
}

#[test]
fn a_wrong_solution_is_told_why() {
    for (output, why) in [
        ("1 1 0 0\n1 0 1 0\n", "only 2 of 3 words were printed"),
        ("1 1 0 0\n1 0 1 0\n0 1 1\n", "a row has 3 numbers, not the n = 4 bits of a word"),
        ("1 1 0 0\n1 0 1 0\n0 -1 0 1\n", "a row holds a number other than 0 and 1"),
        ("1 1 0 0\n1 0 1 0\n0 11 0 1\n", "a row holds a number other than 0 and 1"),
        ("1 1 0 0\n1 0 1 0\n0 1 1 1\n", "word 3 has weight 3, not 2"),
        ("1 1 0 0\n1 0 1 0\n1 1 0 0\n", "words 1 and 3 are at distance 0, less than 2"),
        ("\0\u{7}\0", "the output is binary data, not rows of numbers"),
    ] {
        assert_eq!(check([4, 2, 2, 3], output), Check::Invalid(why.into()));
    }
    assert_eq!(check([4, 2, 2, 3], "no solution after 100 steps\n"), Check::NoRows);
}

#[test]
fn a_wrong_list_is_told_the_line_and_the_cure() {
    let too_long = format!("n,w,d,s\n{}", "9,4,4,9\n".repeat(10_001));
    for (text, message) in [
        ("22,8,10,24\n", "line 1: no header names the columns n,w,d,s, so the order"),
        ("n,w,d,s\n", "holds no instances"),
        ("n,w,d,s\n9,4,4,9\n65,8,10,24\n", "line 3: n is 65; give a value from 1 to 64"),
        ("n,w,d,s\n22,23,10,24\n", "line 2: w is 23; give a value from 1 to 22"),
        ("n,w,d,s\n22,10,9,24\n", "line 2: d is 9, but words of one weight lie at even"),
        ("n,w,d,s\n22,8,10,-4\n", "line 2: s is -4; give a value from 1 to 100000"),
        ("n,w,d,s\n22,8,10\n", "line 2: s is missing"),
        ("n,w,d,s\n22,8,10,24.5\n", "line 2: s is `24.5`; write a whole number"),
        (&too_long, "line 10002: the list passes the limit of 10000 instances"),
    ] {
        let error = list(text).unwrap_err();
        assert!(error.starts_with(message), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_list_means_the_same_in_any_layout(
        rows in prop::collection::btree_set([20..=64i64, 1..=20i64, 1..=10i64, 1..=9999i64], 1..8),
        order in Just(vec![0, 1, 2, 3]).prop_shuffle(),
        separator in prop::sample::select(vec![",", ";", "\t", " ", ", "]),
        names in prop::sample::select(vec![["n", "w", "d", "s"], ["N", "W", "\"D\"", "S"]]),
        title in prop::sample::select(vec!["", "Instances of 2026\n\n", "# n,d,w,s\n"]),
        between in prop::sample::select(vec!["\n", "\n\n", "\n# 1,2,3,4\n", " # hard\n"]),
    ) {
        let expected: Vec<_> = rows.iter().map(|&[n, w, d, s]| Instance(vec![n, w, 2 * d, s])).collect();
        let line = |cell: &dyn Fn(usize) -> String| {
            order.iter().map(|&at| cell(at)).collect::<Vec<_>>().join(separator) + between
        };
        let mut text = title.to_owned() + &line(&|at| names[at].into());
        for instance in expected.iter().chain(expected.first()) {
            text += &line(&|at| instance.0[at].to_string());
        }
        prop_assert_eq!(list(&text), Ok(expected));
    }

    #[test]
    fn a_damaged_list_is_refused_or_holds_real_cells(bytes in damaged("n,w,d,s\n22,8,10,24\n9,4,4,18\n")) {
        for instance in list(&String::from_utf8_lossy(&bytes)).unwrap_or_default() {
            let &[n, w, d, s] = instance.0.as_slice() else { panic!("{instance}") };
            prop_assert!(n <= 64 && (1..=n).contains(&w) && d >= 2 && d % 2 == 0 && s >= 1);
        }
    }

    #[test]
    fn damaged_output_is_solved_only_by_a_code(bytes in damaged("try 1, 2\n1 1 0 0\n0 0 1 1\ndone\n")) {
        if let Check::Solved(text) = check([4, 2, 4, 2], bytes) {
            let bits: Vec<u8> = text.split_whitespace().map(|bit| bit.parse().unwrap()).collect();
            let (first, second) = bits.split_at(4);
            prop_assert_eq!((second.len(), first.iter().sum::<u8>()), (4, 2));
            prop_assert!(first.iter().zip(second).all(|(a, b)| a + b == 1));
        }
    }

    #[test]
    fn a_solutions_name_tells_its_instance(values: [i64; 4], seed: u64, other in "result[-0-9_. é]*") {
        // Not a cell, so it is named as the instance of a script would be.
        let instance = Instance(values.into());
        prop_assume!(CODES.cell(&instance).is_none());
        let name = CODES.solution_name(&instance, seed);
        prop_assert_eq!(CODES.instance_in_name(name.as_ref()), Some(instance));
        prop_assert!(CODES.instance_in_name(other.as_ref()).is_none_or(|found| found.0.len() == 4));
    }

    #[test]
    fn any_word_is_read_back_after_any_chatter(
        n in 2..=64usize,
        word: u64,
        chatter in prop::collection::vec(any::<u8>(), 0..200),
    ) {
        let bits: Vec<_> = (0..n).map(|at| ((word | 1) >> at & 1).to_string()).collect();
        let weight = bits.iter().filter(|bit| *bit == "1").count();
        let row = bits.join(" ") + "\n";
        let output = [&chatter, &b"\n"[..], row.as_bytes()].concat();
        prop_assert_eq!(check([n as i64, weight as i64, 2, 1], output), Check::Solved(row));
    }
}
