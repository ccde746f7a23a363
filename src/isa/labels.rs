//! A program's labels, as names for its addresses.

use rustc_hash::FxHashSet;

use super::statement::{Statement, TokenClass};
use super::{Program, STACK_POINTER};

/// How far past a program's bytes, or below its stack's label, an address still takes that name.
const REACH: u64 = 1024;

pub struct Labels {
    /// Those of one address are in the order of their lines.
    by_address: Vec<Label>,
    /// The addresses of the instructions and words of data whose constant is a label.
    uses: FxHashSet<u64>,
}

pub struct Label {
    pub name: String,
    pub address: u64,
    /// Counted from 1.
    pub line: usize,
    /// Where the bytes end that follow it with no gap.
    end: u64,
    /// The program sets the stack pointer to it, so the words below it are its own.
    is_stack: bool,
}

impl Program {
    /// A listing has them too, in its text.
    pub fn labels(&self) -> Labels {
        let mut labels: Vec<Label> = Vec::new();
        let mut uses = FxHashSet::default();
        let mut stacks = FxHashSet::default();
        let stack_pointer = self.word.registers()[usize::from(STACK_POINTER)];
        let mut next_address = 0;
        for (index, line) in self.lines.iter().enumerate() {
            if !line.shows_address {
                continue;
            }
            let statement = Statement::read(self.source.slice(line.text));
            // Such a line shows the address that it moves to, and its label has the one before.
            let moves = matches!(statement.mnemonic(), Some(".pos" | ".align"));
            let address = if moves { next_address } else { line.address };
            labels.extend(statement.labels.iter().map(|&name| Label {
                name: name.to_owned(),
                address,
                line: index + 1,
                end: address,
                is_stack: false,
            }));
            next_address = line.end();
            if let Some(label) = labels.last_mut().filter(|label| label.end == line.address) {
                label.end = line.end();
            }

            let operands = statement.code.get(1..).unwrap_or_default();
            if let Some(used) = operands
                .iter()
                .find(|token| token.class == TokenClass::Name)
            {
                uses.insert(line.address);
                let target = operands[operands.len() - 1];
                let is_load = operands.iter().any(|token| token.text == "(");
                if target.text.eq_ignore_ascii_case(stack_pointer) && !is_load {
                    stacks.insert(used.text);
                }
            }
        }
        for label in &mut labels {
            label.is_stack = stacks.contains(label.name.as_str());
        }
        labels.sort_by_key(|label| label.address);
        Labels {
            by_address: labels,
            uses,
        }
    }
}

impl Labels {
    pub fn all(&self) -> &[Label] {
        &self.by_address
    }

    /// Of two with one name, the first in the file counts, as it does for the assembler.
    pub fn address_of(&self, name: &str) -> Option<u64> {
        let named = self.by_address.iter().filter(|label| label.name == name);
        Some(named.min_by_key(|label| label.line)?.address)
    }

    /// Whether the instruction or the word of data at `address` has a label for its constant.
    pub fn is_used_at(&self, address: u64) -> bool {
        self.uses.contains(&address)
    }

    /// `array`, `array+8` or `stack-16`, if a label is near enough to be the address's own.
    pub fn name_of(&self, address: u64) -> Option<String> {
        let is_below = |label: &Label| label.address <= address;
        let (below, above) = self
            .by_address
            .split_at(self.by_address.partition_point(is_below));
        let start = below.last().filter(|label| {
            // A label with no bytes marks room that the program fills as it runs.
            let is_room = label.end == label.address && !label.is_stack;
            let reach = if is_room { REACH } else { 0 };
            address == label.address || address < label.end + reach
        });
        let next_address = above.first().map(|label| label.address);
        let stack = above
            .iter()
            .take_while(|label| Some(label.address) == next_address)
            .find(|label| label.is_stack && label.address - address <= REACH);

        let offset = start.map_or(u64::MAX, |label| address - label.address);
        match (start, stack) {
            (_, Some(stack)) if stack.address - address < offset => {
                Some(format!("{}-{}", stack.name, stack.address - address))
            }
            (Some(label), _) if offset == 0 => Some(label.name.clone()),
            (Some(label), _) => Some(format!("{}+{offset}", label.name)),
            (None, _) => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::isa::{Catalogue, Program};
    use crate::source::Source;

    const TEXT: &str = "
        irmovq stack, %rsp
    main: halt
        .align 8
    array: .quad 1
        .quad array
    room:
        .pos 0x800
    stack:";

    #[test]
    fn a_listing_names_addresses_as_its_assembly_does() {
        let read = |name: &str, text: &str| {
            let source = Source::new(name, text);
            let (program, _) = Program::read_any(source, &Catalogue::default(), None).unwrap();
            program
        };
        let assembly = read("a.ys", TEXT);
        let listing = read("a.yo", &assembly.listing());
        let expected = [
            (0x0, None),
            (0xa, Some("main")),
            (0xc, None),
            (0x18, Some("array+8")),
            (0x30, Some("room+16")),
            (0x7f0, Some("stack-16")),
            (0x800, Some("stack")),
            (0x808, None),
        ];
        for labels in [assembly.labels(), listing.labels()] {
            for (address, name) in expected {
                assert_eq!(labels.name_of(address).as_deref(), name, "{address:#x}");
            }
            assert_eq!(labels.address_of("array"), Some(0x10));
            let uses = [0x0, 0x10, 0x18].map(|address| labels.is_used_at(address));
            assert_eq!(uses, [true, false, true]);
        }
    }
}
