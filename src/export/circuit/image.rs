//! A program's bytes, as other tools load them into a memory.

use std::io::{self, Write};

use crate::isa::Program;

const BYTES_PER_LINE: usize = 16;

fn write_row(out: &mut dyn Write, row: &[u8]) -> io::Result<()> {
    let bytes: Vec<String> = row.iter().map(|byte| format!("{byte:02x}")).collect();
    writeln!(out, "{}", bytes.join(" "))
}

/// For Verilog's `$readmemh`, which leaves a cell unknown unless the file has it.
pub fn memh(out: &mut dyn Write, image: &[u8]) -> io::Result<()> {
    for row in image.chunks(BYTES_PER_LINE) {
        write_row(out, row)?;
    }
    Ok(())
}

/// For every Logisim, which fills the rest with zeros.
pub fn logisim_raw(out: &mut dyn Write, program: &Program, image: &[u8]) -> io::Result<()> {
    writeln!(out, "v2.0 raw")?;
    memh(out, &image[..program.end()])
}

/// For Logisim-evolution, with a line for each instruction or datum.
pub fn logisim(out: &mut dyn Write, program: &Program, image: &[u8]) -> io::Result<()> {
    writeln!(out, "v3.0 hex words addressed")?;
    let digits = format!("{:03x}", program.end().saturating_sub(1)).len();
    let mut lines: Vec<_> = program
        .lines
        .iter()
        .filter(|line| !line.bytes.is_empty())
        .collect();
    lines.sort_by_key(|line| (line.address, line.bytes.len()));
    for line in lines {
        let address = line.address as usize;
        write!(out, "{address:0digits$x}: ")?;
        write_row(out, &image[address..address + line.bytes.len()])?;
    }
    Ok(())
}

/// What `yas -V` prints: assignments to `mem`, or to `banks` interleaved memories.
pub fn assignments(out: &mut dyn Write, program: &Program, banks: Option<u64>) -> io::Result<()> {
    for (listed, line) in program.listing().split('\n').zip(&program.lines) {
        // A lone carriage return would end the comment.
        writeln!(out, "//{}", listed.replace('\r', " "))?;
        for (address, byte) in (line.address..).zip(&line.bytes) {
            let cell = match banks {
                Some(banks) => format!("bank{}[{}]", address % banks, address / banks),
                None => format!("mem[{address}]"),
            };
            writeln!(out, "    {cell} = 8'h{byte:02x};")?;
        }
    }
    Ok(())
}
