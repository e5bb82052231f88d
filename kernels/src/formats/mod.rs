//! The file formats in which people exchange codes. The format is told from the content.

mod hex;
mod orbit;
mod rows;

use crate::text::{self, InputError};
use crate::{Code, Permutation};
use std::fmt;
use std::path::Path;

/// The most words that a file may hold or expand to.
pub const MAX_WORDS: usize = 1_000_000;
const MAX_FILE_BYTES: u64 = 256 << 20;

/// A format that can be written. Files of `$EXEC cycle` are read as orbit files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One word a line, with spaces between the bits.
    Plain,
    /// `$BASE=16`, `$N=n` and one hexadecimal word a line.
    Hex,
    /// `$EXEC orbit`, generators, `..` and one word of each orbit.
    Orbit,
    /// One word a line as `{1,2,3,5,7}`, counting from 1 at the left.
    Supports,
}

/// A code as it was read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CodeFile {
    pub code: Code,
    pub format: Format,
    /// For each word, the line that it or its orbit's representative stands on.
    pub lines: Vec<usize>,
    /// The generators of an orbit file.
    pub generators: Vec<Permutation>,
}

/// A line without its comment and outer spaces, and its number.
type Line<'a> = (usize, &'a str);

/// The length of the words, for the formats that need not show it.
#[derive(Clone, Copy, Default)]
struct Length {
    given: Option<u32>,
    from_name: Option<u32>,
}

/// Reads a code file. `n` is the length, where the caller knows it; hex and supports files
/// otherwise take it from a name such as `a25.10.12.141H` or `code-25-10-12-141.txt`.
pub fn read(path: &Path, n: Option<u32>) -> Result<CodeFile, InputError> {
    let from_name = path.file_name().and_then(|name| length_in_name(&name.to_string_lossy()));
    parse_with(&text::read(path, MAX_FILE_BYTES)?, Length { given: n, from_name })
        .map_err(|error| error.in_file(path))
}

/// Reads a code from text. `n` is the length, where the caller knows it.
pub fn parse(text: &str, n: Option<u32>) -> Result<CodeFile, InputError> {
    parse_with(text, Length { given: n, from_name: None })
}

/// Writes a code. Only [`Format::Orbit`] uses `generators`, and only those that map the code
/// to itself, so that the text always stands for exactly these words.
pub fn write(code: &Code, format: Format, generators: &[Permutation]) -> String {
    match format {
        Format::Plain => rows::write_plain(code),
        Format::Supports => rows::write_supports(code),
        Format::Hex => hex::write(code),
        Format::Orbit => orbit::write(code, generators),
    }
}

fn parse_with<'a>(text: &'a str, length: Length) -> Result<CodeFile, InputError> {
    let content = |line: &'a str| {
        let comment = line.match_indices(['#', '`']).find(|&(at, _)| text::is_remark(&line[at..]));
        &line[..comment.map_or(line.len(), |(at, _)| at)]
    };
    let padding = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"');
    let lines: Vec<Line> = (1..)
        .zip(text.lines().map(|line| content(line).trim_matches(padding)))
        .filter(|(_, line)| !line.is_empty())
        .take(2 * MAX_WORDS + 1)
        .collect();
    if lines.len() > 2 * MAX_WORDS {
        return Err(too_many_words(lines[MAX_WORDS].0));
    }
    let lines = &lines[title_lines(&lines)..];
    let Some(&(first_line, first)) = lines.first() else {
        return Err(InputError::new("holds no words; write one word a line, such as 0 1 1 0"));
    };
    let file = match first.to_uppercase().replace([' ', '\t'], "") {
        head if head.starts_with("$EXECORBIT") => orbit::parse_orbit(lines),
        head if head.starts_with("$EXECCYCLE") => orbit::parse_cycle(lines),
        head if head.starts_with("$BASE=") || head.starts_with("$N=") => hex::parse(lines, length),
        head if head.starts_with('$') => {
            let (found, known) = (text::excerpt(first), "$BASE=16, $EXEC orbit or $EXEC cycle");
            Err(InputError::at(first_line, format!("{found} is unknown; use {known}")))
        }
        _ => rows::parse(lines, length),
    }?;
    match length.given.filter(|&n| n != file.code.n()) {
        Some(n) => Err(InputError::at(
            file.lines.first().copied().unwrap_or(first_line),
            format!("the words have length {}, not {n}; leave the length out", file.code.n()),
        )),
        None => Ok(file),
    }
}

/// How many lines are a title. One with nearly as many numbers as the next is a damaged word.
fn title_lines(lines: &[Line]) -> usize {
    let titles = lines.iter().take_while(|(_, line)| is_title(line)).count();
    let numbers = |at: usize| {
        let is_number = |token: &&str| token.bytes().all(|byte| byte.is_ascii_digit());
        lines.get(at).map_or(0, |(_, line)| rows::tokens(line).filter(is_number).count())
    };
    let is_word = titles > 0 && numbers(titles) > 3 && numbers(titles - 1) + 1 >= numbers(titles);
    titles - usize::from(is_word)
}

/// Prose above the data. A word with a slip of the finger has too few letters to pass for it.
fn is_title(line: &str) -> bool {
    let letters = line.chars().filter(|c| c.is_alphabetic()).count();
    let hexadecimal = line.chars().all(|c| c.is_ascii_hexdigit());
    !line.starts_with('$') && !hexadecimal && (letters >= 3 || line.starts_with("A("))
}

fn length_in_name(name: &str) -> Option<u32> {
    let rest = name.strip_prefix("code-").or_else(|| name.strip_prefix(['a', 'A']))?;
    let mut numbers = rest.split(['.', '-']).map(|part| part.parse::<u32>().ok());
    let (n, d) = (numbers.next()??, numbers.next()??);
    (d <= n).then_some(n)
}

fn too_many_words(line: usize) -> InputError {
    InputError::at(line, format!("the code passes the limit of {MAX_WORDS} words here"))
}

/// Words with the lines that they came from.
#[derive(Default)]
struct Words {
    words: Vec<u64>,
    lines: Vec<usize>,
}

impl Words {
    fn push(&mut self, line: usize, word: u64) -> Result<(), InputError> {
        if self.words.len() == MAX_WORDS {
            return Err(too_many_words(line));
        }
        self.words.push(word);
        self.lines.push(line);
        Ok(())
    }

    fn finish(self, n: u32, format: Format) -> Result<CodeFile, InputError> {
        if self.words.is_empty() {
            return Err(InputError::new("holds no words; add them below the header"));
        }
        let code = Code::new(n, self.words).map_err(|error| InputError::new(error.to_string()))?;
        Ok(CodeFile { code, format, lines: self.lines, generators: Vec::new() })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Format::Plain => "plain",
            Format::Hex => "hex",
            Format::Orbit => "orbit",
            Format::Supports => "supports",
        })
    }
}
