//! Arguments, files, exit codes and progress. Each command has a file.

mod asm;
mod assignment;
mod check;
mod command;
mod cpe;
mod engine_flag;
mod eval;
mod failure;
mod files;
mod flags;
mod grade;
mod hardware;
mod inputs;
mod kit;
mod lsp;
mod new;
mod profile;
mod progress;
mod prove;
mod shim;
mod simulate;
mod stand_in;
mod stand_in_hclrs;
mod test;
mod trace;
mod views;
mod why;
mod yis;

pub use command::run;
