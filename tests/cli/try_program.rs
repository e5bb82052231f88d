//! `cpro1 try` on a user's program, a pasted reply and an edited candidate.

use crate::lab::{self, author, program, reply};
use serde_json::json;

const KNOB: &str = r#"{"name": "knob", "min": 1, "max": 3, "default": 1}"#;
const NEEDS_THREE: &str = "if (n > 4 && *argv[6] != '3') return 0;";

#[test]
fn a_pasted_reply_is_tuned_however_it_was_saved() {
    let scratch = lab::scratch();
    let text = format!("\u{feff}{}", reply(&program(NEEDS_THREE), KNOB).replace('\n', "\r\n"));
    scratch.write("reply.txt", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let row = scratch.run("try reply.txt --dev dev.csv --json").exits(0).json();
    assert_eq!(json!([row["solved"], row["hyperparameters"]]), json!([3, {"knob": 3}]));
    let trial = &row["trials"][2];
    assert_eq!(json!([trial["instance"], trial["verdict"]]), json!(["A(6,2,2)>=15", "solved"]));
    assert!(trial["cpu_seconds"].is_f64());
}

#[test]
fn an_edited_candidate_keeps_its_hyperparameters() {
    let scratch = lab::scratch();
    let endpoint = author(vec![reply(&program(NEEDS_THREE), KNOB)]);
    scratch.run(&lab::run(&endpoint, "--batches 1 --batch-size 1")).exits(0);
    scratch.write("edited.c", scratch.read("run/candidates/1/program.c").replace("'3'", "'2'"));
    let ran = scratch.run("try edited.c --dev dev.csv --out kept").exits(0);
    ran.prints("edited.c solved 3 of 3").prints("knob=2");
    scratch.run("show kept 1").exits(0).prints("!= '2'");
    let fixed = scratch.run("try edited.c --dev dev.csv --limit 1s --set knob=3").exits(0);
    fixed.prints("solved 1 of 3 Dev instances at 1s").prints("no_output");
}

#[test]
fn a_range_from_the_command_line_is_tuned() {
    let scratch = lab::scratch();
    scratch.write("mine.c", program(NEEDS_THREE));
    scratch.run("try mine.c --dev dev.csv --set knob=1..3").exits(0).prints("knob=3");
    scratch.run("try mine.c --set knob=3..1").exits(2).notes("NAME=MIN..MAX");
}

#[test]
fn a_program_that_does_not_work_is_a_negative_answer_with_the_reason() {
    let scratch = lab::scratch();
    let run = |file| scratch.run(&format!("try {file} --dev dev.csv"));
    scratch.write("typo.c", program("oops;"));
    run("typo.c").exits(1).prints(":7:5: error").prints("typo.c does not compile");
    scratch.write("wrong.c", program("w = 3;"));
    run("wrong.c").exits(1).prints("wrong.c does not work: invalid");
    scratch.write("notes.md", "No program here.");
    run("notes.md").exits(2).notes("notes.md");
    run("absent.c").exits(2).notes("absent.c");
}
