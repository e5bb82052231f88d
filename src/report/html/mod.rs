//! The report: one HTML file that holds its data, style and script, and may load nothing else.
//!
//! The script builds the page from JSON with text nodes alone, so no model's text becomes markup.
//! Candidates' pages are most of the data; they are compressed in bundles, unpacked on demand.

mod candidate;
mod overview;

use super::dossier::Dossier;
use super::{Pool, Sweep};
use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::{Compression, write::GzEncoder};
use overview::Overview;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use std::io::Write;

const PAGES_IN_A_BUNDLE: usize = 32;
const STYLE: &str = include_str!("report.css");
const SCRIPT: &str = concat!(
    "'use strict';\n",
    include_str!("elements.js"),
    include_str!("charts.js"),
    include_str!("overview.js"),
    include_str!("leaderboard.js"),
    include_str!("candidate.js"),
    include_str!("sweep.js"),
    include_str!("main.js"),
);

pub fn page(pool: Option<&Pool>, sweep: Option<&Sweep>) -> Result<String> {
    let mut bundles = String::new();
    let campaign = pool.map(|pool| campaign(pool, &mut bundles)).transpose()?;
    let data = json!({"campaign": campaign, "sweep": sweep, "version": env!("CARGO_PKG_VERSION")});
    let data = data.to_string().replace('<', "\\u003c");
    let hash = |text: &str| BASE64_STANDARD.encode(Sha256::digest(text));
    let policy = format!(
        "default-src 'none'; img-src data:; style-src 'sha256-{}'; script-src 'sha256-{}'",
        hash(STYLE),
        hash(SCRIPT)
    );
    Ok(format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>cpro1 report</title>
<style>{STYLE}</style>
</head>
<body>
<noscript>This report needs JavaScript. <code>cpro1 leaderboard</code> prints its main table.</noscript>
<script type="application/json" id="data">{data}</script>
{bundles}<script>{SCRIPT}</script>
</body>
</html>
"#
    ))
}

/// Returns the overview, and appends the candidates' pages to `bundles`.
fn campaign(pool: &Pool, bundles: &mut String) -> Result<Value> {
    let mut overview = Overview::new(pool)?;
    for (number, rows) in pool.rows.chunks(PAGES_IN_A_BUNDLE).enumerate() {
        let mut pages = serde_json::Map::new();
        for row in rows {
            let dossier = Dossier::read(pool, row)?;
            overview.add(&dossier, number);
            pages.insert(row.rank.to_string(), candidate::page(&dossier, overview.rounds_of(row))?);
        }
        let mut packed = GzEncoder::new(Vec::new(), Compression::default());
        packed.write_all(&serde_json::to_vec(&pages)?)?;
        let packed = BASE64_STANDARD.encode(packed.finish()?);
        *bundles +=
            &format!("<script type=\"text/plain\" id=\"bundle-{number}\">{packed}</script>\n");
    }
    overview.finish()
}

/// Tenths of a millisecond are enough, and keep the file small.
fn rounded(seconds: f64) -> f64 {
    (seconds * 1e4).round() / 1e4
}
