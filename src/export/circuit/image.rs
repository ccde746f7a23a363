//! A program's bytes, as other tools load them into a memory.

use std::io::{self, Write};

const BYTES_PER_LINE: usize = 16;

fn write_row(out: &mut dyn Write, row: &[u8]) -> io::Result<()> {
    let bytes: Vec<String> = row.iter().map(|byte| format!("{byte:02x}")).collect();
    writeln!(out, "{}", bytes.join(" "))
}

/// For Verilog's `$readmemh`, which leaves a cell unknown unless the file has it.
pub fn memh(out: &mut dyn Write, image: &[u8]) -> io::Result<()> {
    image.chunks(BYTES_PER_LINE).try_for_each(|row| write_row(out, row))
}
