//! A memory as a module, with a port for each read and write.

use std::fmt::Write;

use super::files::IMAGE_FILE;
use super::frame::Frame;
use super::syntax::{bits_of, instance, literal, module, range, wrapped};
use crate::netlist::{Layout, Memory, MemoryId, bits_needed};

/// One access, with the top module's expressions for its wires.
pub struct Port {
    /// Only a write has one.
    pub enable: Option<String>,
    pub address: String,
    /// As [`address_width`] gives it.
    pub address_width: u32,
    pub data: String,
    pub width: u32,
}

/// The width at which an address of `width` bits can be compared with the memory's size.
pub fn address_width(memory: &Memory, width: u32) -> u32 {
    width.max(bits_needed(memory.size))
}

/// The module and its instance. A memory that `is_loaded` starts as the image file has it.
pub fn write(frame: &Frame, id: MemoryId, ports: &[Port], is_loaded: bool) -> (String, String) {
    let (memory, name) = (&frame.subject.circuit.netlist.memories[id], &frame.memories[id.index()]);
    let (cell_width, initial) = match memory.layout {
        Layout::Bytes => (8, 0),
        Layout::Words { width, initial } => (width, initial),
    };
    let mut body = format!("    reg {}cells [0:{}];\n", range(cell_width), memory.size - 1);
    if is_loaded {
        _ = writeln!(body, "    initial $readmemh(\"{IMAGE_FILE}\", cells);\n");
    } else {
        let (size, initial) = (memory.size, literal(initial, cell_width));
        _ = writeln!(
            body,
            "    integer i;\n    initial for (i = 0; i < {size}; i = i + 1) cells[i] = {initial};\n"
        );
    }

    let mut declared = vec!["input wire clock".to_owned()];
    let mut connections = vec![("clock".to_owned(), frame.clock.clone())];
    let (mut reads, mut writes, mut clocked) = (0, 0, String::new());
    for port in ports {
        let (kind, count) = if port.enable.is_some() { ("write", &mut writes) } else { ("read", &mut reads) };
        *count += 1;
        let prefix = format!("{kind}{count}");
        let mut connect = |direction: &str, part: &str, width: u32, wire: &str| {
            declared.push(format!("{direction} wire {}{prefix}_{part}", range(width)));
            connections.push((format!("{prefix}_{part}"), wire.to_owned()));
        };
        port.enable.iter().for_each(|enable| connect("input", "enable", 1, enable));
        connect("input", "address", port.address_width, &port.address);
        connect(if port.enable.is_some() { "input" } else { "output" }, "data", port.width, &port.data);

        let (address, index_width) = (format!("{prefix}_address"), bits_needed(memory.size - 1));
        let index = bits_of(&address, port.address_width, 0, index_width);
        let inside = format!("{address} < {}", literal(memory.address_limit(port.width), port.address_width));
        let cell = |at: u32| match at {
            0 => format!("cells[{index}]"),
            _ => format!("cells[{index} + {}]", literal(at.into(), index_width)),
        };
        let cells = (0..port.width / cell_width).map(cell);
        if port.enable.is_some() {
            _ = writeln!(clocked, "        if ({prefix}_enable && {inside}) begin");
            for (at, cell) in (0..).zip(cells) {
                let part = bits_of(&format!("{prefix}_data"), port.width, at * cell_width, cell_width);
                _ = writeln!(clocked, "            {cell} <= {part};");
            }
            clocked += "        end\n";
        } else {
            let mut value = cells.rev().collect::<Vec<_>>().join(", ");
            if port.width > cell_width {
                value = format!("{{{value}}}");
            }
            let zero = literal(0, port.width);
            body +=
                &wrapped(&format!("    assign {prefix}_data = {inside} ?\n        {value} : {zero};"), ", ");
        }
    }
    if !clocked.is_empty() {
        _ = write!(body, "\n    always @(posedge clock) begin\n{clocked}    end\n");
    }
    let comment =
        "// An access that is not wholly inside reads 0 and writes nothing. The last write port wins.\n";
    (comment.to_owned() + &module(name, &declared, &body), instance(name, &connections))
}
