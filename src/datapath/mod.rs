//! Builds SEQ, SEQ+ and PIPE from hand-coded units, and plugs a file's HCL into them.

mod advice;
mod board;
mod bundled;
mod c_text;
mod circuit;
mod compile;
mod detect;
mod elaborate;
mod hardware;
mod mistake;
mod names;
mod own_state;
mod pipe;
mod seq;
mod signal;
mod units;
mod wiring;

pub use bundled::{BUNDLED, Bundled};
pub use circuit::{Circuit, Datapath, Design};
pub use compile::{Compiled, Options, compile};
pub use hardware::{Hardware, ReadPortKind, is_register_file};
pub use signal::{Bank, BankField, Driver, Logic, Signal, SignalId, Stage, ValueKind};
