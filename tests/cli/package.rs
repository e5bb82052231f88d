//! The packages that `cargo package` makes hold every file that their build reads.

use crate::support::Ran;
use std::path::{Path, PathBuf};
use std::process::Command;

fn files_under(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files_under(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.canonicalize().unwrap_or_else(|e| panic!("{}: {e}", path.display()))],
    }
}

/// A path that is put together from the package's root stands for all of the folder that it names.
fn included_by(source: &Path, root: &Path) -> Vec<PathBuf> {
    let text = std::fs::read_to_string(source).unwrap();
    let calls = ["include_str!(", "include_bytes!("].map(|call| text.split(call).skip(1));
    let named = calls.into_iter().flatten().map(|call| {
        let mut literals = call.split('"').skip(1).step_by(2);
        match literals.next().unwrap() {
            "CARGO_MANIFEST_DIR" => root.join(literals.next().unwrap().trim_start_matches('/')),
            relative => source.with_file_name(relative),
        }
    });
    named.flat_map(|path| files_under(&path)).collect()
}

#[test]
fn each_package_holds_its_sources_and_all_that_they_include() {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).canonicalize().unwrap();
    for (package, root, example) in [
        ("cpro1", workspace.clone(), "runs/offline/list.md"),
        ("cpro1-kernels", workspace.join("kernels"), "bounds.csv"),
    ] {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["package", "--list", "--allow-dirty", "--offline", "--package", package]);
        let listed = Ran::from(cargo.current_dir(&workspace)).exits(0).stdout;
        let listed: Vec<_> = listed.lines().map(|name| root.join(name)).collect();
        let mut needed = files_under(&root.join("src"));
        needed.retain(|file| file.extension().is_some_and(|end| end == "rs"));
        needed.extend(needed.clone().iter().flat_map(|source| included_by(source, &root)));
        assert!(needed.contains(&root.join(example)), "the search for included files is broken");
        needed.retain(|file| !listed.contains(file));
        assert!(needed.is_empty(), "{package} lacks {needed:?}");
    }
}
