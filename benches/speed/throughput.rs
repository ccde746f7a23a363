//! Cycles per second on the three workloads.

use std::process::Command;

use crate::measure::{Fallible, command, hclsim, output, time};
use crate::{Arguments, NO_LIMIT, rivals};

const WORKLOADS: [&str; 3] = ["alu", "calls", "sort"];
/// The simulators that would take minutes are stopped after this many cycles.
const SAMPLE: u64 = 5_000_000;
const GATES_SAMPLE: u64 = 50_000;

/// Millions of cycles per second on each workload.
type Rates = Vec<f64>;

struct Workloads {
    listings: Vec<String>,
    runs: usize,
}

pub fn print(arguments: &Arguments, folder: &str) -> Fallible<()> {
    let listings = WORKLOADS.iter().map(|name| rivals::listing(folder, name)).collect::<Fallible<_>>()?;
    let workloads = Workloads { listings, runs: arguments.runs.get() };
    heading("PIPE", "yardstick");
    let yardstick = rivals::yardstick(folder)?;
    let base = workloads.rates(|listing| {
        let (cycles, result) = reference("pipe-std", listing, NO_LIMIT)?;
        Ok((command(&yardstick, &[listing]), cycles, format!("{cycles} {result:#018x}")))
    })?;
    row("yardstick", &base, &base);
    let whole = |design: &str, flags: &[&str]| workloads.hclsim(design, NO_LIMIT, flags);
    row("`hclsim pipe-std`", &whole("pipe-std", &[])?, &base);
    row("with `-t`", &whole("pipe-std", &["-t"])?, &base);
    row("with `-v 0`", &workloads.classic(None, "pipe-std", NO_LIMIT)?, &base);
    row("with `--engine jit`", &whole("pipe-std", &["--engine", "jit"])?, &base);
    row("with `--engine interp`", &workloads.hclsim("pipe-std", SAMPLE, &["--engine", "interp"])?, &base);
    row("with `--engine gates`", &workloads.hclsim("pipe-std", GATES_SAMPLE, &["--engine", "gates"])?, &base);
    let bundled = ["pipe-2bit", "pipe-retstack"].into_iter();
    for design in bundled.chain(arguments.designs.iter().map(String::as_str)) {
        row(&format!("`hclsim {design}`"), &whole(design, &[])?, &base);
    }
    match output(&mut command("verilator", &["--version"])) {
        Ok(_) => row("Verilator `-O3`", &workloads.verilator(&format!("{folder}/verilog"))?, &base),
        Err(_) => eprintln!("Verilator is not installed, so it has no row."),
    }
    if let Some(psim) = &arguments.psim {
        row("psim `-v 0`", &workloads.classic(Some(psim), "pipe-std", SAMPLE)?, &base);
    }

    let ssim =
        arguments.ssim.as_deref().map(|ssim| workloads.classic(Some(ssim), "seq-std", SAMPLE)).transpose()?;
    let interpreted = workloads.hclsim("seq-std", SAMPLE, &["--engine", "interp"])?;
    heading("SEQ", if ssim.is_some() { "ssim" } else { "interpreter" });
    let base = ssim.as_ref().unwrap_or(&interpreted);
    ssim.iter().for_each(|ssim| row("ssim `-v 1`", ssim, base));
    row("`hclsim seq-std`", &whole("seq-std", &[])?, base);
    row("with `--engine interp`", &interpreted, base);
    Ok(())
}

/// The cycles of a run, and `%rax` after them.
fn reference(design: &str, listing: &str, limit: u64) -> Fallible<(u64, u64)> {
    let report = output(&mut hclsim(&[design, listing, "-l", &limit.to_string(), "--json"]))?;
    let report: serde_json::Value = serde_json::from_str(&report)?;
    // Only the registers that changed are listed.
    let result = report["registers"]["%rax"].as_str().unwrap_or("0x0");
    Ok((report["cycles"].as_u64().ok_or("the report has no cycles")?, u64::from_str_radix(&result[2..], 16)?))
}

impl Workloads {
    /// `prepare` gives a command, the cycles that it simulates, and text that it prints if it did.
    fn rates(&self, mut prepare: impl FnMut(&str) -> Fallible<(Command, u64, String)>) -> Fallible<Rates> {
        let rate = |listing: &String| {
            let (command, cycles, proof) = prepare(listing)?;
            let (name, timed) = (format!("{command:?}"), time(command, self.runs)?);
            if !timed.output.replace(',', "").contains(&proof) {
                return Err(format!("{name} did not print `{proof}`:\n{}", timed.output).into());
            }
            Ok(cycles as f64 / timed.seconds / 1e6)
        };
        self.listings.iter().map(rate).collect()
    }

    fn hclsim(&self, design: &str, limit: u64, flags: &[&str]) -> Fallible<Rates> {
        self.rates(|listing| {
            let mut command = hclsim(&[design, listing, "-l", &limit.to_string()]);
            command.args(flags);
            let cycles = reference(design, listing, limit)?.0;
            Ok((command, cycles, format!("{cycles} cycles")))
        })
    }

    /// A classic simulator, or else hclsim, at the lowest verbosity that shows how far it ran.
    fn classic(&self, simulator: Option<&str>, design: &str, limit: u64) -> Fallible<Rates> {
        self.rates(|listing| {
            let mut command = simulator.map_or_else(|| hclsim(&[design]), |path| command(path, &[]));
            let cycles = reference(design, listing, limit)?.0;
            let (verbosity, proof) = match design {
                "pipe-std" => ("0", format!("CPI: {} cycles", cycles - 4)),
                _ => ("1", format!("{cycles} instructions executed")),
            };
            command.args(["-v", verbosity, "-l", &limit.to_string(), listing]);
            Ok((command, cycles, proof))
        })
    }

    /// Its time to compile is left out.
    fn verilator(&self, folder: &str) -> Fallible<Rates> {
        rivals::export_verilog(folder, &self.listings[0])?;
        let simulator = rivals::verilate(folder)?;
        self.rates(|listing| {
            rivals::export_verilog(folder, listing)?;
            let mut command = command(&simulator, &[&NO_LIMIT.to_string()]);
            command.current_dir(folder);
            let cycles = reference("pipe-std", listing, NO_LIMIT)?.0;
            Ok((command, cycles, cycles.to_string()))
        })
    }
}

fn heading(datapath: &str, base: &str) {
    println!("\n| {datapath}: million cycles/s (times the {base}) | {} |", WORKLOADS.join(" | "));
    println!("|---|--:|--:|--:|");
}

fn row(name: &str, rates: &Rates, base: &Rates) {
    let cell = |(rate, base): (&f64, &f64)| format!("{} ({})", rounded(*rate), rounded(rate / base));
    println!("| {name} | {} |", rates.iter().zip(base).map(cell).collect::<Vec<_>>().join(" | "));
}

/// To three significant figures.
fn rounded(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.log10().floor()).max(0.0) as usize)
}
