//! Problems that a `problem_def.py` defines.

use crate::endpoint::{Answer, Endpoint, Purpose};
use crate::support::{Ran, Scratch};

const RULER_PROGRAM: &str = include_str!("programs/ruler.c");

/// A folder with `rulers.py`: the definition of `cpro1 init`, small instances, and `changes`.
pub fn rulers(changes: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.run("init rulers.py").exits(0);
    let lists = "DEV_INSTANCES = [[4, 6], [5, 11], [6, 17]]\nOPEN_INSTANCES = [[7, 25]]\n";
    scratch.write("rulers.py", scratch.read("rulers.py") + lists + changes);
    scratch.write("ruler.c", RULER_PROGRAM);
    scratch
}

pub fn ruler_model() -> Endpoint {
    Endpoint::start(|call| match call.purpose() {
        Purpose::Program => Answer::text(format!("```c\n{RULER_PROGRAM}```")),
        _ => call.tiny_answer(),
    })
}

pub fn ruler_run(model: &Endpoint) -> String {
    format!(
        "run --problem rulers.py --base-url {} --batches 1 --batch-size 1 --out run --protocol \
         paper --tuning-rounds 1 --first-limit 5s --confirm 0 --open-limit 5s --open-seeds 1",
        model.url()
    )
}

#[test]
fn a_run_puts_the_definition_to_the_model_and_keeps_it_with_its_solutions() {
    let (scratch, model) = (rulers(""), ruler_model());
    scratch.run(&ruler_run(&model)).exits(0);
    assert!(model.calls().iter().any(|call| call.prompt().contains("A Golomb ruler GR(m,L) is")));
    assert_eq!(scratch.read("run/problem_def.py"), scratch.read("rulers.py"));
    assert_eq!(scratch.read("run/solutions/result-4-6-seed1000.txt"), "0 1 4 6\n");
    std::fs::remove_file(scratch.path("rulers.py")).unwrap();
    scratch.run("resume run").exits(0).prints("GR(7,25)");
    let verify = "verify --problem run/problem_def.py run/solutions/result-7-25-seed1000.txt";
    scratch.run(verify).exits(0).prints("valid GR(7,25)");
}

#[test]
fn init_leaves_a_file_alone() {
    let scratch = Scratch::new();
    scratch.write("problem_def.py", "mine");
    scratch.run("init").exits(2).notes("exists already");
    assert_eq!(scratch.read("problem_def.py"), "mine");
}

#[test]
fn verify_judges_every_file_and_exits_with_the_worst() {
    let scratch = rulers("");
    scratch.write("result-4-6-seed1.txt", "\u{feff}0\t1\t4\t6\r\n");
    scratch.write("result-4-7.txt", "0 1 2 7\n");
    scratch.write("ruler.txt", "0 1 4 6\n");
    let verify = |files: &str| scratch.run(&format!("verify --problem rulers.py {files}"));
    let lines = verify("result-4-7.txt result-4-6-seed1.txt --json").exits(1).stdout;
    let rows: Vec<serde_json::Value> = lines.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!([&rows[0]["valid"], &rows[1]["valid"]], [false, true]);
    assert_eq!(rows[1]["parameters"], serde_json::json!({"m": 4, "L": 6}));
    verify("ruler.txt result-4-7.txt")
        .exits(2)
        .notes("give m,L with --instance")
        .prints("invalid as");
    verify("ruler.txt --instance 4,6").exits(0).prints("ruler.txt: valid GR(4,6)");
    verify("ruler.txt --instance 4").exits(2).notes("one value for each of m,L");
}

#[test]
fn a_verifier_that_raises_hangs_or_dies_is_blamed_and_replaced() {
    let scratch = rulers(
        "VERIFY_SECONDS = 0.5
sound = v
def v(text, params):
    import os
    print('chatter', os.environ.get('OPENAI_API_KEY'))
    assert 'OPENAI_API_KEY' not in os.environ
    if text and params == [4, 6]: 1 / 0
    while text and params == [4, 7]: pass
    if text and params == [4, 8]: os._exit(1)
    return sound(text, params)
",
    );
    scratch.write("dev.csv", "L;M\n6;4\n7;4\n8;4\n9;4\n");
    let arguments = "try ruler.c --problem rulers.py --dev dev.csv --limit 5s --jobs 1 --json";
    let row = Ran::from(scratch.command(arguments).env("OPENAI_API_KEY", "sk-1")).exits(0).json();
    for (label, verdict, detail) in [
        ("GR(4,6)", "verifier_fault", "ZeroDivisionError: division by zero on line"),
        ("GR(4,7)", "verifier_fault", "no answer within 0.5s"),
        ("GR(4,8)", "verifier_fault", "ended without an answer"),
        ("GR(4,9)", "solved", ""),
    ] {
        let mut trials = row["trials"].as_array().unwrap().iter();
        let trial = trials.find(|trial| trial["instance"] == label).unwrap();
        assert_eq!(trial["verdict"], verdict, "{trial}");
        assert!(trial["detail"].as_str().unwrap().contains(detail), "{trial}");
    }
}

#[test]
fn a_broken_definition_is_refused_before_the_model_is_asked() {
    let (scratch, model) = (rulers(""), ruler_model());
    let sound = scratch.read("rulers.py");
    let on_new_line = format!("rulers.py:{}: ", sound.lines().count() + 1);
    for (change, place, message) in [
        ("def v(:", &*on_new_line, "SyntaxError"),
        ("import not_installed", &on_new_line, "No module named 'not_installed'; install it"),
        ("DEV_INSTANCES = [[4]]", &on_new_line, "DEV_INSTANCES holds [4]; give a list with one"),
        ("def v(text): return False", &on_new_line, "v must be a function of (text, params)"),
        ("def v(text, params): return True", &on_new_line, "v accepts an empty output"),
        ("del PROB_DEF", "", "PROB_DEF is not defined"),
    ] {
        scratch.write("rulers.py", format!("{sound}{change}\n"));
        scratch.run(&ruler_run(&model)).exits(2).notes(place).notes(message);
    }
    let mut without_python = scratch.command(&ruler_run(&model));
    Ran::from(without_python.env("CPRO1_PYTHON", "no-python")).exits(2).notes("install Python");
    assert!(model.calls().is_empty() && !scratch.path("run").exists());
}
