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
const REFUSAL_CURE: &str =
    "check --partition, --account, --memory and --sbatch against the site's rules";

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

impl Queued {
    fn parse(line: &str) -> Option<Queued> {
        let [id, index, reason, script] = Vec::from_iter(line.splitn(4, '|')).try_into().ok()?;
        let lasting = ["Partition", "Invalid", "MaxWall", "Held", "held", "BadConstraints"];
        let obstacle = lasting.iter().any(|word| reason.contains(word)).then(|| reason.into());
        Some(Queued { id: id.into(), script: script.into(), index: index.parse().ok()?, obstacle })
    }
}

impl SiteLimits {
    fn parse(config: &str) -> Result<SiteLimits> {
        let setting = |name: &str| {
            let value = config.split_once(name)?.1.trim_start_matches([' ', '=']);
            value.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
        };
        let sizes = [setting("MaxArraySize"), setting("max_array_tasks")];
        let array_size = sizes.into_iter().flatten().min().unwrap_or(1000);
        ensure!(array_size > 0, "this cluster has turned job arrays off; ask for them");
        let jobs = setting("MaxJobCount").filter(|&jobs| jobs > 0).unwrap_or(usize::MAX);
        Ok(SiteLimits { array_size, jobs })
    }
}

impl Commands {
    pub fn site_limits(&self) -> Result<SiteLimits> {
        SiteLimits::parse(&self.call("scontrol", &["show", "config"])?)
    }

    pub fn queue(&self) -> Result<Vec<Queued>> {
        let name = format!("--name={}", self.job_name);
        let options = ["--me", "--all", "--array", "--noheader", "--format=%i|%K|%r|%o", &name];
        Ok(self.call("squeue", &options)?.lines().filter_map(Queued::parse).collect())
    }

    /// Finds a misspelt partition, account or option before any reply is paid for.
    pub fn rehearse(&self, options: &[String]) -> Result<()> {
        let arguments = options.iter().map(String::as_str).chain(["--test-only", "--wrap=true"]);
        let Err(error) = self.call("sbatch", &Vec::from_iter(arguments)) else { return Ok(()) };
        // A rehearsal also fails while nodes are down, when a real job would wait for them.
        let words = error.to_string().to_lowercase();
        let lasting = ["invalid", "unrecognized", "not found", "memory specification"];
        ensure!(!lasting.iter().any(|sign| words.contains(sign)), "{error}\n{REFUSAL_CURE}");
        Ok(())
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
        bail!("{words}\n{REFUSAL_CURE}")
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::{damaged, seeded};
    use proptest::prelude::*;

    const CONFIG: &str = "MaxArraySize   = 1001\nMaxJobCount    = 50\n\
        SchedulerParameters = bf_continue,max_array_tasks=200,defer\n";
    const HELD: &str = "81_2|2|JobHeldAdmin|/a|b/1.sh";

    #[test]
    fn slurms_answers_are_read() {
        let limits = SiteLimits::parse(CONFIG).unwrap();
        assert_eq!((limits.array_size, limits.jobs), (200, 50));
        assert!(SiteLimits::parse("MaxArraySize = 0").is_err());
        let job = Queued::parse(HELD).unwrap();
        assert_eq!((&*job.id, job.index, &*job.script), ("81_2", 2, Path::new("/a|b/1.sh")));
        assert_eq!(job.obstacle.as_deref(), Some("JobHeldAdmin"));
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn damaged_answers_leave_room_to_work(config in damaged(CONFIG), line in damaged(HELD)) {
            let limits = SiteLimits::parse(&String::from_utf8_lossy(&config));
            prop_assert!(limits.ok().is_none_or(|limits| limits.array_size > 0 && limits.jobs > 0));
            let line = String::from_utf8_lossy(&line);
            prop_assert!(Queued::parse(&line).is_none_or(|job| line.starts_with(&(job.id + "|"))));
        }
    }
}
