//! Lists the definitions that an optional instruction has yet to be added to.

use rustc_hash::FxHashSet;

use super::{Grounds, Suspect};
use crate::datapath::{Design, SignalId, ValueKind};
use crate::hcl::ExprKind;
use crate::isa::{Family, Instruction, Needs};

#[derive(Clone)]
pub struct Omissions {
    pub mnemonic: String,
    /// What the design calls its code.
    pub constant: String,
    /// Whether the design takes it for an instruction at all.
    pub is_accepted: bool,
    /// The definitions that such an instruction needs and that do not mention it, fetch's first.
    pub silent: Vec<SignalId>,
}

impl Omissions {
    pub(super) fn of(design: &Design, instruction: &Instruction, is_accepted: bool) -> Self {
        let icode = u64::from(instruction.icode());
        // A definition that names no instruction may well be right for all.
        let is_silent = |&signal: &SignalId| {
            let mentioned = icodes_mentioned(design, signal);
            !mentioned.is_empty() && !mentioned.contains(&icode)
        };
        let mut silent: Vec<SignalId> = needed_definitions(design, instruction)
            .into_iter()
            .filter(is_silent)
            .collect();
        if !is_accepted {
            silent.insert(0, design.ports.validity());
        }
        let constant = design
            .constant_name(ValueKind::Icode, icode)
            .map_or_else(|| icode.to_string(), str::to_owned);
        Self {
            mnemonic: instruction.mnemonic.clone(),
            constant,
            is_accepted,
            silent,
        }
    }

    pub(super) fn suspects(&self, design: &Design) -> Vec<Suspect> {
        let suspect = |&signal: &SignalId| Suspect::of_definition(design, signal, Grounds::Silent);
        self.silent.iter().filter_map(suspect).collect()
    }
}

fn needed_definitions(design: &Design, instruction: &Instruction) -> Vec<SignalId> {
    let ports = &design.ports;
    let Some(book) = ports.book else {
        return Vec::new();
    };
    let file = &ports.register_file;
    let needs = Needs::of(instruction);
    // There are many ways to compute an effect, so only what any of them needs is asked for.
    let uses_alu = instruction.effect.is_none();
    let wanted = [
        (instruction.has_registers(), book.has_registers),
        (instruction.has_value(), book.has_constant),
        (needs.reads_a, file.source_a),
        (needs.reads_b, file.source_b),
        (needs.writes_result, book.result_target),
        (needs.writes_loaded, book.load_target),
        (uses_alu, book.alu.a),
        (uses_alu, book.alu.b),
        (needs.sets_flags, book.sets_flags),
        (needs.loads || needs.stores, ports.memory.address),
        (needs.loads, ports.memory.read),
        (needs.stores, ports.memory.write),
    ];
    wanted
        .into_iter()
        .filter(|&(is_needed, _)| is_needed)
        .map(|(_, signal)| signal)
        .collect()
}

/// The instruction codes that a definition names, itself or in the file's helper definitions.
fn icodes_mentioned(design: &Design, signal: SignalId) -> FxHashSet<u64> {
    let mut icodes = FxHashSet::default();
    let mut seen = FxHashSet::default();
    let mut pending = vec![signal];
    while let Some(signal) = pending.pop() {
        for expr in design
            .body(signal)
            .into_iter()
            .flat_map(|body| design.module.walk(body))
        {
            let ExprKind::Name(name) = design.module.kind(expr) else {
                continue;
            };
            let read = design
                .expr_node(expr)
                .and_then(|node| design.signal_at(node));
            let constant = design
                .constants
                .get(name)
                .or_else(|| design.isa.constants.get(name));
            match (read, constant) {
                (Some(read), _) if !design.is_hardware(read) && seen.insert(read) => {
                    pending.push(read)
                }
                (None, Some(constant))
                    if matches!(constant.family, Family::Icode | Family::Other) =>
                {
                    icodes.insert(constant.value as u64);
                }
                _ => {}
            }
        }
    }
    icodes
}
