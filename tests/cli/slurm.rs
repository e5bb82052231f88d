//! Runs on the real Slurm that scripts/one-node-slurm starts and `SLURM_CONF` names.

use crate::endpoint::{Answer, Endpoint, Purpose, TINY_PROGRAM};
use crate::problems::{ruler_model, ruler_run, rulers};
use crate::support::{Ran, Scratch};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

const KEY: &str = "sk-not-for-the-cluster";
const ACTIVE: &str = "pending,running";

/// The tests cancel jobs, so they refuse any cluster but the script's.
fn configuration() -> String {
    let path = std::env::var("SLURM_CONF").expect("SLURM_CONF names no file; see docs/slurm.md");
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(text.starts_with("ClusterName=cpro1\n"), "{path} is not from scripts/one-node-slurm");
    path
}

fn slurm(scratch: &Scratch, line: &str) -> String {
    let words = shlex::split(line).unwrap();
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).env("SLURM_CONF", configuration()).current_dir(scratch.dir());
    Ran::from(&mut command).exits(0).stdout
}

/// For each job in these states that came from this folder, the fields of squeue's `format`.
fn jobs(scratch: &Scratch, states: &str, format: &str) -> Vec<String> {
    let all = slurm(scratch, &format!("squeue -h --array --states={states} -o '%Z|{format}'"));
    let folder = format!("{}|", scratch.dir().canonicalize().unwrap().display());
    all.lines().filter_map(|line| line.strip_prefix(&folder)).map(String::from).collect()
}

#[track_caller]
fn wait_until(mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < Duration::from_secs(180), "waited in vain");
        std::thread::sleep(Duration::from_millis(100));
    }
}

/// A cpro1 that submits jobs. It is killed if its test fails.
struct Coordinator(Option<Child>);

impl Coordinator {
    /// Programs in the folder's `bin` stand in for Slurm's.
    fn start(scratch: &Scratch, arguments: &str) -> Coordinator {
        let path = format!("{}:{}", scratch.path("bin").display(), std::env::var("PATH").unwrap());
        let mut command = scratch.command(&format!("{arguments} --executor slurm"));
        command.env("SLURM_CONF", configuration()).env("OPENAI_API_KEY", KEY).env("PATH", path);
        Coordinator(Some(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()))
    }

    fn signal(self, name: &str) -> Ran {
        let kill = format!("kill -{name} {}", self.0.as_ref().unwrap().id());
        Ran::from(Command::new("sh").args(["-c", &kill])).exits(0);
        self.end()
    }

    fn end(mut self) -> Ran {
        wait_until(|| self.0.as_mut().unwrap().try_wait().unwrap().is_some());
        self.0.take().unwrap().wait_with_output().unwrap().into()
    }
}

impl Drop for Coordinator {
    fn drop(&mut self) {
        let _ = self.0.take().map(|mut child| child.kill().and_then(|()| child.wait()));
    }
}

/// A run of one program that sleeps for `seconds` on each of `instances`, and then solves it.
fn sleepy_run(scratch: &Scratch, instances: u32, seconds: u32) -> (Endpoint, String) {
    let nap = "#include <unistd.h>\n__attribute__((constructor)) void nap(void)";
    let reply = format!("```c\n{TINY_PROGRAM}{nap} {{ sleep({seconds}); }}\n```");
    let model = Endpoint::start(move |call| match call.purpose() {
        Purpose::Program => Answer::text(&reply),
        _ => call.tiny_answer(),
    });
    let rows: String = (1..=instances).map(|size| format!("8,4,2,{size}\n")).collect();
    scratch.write("dev.csv", format!("n,w,d,s\n{rows}"));
    let arguments = format!(
        "run --base-url {} --batches 1 --batch-size 1 --dev dev.csv --out run --no-baselines \
         --protocol paper --tuning-rounds 1 --first-limit {}s --confirm 0 --finalists 0",
        model.url(),
        seconds + 2
    );
    (model, arguments)
}

#[track_caller]
fn assert_each_solved_once(scratch: &Scratch, instances: u32) {
    let store = rusqlite::Connection::open(scratch.path("run/run.db")).unwrap();
    let query = "SELECT count(*), count(DISTINCT instance), sum(verdict = 'solved') FROM trials";
    let counts: (u32, u32, u32) = store.query_row(query, [], |row| row.try_into()).unwrap();
    assert_eq!(counts, (instances, instances, instances));
    assert!(!scratch.path("run/slurm").exists());
}

fn has_results(scratch: &Scratch) -> bool {
    let packs = scratch.path("run/slurm/packs").read_dir().into_iter().flatten().flatten();
    let mut results = packs.filter(|file| file.path().extension().is_some_and(|e| e == "results"));
    results.any(|file| file.metadata().is_ok_and(|file| file.len() > 0))
}

/// Puts a shell script in front of the real `sbatch`.
fn before_sbatch(scratch: &Scratch, script: &str) {
    let script = format!("#!/bin/sh\n{script}\nPATH=${{PATH#*:}} exec sbatch \"$@\"\n");
    let path = scratch.write("bin/sbatch", script);
    std::fs::set_permissions(path, std::fs::Permissions::from_mode(0o755)).unwrap();
}

