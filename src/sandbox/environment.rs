//! The environment variables that trusted helpers, such as Python and Slurm, may see.
//!
//! It is a list of what may pass, so that a key stays private under any name.

use std::ffi::{OsStr, OsString};

#[rustfmt::skip]
const NAMES: &[&str] = &[
    "PATH", "HOME", "USER", "LOGNAME", "LANG", "LC_ALL", "CC", "LD_LIBRARY_PATH", "CPRO1_PYTHON",
    "PYTHONPATH", "PYTHONHOME", "VIRTUAL_ENV", "CONDA_PREFIX", "PYENV_ROOT", "PYENV_VERSION",
    "SLURM_CONF", "SLURM_CONF_SERVER",
];

fn is_public(name: &OsStr) -> bool {
    name.to_str().is_some_and(|name| NAMES.contains(&name) || name.starts_with("SBATCH_"))
}

pub fn public() -> Vec<(OsString, OsString)> {
    std::env::vars_os().filter(|(name, _)| is_public(name)).collect()
}

pub(super) fn private_names() -> impl Iterator<Item = OsString> {
    std::env::vars_os().map(|(name, _)| name).filter(|name| !is_public(name))
}
