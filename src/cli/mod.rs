//! Arguments, files, exit codes and progress. Each command has a file.

mod asm;
mod check;
mod command;
mod eval;
mod failure;
mod files;
mod inputs;
mod new;
mod shim;
mod simulate;
mod stand_in;
mod why;
mod yis;

pub use command::run;