#[test]
#[ignore = "needs Slurm"]
fn a_job_that_is_cancelled_midway_runs_again_and_nothing_counts_twice() {
    let scratch = Scratch::new();
    before_sbatch(&scratch, "env >> environment");
    let (_model, run) = sleepy_run(&scratch, 20, 2);
    let flags = "--jobs 5 --job-length 16s --partition other --account maths --sbatch=--comment=hi";
    let coordinator = Coordinator::start(&scratch, &format!("{run} {flags}"));
    wait_until(|| has_results(&scratch));
    assert!(!scratch.path("run/run.db-wal").exists());
    slurm(&scratch, &format!("scancel {}", jobs(&scratch, "running", "%i")[0]));
    coordinator.end().exits(0).notes("its remaining work will run again");
    assert_each_solved_once(&scratch, 20);
    assert_eq!(jobs(&scratch, "all", "%P %a %k"), ["other maths hi"; 6]);
    let environment = scratch.read("environment");
    assert!(environment.contains("SLURM_CONF") && !environment.contains(KEY));
}

#[test]
#[ignore = "needs Slurm"]
fn resume_adopts_the_jobs_of_a_killed_coordinator() {
    let scratch = Scratch::new();
    let (_model, run) = sleepy_run(&scratch, 8, 3);
    let coordinator = Coordinator::start(&scratch, &format!("{run} --jobs 2 --job-length 20s"));
    wait_until(|| has_results(&scratch));
    coordinator.signal("KILL");
    let submitted = jobs(&scratch, "all", "%i").len();
    Coordinator::start(&scratch, "resume run").end().exits(0).notes("Slurm still has");
    assert_each_solved_once(&scratch, 8);
    assert_eq!((submitted, jobs(&scratch, "all", "%i").len()), (2, 2));
}

#[test]
#[ignore = "needs Slurm"]
fn ctrl_c_cancels_the_runs_own_jobs_and_no_others() {
    let runs = [Scratch::new(), Scratch::new()];
    let [(_model, first), (_other_model, second)] = runs.each_ref().map(|scratch| {
        let (model, run) = sleepy_run(scratch, 1, 600);
        let coordinator = Coordinator::start(scratch, &format!("{run} --job-length 10s"));
        wait_until(|| jobs(scratch, "running", "%i").len() == 1);
        (model, coordinator)
    });
    first.signal("INT").exits(3).notes("cpro1 resume run");
    assert_eq!(runs.each_ref().map(|scratch| jobs(scratch, ACTIVE, "%i").len()), [0, 1]);
    second.signal("TERM").exits(3);
    assert!(jobs(&runs[1], ACTIVE, "%i").is_empty());
}

#[test]
#[ignore = "needs Slurm"]
fn a_limit_on_submitted_jobs_is_waited_out() {
    let scratch = Scratch::new();
    // Slurm enforces this limit only with an accounting database, so the test does.
    before_sbatch(
        &scratch,
        r#"more=-9; for option; do case $option in --array=0-*) more=${option#*0-} ;; esac; done
        if [ $(($(squeue -h --array -o %Z | grep -cxF "$PWD") + more)) -ge 1 ]; then
            echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2; exit 1
        fi"#,
    );
    let (_model, run) = sleepy_run(&scratch, 3, 2);
    let coordinator = Coordinator::start(&scratch, &format!("{run} --job-length 4s"));
    coordinator.end().exits(0).notes("QOSMaxSubmitJobPerUserLimit");
    assert_each_solved_once(&scratch, 3);
}

#[test]
#[ignore = "needs Slurm"]
fn a_wrong_option_costs_nothing_and_a_python_problem_runs() {
    let (scratch, model) = (rulers(""), ruler_model());
    let run = |flags| {
        Coordinator::start(&scratch, &format!("{} --job-length 20s {flags}", ruler_run(&model)))
            .end()
    };
    for (flags, words) in [("--partition nowhere", "nowhere"), ("--sbatch=--colour", "--colour")] {
        run(flags).exits(2).notes(words).notes("check --partition");
    }
    assert!(model.calls().is_empty());
    run("--partition main").exits(0);
    assert_eq!(scratch.read("run/solutions/result-7-25-seed1000.txt"), "0 1 4 10 18 23 25\n");
}

#[test]
#[ignore = "needs Slurm"]
fn a_sweep_gets_its_codes_from_jobs() {
    let scratch = Scratch::new();
    scratch.write("old.csv", "n,d,w,lower,upper\n9,4,4,17,18\n10,4,4,28,30\n");
    let sweep = "sweep -d 4 --bounds old.csv --time 2m --jobs 2 --job-length 10s";
    Coordinator::start(&scratch, sweep).end().exits(0).prints("18>17").prints("30>28");
    scratch.run("verify sweep/codes/code-10-4-4-30.txt").exits(0);
    assert!(!jobs(&scratch, "all", "%i").is_empty());
}

#[test]
fn slurms_flags_are_checked_before_anything_is_bought() {
    let (scratch, model) = (Scratch::new(), Endpoint::tiny());
    for (flags, message) in [
        ("--partition main", "add --executor slurm"),
        ("--executor slurm --sbatch=--array=1-9", "would lose track of its jobs"),
        ("--executor slurm --sbatch='--qos long'", "write each like --sbatch=--qos=long"),
    ] {
        scratch
            .run(&format!("run --base-url {} --out run {flags}", model.url()))
            .exits(2)
            .notes(message);
    }
    assert!(model.calls().is_empty() && !scratch.path("run").exists());
}
