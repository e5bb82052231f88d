//! Fits text to the width of the terminal.

const WIDEST_PROSE: usize = 100;

/// `COLUMNS` wins; output that goes to a file or a pipe has no width.
pub fn terminal_width() -> Option<usize> {
    let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    let measured = || console::Term::stdout().size_checked().map(|(_, width)| width.into());
    asked.or_else(measured).filter(|&width| width > 0)
}

/// Breaks long lines between words, on a terminal.
pub fn wrap(text: &str) -> String {
    let Some(width) = terminal_width() else { return text.into() };
    let wrap_line = |line: &str| {
        let (mut wrapped, mut column) = (String::new(), 0);
        for word in line.split_inclusive(' ') {
            let length = console::measure_text_width(word);
            if column > 0 && column + length > width.min(WIDEST_PROSE) {
                wrapped.truncate(wrapped.trim_end_matches(' ').len());
                wrapped.push('\n');
                column = 0;
            }
            wrapped += word;
            column += length;
        }
        wrapped
    };
    text.lines().map(wrap_line).collect::<Vec<_>>().join("\n")
}
