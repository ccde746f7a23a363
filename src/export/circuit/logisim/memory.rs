//! Memories with any number of ports, from registers and from RAMs that have one.

use super::names::plain;
use super::parts::{GateKind, MOST_CHOICES, Part, WIDEST_BUS};
use super::project::Project;
use super::schematic::{Bit, Schematic, Word, bits, constant};
use super::words::{Arm, slices};
use crate::netlist::{BinaryOp, Layout, Memory, bits_needed};

/// The narrowest and widest addresses that both Logisims allow a RAM.
const ADDRESS_WIDTHS: (usize, usize) = (2, 24);

/// Its data is as wide as what it stores.
#[derive(Clone)]
pub struct Write {
    pub enable: Bit,
    pub address: Word,
    pub data: Word,
}

pub struct MemoryBuilder<'a> {
    pub schematic: &'a mut Schematic,
    pub project: &'a mut Project,
    pub memory: &'a Memory,
    /// Of two that write one place, the later wins.
    pub writes: &'a [Write],
    /// What a memory of bytes starts with.
    pub image: &'a [u8],
    /// For the registers of a small memory. Those that have none are numbered.
    pub cell_names: &'a [&'a str],
}

/// Whether a memory is made of registers, which show all its values at once.
pub fn has_cells(memory: &Memory) -> bool {
    memory.layout != Layout::Bytes && memory.size <= MOST_CHOICES as u64
}

/// Byte `n` of a memory is in bank `n % count`, so an access at any address meets each bank once.
#[derive(Clone, Copy)]
struct Banks {
    count: usize,
    /// How many bits of an address choose the bank, and how many the row in it.
    bank_bits: usize,
    row_bits: usize,
}

