use std::io::Write;
use std::path::PathBuf;

use super::failure::{Exit, Failure, show};
use super::inputs::{DesignFlags, assignment};
use crate::datapath::{Circuit, Compiled, Driver, SignalId, compile};
use crate::netlist::{mask, sign_extend};
use crate::report::{Align, Table};
use crate::source::{listed, nearest};
use crate::trace::Bench;

const MOST_TABLE_INPUTS: usize = 12;
const MOST_CYCLES: u64 = 100_000;
const MOST_CELLS: usize = 4_000_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// An HCL file with no processor in it
    file: PathBuf,
    /// A value for each name that the file declares and does not define
    #[arg(value_name = "NAME=VALUE", value_parser = assignment)]
    inputs: Vec<(String, i64)>,
    /// Show this many clock cycles
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=MOST_CYCLES))]
    cycles: Option<u64>,
    /// Show every combination of the boolean inputs that are not given (at most 12)
    #[arg(long, conflicts_with = "cycles")]
    table: bool,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let (source, options) = self.flags.source(&self.file)?;
        let Compiled::StandAlone(circuit) = compile(&source, &options)? else {
            let help = format!("run a program on it: `hclsim {} prog.ys`", source.name());
            return Err(Failure::usage(
                format!("{} is a processor, not a stand-alone circuit", source.name()),
                help,
            ));
        };
        show(&source, &circuit.warnings);
        let (inputs, outputs): (Vec<_>, Vec<_>) =
            circuit.signal_ids().partition(|&id| circuit.signals[id].driver == Driver::Input);
        let given = self.given(&circuit, &inputs)?;
        let free = self.free(
            &circuit,
            inputs.into_iter().filter(|&id| given.iter().all(|given| given.0 != id)).collect(),
        )?;
        let mut bench = Bench::new(&circuit);
        bench.set(&given);
        let cell = |bench: &Bench, id: SignalId| circuit.word.signed(bench.value(id)).to_string();
        if !self.table && self.cycles.is_none() {
            outputs
                .iter()
                .try_for_each(|&id| writeln!(out, "{} = {}", circuit.signals[id].name, cell(&bench, id)))?;
            return Ok(Exit::Done);
        }

        let (columns, rows) = ([&free[..], &outputs].concat(), self.cycles.unwrap_or(1 << free.len()));
        if rows as usize * columns.len() > MOST_CELLS {
            return Err(Failure::usage(
                format!("this table would have more than the limit of {MOST_CELLS} cells"),
                "ask for fewer rows",
            ));
        }
        let mut table = Table::new(0, &vec![Align::Right; columns.len() + 1]);
        table.row(
            self.cycles
                .map(|_| "cycle")
                .into_iter()
                .chain(columns.iter().map(|&id| circuit.signals[id].name.as_str())),
        );
        for row in 0..rows {
            bench.set(&free.iter().rev().zip(0..).map(|(&id, bit)| (id, row >> bit & 1)).collect::<Vec<_>>());
            table.row(
                self.cycles
                    .map(|_| row.to_string())
                    .into_iter()
                    .chain(columns.iter().map(|&id| cell(&bench, id))),
            );
            if self.cycles.is_some() {
                bench.clock();
            }
        }
        write!(out, "{table}")?;
        Ok(Exit::Done)
    }

    fn given(&self, circuit: &Circuit, inputs: &[SignalId]) -> Result<Vec<(SignalId, u64)>, Failure> {
        let names = || inputs.iter().map(|&id| circuit.signals[id].name.as_str());
        let check = |(name, value): &(String, i64)| {
            let Some(at) = names().position(|known| known == name) else {
                let help = match nearest(name, names()) {
                    Some(similar) => format!("did you mean `{similar}`?"),
                    None if inputs.is_empty() => {
                        "an input is a declared name that some definition reads".to_owned()
                    }
                    None => format!("its inputs are {}", listed(names(), "and")),
                };
                return Err(Failure::usage(format!("the circuit has no input `{name}`"), help));
            };
            let (width, bits) = (circuit.netlist.width(circuit.signals[inputs[at]].node), *value as u64);
            if bits > mask(width) && (width == 1 || sign_extend(bits, width) != *value) {
                let help = if width == 1 {
                    "a bool is 0 or 1".to_owned()
                } else {
                    format!("a word has {width} bits")
                };
                return Err(Failure::usage(format!("{value} does not fit in `{name}`"), help));
            }
            Ok((inputs[at], bits & mask(width)))
        };
        self.inputs.iter().map(check).collect()
    }

    /// Checks that a truth table can run through the inputs that have no value.
    fn free(&self, circuit: &Circuit, free: Vec<SignalId>) -> Result<Vec<SignalId>, Failure> {
        let signals = free.iter().map(|&id| &circuit.signals[id]);
        let unset: Vec<_> = signals
            .filter(|signal| !self.table || circuit.netlist.width(signal.node) > 1)
            .map(|signal| &signal.name)
            .collect();
        if let Some(first) = unset.first() {
            let help = match self.table {
                true => format!(
                    "a truth table runs through boolean inputs only; give each word a value, as in `{first}=0`"
                ),
                false => format!("give each one, as in `{first}=1`, or ask for a `--table`"),
            };
            return Err(Failure::usage(
                format!(
                    "there is no value for {}",
                    listed(unset.iter().map(|name| format!("`{name}`")), "or")
                ),
                help,
            ));
        }
        if free.len() > MOST_TABLE_INPUTS {
            let message =
                format!("a truth table of {} inputs is past the limit of {MOST_TABLE_INPUTS}", free.len());
            return Err(Failure::usage(message, "give some of them values"));
        }
        Ok(free)
    }
}
