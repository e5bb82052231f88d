//! Printing that cannot panic on a closed pipe and cannot pass escape codes to a terminal.

use std::io::{ErrorKind, Write};

/// Replaces control and direction-changing characters, except line feed and tab.
pub fn plain(text: &str) -> String {
    let unsafe_to_show = |c: char| {
        (c.is_control() && c != '\n' && c != '\t')
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    text.replace("\r\n", "\n").replace(unsafe_to_show, "\u{fffd}")
}

/// Prints a result and a line feed. A reader that has left, such as `head`, is no error.
pub fn say(text: impl AsRef<str>) -> std::io::Result<()> {
    match writeln!(std::io::stdout().lock(), "{}", plain(text.as_ref())) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// Prints a line of progress or advice on standard error, where failing must not stop the work.
pub fn note(text: impl AsRef<str>) {
    let _ = writeln!(std::io::stderr().lock(), "{}", plain(text.as_ref()));
}

/// Lays rows out in columns, the first row being the header. Columns of numbers align right.
pub fn columns(rows: &[Vec<String>]) -> String {
    use console::{Alignment, measure_text_width, pad_str};
    let clean = |cell: &String| plain(cell).replace(['\n', '\t'], " ");
    let rows: Vec<Vec<String>> = rows.iter().map(|row| row.iter().map(clean).collect()).collect();
    let count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let layout: Vec<(usize, Alignment)> = (0..count)
        .map(|at| {
            let cells = || rows.iter().filter_map(move |row| row.get(at));
            let numeric = cells().skip(1).all(|cell| !cell.starts_with(char::is_alphabetic));
            let width = cells().map(|cell| measure_text_width(cell)).max().unwrap_or(0);
            (width, if numeric { Alignment::Right } else { Alignment::Left })
        })
        .collect();
    let line = |row: &Vec<String>| {
        let padded = row.iter().zip(&layout).map(|(cell, &(w, side))| pad_str(cell, w, side, None));
        padded.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
