//! The two formats with one word a line and no header: bits, and supports.

use super::{CodeFile, Format, Length, Line, Words};
use crate::code::ones;
use crate::text::{InputError, excerpt};
use crate::{Code, MAX_LENGTH};

pub fn parse(lines: &[Line], length: Length) -> Result<CodeFile, InputError> {
    // Supports count from 1 and repeat nothing, so bits cannot be mistaken for them.
    let is_support = |line: &str| {
        let numbers: Vec<&str> = tokens(line).take(MAX_LENGTH as usize).collect();
        let is_point = |token: &&str| token.len() <= 2 && !token.starts_with('0');
        let distinct = numbers.windows(2).all(|pair| pair[0] != pair[1]);
        line.starts_with('{') || (numbers.iter().all(is_point) && distinct && numbers.len() > 1)
    };
    let has_other_digits = |line: &str| line.contains(|c| matches!(c, '2'..='9'));
    let first = lines[0].1;
    let few_bits =
        first.matches(['0', '1']).count() * 4 < first.matches(char::is_numeric).count() * 3;
    if is_support(first) || (has_other_digits(first) && few_bits && tokens(first).count() > 1) {
        return parse_supports(lines, length);
    }
    let (n, words) = parse_bits(lines)?;
    words.finish(n, Format::Plain)
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '"' | '{' | '}' | '[' | ']')
}

pub fn tokens(line: &str) -> impl Iterator<Item = &str> {
    line.split(is_separator).filter(|token| !token.is_empty())
}

/// Reads a word of bits from each line, and returns their common length too.
pub fn parse_bits(lines: &[Line]) -> Result<(u32, Words), InputError> {
    let mut words = Words::default();
    let mut first = None;
    for &(line, text) in lines {
        let (mut word, mut length) = (0u64, 0u32);
        for c in text.chars().filter(|&c| !is_separator(c)) {
            let Some(bit) = c.to_digit(2) else {
                let cure = "write 0 or 1, or start a comment with # or a hex file with $BASE=16";
                return Err(InputError::at(line, format!("`{c}` is not a bit; {cure}")));
            };
            if length == MAX_LENGTH {
                let message = format!("a word has at most {MAX_LENGTH} bits; put one on each line");
                return Err(InputError::at(line, message));
            }
            (word, length) = (word << 1 | u64::from(bit), length + 1);
        }
        if length == 0 {
            continue;
        }
        let &mut (first_line, n) = first.get_or_insert((line, length));
        if length != n {
            let message = format!(
                "this word has {length} bits, the one on line {first_line} has {n}; make them agree"
            );
            return Err(InputError::at(line, message));
        }
        words.push(line, word)?;
    }
    Ok((first.map_or(0, |(_, n)| n), words))
}

fn parse_supports(lines: &[Line], length: Length) -> Result<CodeFile, InputError> {
    let limit = length.given.unwrap_or(MAX_LENGTH).min(MAX_LENGTH);
    let mut words = Words::default();
    for &(line, text) in lines {
        let mut word = 0u64;
        for token in tokens(text) {
            let Some(point) = token.parse::<u32>().ok().filter(|p| (1..=limit).contains(p)) else {
                let found = excerpt(token);
                let message = format!("{found} is no position; count them from 1 to {limit}");
                return Err(InputError::at(line, message));
            };
            if word & 1 << (64 - point) != 0 {
                return Err(InputError::at(line, format!("{point} stands twice; remove one")));
            }
            word |= 1 << (64 - point);
        }
        words.push(line, word)?;
    }
    let used = 64 - words.words.iter().fold(0, |all, word| all | word).trailing_zeros();
    let named = length.from_name.filter(|n| (used..=MAX_LENGTH).contains(n));
    let n = length.given.or(named).unwrap_or(used).clamp(1, MAX_LENGTH);
    words.words.iter_mut().for_each(|word| *word >>= 64 - n);
    words.finish(n, Format::Supports)
}

pub fn write_plain(code: &Code) -> String {
    let mut text = String::with_capacity(code.size() * 2 * code.n() as usize);
    for word in code.words() {
        for point in (0..code.n()).rev() {
            text.push(if word >> point & 1 == 1 { '1' } else { '0' });
            text.push(if point == 0 { '\n' } else { ' ' });
        }
    }
    text
}

pub fn write_supports(code: &Code) -> String {
    let line = |word: &u64| {
        let from_left = ones(word.reverse_bits() >> (64 - code.n()));
        let positions: Vec<String> = from_left.map(|point| (point + 1).to_string()).collect();
        format!("{{{}}}\n", positions.join(","))
    };
    code.words().iter().map(line).collect()
}
