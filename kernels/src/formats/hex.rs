//! Files that start with `$BASE=16`.

use super::{CodeFile, Format, Length, Line, Words};
use crate::code::low_bits;
use crate::text::{InputError, excerpt};
use crate::{Code, MAX_LENGTH};

pub fn parse(lines: &[Line], length: Length) -> Result<CodeFile, InputError> {
    let (header, body) = lines.split_at(lines.iter().take_while(|l| l.1.starts_with('$')).count());
    let mut stated = None;
    for &(line, text) in header {
        let setting = text.to_uppercase().replace([' ', '\t'], "");
        match setting.strip_prefix("$N=").map(str::parse::<u32>) {
            Some(Ok(n)) => stated = Some(n),
            None if setting == "$BASE=16" => {}
            _ => {
                let message = format!("{} is not $BASE=16 or $N=length", excerpt(text));
                return Err(InputError::at(line, message));
            }
        }
    }
    let n = stated.or(length.given).or(length.from_name);
    let Some(n) = n.filter(|n| (1..=MAX_LENGTH).contains(n)) else {
        let cure = format!("add a line such as $N=25 below this one, with at most {MAX_LENGTH}");
        return Err(InputError::at(lines[0].0, format!("the length is unknown; {cure}")));
    };
    let width = n.div_ceil(4);
    let mut words = Words::default();
    let (mut word, mut digits, mut start) = (0u64, 0, 0);
    for &(line, text) in body {
        for c in text.chars().filter(|c| !c.is_whitespace()) {
            let Some(digit) = c.to_digit(16) else {
                let message = format!("`{c}` is no hexadecimal digit; start a comment with #");
                return Err(InputError::at(line, message));
            };
            if digits == 0 {
                start = line;
            }
            (word, digits) = (word << 4 | u64::from(digit), digits + 1);
            if digits == width {
                if word & !low_bits(n) != 0 {
                    let message = format!("{word:X} has more than {n} bits; check it and $N");
                    return Err(InputError::at(start, message));
                }
                words.push(start, word)?;
                (word, digits) = (0, 0);
            }
        }
    }
    if digits > 0 {
        let message = format!("the digits do not divide into words of {width}; check them and $N");
        return Err(InputError::at(start, message));
    }
    words.finish(n, Format::Hex)
}

pub fn write(code: &Code) -> String {
    let width = code.n().div_ceil(4) as usize;
    let words: String = code.words().iter().map(|word| format!("{word:0width$X}\n")).collect();
    format!("$BASE=16\n$N={}\n{words}", code.n())
}
