//! How the total objective of RSDH builds grows as words are added.

use super::{Area, Drawn, FONT, Figure, INK, ImageFile, pixels, png, svg};
use anyhow::{Result, ensure};
use plotters::prelude::*;

const SIZE: (u32, u32) = (1100, 700);
/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x44, 0x44, 0x44),
];

struct Trajectories<'a> {
    title: &'a str,
    builds: Vec<&'a [f64]>,
}

/// Each build is its total objective after each word added. The seven largest are drawn.
pub fn trajectories(title: &str, builds: &[Vec<f64>], file: &ImageFile) -> Result<()> {
    let mut builds: Vec<&[f64]> = builds.iter().map(Vec::as_slice).collect();
    builds.retain(|build| !build.is_empty() && build.iter().all(|total| total.is_finite()));
    ensure!(!builds.is_empty(), "no build was finished, so there is nothing to draw in {file}");
    builds.sort_by_key(|build| std::cmp::Reverse(build.len()));
    builds.truncate(COLOURS.len());
    let figure = Trajectories { title, builds };
    file.write(if file.is_svg {
        svg(SIZE, &figure)?.into()
    } else {
        png(SIZE, &pixels(SIZE, &figure)?)?
    })
}

fn short(value: f64) -> String {
    let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (scale, unit) =
        units.into_iter().find(|&(scale, _)| value.abs() >= scale).unwrap_or((1.0, ""));
    format!("{}{unit}", (value / scale * 1e3).round() / 1e3 + 0.0)
}

impl Figure for Trajectories<'_> {
    fn draw<Backend: DrawingBackend>(&self, area: &Area<Backend>) -> Drawn<Backend> {
        let totals = || self.builds.iter().copied().flatten().copied();
        let (low, high) = (totals().fold(0.0, f64::min), totals().fold(0.0, f64::max));
        let margin = if high > low { (high - low) * 0.04 } else { 1.0 };
        let longest = self.builds[0].len();
        let font = |size: i32| (FONT, size).into_font().color(&INK);
        let mut chart = ChartBuilder::on(area)
            .caption(self.title, font(27))
            .margin(22)
            .x_label_area_size(58)
            .y_label_area_size(92)
            .build_cartesian_2d(
                0..longest + longest / 30 + 1,
                (if low < 0.0 { low - margin } else { 0.0 })..high + margin,
            )?;
        chart
            .configure_mesh()
            .x_desc("Words added")
            .y_desc("Total objective")
            .y_label_formatter(&|total| short(*total))
            .label_style(font(19))
            .axis_desc_style(font(21))
            // Asked for no light lines at all, plotters overflows on an axis of integers.
            .max_light_lines(1)
            .light_line_style(TRANSPARENT)
            .bold_line_style(INK.mix(0.1))
            .draw()?;
        for (build, colour) in self.builds.iter().zip(COLOURS) {
            let line = colour.stroke_width(2);
            // Points are rounded to pixels, so a line through all of them would look ragged.
            let stride = longest.div_ceil(90);
            let points = || (1..).zip(build.iter().copied());
            let kept =
                points().filter(|(words, _)| (words - 1) % stride == 0 || *words == build.len());
            chart
                .draw_series(LineSeries::new(kept, line))?
                .label(format!("{} words", build.len()))
                .legend(move |(x, y)| {
                    PathElement::new([(x, y), (x + 24, y)], colour.stroke_width(3))
                });
            chart.draw_series(points().last().map(|end| Circle::new(end, 5, colour.filled())))?;
        }
        let corner = if high >= -low {
            SeriesLabelPosition::UpperLeft
        } else {
            SeriesLabelPosition::LowerLeft
        };
        chart
            .configure_series_labels()
            .position(corner)
            .legend_area_size(34)
            .label_font(font(19))
            .background_style(WHITE.mix(0.9))
            .border_style(INK.mix(0.25))
            .draw()
    }
}
