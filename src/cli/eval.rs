use std::io::Write;
use std::path::PathBuf;

use super::failure::{Exit, Failure, show};
use super::inputs::{DesignFlags, assignment};
use crate::datapath::{Circuit, Compiled, compile};
use crate::report;
use crate::source::{listed, nearest};
use crate::trace::{BadExperiment, Experiment, circuit_inputs};

const MOST_CYCLES: u64 = 100_000;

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
        let (source, course) = self.flags.open(&self.file, self.flags.overrides())?;
        let mut options = course.options;
        // A course's datapath is that of its processors, and this file is none.
        options.datapath = self.flags.datapath;
        let Compiled::StandAlone(circuit) = compile(&source, &options)? else {
            let name = source.name();
            let message = format!("{name} is a processor, not a stand-alone circuit");
            let help = format!("run a program on it: `hclsim {name} prog.ys`");
            return Err(Failure::usage(message, help));
        };
        show(&source, &circuit.warnings);
        let experiment = match self.cycles {
            Some(cycles) => Experiment::Cycles(cycles),
            None if self.table => Experiment::TruthTable,
            None => Experiment::Once,
        };
        let readings = experiment
            .perform(&circuit, &self.inputs)
            .map_err(|mistake| {
                Failure::usage(mistake.to_string(), self.help(&circuit, &mistake))
            })?;
        report::eval::write(out, &circuit, experiment, &readings)?;
        Ok(Exit::Done)
    }

    fn help(&self, circuit: &Circuit, mistake: &BadExperiment) -> String {
        let inputs: Vec<&str> = circuit_inputs(circuit)
            .map(|input| circuit.name(input))
            .collect();
        match mistake {
            BadExperiment::NoSuchInput(name) => match nearest(name, inputs.iter().copied()) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None if inputs.is_empty() => {
                    "an input is a declared name that some definition reads".to_owned()
                }
                None => format!("its inputs are {}", listed(inputs, "and")),
            },
            BadExperiment::DoesNotFit { width: 1, .. } => "a bool is 0 or 1".to_owned(),
            BadExperiment::DoesNotFit { width, .. } => format!("a word has {width} bits"),
            BadExperiment::Unset(names) if self.table => {
                format!(
                    "a truth table runs through boolean inputs only; give each word a value, as in `{}=0`",
                    names[0]
                )
            }
            BadExperiment::Unset(names) => format!(
                "give each one, as in `{}=1`, or ask for a `--table`",
                names[0]
            ),
            BadExperiment::TooManyInputs(_) => "give some of them values".to_owned(),
            BadExperiment::TooLarge => "ask for fewer rows".to_owned(),
        }
    }
}
