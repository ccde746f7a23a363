//! Cycles per second on the three workloads.

use std::process::Command;

use crate::measure::{Fallible, command, hclsim, output, time};
use crate::{Arguments, NO_LIMIT, rivals};

const WORKLOADS: [&str; 3] = ["alu", "calls", "sort"];
/// The simulators that would take minutes are stopped after this many cycles.
const SAMPLE: u64 = 5_000_000;

/// Millions of cycles per second on each workload.
type Rates = Vec<f64>;

struct Workloads {
    listings: Vec<String>,
    runs: usize,
}

/// A command to time.
struct Trial {
    command: Command,
    cycles: u64,
    /// Text that it prints if it did simulate those cycles.
    proof: String,
}

/// How a run ends on hclsim.
struct Reference {
    cycles: u64,
    rax: u64,
}

pub fn print(arguments: &Arguments, folder: &str) -> Fallible<()> {
    let listings = WORKLOADS
        .iter()
        .map(|name| rivals::listing(folder, name))
        .collect::<Fallible<_>>()?;
    let workloads = Workloads {
        listings,
        runs: arguments.runs.get(),
    };
    print_gates(&workloads, folder)?;
    if arguments.gates {
        return Ok(());
    }
    print_pipe(&workloads, arguments, folder)?;
    print_seq(&workloads, arguments)
}

fn print_gates(workloads: &Workloads, folder: &str) -> Fallible<()> {
    let ours = workloads.hclsim("pipe-std", SAMPLE, &["--engine", "gates"])?;
    let base = if has_verilator() {
        let verilator = workloads.verilator(&format!("{folder}/gates"), SAMPLE, &["--gates"])?;
        heading("PIPE's gates", "Verilator");
        row("Verilator `-O3`", &verilator, &verilator);
        verilator
    } else {
        heading("PIPE's gates", "the gate engine");
        ours.clone()
    };
    row("`hclsim pipe-std --engine gates`", &ours, &base);
    Ok(())
}

fn has_verilator() -> bool {
    let is_installed = output(&mut command("verilator", &["--version"])).is_ok();
    if !is_installed {
        eprintln!("Verilator is not installed, so it has no row.");
    }
    is_installed
}

fn print_pipe(workloads: &Workloads, arguments: &Arguments, folder: &str) -> Fallible<()> {
    heading("PIPE", "the yardstick");
    let yardstick = rivals::yardstick(folder)?;
    let base = workloads.rates(|listing| {
        let Reference { cycles, rax } = reference("pipe-std", listing, NO_LIMIT)?;
        Ok(Trial {
            command: command(&yardstick, &[listing]),
            cycles,
            proof: format!("{cycles} {rax:#018x}"),
        })
    })?;
    row("yardstick", &base, &base);
    let whole = |design: &str, flags: &[&str]| workloads.hclsim(design, NO_LIMIT, flags);
    row("`hclsim pipe-std`", &whole("pipe-std", &[])?, &base);
    row("with `-t`", &whole("pipe-std", &["-t"])?, &base);
    row(
        "with `-v 0`",
        &workloads.classic(None, "pipe-std", NO_LIMIT)?,
        &base,
    );
    row(
        "with `--engine jit`",
        &whole("pipe-std", &["--engine", "jit"])?,
        &base,
    );
    row(
        "with `--engine interp`",
        &workloads.hclsim("pipe-std", SAMPLE, &["--engine", "interp"])?,
        &base,
    );
    let bundled = ["pipe-2bit", "pipe-retstack"].into_iter();
    for design in bundled.chain(arguments.designs.iter().map(String::as_str)) {
        row(&format!("`hclsim {design}`"), &whole(design, &[])?, &base);
    }
    if has_verilator() {
        let verilator = workloads.verilator(&format!("{folder}/verilog"), NO_LIMIT, &[])?;
        row("Verilator `-O3`", &verilator, &base);
    }
    if let Some(psim) = &arguments.psim {
        row(
            "psim `-v 0`",
            &workloads.classic(Some(psim), "pipe-std", SAMPLE)?,
            &base,
        );
    }
    Ok(())
}

