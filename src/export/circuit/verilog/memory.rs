//! A memory as a module, with a port for each read and write.

use super::files::IMAGE_FILE;
use super::syntax::{Submodule, SubmodulePort, bits_of, literal, range, wrapped};
use super::top::TopModule;
use crate::netlist::{Layout, Memory, MemoryId, bits_needed};

const COMMENT: &str = "// An access that is not wholly inside reads 0 and writes nothing. The last write port wins.\n";

/// One access, with the top module's expressions for its wires.
pub struct MemoryPort {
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

/// A memory that `is_loaded` starts as the image file has it.
pub fn submodule(
    top: &TopModule,
    id: MemoryId,
    ports: &[MemoryPort],
    is_loaded: bool,
) -> Submodule {
    let memory = &top.hardware.circuit.netlist.memories[id];
    let mut pins = vec![SubmodulePort::input("clock", 1, &top.fixed.clock)];
    let mut body = declare_cells(memory, is_loaded);
    let mut stores = String::new();
    let mut read_count = 0;
    let mut write_count = 0;
    for port in ports {
        if let Some(enable) = &port.enable {
            write_count += 1;
            let access = Access {
                memory,
                port,
                prefix: format!("write{write_count}"),
            };
            pins.push(SubmodulePort::input(&access.pin("enable"), 1, enable));
            pins.push(SubmodulePort::input(
                &access.pin("address"),
                port.address_width,
                &port.address,
            ));
            pins.push(SubmodulePort::input(
                &access.pin("data"),
                port.width,
                &port.data,
            ));
            stores += &access.store();
        } else {
            read_count += 1;
            let access = Access {
                memory,
                port,
                prefix: format!("read{read_count}"),
            };
            pins.push(SubmodulePort::input(
                &access.pin("address"),
                port.address_width,
                &port.address,
            ));
            pins.push(SubmodulePort::output(
                &access.pin("data"),
                port.width,
                &port.data,
            ));
            body += &access.load();
        }
    }
    if !stores.is_empty() {
        body += &format!("\n    always @(posedge clock) begin\n{stores}    end\n");
    }
    let mut submodule = Submodule::new(&top.memories[id.index()], &pins, &body);
    submodule.definition.insert_str(0, COMMENT);
    submodule
}

fn cell_width(memory: &Memory) -> u32 {
    match memory.layout {
        Layout::Bytes => 8,
        Layout::Words { width, .. } => width,
    }
}

fn declare_cells(memory: &Memory, is_loaded: bool) -> String {
    let size = memory.size;
    let declaration = format!(
        "    reg {}cells [0:{}];\n",
        range(cell_width(memory)),
        size - 1
    );
    if is_loaded {
        return format!("{declaration}    initial $readmemh(\"{IMAGE_FILE}\", cells);\n\n");
    }
    let initial = match memory.layout {
        Layout::Bytes => literal(0, 8),
        Layout::Words { width, initial } => literal(initial, width),
    };
    format!(
        "{declaration}    integer i;\n    initial for (i = 0; i < {size}; i = i + 1) cells[i] = {initial};\n\n"
    )
}

/// A port, as the memory's own module sees it.
struct Access<'a> {
    memory: &'a Memory,
    port: &'a MemoryPort,
    prefix: String,
}

impl Access<'_> {
    fn pin(&self, part: &str) -> String {
        format!("{}_{part}", self.prefix)
    }

    fn is_inside(&self) -> String {
        let limit = literal(
            self.memory.address_limit(self.port.width),
            self.port.address_width,
        );
        format!("{} < {limit}", self.pin("address"))
    }

    /// The cells that it covers, lowest first.
    fn cells(&self) -> Vec<String> {
        let index_width = bits_needed(self.memory.size - 1);
        let index = bits_of(
            &self.pin("address"),
            self.port.address_width,
            0,
            index_width,
        );
        let cell = |offset: u32| match offset {
            0 => format!("cells[{index}]"),
            _ => format!("cells[{index} + {}]", literal(offset.into(), index_width)),
        };
        (0..self.port.width / cell_width(self.memory))
            .map(cell)
            .collect()
    }

    fn load(&self) -> String {
        let mut cells = self.cells();
        cells.reverse();
        let mut value = cells.join(", ");
        if self.port.width > cell_width(self.memory) {
            value = format!("{{{value}}}");
        }
        let data = self.pin("data");
        let zero = literal(0, self.port.width);
        wrapped(
            &format!(
                "    assign {data} = {} ?\n        {value} : {zero};",
                self.is_inside()
            ),
            ", ",
        )
    }

    fn store(&self) -> String {
        let cell_width = cell_width(self.memory);
        let mut text = format!(
            "        if ({} && {}) begin\n",
            self.pin("enable"),
            self.is_inside()
        );
        for (offset, cell) in (0..).zip(self.cells()) {
            let part = bits_of(
                &self.pin("data"),
                self.port.width,
                offset * cell_width,
                cell_width,
            );
            text += &format!("            {cell} <= {part};\n");
        }
        text + "        end\n"
    }
}
