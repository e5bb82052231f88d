//! Views of runs and codes: tables, JSON, CSV, the HTML report and plots. Nothing here writes to a run.

pub mod plot;
