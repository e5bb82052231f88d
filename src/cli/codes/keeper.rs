//! Keeps the best code of a search in a file, and never writes over a better one.

use crate::files;
use crate::naming;
use anyhow::Result;
use cpro1_kernels::formats::{self, Format};
use cpro1_kernels::{Cell, Found, verify};
use std::path::{Path, PathBuf};

pub struct Keeper {
    cell: Cell,
    format: Format,
    /// The file that the user named, and the size of the valid code that it held.
    wanted: Option<(PathBuf, usize)>,
    /// Where files that are named after their code go.
    folder: PathBuf,
    /// The last such file, which a larger code supersedes.
    superseded: Option<PathBuf>,
}

/// Where a code is.
pub struct Kept {
    pub file: PathBuf,
    /// The same code by generators and orbits, if it has a group that `file` does not show.
    pub orbit_file: Option<PathBuf>,
}

impl Keeper {
    pub fn new(cell: Cell, format: Format, folder: &Path, file: Option<&Path>) -> Result<Keeper> {
        files::check_writable(file.unwrap_or(&folder.join(naming::code_file(cell, 0))))?;
        let held = |path: &Path| {
            let code = formats::read(path, Some(cell.n())).ok()?.code;
            verify(&code, Some(cell.d()), Some(cell.w())).fault.is_none().then(|| code.size())
        };
        let wanted = file.map(|path| {
            (path.to_owned(), if path.is_file() { held(path).unwrap_or(0) } else { 0 })
        });
        Ok(Keeper { cell, format, wanted, folder: folder.to_owned(), superseded: None })
    }

    /// Saves a code while the search goes on, in case it is killed.
    pub fn checkpoint(&mut self, found: &Found) -> Result<()> {
        let is_stream = |(path, _): &(PathBuf, usize)| path.exists() && !path.is_file();
        if self.wanted.as_ref().is_some_and(is_stream) {
            Ok(())
        } else {
            self.save(found).map(drop)
        }
    }

    pub fn finish(mut self, found: &Found) -> Result<Kept> {
        let file = self.save(found)?;
        let mut orbit_file = None;
        if self.format != Format::Orbit && !found.generators.is_empty() && file.is_file() {
            let text = formats::write(&found.code, Format::Orbit, &found.generators);
            let path = vacant(&file.with_extension("orbit"), &text);
            files::replace(&path, &text)?;
            orbit_file = Some(path);
        }
        Ok(Kept { file, orbit_file })
    }

    fn save(&mut self, found: &Found) -> Result<PathBuf> {
        let size = found.code.size();
        let text = formats::write(&found.code, self.format, &found.generators);
        let (path, is_named_by_us) = match &self.wanted {
            Some((path, held)) if size >= *held => (path.clone(), false),
            _ => (vacant(&self.folder.join(naming::code_file(self.cell, size)), &text), true),
        };
        let is_new = !path.exists();
        files::replace(&path, &text)?;
        if self.superseded.as_ref() != Some(&path) {
            self.superseded.take().map(std::fs::remove_file);
            self.superseded = (is_named_by_us && is_new).then(|| path.clone());
        }
        Ok(path)
    }
}

/// `path`, or else `name.2.txt` and so on: the first that is free or already holds `text`.
fn vacant(path: &Path, text: &str) -> PathBuf {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let numbered = (2..).map(|number| path.with_extension(format!("{number}.{extension}")));
    let fits = |path: &PathBuf| {
        !path.exists() || std::fs::read_to_string(path).is_ok_and(|held| held == text)
    };
    std::iter::once(path.to_owned()).chain(numbered).find(fits).unwrap_or_default()
}
