//! hclsim simulates the Y86 processors of *Computer Systems: A Programmer's Perspective* from
//! their HCL control logic.
//!
//! The library's whole interface is [`run`], which is the command line. For results as data, pass
//! `--json`. `docs/architecture.md` is a map of the modules.

mod cexpr;
mod cli;
mod datapath;
mod engine;
mod export;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod gates;
mod hcl;
mod ids;
mod isa;
mod netlist;
mod report;
mod source;
#[cfg(test)]
mod testing;
mod timing;
mod trace;
mod verify;
mod view;

pub use cli::run;
