//! Files that give a group and one word of each orbit: `$EXEC orbit` and `$EXEC cycle`.

use super::{CodeFile, Format, Line, MAX_WORDS, Words, is_title, rows, too_many_words};
use crate::permutation::orbit;
use crate::text::{InputError, excerpt};
use crate::{Code, Permutation};
use std::collections::HashSet;

const MAX_GENERATORS: usize = 64;

pub fn parse_orbit(lines: &[Line]) -> Result<CodeFile, InputError> {
    let mut parts = lines[1..].split(|(_, text)| text.starts_with(".."));
    let (Some(generators), Some(representatives)) = (parts.next(), parts.next()) else {
        return Err(InputError::at(lines[0].0, "put a line `..` between generators and words"));
    };
    if let Some(&(line, _)) = generators.get(MAX_GENERATORS) {
        return Err(InputError::at(line, format!("give at most {MAX_GENERATORS} generators")));
    }
    let (n, representatives) = parse_representatives(representatives, lines[0].0)?;
    let parse = |&(line, text): &Line| {
        parse_generator(text, n as usize).ok_or_else(|| {
            let (found, last) = (excerpt(text), n - 1);
            let cure = "write cycles such as (0,1,2)(3,4), or the images of 0, 1, 2, …";
            InputError::at(line, format!("{found} does not permute 0 to {last}; {cure}"))
        })
    };
    expand(n, representatives, generators.iter().map(parse).collect::<Result<_, _>>()?)
}

pub fn parse_cycle(lines: &[Line]) -> Result<CodeFile, InputError> {
    let (line, header) = lines[0];
    let body = lines[1..].split(|(_, text)| text.starts_with("..")).next().unwrap_or_default();
    let (n, representatives) = parse_representatives(body, line)?;
    let sizes = header.trim_start_matches(|c: char| c == '$' || c == ' ' || c.is_alphabetic());
    let fits = |sizes: &Vec<u8>| sizes.iter().map(|&size| u64::from(size)).sum::<u64>() <= n.into();
    let Some(sizes) = numbers(sizes).filter(|sizes| !sizes.contains(&0)).filter(fits) else {
        let message = format!("the block sizes must be positive and add up to at most {n}");
        return Err(InputError::at(line, message));
    };
    let last = sizes.last().copied().unwrap_or(n as u8);
    let mut images: Vec<u8> = (0..n as u8).collect();
    let mut rest = images.as_mut_slice();
    for size in sizes.into_iter().chain(std::iter::repeat(last)) {
        // Blocks count from the left, where the highest points are.
        let Some(start) = rest.len().checked_sub(size.into()) else { break };
        let block;
        (rest, block) = rest.split_at_mut(start);
        block.rotate_left(1);
    }
    expand(n, representatives, Permutation::from_images(images).into_iter().collect())
}

fn parse_representatives(lines: &[Line], header: usize) -> Result<(u32, Words), InputError> {
    let comments = lines.iter().rev().take_while(|(_, text)| is_title(text)).count();
    match rows::parse_bits(&lines[..lines.len() - comments])? {
        (0, _) => Err(InputError::at(header, "no words follow; add one of each orbit")),
        found => Ok(found),
    }
}

fn numbers(text: &str) -> Option<Vec<u8>> {
    let tokens = text.split([',', ';', ' ', '\t']).filter(|token| !token.is_empty());
    tokens.map(|token| token.parse().ok()).collect()
}

fn parse_generator(text: &str, n: usize) -> Option<Permutation> {
    let mut images: Vec<u8> = (0..n as u8).collect();
    if text.starts_with('(') {
        let mut seen = HashSet::new();
        for cycle in text.strip_suffix(')')?.split(')') {
            let points = numbers(cycle.trim().strip_prefix('(')?)?;
            for (&point, &image) in points.iter().zip(points.iter().cycle().skip(1)) {
                *images.get_mut(usize::from(point)).filter(|_| seen.insert(point))? = image;
            }
        }
    } else {
        let listed = numbers(text)?;
        images.get_mut(..listed.len())?.copy_from_slice(&listed);
    }
    Permutation::from_images(images)
}

fn expand(n: u32, given: Words, generators: Vec<Permutation>) -> Result<CodeFile, InputError> {
    let mut words = Words::default();
    let mut seen = HashSet::new();
    for (word, line) in given.words.into_iter().zip(given.lines) {
        if !seen.contains(&word) {
            let room = MAX_WORDS - words.words.len();
            for image in orbit(word, &generators, room).ok_or_else(|| too_many_words(line))? {
                seen.insert(image);
                words.push(line, image)?;
            }
        }
    }
    Ok(CodeFile { generators, ..words.finish(n, Format::Orbit)? })
}

pub fn write(code: &Code, generators: &[Permutation]) -> String {
    let n = code.n() as usize;
    let mut unwritten: HashSet<u64> = code.words().iter().copied().collect();
    let preserves = |generator: &&Permutation| {
        generator.images().len() <= n
            && unwritten.iter().all(|&word| unwritten.contains(&generator.apply(word)))
    };
    let generators: Vec<Permutation> =
        generators.iter().filter(preserves).take(MAX_GENERATORS).cloned().collect();
    let mut text = String::from("$EXEC orbit\n");
    generators.iter().for_each(|generator| text += &format!("{generator}\n"));
    text += if generators.is_empty() { "(0)\n..\n" } else { "..\n" };
    for &word in code.words() {
        if unwritten.contains(&word) {
            text += &format!("{word:0n$b}\n");
            for image in orbit(word, &generators, code.size()).unwrap_or_default() {
                unwritten.remove(&image);
            }
        }
    }
    text
}
