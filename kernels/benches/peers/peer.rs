//! Runs the paper's own programs, as they are, and reads what they did.

use cpro1_kernels::{Cell, Method};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

/// A size that the RSDH programs never reach, so that they finish each build and print no code.
const OUT_OF_REACH: usize = 6000;

pub struct Peer {
    folder: PathBuf,
    scratch: tempfile::TempDir,
}

/// Builds or rounds: the size of each, and the seconds up to the end of the last.
pub struct Builds {
    pub sizes: Vec<usize>,
    pub seconds: f64,
    pub peak_kilobytes: f64,
}

impl Peer {
    pub fn new(folder: &Path) -> Result<Peer, String> {
        for name in ["bit-swap-tabu", "rsdh", "s-rsdh", "ms-rsdh"] {
            if !folder.join(name).is_file() {
                return Err(format!(
                    "{} has no program {name}; give an absolute path",
                    folder.display()
                ));
            }
        }
        let scratch = tempfile::tempdir().map_err(|error| error.to_string())?;
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/probe.c");
        let mut cc = Command::new("cc");
        cc.args(["-O2", "-shared", "-fPIC", source, "-o"]).arg(scratch.path().join("probe.so"));
        match cc.status() {
            Ok(status) if status.success() => Ok(Peer { folder: folder.into(), scratch }),
            _ => Err("cannot compile the probe; install a C compiler".into()),
        }
    }

    fn command(&self, name: &str, cell: Cell, size: usize, seed: u64) -> Command {
        let mut command = Command::new(self.folder.join(name));
        let numbers = [cell.n().into(), cell.w().into(), cell.d().into(), size as u64, seed];
        command.args(numbers.map(|number| number.to_string()));
        command
    }

    fn probed(&self, mut command: Command) -> Command {
        command.env("LD_PRELOAD", self.scratch.path().join("probe.so"));
        command
    }

    fn tabu(&self, cell: Cell, size: usize, seed: u64) -> Command {
        let mut command = self.command("bit-swap-tabu", cell, size, seed);
        command.args(["5", "15", "1000000"]);
        command
    }

    /// Moves and seconds. The program draws two random numbers a move; the few for restarts count
    /// in its favour.
    pub fn tabu_moves(&self, cell: Cell, size: usize, seed: u64, seconds: u32) -> (f64, f64) {
        let began = Instant::now();
        let mut command = self.probed(self.tabu(cell, size, seed));
        let output = command.env("PROBE_SECONDS", seconds.to_string()).output().unwrap();
        let told = String::from_utf8_lossy(&output.stderr);
        let draws: f64 = told.rsplit_once("draws ").unwrap().1.trim().parse().unwrap();
        (draws / 2.0, began.elapsed().as_secs_f64())
    }

    pub fn tabu_seconds_to_solve(&self, cell: Cell, size: usize, seed: u64) -> f64 {
        let began = Instant::now();
        let output = self.tabu(cell, size, seed).output().unwrap();
        assert_eq!(output.stdout.lines().count(), size);
        began.elapsed().as_secs_f64()
    }

    /// Runs until the first build or round that ends after `seconds`.
    pub fn builds(&self, method: Method, cell: Cell, slice_bits: u32, seconds: f64) -> Builds {
        let mut command = self.probed(self.command(method.name(), cell, OUT_OF_REACH, 1));
        command.args([OUT_OF_REACH, slice_bits as usize, 1000].map(|number| number.to_string()));
        let began = Instant::now();
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        let (mut sizes, mut size) = (Vec::new(), 0);
        for line in (&mut output).lines().map(Result::unwrap) {
            let got = line.strip_prefix("got ").and_then(|rest| rest.split(' ').next());
            size = got.map_or(size, |got| got.parse().unwrap());
            if method == Method::Rsdh || line.is_empty() {
                sizes.push(size);
                if began.elapsed().as_secs_f64() >= seconds {
                    break;
                }
            }
        }
        let (seconds, peak_kilobytes) = (began.elapsed().as_secs_f64(), peak_kilobytes(child.id()));
        child.kill().and_then(|()| child.wait()).unwrap();
        Builds { sizes, seconds, peak_kilobytes }
    }
}

pub fn peak_kilobytes(process: u32) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    line.trim_end_matches("kB").trim().parse().unwrap()
}
