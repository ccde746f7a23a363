//! Builds SEQ, SEQ+, PIPE and the bare datapath from hand-coded units, and plugs a file's HCL into them.

mod advice;
mod alu;
mod bare;
mod builder;
mod bundled;
mod c_logic;
mod c_text;
mod cache;
mod cache_shape;
mod circuit;
mod compile;
mod demands;
mod detect;
mod elaborate;
mod file_kind;
mod hardware;
mod hclrs;
mod kind;
mod logic_signals;
mod loops;
mod memory;
mod mistake;
mod names;
mod operators;
mod own_state;
mod pipe;
mod pipe_register;
mod plug_in;
mod ports;
mod purpose;
mod reach;
mod register_file;
mod seq;
mod settings;
mod signal;
mod symbols;
#[cfg(test)]
mod tests;
mod units;

pub use bundled::{BUNDLED, Bundled};
pub use cache_shape::{CacheShape, CacheSide, Caches};
pub use circuit::{Circuit, Design};
pub use compile::{Compiled, Options, analyze, compile};
pub use file_kind::{ARGUMENT_ORDER, FileKind, unless_it_is_a_design};
pub use hardware::Hardware;
pub use kind::Datapath;
pub use names::hcl_name;
pub use ports::{BookPorts, CachePorts, OperandPort, Pipeline, PipelineStage, Ports};
pub use settings::{Settings, Sign};
pub use signal::{
    Bank, BankField, Driver, Logic, Role, Signal, SignalId, Stage, ValueKind, radix_for,
};
pub use symbols::{Meaning, Symbol, SymbolKind, Wiring};
pub use units::Unit;
