//! `cpro1 bounds`.

use super::flags::{CellFlags, TableFlag};
use crate::exit::Exit;
use crate::terminal;
use serde_json::json;

/// Look up what is known about A(n,d,w)
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cpro1 bounds -n 22 -d 10 -w 8")]
pub struct Args {
    #[command(flatten)]
    cell: CellFlags,
    #[command(flatten)]
    table: TableFlag,
    /// Print a JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<Exit> {
    let (cell, table) = (args.cell.cell()?, args.table.table()?);
    let known = table.lookup(cell);
    let (name, upper) = (table.name(), known.upper);
    if args.json {
        let object = json!({
            "n": cell.n(), "d": cell.d(), "w": cell.w(),
            "lower": known.lower, "claimed": known.claimed, "upper": upper,
            "upper_source": if known.upper_is_tabulated { "table" } else { "johnson" },
            "table": name,
        });
        terminal::say(object.to_string())?;
        return Ok(Exit::Done);
    }
    let mut lines = vec![match known.lower {
        Some(lower) if lower == upper => format!("{cell} = {lower}, by {name}"),
        Some(lower) => format!("{lower} <= {cell} <= {upper}, by {name}"),
        None => format!("{cell} is not in {name}"),
    }];
    lines.extend(known.claimed.map(|claimed| format!("{claimed} words are claimed elsewhere")));
    if !known.upper_is_tabulated && upper < u64::MAX {
        lines.push(format!("{cell} <= {upper} is the Johnson bound"));
    }
    if 2 * cell.w() > cell.n() {
        let (n, d, w) = (cell.n(), cell.d(), cell.n() - cell.w());
        lines.push(format!("{cell} = A({n},{d},{w}), by complementing every word"));
    }
    terminal::say(lines.join("\n"))?;
    Ok(Exit::Done)
}
