//! Estimates how long Cranelift will take over a function, from the function alone.
//!
//! The unit is one step of the interpreter, which takes about 2 ns. Most of Cranelift's work is in
//! proportion to the function's size. Its register allocator, though, slows down badly when values
//! stay live across many blocks, as they do in a design with many write ports.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{Function, Value};

pub const STEPS_PER_MILLISECOND: u64 = 500_000;

/// Nothing dearer is compiled, however long the run: the estimate is least sure for such functions.
pub const MOST_COST: u64 = 10_000 * STEPS_PER_MILLISECOND;

/// About how many times as fast as the interpreter the general loop is.
pub const GENERAL_LOOP_SPEEDUP: u64 = 2;

/// For each instruction, and again for each of its operands.
const STEPS_PER_ITEM: u64 = 1500;

pub fn estimate(function: &Function) -> u64 {
    let mut items = 0;
    // By value, the positions of the blocks that define it and that last use it.
    let mut defined_in = SecondaryMap::<Value, u64>::new();
    let mut last_used_in = SecondaryMap::<Value, u64>::new();
    for (position, block) in (0..).zip(function.layout.blocks()) {
        for &parameter in function.dfg.block_params(block) {
            defined_in[parameter] = position;
        }
        for instruction in function.layout.block_insts(block) {
            items += 1;
            for operand in function.dfg.inst_values(instruction) {
                items += 1;
                last_used_in[operand] = position;
            }
            for &result in function.dfg.inst_results(instruction) {
                defined_in[result] = position;
            }
        }
    }

    let mut cost: u64 = items * STEPS_PER_ITEM;
    for (value, &last_use) in last_used_in.iter() {
        let blocks_spanned = last_use.saturating_sub(defined_in[value]);
        cost = cost.saturating_add(blocks_spanned.pow(2) / 2);
    }
    cost
}
