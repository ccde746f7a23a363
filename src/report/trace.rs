//! A run as one line for each instruction, with what it changed.

use std::io::{self, Write};

use indexmap::IndexMap;
use serde::Serialize;

use super::json::hex;
use crate::isa::{Labels, Radix};
use crate::source::{Align, Diagnostic, Severity, Table};
use crate::trace::{Change, Code, Culprit, Entry, StrayReturn, Value};

/// A long trace repeats its heading, and so needs no more memory than a short one.
const ROWS_PER_HEADING: usize = 1000;
/// Deeper calls are given their depth as a number.
const MOST_INDENTS: usize = 12;
/// A larger number is more likely a pattern of bits than a count.
const LARGEST_DECIMAL: u64 = 99_999;

/// With no `radix`, addresses and large numbers are in hex, and the rest in decimal.
pub fn write(
    out: &mut dyn Write,
    code: Code,
    entries: impl Iterator<Item = Entry>,
    radix: Option<Radix>,
) -> io::Result<()> {
    let tracer = Tracer {
        code,
        labels: code.program.labels(),
        radix,
    };
    let mut entries = entries.peekable();
    while entries.peek().is_some() {
        let mut table = Table::new(0, &[Align::Right, Align::Right]);
        table.row(["cycle", "line", "address", "instruction", "changes"]);
        for entry in entries.by_ref().take(ROWS_PER_HEADING) {
            table.row(tracer.row(&entry));
        }
        writeln!(out, "{table}")?;
    }
    Ok(())
}

#[derive(Serialize)]
struct EntryJson {
    cycle: u64,
    /// These three are null for a bubble.
    line: Option<usize>,
    address: Option<String>,
    instruction: Option<String>,
    depth: usize,
    registers: IndexMap<&'static str, String>,
    memory: IndexMap<String, String>,
    flags: Option<String>,
    status: Option<String>,
    wrong_return: Option<String>,
}

impl EntryJson {
    fn new(code: Code, entry: &Entry) -> Self {
        let pc = (!entry.is_bubble).then_some(entry.pc);
        let mut json = Self {
            cycle: entry.cycle,
            line: pc.and_then(|pc| code.program.line_at(pc)),
            address: pc.map(hex),
            instruction: pc.map(|pc| code.instruction(pc)),
            depth: entry.depth,
            registers: IndexMap::new(),
            memory: IndexMap::new(),
            flags: None,
            status: entry.ending.map(|status| status.to_string()),
            wrong_return: entry.stray_return.as_ref().map(|it| stray_text(code, it)),
        };
        for &change in &entry.changes {
            match change {
                Change::Register { id, value } => {
                    let name = code.isa.word.register_name(id.into()).unwrap_or_default();
                    json.registers.insert(name, hex(value.bits));
                }
                Change::Memory { address, value } => {
                    json.memory.insert(hex(address), hex(value.bits));
                }
                Change::Flags(flags) => json.flags = Some(flags.to_string()),
            }
        }
        json
    }
}

/// A list, with an entry on each line. It is written as it is made.
pub fn write_json(
    out: &mut dyn Write,
    code: Code,
    entries: impl Iterator<Item = Entry>,
) -> io::Result<()> {
    write!(out, "[")?;
    for (index, entry) in entries.enumerate() {
        writeln!(out, "{}", if index == 0 { "" } else { "," })?;
        serde_json::to_writer(&mut *out, &EntryJson::new(code, &entry))?;
    }
    writeln!(out, "\n]")
}

struct Tracer<'a> {
    code: Code<'a>,
    labels: Labels,
    radix: Option<Radix>,
}

impl Tracer<'_> {
    fn row(&self, entry: &Entry) -> [String; 5] {
        let cycle = entry.cycle.to_string();
        let mut remarks: Vec<String> = (entry.changes.iter())
            .map(|&change| self.change(change))
            .collect();
        remarks.extend(entry.ending.map(|status| format!("status {status}")));
        if let Some(stray) = &entry.stray_return {
            remarks.push(format!("WRONG RETURN: {}", stray_text(self.code, stray)));
        }
        let remarks = remarks.join(", ");
        if entry.is_bubble {
            return [
                cycle,
                String::new(),
                String::new(),
                "(bubble)".into(),
                remarks,
            ];
        }
        let line = self.code.program.line_at(entry.pc);
        let mut indent = "  ".repeat(entry.depth.min(MOST_INDENTS));
        if entry.depth > MOST_INDENTS {
            indent += &format!("[{}] ", entry.depth);
        }
        [
            cycle,
            line.map(|line| line.to_string()).unwrap_or_default(),
            self.place(entry.pc),
            indent + &self.code.instruction(entry.pc),
            remarks,
        ]
    }

    fn place(&self, address: u64) -> String {
        self.labels.name_of(address).unwrap_or_else(|| hex(address))
    }

    fn change(&self, change: Change) -> String {
        match change {
            Change::Register { id, value } => {
                let name = self.code.isa.word.register_name(id.into());
                format!("{} = {}", name.unwrap_or_default(), self.value(value))
            }
            Change::Memory { address, value } => {
                format!("[{}] = {}", self.place(address), self.value(value))
            }
            Change::Flags(flags) => flags.to_string(),
        }
    }

    fn value(&self, Value { bits, is_address }: Value) -> String {
        let word = self.code.isa.word;
        let is_count = !is_address && word.signed(bits).unsigned_abs() <= LARGEST_DECIMAL;
        let suiting = if is_count { Radix::Decimal } else { Radix::Hex };
        let number = self.radix.unwrap_or(suiting).show(word, bits);
        match self.labels.name_of(bits).filter(|_| is_address) {
            Some(name) => format!("{number} <{name}>"),
            None => number,
        }
    }
}

fn mismatch_text(stray: &StrayReturn) -> String {
    let StrayReturn { popped, pushed, .. } = stray;
    format!("pops {popped:#x}, but its `call` pushed {pushed:#x}")
}

/// The instruction that unbalanced the stack, and what it did.
fn culprit_text(culprit: Culprit) -> (u64, &'static str) {
    match culprit {
        Culprit::Push(pc) => (pc, "grew the stack, and nothing undid that"),
        Culprit::Pop(pc) => (pc, "took the return address off the stack"),
        Culprit::Store(pc) => (pc, "wrote over the return address"),
    }
}

pub fn stray_text(code: Code, stray: &StrayReturn) -> String {
    let mismatch = mismatch_text(stray);
    match stray.culprit.map(culprit_text) {
        Some((pc, deed)) => format!("it {mismatch}; {} {deed}", code.quote(pc)),
        None => format!("it {mismatch}"),
    }
}

pub fn stray_warning(code: Code, stray: &StrayReturn) -> Diagnostic {
    let program = code.program;
    let mut warning = Diagnostic {
        severity: Severity::Warning,
        span: program.span_at(stray.ret),
        ..Diagnostic::about_file(format!("this `ret` {}", mismatch_text(stray)))
    };
    let culprit = stray.culprit.map(culprit_text);
    for (pc, deed) in culprit.into_iter().chain([(stray.call, "is its `call`")]) {
        if let Some(span) = program.span_at(pc) {
            warning = warning.related(span, format!("this {deed}"));
        }
    }
    warning.help("a function must leave the stack as it found it; `hclsim trace` shows each step")
}