impl MemoryBuilder<'_> {
    pub fn read(&mut self, address: &[Bit], width: usize) -> Word {
        let address_bits = bits_needed(self.memory.size - 1) as usize;
        let found = match self.memory.layout {
            Layout::Bytes => self.read_bytes(address, width),
            Layout::Words { .. } if has_cells(self.memory) => {
                let mut cells = self.cells();
                cells.resize(1 << address_bits, Word::new());
                let select = bits(address, 0, address_bits);
                self.schematic.choose(&select, &slices(&cells))
            }
            Layout::Words { width, initial } => {
                let initial = constant(initial, width as usize);
                self.read_table(&bits(address, 0, address_bits), &initial)
            }
        };
        let is_inside = self.is_inside(address, width);
        self.schematic.either(is_inside, &found, &[])
    }

    fn is_inside(&mut self, address: &[Bit], width: usize) -> Bit {
        let limit = self.memory.address_limit(width as u32);
        if bits_needed(limit) as usize > address.len() {
            return Bit::One;
        }
        self.schematic
            .binary(BinaryOp::Lt, address, &constant(limit, 64), 1)[0]
    }

    /// Whether it writes, and inside the memory.
    fn takes_effect(&mut self, write: &Write) -> Bit {
        let is_inside = self.is_inside(&write.address, write.data.len());
        self.schematic.all(&[write.enable, is_inside])
    }

    /// The registers of a small memory of words.
    pub fn cells(&mut self) -> Vec<Word> {
        let Layout::Words { width, initial } = self.memory.layout else {
            return Vec::new();
        };
        let schematic = &mut *self.schematic;
        let mut cells = Vec::new();
        for index in 0..self.memory.size {
            let mut input = constant(initial, width as usize);
            let mut hits = Vec::new();
            for write in self.writes {
                let is_here =
                    schematic.binary(BinaryOp::Eq, &write.address, &constant(index, 64), 1);
                let hit = schematic.all(&[write.enable, is_here[0]]);
                let select = if hits.is_empty() { Bit::One } else { hit };
                input = schematic.either(select, &write.data, &input);
                hits.push(hit);
            }
            let label = match self.cell_names.get(index as usize) {
                Some(name) => plain(name),
                None => format!("entry{index}"),
            };
            let enable = schematic.any(&hits);
            cells.push(schematic.register_from(initial, &label, &input, enable));
        }
        cells
    }

    /// A RAM starts at 0, so it holds each entry XORed with the first value.
    fn read_table(&mut self, row: &[Bit], initial: &[Bit]) -> Word {
        let width = initial.len();
        let mut writes = Vec::new();
        for write in self.writes {
            writes.push(Write {
                enable: self.takes_effect(write),
                address: bits(&write.address, 0, row.len()),
                data: self
                    .schematic
                    .gate(GateKind::Xor, &[&write.data, initial], width),
            });
        }
        let stored = self.ram(row, &writes, width);
        self.schematic
            .gate(GateKind::Xor, &[&stored, initial], width)
    }

    fn banks(&self, read_width: usize) -> Banks {
        let widths = self.writes.iter().map(|write| write.data.len());
        let widest = widths.fold(read_width, usize::max);
        let address_bits = bits_needed(self.memory.size - 1) as usize;
        let for_the_width = (widest / 8).next_power_of_two().ilog2() as usize;
        let bank_bits = for_the_width.max(address_bits.saturating_sub(ADDRESS_WIDTHS.1));
        Banks {
            count: 1 << bank_bits,
            bank_bits,
            row_bits: address_bits.saturating_sub(bank_bits).max(ADDRESS_WIDTHS.0),
        }
    }

    fn read_bytes(&mut self, address: &[Bit], width: usize) -> Word {
        let banks = self.banks(width);
        let found: Vec<Word> = (0..banks.count)
            .map(|bank| self.read_bank(banks, bank, address))
            .collect();
        let first_bank = bits(address, 0, banks.bank_bits);
        let mut choices = slices(&found);
        let mut word = Word::new();
        for _ in 0..width / 8 {
            word.extend(self.schematic.choose(&first_bank, &choices));
            choices.rotate_left(1);
        }
        word
    }

    /// A file cannot fill a RAM, so the first contents are in a ROM, and a ninth bit in the RAM
    /// marks the bytes that have been written since.
    fn read_bank(&mut self, banks: Banks, bank: usize, address: &[Bit]) -> Word {
        let row = self.row(banks, bank, address);
        let mut name = format!("{}_image", self.memory.name);
        if banks.count > 1 {
            name += &format!("_{bank}_of_{}", banks.count);
        }
        let bytes = self.image.iter().copied().skip(bank).step_by(banks.count);
        let rom = self.project.rom(name, banks.row_bits, bytes);
        let first = self.schematic.add_one(rom, &[&row]);

        let writes: Vec<Write> = self
            .writes
            .iter()
            .map(|write| self.write_to_bank(banks, bank, write))
            .collect();
        let stored = self.ram(&row, &writes, 9);
        self.schematic.either(stored[8], &stored[..8], &first)
    }

    /// The row of a bank's first byte at or after an address.
    fn row(&mut self, banks: Banks, bank: usize, address: &[Bit]) -> Word {
        let width = banks.bank_bits + banks.row_bits;
        let lead = constant((banks.count - 1 - bank) as u64, width);
        let sum = self.schematic.binary(BinaryOp::Add, address, &lead, width);
        bits(&sum, banks.bank_bits, banks.row_bits)
    }

    fn write_to_bank(&mut self, banks: Banks, bank: usize, write: &Write) -> Write {
        // By the bank that the access starts in: this bank's byte, and whether it has one.
        let mut bytes = Vec::new();
        let mut is_reached = Vec::new();
        for first_bank in 0..banks.count {
            let from = 8 * ((bank + banks.count - first_bank) % banks.count);
            bytes.push(bits(&write.data, from, 8));
            is_reached.push(vec![Bit::of(from < write.data.len())]);
        }
        let first_bank = bits(&write.address, 0, banks.bank_bits);
        let mut data = self.schematic.choose(&first_bank, &slices(&bytes));
        data.push(Bit::One);
        let is_reached = self.schematic.choose(&first_bank, &slices(&is_reached))[0];
        let takes_effect = self.takes_effect(write);
        Write {
            enable: self.schematic.all(&[takes_effect, is_reached]),
            address: self.row(banks, bank, &write.address),
            data,
        }
    }

    /// What is at `row` of a RAM that serves this one read, and takes every write.
    fn ram(&mut self, row: &[Bit], writes: &[Write], width: usize) -> Word {
        let (port, clock) = match writes {
            [] => return constant(0, width),
            [only] if only.address == row => (only.clone(), self.schematic.clock()),
            _ => self.take_turns(row, writes),
        };
        let mut found = Word::new();
        for data in port.data.chunks(WIDEST_BUS) {
            let ram = self.project.ram(row.len(), data.len());
            let inputs = [&port.address, data, &[port.enable], &[clock]];
            found.extend(self.schematic.add_one(ram, &inputs));
        }
        found
    }

    /// Shares a RAM's one address. Registers catch the writes at the clock edge, and each then has
    /// the RAM for a moment, all before the circuit settles. Returns the RAM's inputs and its clock.
    fn take_turns(&mut self, row: &[Bit], writes: &[Write]) -> (Write, Bit) {
        let schematic = &mut *self.schematic;
        let mut start = schematic.clock();
        let mut addresses = Vec::new();
        let mut data = Word::new();
        let mut strobes = Vec::new();
        for write in writes {
            let middle = delayed(schematic, start);
            let end = delayed(schematic, middle);
            let is_before_end = schematic.not(end);
            let has_turn = schematic.all(&[start, is_before_end]);
            let enable = schematic.register("", &[write.enable], Bit::One)[0];
            strobes.push(schematic.all(&[middle, is_before_end, enable]));
            addresses.push(Arm {
                condition: has_turn,
                value: schematic.register("", &write.address, Bit::One),
            });
            let caught = schematic.register("", &write.data, Bit::One);
            let select = if data.is_empty() { Bit::One } else { start };
            data = schematic.either(select, &caught, &data);
            start = end;
        }
        let port = Write {
            enable: Bit::One,
            address: schematic.case(addresses, row.to_vec()),
            data,
        };
        (port, schematic.any(&strobes))
    }
}

/// The same bit, after a carry has rippled through 32 places, which takes several registers' time.
fn delayed(schematic: &mut Schematic, bit: Bit) -> Bit {
    let ones = constant(u64::MAX, WIDEST_BUS);
    let zeros = constant(0, WIDEST_BUS);
    let adder = Part::arithmetic("Adder", WIDEST_BUS as u32, 1);
    schematic.add(adder, &[&ones, &zeros, &[bit]])[1][0]
}
