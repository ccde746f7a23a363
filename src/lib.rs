//! hclsim simulates the Y86 processors of *Computer Systems: A Programmer's Perspective* from
//! their HCL control logic.
//!
//! Text goes in and values come out. Apart from [`run`], which is the whole command line, nothing
//! here touches a file, a clock, a signal or a terminal, so it also builds for WebAssembly.
//!
//! ```
//! use hclsim::{Agreement, Design, Options, TestOptions};
//!
//! let text = hclsim::bundled_design("pipe-std").unwrap();
//! let design = Design::compile("pipe.hcl", &text, &Options::default())?;
//! let program = design.assemble("six.ys", "irmovq $3, %rax\naddq %rax, %rax\nhalt")?;
//!
//! let outcome = program.run(1000);
//! assert_eq!(outcome.register("%rax"), Some(6));
//! assert_eq!(outcome.check().agreement, Agreement::Agrees);
//! assert_eq!(design.test(&TestOptions::default())?.agreement, Agreement::Agrees);
//! # Ok::<(), hclsim::Error>(())
//! ```
//!
//! A [`Design`] can also be [proved](Design::prove), [graded](Design::grade), [timed](Design::timing)
//! and [exported](Design::verilog), and can [score](Design::score) the lab's function.
//!
//! Later releases keep every item here working. They may add fields and variants, and reword any
//! message. `docs/architecture.md` is a map of the modules behind it.

#![warn(missing_docs)]
// Much of the crate is there for the command line, which a browser does not have.
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports))]

mod api;
mod assignment;
mod cexpr;
mod classic;
#[cfg(not(target_family = "wasm"))]
mod cli;
mod cpe;
mod datapath;
mod editor;
mod engine;
mod export;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod gates;
mod hcl;
mod ids;
mod isa;
mod jobs;
#[cfg(not(target_family = "wasm"))]
mod lsp;
mod netlist;
mod page;
mod playground;
mod profile;
mod report;
mod source;
mod symbolic;
#[cfg(test)]
mod testing;
mod timing;
mod trace;
mod verify;
mod view;

pub use api::{
    Analysis, Check, Design, Diagnostic, Error, Failure, Grade, Location, Options, Outcome,
    Program, ProofReport, Score, ScoreOptions, Suspect, Symbol, TestOptions, TestReport, Timing,
    WrongStep, analyze, bundled_design, bundled_design_names, decode,
};
#[cfg(not(target_family = "wasm"))]
pub use cli::run;
pub use datapath::{Datapath, SymbolKind};
pub use verify::Agreement;
