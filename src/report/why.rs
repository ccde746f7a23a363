//! An explanation as an indented tree.

use std::io::{self, Write};

use crate::datapath::{Circuit, SignalId};
use crate::trace::{Explanation, Reason};

const MOST_PASSED_OVER: usize = 12;

pub fn write(out: &mut dyn Write, circuit: &Circuit, explanation: &Explanation) -> io::Result<()> {
    write_node(out, circuit, explanation, None, ["", ""])?;
    if is_cut(explanation) {
        writeln!(out, "\n[...] has more below it: raise --depth, or ask about that signal.")
    } else {
        Ok(())
    }
}

fn is_cut(explanation: &Explanation) -> bool {
    explanation.is_cut || explanation.because.iter().any(is_cut)
}

fn equation(circuit: &Circuit, signal: SignalId, value: u64) -> String {
    let signal = &circuit.signals[signal];
    format!("{} = {}", signal.name, circuit.show(signal.kind, value))
}

/// `prefixes` go before the node's first line and before its others.
fn write_node(
    out: &mut dyn Write,
    circuit: &Circuit,
    node: &Explanation,
    cycle: Option<u64>,
    prefixes: [&str; 2],
) -> io::Result<()> {
    let (source, block) = (&circuit.source, circuit.block_name(node.signal));
    let when = if cycle == Some(node.cycle) { String::new() } else { format!(" in cycle {}", node.cycle) };
    let quoted = |span| format!("line {}: `{}`", source.line_of(span), source.excerpt(span, 100));
    let reason = match &node.reason {
        Reason::Case { fired: Some(arm), .. } => format!("from the arm on {}", quoted(*arm)),
        Reason::Case { fired: None, .. } => "because no arm is true".to_owned(),
        Reason::Expression(span) => format!("from {}", quoted(*span)),
        Reason::Unit => format!("from the {block}"),
        Reason::Written(then) => format!("from the {block}, written at the end of cycle {then}"),
        Reason::Loaded(then) => format!("loaded into register {block} at the end of cycle {then}"),
        Reason::Bubbled(then) => format!("a bubble that register {block} took at the end of cycle {then}"),
        Reason::SinceReset => "unchanged since the start".to_owned(),
        Reason::SinceBeforeRecording => format!("held in register {block} for a long time"),
        Reason::Repeated => "as above".to_owned(),
    };
    let more = if node.is_cut { " [...]" } else { "" };
    writeln!(out, "{}{}{when}, {reason}{more}", prefixes[0], equation(circuit, node.signal, node.value))?;

    if let (Reason::Case { passed_over, .. }, true) = (&node.reason, !node.is_cut || cycle.is_none()) {
        let bar = if node.because.is_empty() { " " } else { "│" };
        for arm in passed_over.iter().take(MOST_PASSED_OVER) {
            let values: Vec<String> =
                arm.values.iter().map(|&(signal, value)| equation(circuit, signal, value)).collect();
            writeln!(
                out,
                "{}{bar}  not {} is false: {}",
                prefixes[1],
                quoted(arm.condition),
                values.join(", ")
            )?;
        }
        if passed_over.len() > MOST_PASSED_OVER {
            writeln!(out, "{}{bar}  nor {} more arms", prefixes[1], passed_over.len() - MOST_PASSED_OVER)?;
        }
    }
    for (at, cause) in node.because.iter().enumerate() {
        let (first, rest) =
            if at + 1 == node.because.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
        write_node(
            out,
            circuit,
            cause,
            Some(node.cycle),
            [&format!("{}{first}", prefixes[1]), &format!("{}{rest}", prefixes[1])],
        )?;
    }
    Ok(())
}
