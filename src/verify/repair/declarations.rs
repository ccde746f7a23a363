//! Edits to widths, first values and constants. Only compiling the file shows what they do.

use super::costs;
use super::ingredients::usual_constants;
use super::patch::{Hunk, Splice};
use crate::datapath::{Design, Signal, ValueKind};
use crate::hcl::{ExprId, ExprKind, Field};
use crate::source::Fix;

/// Each is compiled, so a generated file does not get them all.
const MOST_EDITS: usize = 200;

pub fn edits(design: &Design) -> Vec<Hunk> {
    let module = &design.module;
    let mut hunks = Vec::new();
    for bank in &module.registers {
        let output_letter = bank.name.text.chars().last().unwrap_or_default();
        for field in &bank.fields {
            let name = format!("{output_letter}_{}", field.name.text);
            if let Some(signal) = design.signal_named(&name) {
                hunks.extend(of_field(design, &design.signals[signal], field));
            }
        }
    }
    for wire in &module.wires {
        if let Some(signal) = design.signal_named(&wire.name.text) {
            hunks.extend(widenings(
                design,
                &design.signals[signal],
                wire.written_width,
            ));
        }
    }
    for constant in &module.constants {
        for expr in module.walk(constant.body) {
            let ExprKind::Number(old) = *module.kind(expr) else {
                continue;
            };
            for new in nearby_numbers(design, old) {
                let text = super::edit::number_like(design.source.slice(module.span(expr)), new);
                hunks.push(rewrite(
                    design,
                    &constant.name.text,
                    expr,
                    text,
                    costs::OTHER_NUMBER,
                ));
            }
        }
    }
    hunks.truncate(MOST_EDITS);
    hunks
}

/// `declared` is where the signal's width is written.
fn widenings(design: &Design, signal: &Signal, declared: ExprId) -> Vec<Hunk> {
    let width = design.netlist.width(signal.node);
    let wider = match signal.kind {
        ValueKind::Word | ValueKind::Address => vec![width + 1, design.word.bits()],
        ValueKind::Bool | ValueKind::Flags => Vec::new(),
        ValueKind::Status => vec![3],
        _ => vec![4],
    };
    let wider = wider
        .into_iter()
        .filter(|&it| width < it && it <= design.word.bits());
    let widen = |to: u32| {
        // Of two widths that pass, only a whole word is sure to be enough.
        let cost = costs::WIDEN - u32::from(to == design.word.bits());
        rewrite(design, &signal.name, declared, to.to_string(), cost)
    };
    wider.map(widen).collect()
}

fn of_field(design: &Design, signal: &Signal, field: &Field) -> Vec<Hunk> {
    let width = design.netlist.width(signal.node);
    let mut hunks = widenings(design, signal, field.width);
    let old = design.source.slice(design.module.span(field.initial));
    for value in usual_constants(design, signal.kind, width) {
        let name = design.constant_name(signal.kind, value);
        let name = name.filter(|_| signal.kind != ValueKind::Word);
        let text = name.map_or_else(|| value.to_string(), str::to_owned);
        if text != old {
            hunks.push(rewrite(
                design,
                &signal.name,
                field.initial,
                text,
                costs::OTHER_FIRST_VALUE,
            ));
        }
    }
    hunks
}

fn rewrite(design: &Design, name: &str, expr: ExprId, text: String, cost: u32) -> Hunk {
    let span = design.module.span(expr);
    Hunk {
        description: None,
        cost,
        is_standard: false,
        splices: vec![Splice::new(name, Fix { span, text })],
    }
}

/// What someone who wrote `old` may have meant.
pub fn nearby_numbers(design: &Design, old: u64) -> Vec<u64> {
    /// No instruction is longer, and no code is larger.
    const SMALL: u64 = 16;
    let word = design.word;
    let mut numbers = vec![
        old.wrapping_add(1),
        old.saturating_sub(1),
        old << 1,
        old << 1 | 1,
        old >> 1,
    ];
    if old <= SMALL {
        numbers.extend(0..=SMALL);
    } else {
        numbers.extend([
            old << 4,
            old >> 4,
            word.mask(),
            word.mask() >> 1,
            1 << (word.bits() - 1),
        ]);
    }
    numbers.retain(|&number| number != old && number <= word.mask());
    numbers.sort_by_key(|&number| (number.abs_diff(old), number));
    numbers.dedup();
    numbers
}
