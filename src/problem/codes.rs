//! The built-in problem: constant weight binary codes.

use super::{Check, Instance, Problem, instances, rows};
use cpro1_kernels::formats::{self, Format};
use cpro1_kernels::{Cell, Code, MAX_LENGTH, verify};

/// So many words of 64 bits still fit in the output that the sandbox keeps.
const MAX_SIZE: usize = 100_000;

const DEFINITION: &str = "\
A constant weight binary code CWBC(n,w,d,s) consists of s binary words, each n bits long. Every \
word holds exactly w ones, and the Hamming distance between any two of the words (the number of \
positions in which they disagree) is d or more. The task is to build such a code for given n, w, \
d and s. The length n is at most 64, so a word fits in a 64-bit integer; d is even; s is usually \
below 1000. A code is printed as s lines, one for each word, with the word's n bits written as 0 \
or 1 and separated by single spaces.";

impl Problem {
    /// Constant weight codes, with the instances of Rosin's paper.
    pub fn codes() -> Problem {
        let mut problem = Problem {
            name: "CWBC".into(),
            full_name: "Constant Weight Binary Code".into(),
            definition: DEFINITION.into(),
            parameters: ["n", "w", "d", "s"].map(String::from).into(),
            dev: Vec::new(),
            open: Vec::new(),
            script: None,
        };
        let lists = [
            include_str!("../../dev_instances/cwbc.csv"),
            include_str!("../../open_instances/cwbc.csv"),
        ];
        [problem.dev, problem.open] = lists
            .map(|list| instances::parse(list, &problem).expect("the bundled lists are valid"));
        problem
    }
}

/// The cell and the size that an instance asks for, or what is wrong with it.
pub(super) fn target(instance: &Instance) -> Result<(Cell, usize), String> {
    let &[n, w, d, s] = instance.0.as_slice() else {
        return Err("an instance has the four values n, w, d and s".into());
    };
    let within = |name: &str, value: i64, most: i64| match (1..=most).contains(&value) {
        true => Ok(value as u32),
        false => Err(format!("{name} is {value}; give a value from 1 to {most}")),
    };
    let length = within("n", n, MAX_LENGTH.into())?;
    let (w, d, s) = (within("w", w, n)?, within("d", d, n)?, within("s", s, MAX_SIZE as i64)?);
    if d % 2 == 1 {
        return Err(format!(
            "d is {d}, but words of one weight lie at even distances; write {}, or check whether \
             the columns w and d are swapped",
            d + 1
        ));
    }
    Ok((Cell::new(length, d, w).map_err(|error| error.to_string())?, s as usize))
}

pub(super) fn check(instance: &Instance, output: &[u8]) -> Check {
    let (cell, size) = match target(instance) {
        Ok(target) => target,
        Err(why) => return Check::Fault(why),
    };
    let words = match rows::last_words(output, cell.n(), size) {
        Ok(words) if words.is_empty() => return Check::NoRows,
        Ok(words) if words.len() < size => {
            return Check::Invalid(format!("only {} of {size} words were printed", words.len()));
        }
        Ok(words) => words,
        Err(why) => return Check::Invalid(why),
    };
    match Code::new(cell.n(), words) {
        Ok(code) => match verify(&code, Some(cell.d()), Some(cell.w())).fault {
            None => Check::Solved(formats::write(&code, Format::Plain, &[])),
            Some(fault) => Check::Invalid(fault.to_string()),
        },
        Err(error) => Check::Invalid(error.to_string()),
    }
}
