//! The circuit itself, in other tools' formats.

pub mod dot;
pub mod image;
#[cfg(test)]
mod tests;
pub mod verilog;