fn print_seq(workloads: &Workloads, arguments: &Arguments) -> Fallible<()> {
    let interpreted = workloads.hclsim("seq-std", SAMPLE, &["--engine", "interp"])?;
    let base = if let Some(ssim) = &arguments.ssim {
        let ssim = workloads.classic(Some(ssim), "seq-std", SAMPLE)?;
        heading("SEQ", "the ssim");
        row("ssim `-v 1`", &ssim, &ssim);
        ssim
    } else {
        heading("SEQ", "the interpreter");
        interpreted.clone()
    };
    row(
        "`hclsim seq-std`",
        &workloads.hclsim("seq-std", NO_LIMIT, &[])?,
        &base,
    );
    row("with `--engine interp`", &interpreted, &base);
    Ok(())
}

fn reference(design: &str, listing: &str, limit: u64) -> Fallible<Reference> {
    let report = output(&mut hclsim(&[
        design,
        listing,
        "-l",
        &limit.to_string(),
        "--json",
    ]))?;
    let report: serde_json::Value = serde_json::from_str(&report)?;
    // Only the registers that changed are listed.
    let result = report["registers"]["%rax"].as_str().unwrap_or("0x0");
    let rax = u64::from_str_radix(result.trim_start_matches("0x"), 16)?;
    Ok(Reference {
        cycles: report["cycles"]
            .as_u64()
            .ok_or("the report has no cycles")?,
        rax,
    })
}

impl Workloads {
    /// `prepare` is given each workload's listing.
    fn rates(&self, mut prepare: impl FnMut(&str) -> Fallible<Trial>) -> Fallible<Rates> {
        let mut rates = Vec::new();
        for listing in &self.listings {
            let Trial {
                command,
                cycles,
                proof,
            } = prepare(listing)?;
            let name = format!("{command:?}");
            let timed = time(command, self.runs)?;
            if !timed.output.replace(',', "").contains(&proof) {
                return Err(format!("{name} did not print `{proof}`:\n{}", timed.output).into());
            }
            rates.push(cycles as f64 / timed.seconds / 1e6);
        }
        Ok(rates)
    }

    fn hclsim(&self, design: &str, limit: u64, flags: &[&str]) -> Fallible<Rates> {
        self.rates(|listing| {
            let mut command = hclsim(&[design, listing, "-l", &limit.to_string()]);
            command.args(flags);
            let cycles = reference(design, listing, limit)?.cycles;
            Ok(Trial {
                command,
                cycles,
                proof: format!("{cycles} cycles"),
            })
        })
    }

    /// A classic simulator, or else hclsim, at the lowest verbosity that shows how far it ran.
    fn classic(&self, simulator: Option<&str>, design: &str, limit: u64) -> Fallible<Rates> {
        self.rates(|listing| {
            let mut command =
                simulator.map_or_else(|| hclsim(&[design]), |path| command(path, &[]));
            let cycles = reference(design, listing, limit)?.cycles;
            let (verbosity, proof) = match design {
                "pipe-std" => ("0", format!("CPI: {} cycles", cycles - 4)),
                _ => ("1", format!("{cycles} instructions executed")),
            };
            command.args(["-v", verbosity, "-l", &limit.to_string(), listing]);
            Ok(Trial {
                command,
                cycles,
                proof,
            })
        })
    }

    /// Its time to compile is left out.
    fn verilator(&self, folder: &str, limit: u64, flags: &[&str]) -> Fallible<Rates> {
        rivals::export_verilog(folder, &self.listings[0], flags)?;
        let simulator = rivals::verilate(folder)?;
        self.rates(|listing| {
            rivals::export_verilog(folder, listing, flags)?;
            let mut command = command(&simulator, &[&limit.to_string()]);
            command.current_dir(folder);
            let cycles = reference("pipe-std", listing, limit)?.cycles;
            Ok(Trial {
                command,
                cycles,
                proof: cycles.to_string(),
            })
        })
    }
}

fn heading(datapath: &str, base: &str) {
    println!(
        "\n| {datapath}: million cycles/s (times {base}) | {} |",
        WORKLOADS.join(" | ")
    );
    println!("|---|--:|--:|--:|");
}

fn row(name: &str, rates: &Rates, base: &Rates) {
    let cell =
        |(rate, base): (&f64, &f64)| format!("{} ({})", rounded(*rate), rounded(rate / base));
    println!(
        "| {name} | {} |",
        rates
            .iter()
            .zip(base)
            .map(cell)
            .collect::<Vec<_>>()
            .join(" | ")
    );
}

/// To three significant figures.
fn rounded(value: f64) -> String {
    let decimals = (2.0 - value.log10().floor()).max(0.0) as usize;
    format!("{value:.decimals$}")
}
