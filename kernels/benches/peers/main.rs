//! Measures the paper's four heuristics against the paper's own programs, one at a time on one
//! core, and prints the tables of docs/performance.md.
//!
//!     cargo bench -p cpro1-kernels --bench peers -- /folder/of/built/programs [PART...]

mod peer;

use cpro1_kernels::{Cell, Method, Outcome, Search, VectorPath};
use peer::Peer;
use std::collections::BTreeMap;
use std::process::ExitCode;
use std::time::{Duration, Instant};

type Part = (&'static str, fn(&Peer));

const PARTS: [Part; 7] = [
    ("memory", memory),
    ("moves", moves),
    ("solving", solving),
    ("builds", builds),
    ("rounds", rounds),
    ("cores", cores),
    ("sizes", sizes),
];
const PEER_SEEDS: u64 = 20;
const OWN_SEEDS: u64 = 40;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|a| !a.starts_with('-')).collect();
    let Some((folder, wanted)) = arguments.split_first() else {
        eprintln!("Name the folder that holds the built programs of Constructive-Codes/CWBC.");
        return ExitCode::SUCCESS;
    };
    let peer = match Peer::new(folder.as_ref()) {
        Ok(peer) => peer,
        Err(why) => {
            eprintln!("error: {why}");
            return ExitCode::from(2);
        }
    };
    let paths: String = VectorPath::available().iter().map(|path| format!(" {path} |")).collect();
    println!("| measure | on | peer |{paths}");
    for (name, part) in PARTS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            part(&peer);
        }
    }
    ExitCode::SUCCESS
}

fn cell(n: u32, d: u32, w: u32) -> Cell {
    Cell::new(n, d, w).unwrap()
}

fn search(cell: Cell, method: Method, seconds: f64) -> Search {
    let mut search = Search::new(cell);
    (search.method, search.seed) = (method, 1);
    search.time = Some(Duration::from_secs_f64(seconds));
    search
}

fn timed(search: &Search) -> (Outcome, f64) {
    let began = Instant::now();
    (search.run().unwrap(), began.elapsed().as_secs_f64())
}

/// Prints a row, with what `ratio` makes of `search` on each path.
fn row(
    measure: &str,
    on: String,
    peer: String,
    mut search: Search,
    ratio: impl Fn(&Search) -> f64,
) {
    let on_path = |path| {
        search.path = path;
        format!(" {:.1}× |", ratio(&search))
    };
    let ratios: String = VectorPath::available().into_iter().map(on_path).collect();
    println!("| {measure} | {on} | {peer} |{ratios}");
}

/// Steps a second, over as many seeds as it takes to fill `seconds`.
fn rate(seconds: f64, mut steps_and_seconds: impl FnMut(u64) -> (f64, f64)) -> f64 {
    let (mut steps, mut spent, mut seed) = (0.0, 0.0, 0);
    while spent < seconds {
        seed += 1;
        let (more, time) = steps_and_seconds(seed);
        (steps, spent) = (steps + more, spent + time);
    }
    steps / spent
}

fn own_rate(search: &Search) -> f64 {
    let mut search = search.clone();
    rate(search.time.unwrap().as_secs_f64(), |seed| {
        search.seed = seed;
        let (outcome, seconds) = timed(&search);
        (outcome.steps as f64, seconds)
    })
}

fn moves(peer: &Peer) {
    for (n, d, w, size) in [(22, 10, 8, 25), (31, 16, 14, 24), (35, 18, 16, 22), (18, 6, 6, 133)] {
        let mut tabu = search(cell(n, d, w), Method::Tabu, 1.0);
        tabu.target = Some(size);
        let theirs = rate(2.0, |seed| peer.tabu_moves(tabu.cell, size, seed, 2));
        let on = format!("{} size {size}", tabu.cell);
        row("tabu moves a second", on, format!("{theirs:.0}"), tabu, |tabu| {
            own_rate(tabu) / theirs
        });
    }
}

fn solving(peer: &Peer) {
    for (n, d, w, size) in [(22, 10, 8, 24), (15, 6, 7, 69)] {
        let mut tabu = search(cell(n, d, w), Method::Tabu, 1e6);
        tabu.target = Some(size);
        let mean = |seconds: &dyn Fn(u64) -> f64, seeds| {
            (1..=seeds).map(seconds).sum::<f64>() / seeds as f64
        };
        let theirs = mean(&|seed| peer.tabu_seconds_to_solve(tabu.cell, size, seed), PEER_SEEDS);
        let on = format!("{} size {size}", tabu.cell);
        row("tabu mean time to solution", on, format!("{theirs:.2} s"), tabu, |tabu| {
            let seconds = |seed| {
                let mut tabu = tabu.clone();
                tabu.seed = seed;
                timed(&tabu).1
            };
            theirs / mean(&seconds, OWN_SEEDS)
        });
    }
}

