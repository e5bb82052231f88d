//! The distance between every two words of a code, in the order of its file.

use super::{Area, Drawn, FONT, Figure, INK, ImageFile, pixels, png, svg};
use anyhow::{Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use cpro1_kernels::{Code, MAX_LENGTH};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// A small code is enlarged by a whole factor to about this many pixels.
const USUAL_SIDE: usize = 960;
/// A code with more words than this is drawn from evenly spaced ones.
const LARGEST_SIDE: usize = 4096;
/// Dark to light, so that the order of distances survives grey print and colour blindness.
const RAMP: [(u8, u8, u8); 7] = [
    (0x1b, 0x14, 0x4a),
    (0x2f, 0x55, 0xb0),
    (0x12, 0x8f, 0x94),
    (0xe4, 0x6c, 0x9c),
    (0xf7, 0xa0, 0x38),
    (0xbc, 0xde, 0x60),
    (0xff, 0xf0, 0x96),
];

struct DistanceMap {
    /// The words that are drawn: every `stride`th.
    words: Vec<u64>,
    stride: usize,
    size: usize,
    title: String,
    /// The distances that occur between the words drawn, ascending, with their colours.
    key: Vec<(u32, RGBColor)>,
    /// Pixels to a word.
    zoom: usize,
    /// The height of a line of text; all margins are multiples of it.
    em: i32,
}

pub fn distance_map(code: &Code, file: &ImageFile) -> Result<()> {
    ensure!(code.size() >= 2, "a distance map needs at least two words");
    let map = DistanceMap::new(code);
    let (side, (left, top)) = (map.side() as u32, map.corner());
    let size = (left as u32 + side + 2 * map.em as u32, top as u32 + side + 4 * map.em as u32);
    let cells = map.cells();
    if file.is_svg {
        // Millions of squares would choke a viewer, so the square itself is an embedded image.
        let image = format!(
            r#"<image x="{left}" y="{top}" width="{side}" height="{side}" style="image-rendering:pixelated" href="data:image/png;base64,{}"/></svg>"#,
            BASE64_STANDARD.encode(png((side, side), &cells)?)
        );
        return file.write(svg(size, &map)?.replace("</svg>", &image));
    }
    let mut canvas = pixels(size, &map)?;
    let lines = canvas.chunks_exact_mut(size.0 as usize * 3).skip(top as usize);
    for (line, cells) in lines.zip(cells.chunks_exact(side as usize * 3)) {
        line[left as usize * 3..][..cells.len()].copy_from_slice(cells);
    }
    file.write(png(size, &canvas)?)
}

impl DistanceMap {
    fn new(code: &Code) -> DistanceMap {
        let stride = code.size().div_ceil(LARGEST_SIDE);
        let words: Vec<u64> = code.words().iter().copied().step_by(stride).collect();
        let mut occurs = [false; MAX_LENGTH as usize + 1];
        for (at, a) in words.iter().enumerate() {
            words[..at].iter().for_each(|b| occurs[(a ^ b).count_ones() as usize] = true);
        }
        let distances: Vec<u32> = (0..=MAX_LENGTH).filter(|&d| occurs[d as usize]).collect();
        let colour =
            |(at, &d): (usize, &u32)| (d, if d == 0 { WHITE } else { ramp(at, distances.len()) });
        let weight = code.words()[0].count_ones();
        let mut title = format!("{} words of length {}", code.size(), code.n());
        if code.words().iter().all(|word| word.count_ones() == weight) {
            title += &format!(" and weight {weight}");
        }
        if stride > 1 {
            title += &format!(" (1 word in {stride} drawn)");
        }
        let zoom = (USUAL_SIDE / words.len()).max(1);
        let zoom = zoom + usize::from(zoom * words.len() < USUAL_SIDE * 3 / 4);
        let em = (zoom * words.len() / 42) as i32;
        let key = distances.iter().enumerate().map(colour).collect();
        DistanceMap { words, stride, size: code.size(), title, key, zoom, em }
    }

    fn side(&self) -> usize {
        self.words.len() * self.zoom
    }

    fn corner(&self) -> (i32, i32) {
        (4 * self.em, 6 * self.em)
    }

    fn cells(&self) -> Vec<u8> {
        let mut colours = [[0xff; 3]; MAX_LENGTH as usize + 1];
        for &(distance, RGBColor(r, g, b)) in &self.key {
            colours[distance as usize] = [r, g, b];
        }
        let mut cells = Vec::with_capacity(self.side().pow(2) * 3);
        for a in &self.words {
            let start = cells.len();
            for b in &self.words {
                (0..self.zoom).for_each(|_| cells.extend(colours[(a ^ b).count_ones() as usize]));
            }
            let line = start..cells.len();
            (1..self.zoom).for_each(|_| cells.extend_from_within(line.clone()));
        }
        cells
    }

    /// Word numbers, counted from 1, at round intervals.
    fn ticks(&self) -> impl Iterator<Item = usize> {
        let mut steps = (0..8).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
        let step = steps.find(|step| self.size / step <= 9).unwrap_or(self.size);
        std::iter::once(1).chain((step.max(2)..=self.size).step_by(step))
    }
}

/// The colour of step `at` of `count`.
fn ramp(at: usize, count: usize) -> RGBColor {
    let position = (at * (RAMP.len() - 1)) as f64 / (count - 1).max(1) as f64;
    if count <= RAMP.len() {
        let (r, g, b) = RAMP[position.round() as usize];
        return RGBColor(r, g, b);
    }
    let (low, high) = (RAMP[position.floor() as usize], RAMP[position.ceil() as usize]);
    let mix =
        |a: u8, b: u8| (f64::from(a) + (f64::from(b) - f64::from(a)) * position.fract()) as u8;
    RGBColor(mix(low.0, high.0), mix(low.1, high.1), mix(low.2, high.2))
}

impl Figure for DistanceMap {
    /// Everything but the square itself.
    fn draw<Backend: DrawingBackend>(&self, area: &Area<Backend>) -> Drawn<Backend> {
        let (em, side, (left, top)) = (self.em, self.side() as i32, self.corner());
        let text = |text: &str, size: i32, align: HPos, at: (i32, i32)| {
            let style = (FONT, size).into_font().color(&INK).pos(Pos::new(align, VPos::Center));
            // Plotters centres text a little too high.
            area.draw_text(text, &style, (at.0, at.1 + size / 9))
        };
        text(&self.title, em * 13 / 10, HPos::Left, (left, em * 3 / 2))?;

        text("Distance", em, HPos::Left, (left, em * 7 / 2))?;
        let width = ((side - 5 * em) / self.key.len() as i32).min(3 * em);
        let labelled = (em * 3 / 2 / width + 1) as usize;
        for (at, &(distance, colour)) in self.key.iter().enumerate() {
            let x = left + 5 * em + at as i32 * width;
            let swatch = [(x, 3 * em), (x + width, 4 * em)];
            area.draw(&Rectangle::new(swatch, colour.filled()))?;
            area.draw(&Rectangle::new(swatch, INK))?;
            if at % labelled == 0 {
                text(&distance.to_string(), em, HPos::Center, (x + width / 2, em * 19 / 4))?;
            }
        }

        area.draw(&Rectangle::new([(left - 1, top - 1), (left + side, top + side)], INK))?;
        for word in self.ticks() {
            let offset = ((word - 1) / self.stride * self.zoom + self.zoom / 2) as i32;
            let (x, y, bottom) = (left + offset, top + offset, top + side);
            area.draw(&PathElement::new([(x, bottom), (x, bottom + em / 3)], INK))?;
            area.draw(&PathElement::new([(left - em / 3, y), (left, y)], INK))?;
            text(&word.to_string(), em, HPos::Center, (x, bottom + em * 11 / 10))?;
            text(&word.to_string(), em, HPos::Right, (left - em / 2, y))?;
        }
        text(
            "Word, in the order of the file",
            em,
            HPos::Center,
            (left + side / 2, top + side + em * 27 / 10),
        )
    }
}
