//! The private temporary folder that holds compiled programs.

use anyhow::{Context, Result};
use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;
use tempfile::TempDir;

const PREFIX: &str = "cpro1-sandbox-";
const ROOM_BYTES: usize = 2 << 20;

pub struct Scratch {
    folder: TempDir,
    /// Tells other runs, and the system's cleaner, that the folder is in use.
    _lock: File,
    kept: AtomicU64,
}

impl Scratch {
    pub fn new() -> Result<Scratch> {
        let mut builder = tempfile::Builder::new();
        builder.prefix(PREFIX).permissions(fs::Permissions::from_mode(0o700));
        let folder = builder.tempdir().with_context(no_room)?;
        let lock = File::open(folder.path())?;
        if lock.try_lock().is_ok() {
            remove_leftovers(lock.metadata()?.uid());
        }
        Ok(Scratch { folder, _lock: lock, kept: AtomicU64::new(0) })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// A new folder that holds one file.
    pub fn folder_with(&self, name: &str, content: &str) -> Result<TempDir> {
        let folder = tempfile::tempdir_in(self.path()).with_context(no_room)?;
        fs::write(folder.path().join(name), content).with_context(no_room)?;
        Ok(folder)
    }

    /// Moves a file to where it lasts as long as this folder.
    pub fn keep(&self, file: &Path) -> Result<PathBuf> {
        let number = self.kept.fetch_add(1, Ordering::Relaxed);
        let path = self.path().join(format!("program-{number}"));
        fs::rename(file, &path).context("the compiler wrote no program; check CC")?;
        Ok(path)
    }

    /// Fails on a full disk, which would otherwise pass for an error in the program.
    pub fn check_room(&self) -> Result<()> {
        self.folder_with("room", &" ".repeat(ROOM_BYTES)).map(drop)
    }
}

fn no_room() -> String {
    let folder = std::env::temp_dir();
    format!("cannot write in {}; make room there, or point TMPDIR elsewhere", folder.display())
}

/// Removes the folders of this user's runs that were killed before they could.
fn remove_leftovers(user: u32) {
    for entry in fs::read_dir(std::env::temp_dir()).into_iter().flatten().flatten() {
        // A young folder may belong to a run that has not locked it yet.
        let old = |time: std::time::SystemTime| time.elapsed().ok() > Some(Duration::from_secs(60));
        let ours = |found: fs::Metadata| {
            found.is_dir() && found.uid() == user && found.modified().is_ok_and(old)
        };
        if entry.file_name().to_string_lossy().starts_with(PREFIX)
            && entry.metadata().is_ok_and(ours)
            && File::open(entry.path()).is_ok_and(|folder| folder.try_lock().is_ok())
        {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}
