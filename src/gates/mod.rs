//! Lowers a netlist to one-bit gates and flip-flops, with its memories left as blocks.

mod arithmetic;
mod builder;
mod chains;
mod delay;
mod fixed;
mod lower;
mod network;
mod pack;
mod rows;
mod sweep;
#[cfg(test)]
mod tests;

pub use arithmetic::Adder;
pub use chains::{Chains, MuxArm};
pub use delay::{GateDelays, instant_reads};
pub use lower::{TooLarge, lower, lower_unlimited};
pub use network::{Gate, Net, NetRead, NetWrite, Network};
pub use pack::Packed;
