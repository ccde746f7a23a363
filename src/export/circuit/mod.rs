//! The circuit itself, in other tools' formats.

pub mod dot;
pub mod image;
pub mod verilog;
