//! Collects a child's output and stops the child at its limits.

use super::process::{Confinement, Launch, Process};
use super::{Abandon, Clock};
use anyhow::{Context, Result};
use std::collections::VecDeque;
use std::fmt;
use std::io::{self, PipeReader, Read};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::process::ExitStatusExt;
use std::time::{Duration, Instant};

pub(super) const KEPT_OUTPUT: usize = 16 << 20;
const KEPT_ERRORS: usize = 2048;
const PIPE_BYTES: usize = 64 << 10;
/// The least and the most time between two looks at the output of a running program.
const LOOK_EVERY: (Duration, Duration) = (Duration::from_millis(250), Duration::from_secs(10));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Exited(i32),
    Signal(i32),
    TimeUp,
    OutOfMemory,
    TooMuchOutput,
    ForbiddenCall,
    /// Stopped because its output so far was accepted.
    Enough,
    Abandoned,
}

#[derive(Debug)]
pub struct Ran {
    pub ending: Ending,
    /// The end of standard output.
    pub stdout: Vec<u8>,
    /// The end of standard error.
    pub stderr: String,
    pub cpu: Duration,
    pub wall: Duration,
}

pub(super) struct Watch {
    pub limit: Duration,
    pub output_bytes: u64,
    pub errors_are_output: bool,
}

/// The last bytes that came through a pipe.
struct Tail {
    pipe: Option<PipeReader>,
    bytes: VecDeque<u8>,
    keep: usize,
    total: u64,
}

impl Ran {
    pub(super) fn never_started(ending: Ending) -> Ran {
        let no_time = Duration::ZERO;
        Ran { ending, stdout: Vec::new(), stderr: String::new(), cpu: no_time, wall: no_time }
    }
}

impl Watch {
    pub fn run(
        &self,
        launch: &Launch,
        confinement: Option<Confinement>,
        abandon: Abandon,
        enough: &mut dyn FnMut(&[u8]) -> bool,
    ) -> Result<Ran> {
        let started = Instant::now();
        let (mut process, mut tails) = (self.start(launch, confinement))
            .with_context(|| format!("cannot start {}", launch.program.display()))?;
        let stopped = self.follow(&process, &mut tails, abandon, enough)?;
        let (status, cpu) = process.finish()?;
        let wall = started.elapsed();
        // Bounded, because without the sandbox a grandchild may have left the group.
        for _ in 0..32 {
            if read_ready(&mut tails, libc::POLLIN, Duration::ZERO)? == 0 {
                break;
            }
        }
        let ending = stopped.unwrap_or_else(|| match status.signal() {
            None => Ending::Exited(status.code().unwrap_or(-1)),
            Some(libc::SIGSYS) => Ending::ForbiddenCall,
            Some(libc::SIGXFSZ) => Ending::TooMuchOutput,
            Some(libc::SIGKILL | libc::SIGXCPU) if cpu >= self.limit => Ending::TimeUp,
            Some(libc::SIGKILL | libc::SIGTERM) if we_are_next(abandon) => Ending::Abandoned,
            Some(signal) => Ending::Signal(signal),
        });
        let [stdout, stderr] = tails.map(|tail| Vec::from(tail.bytes));
        let stderr = String::from_utf8_lossy(&stderr).into_owned();
        Ok(Ran { ending, stdout, stderr, cpu, wall })
    }

    fn start(
        &self,
        launch: &Launch,
        confinement: Option<Confinement>,
    ) -> io::Result<(Process, [Tail; 2])> {
        let nothing = std::fs::File::open("/dev/null")?;
        let ((stdout, output), (stderr, errors)) = (io::pipe()?, io::pipe()?);
        let errors = if self.errors_are_output { &output } else { &errors };
        let streams = [nothing.as_fd(), output.as_fd(), errors.as_fd()];
        let process = Process::start_confined(launch, streams, confinement)?;
        let tail = |pipe, keep| Tail { pipe: Some(pipe), bytes: VecDeque::new(), keep, total: 0 };
        Ok((process, [tail(stdout, KEPT_OUTPUT), tail(stderr, KEPT_ERRORS)]))
    }

