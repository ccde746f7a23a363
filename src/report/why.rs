//! An explanation as an indented tree.

use std::io::{self, Write};

use super::leads::equation;
use crate::datapath::Circuit;
use crate::source::Span;
use crate::trace::{Explanation, Reason};

const MOST_PASSED_OVER: usize = 12;

/// What goes before a node's first line, and before its others.
#[derive(Default)]
struct Indent {
    first: String,
    rest: String,
}

impl Indent {
    fn of_child(&self, is_last: bool) -> Self {
        let branch = if is_last { "└─ " } else { "├─ " };
        let trunk = if is_last { "   " } else { "│  " };
        Self {
            first: format!("{}{branch}", self.rest),
            rest: format!("{}{trunk}", self.rest),
        }
    }
}

pub fn write(out: &mut dyn Write, circuit: &Circuit, explanation: &Explanation) -> io::Result<()> {
    write_node(out, circuit, explanation, None, &Indent::default())?;
    if is_cut(explanation) {
        writeln!(
            out,
            "\n[...] has more below it: raise --depth, or ask about that signal."
        )?;
    }
    Ok(())
}

fn is_cut(explanation: &Explanation) -> bool {
    explanation.is_cut || explanation.because.iter().any(is_cut)
}

fn quoted(circuit: &Circuit, span: Span) -> String {
    format!(
        "line {}: `{}`",
        circuit.source.line_of(span),
        circuit.source.excerpt(span, 100)
    )
}

fn reason_text(circuit: &Circuit, node: &Explanation) -> String {
    let Some(reason) = node.reason else {
        return "as above".to_owned();
    };
    let block = circuit.block_name(node.signal);
    let edge = |ago: u64| format!("at the end of cycle {}", node.cycle - ago);
    match reason {
        Reason::Arm(arm) => format!("from the arm on {}", quoted(circuit, arm)),
        Reason::NoArm => "because no arm is true".to_owned(),
        Reason::Expression(span) => format!("from {}", quoted(circuit, span)),
        Reason::Unit => format!("from the {block}"),
        Reason::Written { ago } => format!("from the {block}, written {}", edge(ago)),
        Reason::Loaded { ago } => format!("loaded into register {block} {}", edge(ago)),
        Reason::Bubbled { ago } => format!("a bubble that register {block} took {}", edge(ago)),
        Reason::SinceReset => "unchanged since the start".to_owned(),
        Reason::SinceBeforeRecording => format!("held in register {block} for a long time"),
    }
}

fn write_node(
    out: &mut dyn Write,
    circuit: &Circuit,
    node: &Explanation,
    parents_cycle: Option<u64>,
    indent: &Indent,
) -> io::Result<()> {
    write!(
        out,
        "{}{}",
        indent.first,
        equation(circuit, node.signal, node.value)
    )?;
    if parents_cycle != Some(node.cycle) {
        write!(out, " in cycle {}", node.cycle)?;
    }
    writeln!(
        out,
        ", {}{}",
        reason_text(circuit, node),
        if node.is_cut { " [...]" } else { "" }
    )?;
    if !node.is_cut || parents_cycle.is_none() {
        write_passed_over(out, circuit, node, &indent.rest)?;
    }
    for (at, cause) in node.because.iter().enumerate() {
        write_node(
            out,
            circuit,
            cause,
            Some(node.cycle),
            &indent.of_child(at + 1 == node.because.len()),
        )?;
    }
    Ok(())
}

fn write_passed_over(
    out: &mut dyn Write,
    circuit: &Circuit,
    node: &Explanation,
    indent: &str,
) -> io::Result<()> {
    let bar = if node.because.is_empty() { " " } else { "│" };
    for arm in node.passed_over.iter().take(MOST_PASSED_OVER) {
        let values: Vec<String> = arm
            .values
            .iter()
            .map(|&(signal, value)| equation(circuit, signal, value))
            .collect();
        writeln!(
            out,
            "{indent}{bar}  not {} is false: {}",
            quoted(circuit, arm.condition),
            values.join(", ")
        )?;
    }
    if node.passed_over.len() > MOST_PASSED_OVER {
        writeln!(
            out,
            "{indent}{bar}  nor {} more arms",
            node.passed_over.len() - MOST_PASSED_OVER
        )?;
    }
    Ok(())
}
