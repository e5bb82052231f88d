//! Reads binary words from the end of a program's output.

/// The last `count` words of `n` bits, or as many as there are, in the order printed.
///
/// A line's row is its first run of two or more integers, so `word 3: 0 1 1` is read too.
/// Lines of prose are passed over, whatever numbers they mention.
pub(super) fn last_words(output: &[u8], n: u32, count: usize) -> Result<Vec<u64>, String> {
    let mut words = Vec::new();
    for line in output.rsplit(|&byte| byte == b'\n') {
        if words.len() == count {
            break;
        }
        match unspaced_word(line, n).map(Ok).or_else(|| first_row(line).map(|row| row.word(n))) {
            Some(Ok(word)) => words.push(word),
            Some(Err(why)) if !line.iter().any(u8::is_ascii_alphabetic) => return Err(why),
            _ => {}
        }
    }
    words.reverse();
    Ok(words)
}

fn unspaced_word(line: &[u8], n: u32) -> Option<u64> {
    let bits = Some(line.trim_ascii()).filter(|bits| bits.len() == n as usize)?;
    let bit = |digit: u8| matches!(digit, b'0' | b'1').then(|| u64::from(digit - b'0'));
    bits.iter().try_fold(0, |word, &digit| Some(word << 1 | bit(digit)?))
}

#[derive(Default)]
struct Row {
    entries: usize,
    bits: u64,
    not_binary: bool,
}

fn first_row(line: &[u8]) -> Option<Row> {
    let mut row = Row::default();
    let mut at = 0;
    while let Some(&byte) = line.get(at) {
        at += 1;
        match byte {
            b'0'..=b'9' => {
                let more = line[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
                let negative = at >= 2 && line[at - 2] == b'-';
                row.not_binary |= byte > b'1' || more > 0 || negative;
                row.bits = row.bits << 1 | u64::from(byte & 1);
                row.entries += 1;
                at += more;
            }
            b' ' | b',' | b'\t' => {}
            b'-' if line.get(at).is_some_and(u8::is_ascii_digit) => {}
            _ if row.entries >= 2 => break,
            _ => row = Row::default(),
        }
    }
    (row.entries >= 2).then_some(row)
}

impl Row {
    fn word(self, n: u32) -> Result<u64, String> {
        if self.entries != n as usize {
            Err(format!("a row has {} numbers, not the n = {n} bits of a word", self.entries))
        } else if self.not_binary {
            Err("a row holds a number other than 0 and 1".into())
        } else {
            Ok(self.bits)
        }
    }
}
