//! The folder on the shared file system through which the coordinator and its jobs talk.
//!
//! ```text
//! cpro1                   this binary, so that every node runs the same one
//! packs/NAME.*            the work of a task, and its results
//! arrays/N.sh, N.names    a job array's script, and its tasks' names in order
//! logs/NAME.log           what a task printed
//! ended/NAME.STATUS       made by a task when its command exits
//! ```

use super::Task;
use anyhow::{Context, Result};
use std::collections::HashMap;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

pub struct Spool {
    folder: PathBuf,
}

impl Spool {
    pub fn open(folder: &Path) -> Result<Spool> {
        let open = || -> Result<Spool> {
            for part in ["packs", "arrays", "logs", "ended"] {
                fs::create_dir_all(folder.join(part))?;
            }
            // Renamed into place, because the jobs of an earlier coordinator may be running it.
            let fresh = folder.join("cpro1.new");
            fs::copy("/proc/self/exe", &fresh)?;
            fs::rename(fresh, folder.join("cpro1"))?;
            Ok(Spool { folder: folder.canonicalize()? })
        };
        open().with_context(|| format!("cannot write in {}", folder.display()))
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The name of this folder's jobs. A copy of the folder gets another, and leaves them alone.
    pub fn job_name(&self) -> Result<String> {
        let mut place = DefaultHasher::new();
        self.folder.hash(&mut place);
        let prefix = format!("cpro1-{:08x}", place.finish() as u32);
        let file = self.folder.join("job-name");
        if let Some(name) = fs::read_to_string(&file).ok().filter(|name| name.starts_with(&prefix))
        {
            return Ok(name);
        }
        let name = format!("{prefix}{:08x}", rand::random::<u32>());
        write(&file, &name).map(|()| name)
    }

    /// Writes the script of an array that runs `tasks`, and returns its path.
    pub fn add_array(&self, tasks: &[&Task]) -> Result<PathBuf> {
        let folder = self.folder.to_str().context("the folder's path is not UTF-8; rename it")?;
        let mut script = format!("#!/bin/sh\ncd {} || exit 1\n", shlex::try_quote(folder)?);
        script += "case $SLURM_ARRAY_TASK_ID in\n";
        for (index, Task { name, pack, .. }) in tasks.iter().enumerate() {
            let pack = pack.to_string_lossy();
            let (name, pack) = (shlex::try_quote(name)?, shlex::try_quote(&pack)?);
            script += &format!("{index}) name={name} pack={pack} ;;\n");
        }
        script += "esac\n./cpro1 work \"$pack\" > \"logs/$name.log\" 2>&1\n";
        script += ": > \"ended/$name.$?\"\n";
        let path = self.folder.join(format!("arrays/{:016x}.sh", rand::random::<u64>()));
        let names: Vec<&str> = tasks.iter().map(|task| task.name.as_str()).collect();
        write(&path.with_extension("names"), &names.join("\n"))?;
        write(&path, &script).map(|()| path)
    }

    pub fn names_in(&self, script: &Path) -> Vec<String> {
        let file = self.folder.join("arrays").join(script.file_name().unwrap_or_default());
        let names = fs::read_to_string(file.with_extension("names")).unwrap_or_default();
        names.lines().map(String::from).collect()
    }

    /// The exit status of each task that has ended.
    pub fn ended(&self) -> Result<HashMap<String, u8>> {
        let folder = self.folder.join("ended");
        let entries = fs::read_dir(&folder).with_context(|| folder.display().to_string())?;
        let ending = |entry: fs::DirEntry| {
            let file = entry.file_name();
            let (name, status) = file.to_str()?.rsplit_once('.')?;
            Some((name.to_owned(), status.parse().ok()?))
        };
        Ok(entries.flatten().filter_map(ending).collect())
    }

    /// Clears what a task left, and returns the end of its log unless it never started.
    pub fn collect(&self, name: &str, status: Option<u8>) -> Option<String> {
        let log = self.folder.join(format!("logs/{name}.log"));
        let text = fs::read(&log).ok();
        let _ = fs::remove_file(log);
        if let Some(status) = status {
            let _ = fs::remove_file(self.folder.join(format!("ended/{name}.{status}")));
        }
        let end = |text: Vec<u8>| {
            String::from_utf8_lossy(&text[text.len().saturating_sub(2000)..]).trim().to_owned()
        };
        text.map(end)
    }
}

/// A job that reads the file never sees it half written.
pub fn write(path: &Path, text: &str) -> Result<()> {
    let draft = path.with_file_name(".draft");
    let written = fs::write(&draft, text).and_then(|()| fs::rename(&draft, path));
    written.with_context(|| format!("cannot write {}", path.display()))
}
