//! C's integer expressions, as declarations, `isa.h` and instruction effects write them.

mod operator;
mod parser;
#[cfg(test)]
mod tests;
mod tree;

pub use operator::{Infix, Prefix};
pub use parser::parse;
pub use tree::{Expr, IntType, Kind, Node};
