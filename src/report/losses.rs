//! What a run's report says of a pipeline's lost cycles.

use std::cmp::Reverse;
use std::io::{self, Write};

use crate::source::{Align, Table, counted, grouped};
use crate::trace::{Code, LineLoss, Losses, Outcome};

/// For each cause.
const MOST_LINES: usize = 3;

/// `command` is the one that gives the whole profile.
pub fn write(
    out: &mut dyn Write,
    code: Code,
    losses: &Losses,
    instructions: u64,
    command: &str,
) -> io::Result<()> {
    if losses.total() == 0 {
        return Ok(());
    }
    let shares = [
        (losses.load_use, "load/use"),
        (losses.mispredict, "mispredict"),
        (losses.ret, "ret"),
        (losses.other, "other"),
    ];
    write!(out, "CPI = 1")?;
    for (cycles, cause) in shares {
        let per_instruction = cycles as f64 / instructions as f64;
        write!(out, " + {per_instruction:.2} {cause}")?;
    }
    writeln!(out)?;
    if losses.by_address.is_empty() {
        return Ok(());
    }
    write!(out, "\nLost cycles\n{}", table(code, losses))?;
    writeln!(out, "`{command}` shows every line, and how to lose less.")
}

pub fn write_caches(out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
    let Some(losses) = outcome
        .losses
        .as_ref()
        .filter(|_| !outcome.caches.is_empty())
    else {
        return Ok(());
    };
    let mut table = Table::new(2, &[Align::Left, Align::Right, Align::Right, Align::Right]);
    table.row(["", "hits", "misses", "lost cycles"]);
    for cache in &outcome.caches {
        let [hits, misses, lost] =
            [cache.hits, cache.misses, losses.to_misses(cache.side)].map(grouped);
        table.row([
            cache.side.name().to_owned(),
            hits,
            misses,
            lost,
            cache.shape.description(),
        ]);
    }
    write!(out, "\nCaches\n{table}")
}

fn table(code: Code, losses: &Losses) -> Table {
    let total = |lines: &[&LineLoss]| lines.iter().map(|line| line.cycles).sum::<u64>();
    let mut lines = Vec::from_iter(&losses.by_address);
    lines.sort_by_key(|line| line.cause);
    let mut by_cause = Vec::from_iter(lines.chunk_by(|a, b| a.cause == b.cause));
    by_cause.sort_by_key(|lines| Reverse(total(lines)));

    let mut table = Table::new(2, &[Align::Left, Align::Right]);
    for lines in by_cause {
        let mut heading = format!("{} {}", grouped(total(lines)), lines[0].cause.name());
        let (shown, rest) = lines.split_at(lines.len().min(MOST_LINES));
        for line in shown {
            table.row([
                std::mem::take(&mut heading),
                grouped(line.cycles),
                code.line(line.address),
                code.instruction(line.address),
            ]);
        }
        if !rest.is_empty() {
            let more = format!("in {}", counted(rest.len() as u64, "more line"));
            table.row([heading, grouped(total(rest)), more]);
        }
    }
    table
}