    /// Returns why the child must be stopped, or `None` once it has ended by itself.
    fn follow(
        &self,
        process: &Process,
        tails: &mut [Tail; 2],
        abandon: Abandon,
        enough: &mut dyn FnMut(&[u8]) -> bool,
    ) -> io::Result<Option<Ending>> {
        let mut clock = Clock::start(process, self.limit);
        let started = Instant::now();
        let (mut next_look, mut looked_at) = (LOOK_EVERY.0, 0);
        let mut nap = Duration::from_micros(20);
        while !process.has_ended() {
            let Some(wait) = clock.left() else { return Ok(Some(Ending::TimeUp)) };
            if abandon() {
                return Ok(Some(Ending::Abandoned));
            }
            if tails.iter().all(|tail| tail.pipe.is_none()) {
                // The pipes close a moment before the process ends.
                std::thread::sleep(nap.min(wait));
                nap = (2 * nap).min(Clock::TICK);
            } else if (1..PIPE_BYTES / 16).contains(&read_ready(tails, libc::POLLIN, wait)?) {
                // Let lines gather instead of waking for each; a closing pipe still wakes us.
                read_ready(tails, 0, Duration::from_millis(1))?;
            }
            let output = &mut tails[0];
            if output.total > self.output_bytes {
                return Ok(Some(Ending::TooMuchOutput));
            }
            if output.total > looked_at && started.elapsed() >= next_look {
                let before = started.elapsed();
                if enough(output.bytes.make_contiguous()) {
                    return Ok(Some(Ending::Enough));
                }
                // The child may block on a full pipe while we look, so looking must stay rare.
                let now = started.elapsed();
                let pause = (now / 10).clamp(LOOK_EVERY.0, LOOK_EVERY.1).max(20 * (now - before));
                (next_look, looked_at) = (now + pause, output.total);
            }
        }
        Ok(None)
    }
}

/// A shutdown or a cluster's scheduler signals every process, and may reach the child first.
fn we_are_next(abandon: Abandon) -> bool {
    (0..6).any(|_| {
        std::thread::sleep(Clock::TICK);
        abandon()
    })
}

/// Waits for `events` or a hang-up, reads once from each pipe that is ready and counts the bytes.
fn read_ready(tails: &mut [Tail; 2], events: i16, wait: Duration) -> io::Result<usize> {
    let fd = |tail: &Tail| tail.pipe.as_ref().map_or(-1, AsRawFd::as_raw_fd);
    let mut polls = tails.each_ref().map(|tail| libc::pollfd { fd: fd(tail), events, revents: 0 });
    if polls.iter().all(|poll| poll.fd < 0) {
        return Ok(0);
    }
    let milliseconds = wait.as_micros().div_ceil(1000) as i32;
    // SAFETY: the pointer and the count describe the local array. A failure leaves nothing ready.
    unsafe { libc::poll(polls.as_mut_ptr(), 2, milliseconds) };
    let mut buffer = [0; PIPE_BYTES];
    let mut sum = 0;
    for (tail, poll) in tails.iter_mut().zip(polls) {
        let Some(pipe) = tail.pipe.as_mut().filter(|_| poll.revents != 0) else { continue };
        let count = pipe.read(&mut buffer)?;
        if count == 0 {
            tail.pipe = None;
        }
        let fresh = &buffer[count.saturating_sub(tail.keep)..count];
        tail.bytes.drain(..(tail.bytes.len() + fresh.len()).saturating_sub(tail.keep));
        tail.bytes.extend(fresh);
        tail.total += count as u64;
        sum += count;
    }
    Ok(sum)
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Ending::Exited(status) => return write!(f, "exited with status {status}"),
            Ending::Signal(libc::SIGSEGV) => "segmentation fault",
            Ending::Signal(libc::SIGBUS) => "bus error",
            Ending::Signal(libc::SIGABRT) => "aborted",
            Ending::Signal(libc::SIGFPE) => "arithmetic fault, such as a division by zero",
            Ending::Signal(libc::SIGILL) => "illegal instruction",
            Ending::Signal(libc::SIGKILL) => {
                "killed, perhaps because the machine ran out of memory"
            }
            Ending::Signal(signal) => return write!(f, "ended by signal {signal}"),
            Ending::TimeUp => "ran out of time",
            Ending::OutOfMemory => "asked for more memory than the limit",
            Ending::TooMuchOutput => "wrote more than the limit",
            Ending::ForbiddenCall => {
                "made a forbidden system call: a program may not start threads or processes, use \
                 the network, change files or signal others"
            }
            Ending::Enough => "stopped after printing a solution",
            Ending::Abandoned => "stopped on request",
        })
    }
}
