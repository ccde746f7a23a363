//! A netlist as one-bit gates and flip-flops: its size, its delays, and an engine that runs it.

mod area;
mod arithmetic;
mod chains;
mod delays;
mod excerpt;
mod fixed;
mod logic;
mod lower;
mod network;
mod path;
mod performance;
mod simulator;
mod subject;
#[cfg(test)]
mod tests;
mod timing;

pub use area::{Area, Size};
pub use arithmetic::Adder;
pub use chains::Chains;
pub use delays::Delays;
pub use excerpt::Excerpt;
pub use lower::{TooLarge, lower};
pub use network::{Gate, Net, Network};
pub use path::{CriticalPath, End};
pub use performance::Performance;
pub use simulator::engine;
pub use subject::Subject;
pub use timing::{Timing, critical_path};
