//! A synchronous circuit as a graph of operations on unsigned numbers of up to 64 bits.

#[cfg(test)]
pub mod arbitrary;
mod builder;
mod fold;
mod graph;
mod operation;
mod order;
mod signed;
mod simplify;

pub use builder::Builder;
pub use graph::{
    Block, BlockId, BlockKind, Layout, Memory, MemoryId, Netlist, Node, NodeId, Origin, Register,
    RegisterId, WritePort,
};
pub use operation::{BinaryOp, Op, bits_needed, mask, sign_extend};
pub use order::Loop;
pub use simplify::Simplified;
