//! A netlist as one-bit gates and flip-flops: its size, its delays, and an engine that runs it.

mod subject;

pub use subject::Subject;

use crate::engine::{Engine, Interpreter, Watch};
use crate::netlist::Netlist;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Adder {
    Ripple,
    Prefix,
}

/// Not lowered yet: this is the word-level interpreter.
pub fn engine(netlist: &Netlist, watch: &Watch, _adder: Adder) -> Box<dyn Engine> {
    Box::new(Interpreter::new(netlist, watch))
}
