//! How the classic tools print a machine's state.

use std::io::{self, Write};

use crate::isa::{Difference, Machine, Status};

pub fn status_name(status: u64) -> &'static str {
    Status(status).name().unwrap_or("Invalid Status")
}

/// The columns of a word in hex, with its `0x`.
fn word_columns(machine: &Machine) -> usize {
    2 + 2 * machine.word.bytes()
}

pub fn write_registers(out: &mut dyn Write, old: &Machine, new: &Machine) -> io::Result<()> {
    let columns = word_columns(old);
    for Difference { place, left, right } in old.register_differences(new) {
        writeln!(out, "{place}:\t{left:#0columns$x}\t{right:#0columns$x}")?;
    }
    Ok(())
}

pub fn write_memory(out: &mut dyn Write, old: &Machine, new: &Machine) -> io::Result<()> {
    let columns = word_columns(old);
    for Difference { place, left, right } in old.memory_differences(new) {
        writeln!(
            out,
            "{place:#06x}:\t{left:#0columns$x}\t{right:#0columns$x}"
        )?;
    }
    Ok(())
}
