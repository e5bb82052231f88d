//! Every file in records/ is what its name and the index say.

use crate::support::Scratch;
use serde_json::json;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

#[test]
fn every_record_verifies_and_is_above_the_bundled_table() {
    let (scratch, records) =
        (Scratch::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("records"));
    let mut listed = BTreeSet::new();
    for row in csv::Reader::from_path(records.join("index.csv")).unwrap().deserialize() {
        let row: HashMap<String, String> = row.unwrap();
        let [n, d, w, size, table] =
            ["n", "d", "w", "size", "table"].map(|column| row[column].parse::<u64>().unwrap());
        let name = format!("code-{n}-{d}-{w}-{size}.txt");
        scratch.write(&name, std::fs::read(records.join(&name)).unwrap());
        let found = scratch.run(&format!("verify {name} -d {d} --json")).exits(0).json();
        let measured = ["n", "w", "size", "standing"].map(|field| &found[field]);
        assert_eq!(json!(measured), json!([n, w, size, "above"]), "{name}");
        let known = scratch.run(&format!("bounds -n {n} -d {d} -w {w} --json")).exits(0).json();
        assert_eq!(known["claimed"].as_u64().max(known["lower"].as_u64()), Some(table), "{name}");
        assert!(row["command"].starts_with("cpro1 "), "{name}");
        listed.insert(name);
    }
    let names = records.read_dir().unwrap().map(|file| file.unwrap().file_name());
    let names = names.map(|name| name.into_string().unwrap());
    assert_eq!(names.filter(|name| name.starts_with("code-")).collect::<BTreeSet<_>>(), listed);
    assert!(!listed.is_empty());
}
