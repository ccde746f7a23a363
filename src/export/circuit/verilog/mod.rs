//! Synthesizable Verilog-2005, with a test bench.

mod expression;
mod files;
mod frame;
mod memory;
mod names;
mod structural;
mod syntax;
mod testbench;
mod words;

pub use files::{FILE_NAMES, File, MARK, Verilog};
