//! What hclrs prints of one cycle: the instruction, and with `-d` each unit's work and every wire.

use std::io::{self, Write};

use super::Settings;
use super::instruction::{describe, register_name};
use crate::datapath::{Design, Driver, SignalId};
use crate::isa::NO_REGISTER;
use crate::trace::Run;

/// Each output of a unit, with the inputs that must be assigned for it to exist.
const OUTPUTS: [(&str, &[&str]); 4] = [
    ("i10bytes", &[]),
    ("reg_outputA", &["reg_srcA"]),
    ("reg_outputB", &["reg_srcB"]),
    ("mem_output", &["mem_readbit", "mem_addr"]),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Group {
    Inputs,
    Outputs,
    Banks,
    Others,
}

#[derive(Clone, Copy)]
pub struct Wires<'r, 'a> {
    pub run: &'r Run<'a>,
}

/// With as many digits as the wire can have.
pub fn hex_digits(design: &Design, signal: SignalId, value: u128) -> String {
    let halves = [Some(signal), design.signals[signal].upper]
        .into_iter()
        .flatten();
    let bits: u32 = halves
        .map(|half| design.netlist.width(design.node(half)))
        .sum();
    format!("{value:0digits$x}", digits = bits.div_ceil(4) as usize)
}

impl Wires<'_, '_> {
    /// A whole wire's value, from those of its one or two signals.
    pub fn joined(self, signal: SignalId, value: impl Fn(SignalId) -> u64) -> u128 {
        let upper = self.run.design.signals[signal].upper.map_or(0, &value);
        u128::from(upper) << 64 | u128::from(value(signal))
    }

    pub fn of(self, signal: SignalId) -> u128 {
        self.joined(signal, |half| self.run.signal(half))
    }

    /// `None` unless the design has them all.
    fn named<const N: usize>(self, names: [&str; N]) -> Option<[u128; N]> {
        let mut values = [0; N];
        for (value, name) in values.iter_mut().zip(names) {
            *value = self.of(self.run.design.signal_named(name)?);
        }
        Some(values)
    }

    pub fn write_cycle(self, out: &mut dyn Write, settings: Settings) -> io::Result<()> {
        let [pc, bytes] = self.named(["pc", "i10bytes"]).unwrap_or_default();
        if settings.shows_wires {
            writeln!(
                out,
                "i10bytes set to {bytes:#x} (reading 10 bytes from memory at pc={pc:#x})"
            )?;
        }
        if !settings.is_quiet {
            writeln!(out, "pc = {pc:#x}; loaded [{}]", describe(bytes))?;
        }
        if !settings.shows_wires {
            return Ok(());
        }
        self.write_reads(out)?;
        self.write_writes(out)?;
        self.write_tables(out, settings.groups_wires)
    }

    fn write_reads(self, out: &mut dyn Write) -> io::Result<()> {
        for (source, output) in [("reg_srcA", "reg_outputA"), ("reg_srcB", "reg_outputB")] {
            if let Some([id, value]) = self.named([source, output]) {
                writeln!(
                    out,
                    "set {output} to {value:#x} from register {source}={id} ({})",
                    register_name(id)
                )?;
            }
        }
        match self.named(["mem_readbit", "mem_addr", "mem_output"]) {
            Some([0, ..]) => writeln!(out, "not reading from memory since mem_readbit is 0"),
            Some([_, address, word]) => writeln!(
                out,
                "mem_output set to {word:#x} (reading 8 bytes from memory at mem_addr={address:#x})"
            ),
            None => Ok(()),
        }
    }

    fn write_writes(self, out: &mut dyn Write) -> io::Result<()> {
        match self.named(["mem_writebit", "mem_addr", "mem_input"]) {
            Some([0, ..]) => writeln!(out, "not writing to memory since mem_writebit is 0")?,
            Some([_, address, word]) => writeln!(
                out,
                "writing mem_input={word} to memory at mem_addr={address:#x}"
            )?,
            None => {}
        }
        for (target, input) in [("reg_dstE", "reg_inputE"), ("reg_dstM", "reg_inputM")] {
            if let Some([id, value]) = self.named([target, input])
                && id != NO_REGISTER.into()
            {
                writeln!(
                    out,
                    "writing {input}={value:#x} into register {target}={id} ({})",
                    register_name(id)
                )?;
            }
        }
        Ok(())
    }

    /// `None` for the output of a unit that is not wired up.
    fn group_of(self, name: &str, signal: SignalId) -> Option<Group> {
        let design = self.run.design;
        if let Some((_, inputs)) = OUTPUTS.iter().find(|(output, _)| *output == name) {
            return inputs
                .iter()
                .all(|input| design.signal_named(input).is_some())
                .then_some(Group::Outputs);
        }
        let is_of_bank = matches!(design.signals[signal].driver, Driver::Register { .. })
            || design.banks.iter().any(|bank| {
                [bank.stall, bank.bubble].contains(&Some(signal))
                    || bank.fields.iter().any(|field| field.input == signal)
            });
        Some(if design.is_hardware(signal) {
            Group::Inputs
        } else if is_of_bank {
            Group::Banks
        } else {
            Group::Others
        })
    }

    fn write_tables(self, out: &mut dyn Write, is_grouped: bool) -> io::Result<()> {
        let design = self.run.design;
        let row = |name| {
            let signal = design.signal_named(name)?;
            let value = format!("0x{}", hex_digits(design, signal, self.of(signal)));
            Some((self.group_of(name, signal)?, (name, value)))
        };
        let mut rows = Vec::from_iter(design.signal_names().filter_map(row));
        rows.sort_by_cached_key(|&(_, (name, _))| (name.to_uppercase(), name));
        if !is_grouped {
            let heading = [("Wire", "Value".to_owned())];
            return write_table(
                out,
                "wires",
                heading
                    .into_iter()
                    .chain(rows.into_iter().map(|(_, row)| row))
                    .collect(),
            );
        }
        writeln!(out)?;
        let titles = [
            (Group::Inputs, "inputs to built-in components"),
            (Group::Outputs, "outputs of built-in components"),
            (Group::Banks, "register bank signals"),
            (Group::Others, "other wires"),
        ];
        for (group, title) in titles {
            let members = rows.iter().filter(|(own, _)| *own == group);
            write_table(out, title, members.map(|(_, row)| row.clone()).collect())?;
        }
        Ok(())
    }
}

fn write_table(out: &mut dyn Write, title: &str, rows: Vec<(&str, String)>) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    let names = rows.iter().map(|(name, _)| name.len()).fold(15, usize::max);
    let values = rows
        .iter()
        .map(|(_, value)| value.len())
        .fold(22, usize::max);
    writeln!(out, "Values of {title}:")?;
    for (name, value) in rows {
        writeln!(out, "{name:names$}  {value:>values$}")?;
    }
    writeln!(out)
}
