//! `doctor`, `completions` and `--help`.

use crate::endpoint::{Answer, Endpoint};
use crate::support::{Ran, Scratch};

#[test]
fn doctor_passes_a_sound_machine_and_asks_no_endpoint_unless_one_is_set() {
    let ran = Scratch::new().run("doctor").exits(0);
    let marks: Vec<Vec<_>> =
        ran.stdout.lines().map(|line| line.split_whitespace().take(2).collect()).collect();
    let expected = [["compiler", "ok"], ["sandbox", "ok"], ["cpu", "ok"], ["endpoint", "skipped"]];
    assert_eq!(marks, expected);
}

#[test]
fn doctor_tries_the_endpoint() {
    let scratch = Scratch::new();
    let doctor = |endpoint: &Endpoint| {
        let mut command = scratch.command(&format!("doctor --base-url {}", endpoint.url()));
        Ran::from(command.env("OPENAI_API_KEY", "sk-of-the-test"))
    };
    doctor(&Endpoint::start(|_| Answer::text("ready"))).exits(0).prints("endpoint  ok");
    let refusing = Endpoint::start(|_| Answer::error(401, "invalid_api_key", "Wrong key"));
    doctor(&refusing).exits(1).prints("endpoint  FAILED").prints("OPENAI_API_KEY");
}

#[test]
fn doctor_says_how_to_mend_the_compiler_and_the_temporary_folder() {
    let scratch = Scratch::new();
    for (name, value, cure) in [
        ("CC", "no-such-compiler", "`no-such-compiler` was not found; install gcc"),
        ("CC", "false", "cannot build a test program; install gcc"),
        ("TMPDIR", "missing", "point TMPDIR elsewhere"),
    ] {
        let ran = Ran::from(scratch.command("doctor").env(name, value));
        ran.exits(1).prints("compiler  FAILED").prints(cure);
    }
}

#[test]
fn every_help_has_an_example_of_its_own_command() {
    let scratch = Scratch::new();
    let mut commands = vec![String::new()];
    let mut seen = 0;
    while let Some(command) = commands.pop() {
        for flag in ["-h", "--help"] {
            let help = scratch.run(&format!("{command} {flag}")).exits(0).stdout;
            let (_, examples) = help.split_once("\nExample").unwrap_or_default();
            assert!(examples.contains(&format!("cpro1{command} ")), "{command} {flag}:\n{help}");
        }
        let help = scratch.run(&format!("{command} -h")).stdout;
        let listed = help.lines().skip_while(|&line| line != "Commands:").skip(1);
        let names = listed.map_while(|line| line.strip_prefix("  ")?.split(' ').next());
        let names = names.filter(|&name| !name.is_empty() && name != "help");
        commands.extend(names.map(|name| format!("{command} {name}")));
        seen += 1;
    }
    assert!(seen > 3, "the list of commands was not found");
}

#[test]
fn bash_completes_commands_and_flags() {
    let scratch = Scratch::new();
    scratch.write("completions", scratch.run("completions bash").exits(0).stdout);
    let complete = |words: &str| {
        let script = format!(
            "source completions; COMP_WORDS=(cpro1 {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             _cpro1 cpro1 ${{COMP_WORDS[-1]}} ${{COMP_WORDS[-2]}}; echo ${{COMPREPLY[*]}}"
        );
        let mut bash = std::process::Command::new("bash");
        Ran::from(bash.args(["-c", &script]).current_dir(scratch.dir())).exits(0).stdout
    };
    assert_eq!(complete("doc"), "doctor\n");
    assert_eq!(complete("doctor --base"), "--base-url\n");
    assert_eq!(complete("wor"), "\n", "hidden commands are not offered");
    scratch.run("completions zsh").exits(0).prints("#compdef cpro1");
    scratch.run("completions fish").exits(0).prints("complete -c cpro1");
}
