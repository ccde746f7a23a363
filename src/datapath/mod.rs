//! Builds SEQ, SEQ+, PIPE and the bare datapath from hand-coded units, and plugs a file's HCL into them.

mod builder;
mod bundled;
mod cache_shape;
mod circuit;
mod compile;
mod detect;
mod elaborator;
mod file_kind;
mod hardware;
mod mistake;
mod operators;
mod ports;
mod processors;
mod settings;
mod signal;
#[cfg(test)]
mod tests;
mod units;

pub use bundled::{BUNDLED, Bundled};
pub use cache_shape::{CacheShape, CacheSide, Caches};
pub use circuit::{Circuit, Design};
pub use compile::{Compiled, Options, analyze, compile};
pub use elaborator::names::hcl_name;
pub use elaborator::symbols::{Meaning, Symbol, SymbolKind, Wiring};
pub use file_kind::{ARGUMENT_ORDER, FileKind, unless_it_is_a_design};
pub use hardware::Hardware;
pub use ports::{BookPorts, CachePorts, OperandPort, Pipeline, PipelineStage, Ports};
pub use processors::Datapath;
pub use settings::{Settings, Sign};
pub use signal::{
    Bank, BankField, Driver, Logic, Role, Signal, SignalId, Stage, ValueKind, radix_for,
};
pub use units::Unit;
