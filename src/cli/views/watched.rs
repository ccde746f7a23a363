//! What the names after `--watch` stand for.

use crate::cli::failure::Failure;
use crate::cli::inputs::number;
use crate::cli::why::no_such_signal;
use crate::datapath::Design;
use crate::isa::Labels;
use crate::source::{listed, nearest};
use crate::trace::{Code, Column, Watched};

pub fn columns<'a>(
    names: &[String],
    code: Code,
    design: Option<&'a Design>,
) -> Result<Vec<Column<'a>>, Failure> {
    if names.is_empty() {
        return Ok(Vec::new());
    }
    let labels = code.program.labels();
    let mut columns = Vec::new();
    for name in names {
        let column = column(name.trim(), code, &labels, design)?;
        if let Watched::Signal(circuit, signal) = column.watched {
            let upper = circuit.signals[signal].upper;
            columns.extend(upper.map(|upper| Column::of_signal(circuit, upper)));
        }
        columns.push(column);
    }
    Ok(columns)
}

/// A signal wins over a label of the same name, which is then written as `name+0`.
fn column<'a>(
    name: &str,
    code: Code,
    labels: &Labels,
    design: Option<&'a Design>,
) -> Result<Column<'a>, Failure> {
    if let Some(design) = design
        && let Some(signal) = design.signal_named(name)
    {
        return Ok(Column::of_signal(design, signal));
    }
    let word = code.isa.word;
    let register = word.register_id(&format!("%{}", name.trim_start_matches('%')));
    let watched = match (address_of(name, labels), register) {
        (Some(address), _) => Watched::Word(inside_memory(name, address, code)?),
        (None, Some(id)) => Watched::Register(id),
        (None, None) => return Err(unknown(name, code, labels, design)),
    };
    Ok(Column {
        name: name.to_owned(),
        watched,
        word,
    })
}

/// `0x100`, `array`, `array+8` or `stack-8`.
fn address_of(name: &str, labels: &Labels) -> Option<u64> {
    if let Some((label, offset)) = name.split_once('+') {
        return Some(
            labels
                .address_of(label)?
                .saturating_add(number(offset).ok()?),
        );
    }
    if let Some((label, offset)) = name.split_once('-') {
        return Some(labels.address_of(label)?.wrapping_sub(number(offset).ok()?));
    }
    labels.address_of(name).or_else(|| number(name).ok())
}

fn inside_memory(name: &str, address: u64, code: Code) -> Result<u64, Failure> {
    let last = (code.image.len() - code.isa.word.bytes()) as u64;
    if address <= last {
        return Ok(address);
    }
    Err(Failure::usage(
        format!("`{name}` is address {address:#x}, which is outside memory"),
        format!("the last word is at {last:#x}"),
    ))
}

fn unknown(name: &str, code: Code, labels: &Labels, design: Option<&Design>) -> Failure {
    let word = code.isa.word;
    if name.starts_with('%') {
        let registers = listed(word.registers(), "and");
        let message = format!("{word} has no register `{name}`");
        return Failure::usage(message, format!("it has {registers}"));
    }
    let label = name.split(['+', '-']).next().unwrap_or(name);
    let similar = nearest(label, labels.all().iter().map(|label| label.name.as_str()));
    let help = match (similar, design) {
        (Some(similar), _) if similar == label => format!("an offset is a number: `{label}+8`"),
        (Some(similar), _) => format!("did you mean `{similar}`?"),
        (None, Some(design)) => return no_such_signal(design, name),
        (None, None) => "to watch a signal, name a design before the program".to_owned(),
    };
    let program = code.program.source.name();
    Failure::usage(format!("{program} has no label `{name}`"), help)
}
