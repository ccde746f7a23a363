//! The circuit itself, in other tools' formats.

pub mod dot;
pub mod image;
pub mod logisim;
#[cfg(test)]
mod tests;
pub mod verilog;
