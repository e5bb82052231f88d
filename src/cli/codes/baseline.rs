//! `cpro1 baseline`: a built-in search that behaves as a candidate program does.

use super::flags;
use crate::exit::Exit;
use crate::terminal;
use cpro1_kernels::formats::{self, Format};
use cpro1_kernels::{Cell, Code, Method, Search};

/// Search on one thread until a code is found, and print only that
#[derive(clap::Args)]
#[command(hide = true, after_help = "Example:\n  cpro1 baseline tabu 10 4 4 30 1000")]
pub struct Args {
    #[arg(value_parser = flags::methods())]
    method: Method,
    n: u32,
    w: u32,
    d: u32,
    size: usize,
    seed: u64,
}

pub fn run(args: Args) -> anyhow::Result<Exit> {
    let mut search = Search::new(Cell::new(args.n, args.d, args.w)?);
    (search.method, search.target, search.seed) = (args.method, Some(args.size), args.seed);
    let code = search.run()?.best.code;
    let Some(words) = code.words().get(..args.size) else { return Ok(Exit::No) };
    let code = Code::new(args.n, words.to_vec())?;
    terminal::say(formats::write(&code, Format::Plain, &[]).trim_end())?;
    Ok(Exit::Done)
}
