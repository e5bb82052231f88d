//! Constant weight binary codes.
