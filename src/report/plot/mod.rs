//! The paper's two figures, as PNG or SVG by the name of the file.

mod distance_map;
mod trajectories;

pub use distance_map::distance_map;
pub use trajectories::trajectories;

use anyhow::{Context, Result, anyhow, bail};
use plotters::coord::Shift;
use plotters::prelude::*;
use std::path::{Path, PathBuf};

const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(0x22, 0x26, 0x2b);

/// The name of an image to write. As a clap value, it is checked before any work is done.
#[derive(Clone, Debug)]
pub struct ImageFile {
    path: PathBuf,
    is_svg: bool,
}

impl std::str::FromStr for ImageFile {
    type Err = anyhow::Error;

    fn from_str(name: &str) -> Result<ImageFile> {
        let path = PathBuf::from(name);
        let is_svg = match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "svg" => true,
            Some(extension) if extension == "png" => false,
            _ => bail!("give a name that ends in .png or .svg"),
        };
        match path.parent().filter(|folder| *folder != Path::new("") && !folder.is_dir()) {
            Some(folder) => bail!("there is no folder {}", folder.display()),
            None => Ok(ImageFile { path, is_svg }),
        }
    }
}

impl std::fmt::Display for ImageFile {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.path.display().fmt(f)
    }
}

type Area<Backend> = DrawingArea<Backend, Shift>;
type Drawn<Backend> = Result<(), DrawingAreaErrorKind<<Backend as DrawingBackend>::ErrorType>>;

/// Something that can be drawn in either format.
trait Figure {
    fn draw<Backend: DrawingBackend>(&self, area: &Area<Backend>) -> Drawn<Backend>;
}

fn draw_on<Backend: DrawingBackend>(backend: Backend, figure: &impl Figure) -> Result<()> {
    plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
        .map_err(|_| anyhow!("the bundled font is damaged"))?;
    let area = backend.into_drawing_area();
    let draw = || area.fill(&WHITE).and_then(|()| figure.draw(&area)).and_then(|()| area.present());
    draw().map_err(|error| anyhow!("cannot draw: {error}"))
}

fn svg(size: (u32, u32), figure: &impl Figure) -> Result<String> {
    let mut text = String::new();
    draw_on(SVGBackend::with_string(&mut text, size), figure)?;
    Ok(text)
}

fn pixels(size: (u32, u32), figure: &impl Figure) -> Result<Vec<u8>> {
    let mut pixels = vec![0; size.0 as usize * size.1 as usize * 3];
    draw_on(BitMapBackend::with_buffer(&mut pixels, size), figure)?;
    Ok(pixels)
}

fn png(size: (u32, u32), pixels: &[u8]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size.0, size.1);
    encoder.set_color(png::ColorType::Rgb);
    // Flat colours compress best unfiltered.
    encoder.set_filter(png::Filter::NoFilter);
    encoder.write_header()?.write_image_data(pixels)?;
    Ok(bytes)
}

impl ImageFile {
    fn write(&self, bytes: impl AsRef<[u8]>) -> Result<()> {
        std::fs::write(&self.path, bytes).with_context(|| format!("cannot write {self}"))
    }
}