fn build_row(peer: &Peer, method: Method, cell: Cell, slice_bits: u32, seconds: [f64; 2]) {
    let built = peer.builds(method, cell, slice_bits, seconds[0]);
    let (count, theirs) = (built.sizes.len(), built.sizes.len() as f64 / built.seconds);
    let mut own = search(cell, method, seconds[1]);
    own.slice_bits = slice_bits;
    let (measure, on) = match method {
        Method::Rsdh => ("rsdh builds a second".into(), cell.to_string()),
        _ => (format!("{method} rounds a second"), format!("{cell} b={slice_bits}")),
    };
    row(&measure, on, format!("{theirs:.2} ({count} made)"), own, |own| own_rate(own) / theirs);
}

fn builds(peer: &Peer) {
    for (n, w, seconds) in [(22, 9, 4.0), (23, 9, 4.0), (24, 9, 6.0), (25, 11, 20.0)] {
        build_row(peer, Method::Rsdh, cell(n, 8, w), 1, [seconds, seconds / 4.0]);
    }
}

fn rounds(peer: &Peer) {
    for (method, n, w, slice_bits, seconds) in [
        (Method::SlicedRsdh, 24, 11, 1, 40.0),
        (Method::SlicedRsdh, 25, 7, 1, 18.0),
        (Method::SlicedRsdh, 28, 6, 2, 40.0),
        (Method::MultiSlicedRsdh, 28, 6, 2, 40.0),
    ] {
        build_row(peer, method, cell(n, 8, w), slice_bits, [seconds, seconds / 3.0]);
    }
}

/// Comes first, while this process has not yet used memory for anything else.
fn memory(peer: &Peer) {
    let theirs = peer.builds(Method::Rsdh, cell(28, 8, 10), 1, 0.0).peak_kilobytes;
    let builds = timed(&search(cell(28, 8, 10), Method::Rsdh, 5.0)).0.steps;
    let ratio = peer::peak_kilobytes(std::process::id()) / theirs;
    let theirs = theirs / 1024.0;
    println!("| rsdh peak memory | A(28,8,10) | {theirs:.0} MB | {ratio:.2}× ({builds} builds) |");
}

fn cores(_: &Peer) {
    for (method, n, d, w, size) in [
        (Method::Tabu, 18, 6, 6, 134),
        (Method::Rsdh, 23, 8, 9, 500),
        (Method::SlicedRsdh, 25, 8, 7, 300),
    ] {
        let mut search = search(cell(n, d, w), method, 4.0);
        search.target = Some(size);
        let one = own_rate(&search);
        search.jobs = 2;
        println!(
            "| {method}, two cores against one | {} | | {:.2}× |",
            search.cell,
            own_rate(&search) / one
        );
    }
}

/// Compares two samples of sizes by the largest gap between their distribution functions.
fn sizes(peer: &Peer) {
    let mut theirs = BTreeMap::new();
    for size in peer.builds(Method::Rsdh, cell(22, 8, 9), 1, 40.0).sizes {
        *theirs.entry(size).or_insert(0) += 1;
    }
    let ours = timed(&search(cell(22, 8, 9), Method::Rsdh, 10.0)).0.build_sizes;
    let up_to =
        |sizes: &BTreeMap<usize, u64>, size| sizes.range(..=size).map(|s| *s.1 as f64).sum::<f64>();
    let [their_count, our_count] = [&theirs, &ours].map(|sizes| up_to(sizes, usize::MAX));
    println!(
        "\n| A(22,8,9) | builds | mean | up to 150 | 151 to 200 | 201 to 250 | 251 to 279 | 280 or more |"
    );
    for (name, sizes, count) in [("peer", &theirs, their_count), ("cpro1", &ours, our_count)] {
        let mean = sizes.iter().map(|(&size, &n)| size as f64 * n as f64).sum::<f64>() / count;
        let share = |ends: &[usize]| {
            format!(" {:.1}% |", 100.0 * (up_to(sizes, ends[1]) - up_to(sizes, ends[0])) / count)
        };
        let shares: String = [0, 150, 200, 250, 279, usize::MAX].windows(2).map(share).collect();
        println!("| {name} | {count} | {mean:.1} |{shares}");
    }
    let gap = |size| (up_to(&theirs, size) / their_count - up_to(&ours, size) / our_count).abs();
    println!(
        "Kolmogorov-Smirnov distance {:.3}; by chance it passes {:.3} one time in twenty.",
        (0..1000).map(gap).fold(0.0, f64::max),
        1.358 * (1.0 / their_count + 1.0 / our_count).sqrt(),
    );
    let sizes = timed(&search(cell(23, 8, 9), Method::Rsdh, 40.0)).0.build_sizes;
    let largest: Vec<_> = sizes.range(400..).collect();
    println!(
        "A(23,8,9), {} builds; (size, builds) from 400 up: {largest:?}",
        up_to(&sizes, usize::MAX)
    );
}
