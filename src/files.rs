//! Writing files so that a reader, or a crash, never meets half of one, and locking folders.

use anyhow::{Context, Result};
use std::fs::{File, TryLockError};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::Duration;

/// Replaces the file at `path`, or the one that it links to. Devices and pipes are written to.
pub fn replace(path: &Path, text: &str) -> Result<()> {
    let write = || {
        if path.exists() && !path.is_file() {
            return std::fs::write(path, text);
        }
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let mut draft = tempfile::Builder::new()
            .permissions(std::fs::Permissions::from_mode(0o666))
            .tempfile_in(folder_of(&path))?;
        draft.write_all(text.as_bytes())?;
        draft.as_file().sync_data()?;
        draft.persist(&path).map(drop).map_err(|failure| failure.error)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

/// Fails now if [`replace`] would fail for want of a folder or of rights.
pub fn check_writable(path: &Path) -> Result<()> {
    anyhow::ensure!(!path.is_dir(), "{} is a folder; name a file in it", path.display());
    if path.is_file() || !path.exists() {
        let folder = folder_of(path);
        tempfile::tempfile_in(folder).with_context(|| {
            format!("cannot write in the folder {}; make it, or choose another", folder.display())
        })?;
    }
    Ok(())
}

/// Keeps a second writer out of `dir`. The kernel releases the lock when its process ends.
pub fn lock(dir: &Path, name: &str) -> Result<File> {
    let path = dir.join(name);
    let file = File::create(&path).with_context(|| format!("cannot write {}", path.display()))?;
    // A reader's glance at the lock, or a process that is just dying, holds it for a moment.
    for _ in 0..25 {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(20)),
            Err(TryLockError::Error(error)) => {
                return Err(error).context(format!("cannot lock {}", path.display()));
            }
        }
    }
    anyhow::bail!("{} is in use by another cpro1: wait for it to end, or stop it", dir.display())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
