//! Constant weight binary codes: a plain verifier, the field's file formats, known bounds
//! and fast searches.

mod bounds;
mod cell;
mod code;
pub mod formats;
mod permutation;
pub mod text;
mod verify;

pub use bounds::{Bounds, Known, Standing};
pub use cell::{Cell, CellError};
pub use code::{Code, CodeError, MAX_LENGTH};
pub use permutation::Permutation;
pub use verify::{Fault, Verification, verify};
