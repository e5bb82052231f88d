//! cpro1: searches for combinatorial objects, proposed by a language model or built in.

mod campaign;
mod cli;
mod duration;
mod executor;
mod exit;
mod interrupt;
mod llm;
mod problem;
mod report;
mod sandbox;
mod store;
mod terminal;

fn main() -> std::process::ExitCode {
    cli::main().into()
}
