//! Synthesizable Verilog-2005, with a test bench.

mod expression;
mod files;
mod memory;
mod names;
mod structural;
mod syntax;
mod testbench;
mod top;
mod wires;
mod words;

pub use files::{FILE_NAMES, MARK, VerilogExport, VerilogFile};
