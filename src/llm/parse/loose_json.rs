//! Finds flat objects in text that is only roughly JSON: any quotes or none, comments, stray commas.

/// Keys whose value may be an object that only groups fields of its owner.
pub const RANGE_KEYS: [&str; 2] = ["range", "bounds"];

/// An object that holds no other, with the key that it is the value of, if any.
/// Its keys keep their letters and digits alone, in lower case.
pub struct Object {
    pub label: Option<String>,
    fields: Vec<(String, Vec<String>)>,
}

impl Object {
    /// The values of the first of `keys` that is present: one, or several for an array.
    pub fn values(&self, keys: &[&str]) -> &[String] {
        let field = |key: &&str| self.fields.iter().find(|(name, _)| name == key);
        keys.iter().find_map(field).map_or(&[], |(_, values)| values)
    }

    pub fn value(&self, keys: &[&str]) -> Option<&str> {
        self.values(keys).first().map(String::as_str)
    }
}

enum Token {
    Open,
    Close,
    Colon,
    Text(String),
}

pub fn objects(text: &str) -> Vec<Object> {
    let mut objects = Vec::new();
    let mut open: Option<Object> = None;
    let (mut last_key, mut in_range) = (None::<String>, false);
    let mut tokens = text.lines().flat_map(tokens).peekable();
    while let Some(token) = tokens.next() {
        match token {
            Token::Open
                if open.is_some()
                    && last_key.as_deref().is_some_and(|key| RANGE_KEYS.contains(&key)) =>
            {
                in_range = true;
            }
            Token::Close if in_range => in_range = false,
            Token::Open => open = Some(Object { label: last_key.take(), fields: Vec::new() }),
            Token::Close => {
                objects.extend(open.take());
                last_key = None;
            }
            Token::Colon => {}
            Token::Text(key) if tokens.next_if(|next| matches!(next, Token::Colon)).is_some() => {
                if let Some(object) = &mut open {
                    let bare = key.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
                    object.fields.push((bare, Vec::new()));
                }
                last_key = Some(key);
            }
            Token::Text(value) => {
                let field = open.as_mut().and_then(|object| object.fields.last_mut());
                if let Some((_, values)) = field {
                    values.push(value);
                }
                last_key = None;
            }
        }
    }
    objects
}

/// Strings end with their line, so an apostrophe in prose cannot swallow what follows.
fn tokens(line: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut rest = line.trim_start_matches([' ', '\t', '*', '/', '#']);
    while let Some(c) = rest.chars().next() {
        let tail = &rest[c.len_utf8()..];
        let (token, after) = match c {
            '{' => (Some(Token::Open), tail),
            '}' => (Some(Token::Close), tail),
            ':' | '=' => (Some(Token::Colon), tail),
            '#' => break,
            '/' if tail.starts_with('/') => break,
            '/' if tail.starts_with('*') => (None, tail.split_once("*/").map_or("", |(_, r)| r)),
            '"' | '\'' | '“' | '‘' => {
                let (text, after) = quoted(tail, c);
                (Some(Token::Text(text)), after)
            }
            _ if ends_word(c) => (None, tail),
            _ => {
                let (word, after) = rest.split_at(word_length(rest));
                (Some(Token::Text(word.into())), after)
            }
        };
        tokens.extend(token);
        rest = after;
    }
    tokens
}

fn ends_word(c: char) -> bool {
    c.is_whitespace() || "{}[]:=,`".contains(c)
}

/// A comma between a digit and exactly three more is part of a number, as in `100,000`.
fn word_length(text: &str) -> usize {
    let groups_digits = |at: usize| {
        text[..at].ends_with(|c: char| c.is_ascii_digit())
            && text[at + 1..].bytes().take(4).take_while(u8::is_ascii_digit).count() == 3
    };
    let end = text.char_indices().find(|&(at, c)| ends_word(c) && !(c == ',' && groups_digits(at)));
    end.map_or(text.len(), |(at, _)| at)
}

fn quoted(text: &str, opening: char) -> (String, &str) {
    let closing = match opening {
        '“' => '”',
        '‘' => '’',
        same => same,
    };
    let mut content = String::new();
    let mut characters = text.chars();
    while let Some(c) = characters.next().filter(|&c| c != closing) {
        content.extend(if c == '\\' { characters.next() } else { Some(c) });
    }
    (content, characters.as_str())
}
