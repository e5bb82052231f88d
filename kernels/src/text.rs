//! Text files and tables as people save them: any usual encoding, line ending and separator.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

/// How far down a file a table's header may stand, not counting comments and empty rows.
const HEADER_WITHIN: usize = 50;

/// Something wrong in a user's file. It displays as `FILE:LINE: problem and cure`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct InputError {
    file: Option<PathBuf>,
    line: Option<usize>,
    message: String,
}

impl InputError {
    pub fn new(message: impl Into<String>) -> InputError {
        InputError { file: None, line: None, message: message.into() }
    }

    /// An error on a line, counted from 1.
    pub fn at(line: usize, message: impl Into<String>) -> InputError {
        InputError { line: Some(line), ..InputError::new(message) }
    }

    pub fn in_file(self, file: &Path) -> InputError {
        InputError { file: Some(file.to_owned()), ..self }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{}:{line}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)
    }
}

/// Reads a text file of at most `max_bytes`, with every line ending turned into a line feed.
pub fn read(path: &Path, max_bytes: u64) -> Result<String, InputError> {
    let fail = |message: String| InputError::new(message).in_file(path);
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(max_bytes.saturating_add(1)).read_to_end(&mut bytes))
        .map_err(|error| fail(format!("cannot be read: {error}; check the path")))?;
    if bytes.len() as u64 > max_bytes {
        let limit = max_bytes as f64 / f64::from(1 << 20);
        return Err(fail(format!(
            "is larger than the limit of {limit} MiB for this kind of file; is it the right one?"
        )));
    }
    let text = decode(&bytes);
    if text.contains('\0') {
        return Err(fail("is not text; unpack it, or save it as plain text or CSV".into()));
    }
    Ok(text)
}

fn decode(bytes: &[u8]) -> String {
    let zeros_from = |start| bytes.iter().skip(start).step_by(2).filter(|&&b| b == 0).count();
    let encoding = match Encoding::for_bom(bytes) {
        Some((marked, _)) => marked,
        None if zeros_from(1) > bytes.len() / 4 => UTF_16LE,
        None if zeros_from(0) > bytes.len() / 4 => UTF_16BE,
        None if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        // All data is ASCII, so a wrong guess at a legacy code page can only alter comments.
        None => WINDOWS_1252,
    };
    let text = encoding.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n");
    text.replace('\u{a0}', " ").replace(['\u{feff}', '\u{200b}', '\u{1a}'], "")
}

/// A piece of a user's text, short enough for a message.
pub(crate) fn excerpt(text: &str) -> String {
    let short: String = text.chars().take(40).collect();
    format!("`{short}{}`", if short.len() < text.len() { "…" } else { "" })
}

/// Whether a line is a comment or a Markdown fence. A spreadsheet's error value is neither.
pub(crate) fn is_remark(line: &str) -> bool {
    const ERRORS: [&str; 7] = ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"];
    line.starts_with("```")
        || line.starts_with('#') && !ERRORS.iter().any(|error| line.starts_with(error))
}

/// The rows below a header. Titles above it, `#` comments and empty rows are skipped.
#[derive(Clone, Debug)]
pub struct Table {
    columns: Vec<String>,
    rows: Vec<(usize, Vec<String>)>,
}

/// One row of a [`Table`].
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    columns: &'a [String],
    line: usize,
    cells: &'a [String],
}

impl Table {
    /// Finds the header that names every column of `required`, in any order and letter case,
    /// separated by commas, semicolons, tabs, bars or spaces.
    pub fn parse(text: &str, required: &[&str]) -> Result<Table, InputError> {
        let mut lines = (1..).zip(text.lines()).filter(|(_, line)| {
            let content = line.trim_start_matches([' ', '\t', ',', ';', '|', '"']);
            !content.is_empty() && !is_remark(content)
        });
        let Some((first_line, _)) = lines.clone().next() else {
            let names = required.join(",");
            return Err(InputError::new(format!("is empty; it needs the header {names} and rows")));
        };
        let header = lines.by_ref().take(HEADER_WITHIN).find_map(|(number, line)| {
            b",;\t| ".iter().find_map(|&separator| {
                let columns = split(&line.to_lowercase(), separator);
                let named = |name: &&str| columns.contains(&name.to_lowercase());
                required.iter().all(named).then_some((number, separator, columns))
            })
        });
        let Some((header_line, separator, columns)) = header else {
            let names = required.join(",");
            let message = format!(
                "no header names the columns {names}, so the order of the numbers is ambiguous; \
                 add such a line above them, with the names in the order of your columns"
            );
            return Err(InputError::at(first_line, message));
        };
        let count = |name: &str| columns.iter().filter(|c| c.eq_ignore_ascii_case(name)).count();
        if let Some(name) = required.iter().find(|name| count(name) > 1) {
            return Err(InputError::at(header_line, format!("two columns are {name}; remove one")));
        }
        let rows: Vec<(usize, Vec<String>)> = lines
            .map(|(number, line)| (number, split(line, separator)))
            .filter(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()))
            .filter(|(_, cells)| cells.join(",").to_lowercase() != columns.join(","))
            .collect();
        let overflows = |cells: &[String]| cells.iter().skip(columns.len()).any(|c| !c.is_empty());
        match rows.iter().find(|(_, cells)| overflows(cells)) {
            Some((line, _)) => Err(InputError::at(
                *line,
                "this row has more values than the header has names; remove or name them",
            )),
            None => Ok(Table { columns, rows }),
        }
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        self.rows.iter().map(|(line, cells)| Row { columns: &self.columns, line: *line, cells })
    }
}

fn split(line: &str, separator: u8) -> Vec<String> {
    let line = line.split(" #").next().unwrap_or(line);
    let tidy = |cell: &str| cell.trim().trim_matches('"').trim().to_owned();
    if separator == b' ' {
        return line.split_whitespace().map(tidy).collect();
    }
    if !line.contains('"') {
        return line.split(char::from(separator)).map(tidy).collect();
    }
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).delimiter(separator).buffer_capacity(line.len());
    let record = reader.from_reader(line.as_bytes()).into_records().next();
    record.and_then(Result::ok).map_or_else(Vec::new, |cells| cells.iter().map(tidy).collect())
}

impl<'a> Row<'a> {
    /// The line of the file, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The text in a column; empty where the table or the row lacks it.
    pub fn text(&self, column: &str) -> &'a str {
        let at = self.columns.iter().position(|name| name.eq_ignore_ascii_case(column));
        at.and_then(|at| self.cells.get(at)).map_or("", String::as_str)
    }

    /// The whole number in a column that must be filled.
    pub fn number<T: TryFrom<u64>>(&self, column: &str) -> Result<T, InputError> {
        self.optional_number(column)?.ok_or_else(|| {
            InputError::at(self.line, format!("{column} is missing; write a whole number there"))
        })
    }

    /// The whole number in a column that may be empty.
    pub fn optional_number<T: TryFrom<u64>>(&self, column: &str) -> Result<Option<T>, InputError> {
        let text = self.text(column);
        if text.is_empty() {
            return Ok(None);
        }
        // Spreadsheets write 12 as 12.0 or 12,00. Three zeros might be thousands instead.
        let whole = [".0", ".00", ",0", ",00"].iter().find_map(|zeros| text.strip_suffix(zeros));
        let value = whole.unwrap_or(text).parse::<u64>().ok().and_then(|v| T::try_from(v).ok());
        value.map(Some).ok_or_else(|| {
            let found = excerpt(text);
            let cure = "write a whole number of a sensible size, in plain digits";
            InputError::at(self.line, format!("{column} is {found}; {cure}"))
        })
    }
}
