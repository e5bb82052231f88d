//! Calls Slurm's own programs and reads their answers.

use crate::executor::{Placement, Resources};
use crate::sandbox::{Clock, environment, find_program};
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::fs::File;
use std::io::{Read, Seek};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};
use wait_timeout::ChildExt;

const PATIENCE: Duration = Duration::from_secs(30);
const PATIENCE_WHEN_STOPPING: Duration = Duration::from_millis(900);
const WORKER_MEGABYTES: u64 = 256;
const NO_ANSWER: &str = "no answer in time";

/// Sees and cancels only the jobs that bear one name.
pub struct Commands {
    pub job_name: String,
    pub stop: Arc<AtomicBool>,
}

/// One pending or running task of an array.
pub struct Queued {
    /// As `scancel` takes it.
    pub id: String,
    pub script: PathBuf,
    pub index: usize,
    /// Why it waits, where that is more than the usual turn-taking.
    pub obstacle: Option<String>,
}

pub enum Submission {
    Accepted,
    /// The site takes no more jobs just now, or did not answer. Holds Slurm's words.
    Later(String),
}

pub struct SiteLimits {
    pub array_size: usize,
    pub jobs: usize,
}

impl Commands {
    pub fn site_limits(&self) -> Result<SiteLimits> {
        let config = self.call("scontrol", &["show", "config"])?;
        let setting = |name: &str| {
            let value = config.split_once(name)?.1.trim_start_matches([' ', '=']);
            value.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
        };
        let sizes = [setting("MaxArraySize"), setting("max_array_tasks")];
        match sizes.into_iter().flatten().min().unwrap_or(1000) {
            0 => bail!("this cluster has turned job arrays off (MaxArraySize=0); ask for them"),
            array_size => {
                Ok(SiteLimits { array_size, jobs: setting("MaxJobCount").unwrap_or(usize::MAX) })
            }
        }
    }

    pub fn queue(&self) -> Result<Vec<Queued>> {
        let name = format!("--name={}", self.job_name);
        let options = ["--me", "--all", "--array", "--noheader", "--format=%i|%K|%r|%o", &name];
        let task = |line: &str| {
            let &[id, index, reason, script] = line.splitn(4, '|').collect::<Vec<_>>().as_slice()
            else {
                return None;
            };
            let lasting = ["Partition", "Invalid", "MaxWall", "Held", "held", "BadConstraints"];
            let obstacle = lasting.iter().any(|word| reason.contains(word)).then(|| reason.into());
            Some(Queued {
                id: id.into(),
                script: script.into(),
                index: index.parse().ok()?,
                obstacle,
            })
        };
        Ok(self.call("squeue", &options)?.lines().filter_map(task).collect())
    }

    /// Later options win, so `options` cannot undo what the arrays depend on.
    pub fn submit(&self, script: &Path, tasks: usize, options: &[String]) -> Result<Submission> {
        let own = [
            format!("--job-name={}", self.job_name),
            format!("--array=0-{}", tasks - 1),
            script.display().to_string(),
        ];
        let arguments: Vec<&str> = options.iter().chain(&own).map(String::as_str).collect();
        let Err(error) = self.call("sbatch", &arguments) else { return Ok(Submission::Accepted) };
        let words = format!("{error:#}");
        let passing = ["Submit", "temporarily", "timed out", "Unable to contact", NO_ANSWER];
        if passing.iter().any(|sign| words.contains(sign)) {
            return Ok(Submission::Later(words));
        }
        bail!("{words}\ncheck --partition, --account and --sbatch against the cluster's rules")
    }

    pub fn cancel(&self, ids: &[&str]) -> Result<()> {
        self.call("scancel", &[&["--quiet"], ids].concat()).map(drop)
    }

    pub fn cancel_all(&self) -> Result<()> {
        self.cancel(&[&format!("--name={}", self.job_name)])
    }

    /// Slurm stores the environment of `sbatch` and hands it to the job, so that holds no key.
    fn call(&self, program: &str, arguments: &[&str]) -> Result<String> {
        let path = find_program(Path::new(program)).with_context(|| {
            format!("`{program}` was not found; run cpro1 on a login node of the cluster")
        })?;
        let (output, errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut command = Command::new(path);
        command.args(arguments).env_clear().envs(environment::public()).process_group(0);
        command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(errors.try_clone()?);
        let mut child = command.spawn().with_context(|| format!("cannot start {program}"))?;
        let started = Instant::now();
        let status = loop {
            let patience = if self.stop.load(Relaxed) { PATIENCE_WHEN_STOPPING } else { PATIENCE };
            match child.wait_timeout(Clock::TICK)? {
                None if started.elapsed() < patience => {}
                status => break status,
            }
        };
        match status {
            Some(status) if status.success() => contents(output),
            Some(_) => Err(anyhow!("{program} failed: {}", contents(errors)?)),
            None => {
                child.kill().and_then(|()| child.wait())?;
                Err(anyhow!("{program} gave {NO_ANSWER} {}", contents(errors)?))
            }
        }
    }
}

fn contents(mut file: File) -> Result<String> {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes))?;
    Ok(String::from_utf8_lossy(&bytes).trim().to_owned())
}

/// What every job asks for, ending with the user's own options so that those win.
pub fn sbatch_options(placement: &Placement, resources: &Resources) -> Result<Vec<String>> {
    let mut options =
        ["--ntasks=1", "--no-requeue", "--output=/dev/null"].map(String::from).to_vec();
    // Slurm refuses a second way of asking for memory.
    let asks_for_memory = placement.sbatch.iter().any(|option| option.contains("--mem"))
        || std::env::vars_os()
            .any(|(name, _)| name.to_string_lossy().starts_with("SBATCH_MEM_PER"));
    if !asks_for_memory {
        options.push(format!("--mem={}M", (resources.memory_bytes() >> 20) + WORKER_MEGABYTES));
    }
    options.extend(placement.partition.iter().map(|name| format!("--partition={name}")));
    options.extend(placement.account.iter().map(|name| format!("--account={name}")));
    for option in &placement.sbatch {
        let own =
            ["--array", "--job-name", "--wrap", "--wait", "--clusters", "-a", "-J", "-W", "-M"];
        let name = option.split(['=', ' ']).next().unwrap_or_default();
        ensure!(
            !own.contains(&name),
            "--sbatch cannot pass {name}: cpro1 would lose track of its jobs"
        );
        ensure!(
            option.starts_with('-') && !name.is_empty() && !option[name.len()..].starts_with(' '),
            "`{option}` is not one option of sbatch; write each like --sbatch=--qos=long"
        );
        options.push(option.clone());
    }
    Ok(options)
}
