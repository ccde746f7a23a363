//! The circuit itself, in other tools' formats.

pub mod image;
pub mod verilog;
