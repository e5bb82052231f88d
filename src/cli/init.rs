//! `cpro1 init`: writes a problem definition to start from.

use crate::exit::Exit;
use crate::{problem, terminal};
use anyhow::{Context, Result, bail};
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

/// Write a small working problem definition to start your own from
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cpro1 init rulers.py")]
pub struct Args {
    /// The file to create; one that exists is left alone
    #[arg(default_value = "problem_def.py")]
    file: PathBuf,
}

pub fn run(args: Args) -> Result<Exit> {
    let name = args.file.to_string_lossy();
    let file = std::fs::File::create_new(&args.file);
    if file.as_ref().is_err_and(|error| error.kind() == ErrorKind::AlreadyExists) {
        bail!("{name} exists already; give another name, as in `cpro1 init other.py`");
    }
    file.and_then(|mut file| file.write_all(problem::EXAMPLE.as_bytes()))
        .with_context(|| format!("cannot write {name}"))?;
    let quoted = shlex::try_quote(&name)?;
    terminal::say(format!(
        "Wrote {name}, which asks for Golomb rulers. Edit it, then:\n  \
         cpro1 run --problem {quoted} --dry-run\n  \
         cpro1 try program.c --problem {quoted}"
    ))?;
    Ok(Exit::Done)
}
