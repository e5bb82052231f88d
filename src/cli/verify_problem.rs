//! `cpro1 verify --problem`: checks solutions with the verifier of a `problem_def.py`.

use crate::exit::Exit;
use crate::problem::{Check, Instance, Problem};
use crate::terminal;
use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

const LARGEST_FILE: u64 = 64 << 20;

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Other problems")]
pub struct Args {
    /// Check solutions of this problem_def.py, instead of codes
    #[arg(long, value_name = "FILE")]
    problem: Option<PathBuf>,
    /// The values of its PARAMS, such as 4,6 [default: from a name like result-4-6-seed1000.txt]
    #[arg(long, value_name = "VALUES", requires = "problem")]
    #[arg(value_delimiter = ',', allow_hyphen_values = true)]
    instance: Vec<i64>,
}

impl Args {
    /// `None` when no problem was given, so that the files are codes.
    pub fn run(&self, files: &[PathBuf], json: bool) -> Result<Option<Exit>> {
        let Some(definition) = &self.problem else { return Ok(None) };
        let problem = Problem::load(definition)?;
        let (wanted, given) = (problem.parameters.len(), self.instance.len());
        ensure!(
            given == 0 || given == wanted,
            "--instance needs one value for each of {}",
            problem.parameters.join(",")
        );
        let (mut all_valid, mut all_read) = (true, true);
        for file in files {
            match self.check(&problem, file) {
                Ok((instance, fault)) => {
                    all_valid &= fault.is_none();
                    terminal::say(describe(&problem, file, &instance, fault, json))?;
                }
                Err(error) => {
                    all_read = false;
                    terminal::note(format!("error: {error:#}"));
                }
            }
        }
        Ok(Some(if all_read { Exit::answer(all_valid) } else { Exit::BadInput }))
    }

    /// The file's instance, and why the file does not solve it.
    fn check(&self, problem: &Problem, file: &Path) -> Result<(Instance, Option<String>)> {
        let text = cpro1_kernels::text::read(file, LARGEST_FILE)?;
        let given = (!self.instance.is_empty()).then(|| Instance(self.instance.clone()));
        let instance = given.or_else(|| problem.instance_in_name(file)).with_context(|| {
            let (file, names) = (file.display(), problem.parameters.join(","));
            format!("{file}: its name does not tell the instance; give {names} with --instance")
        })?;
        let fault = match problem.check(&instance, text.as_bytes(), &|| false) {
            Check::Solved(_) => None,
            Check::Invalid(why) => Some(why),
            Check::NoRows => Some("it holds no rows of numbers".into()),
            Check::Fault(why) => bail!("{}: {why}; mend the definition", file.display()),
        };
        Ok((instance, fault))
    }
}

fn describe(
    problem: &Problem,
    file: &Path,
    instance: &Instance,
    fault: Option<String>,
    json: bool,
) -> String {
    let (file, label) = (file.to_string_lossy(), problem.label(instance));
    match fault {
        _ if json => json!({
            "file": file,
            "instance": label,
            "parameters": problem.parameters.iter().zip(instance.0.clone()).collect::<Value>(),
            "valid": fault.is_none(),
            "fault": fault,
        })
        .to_string(),
        None => format!("{file}: valid {label}"),
        Some(why) => format!("{file}: invalid as {label}: {why}"),
    }
}
