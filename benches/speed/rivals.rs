//! Builds the simulators that hclsim is measured against.

use std::fs;

use crate::measure::{Fallible, command, hclsim, output};

const BENCHES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches");

/// Assembles a workload into `folder`, and returns the listing's path.
pub fn listing(folder: &str, workload: &str) -> Fallible<String> {
    let path = format!("{folder}/{workload}.yo");
    output(&mut hclsim(&[
        "asm",
        &format!("{BENCHES}/workloads/{workload}.ys"),
        "-o",
        &path,
    ]))?;
    Ok(path)
}

pub fn yardstick(folder: &str) -> Fallible<String> {
    let path = format!("{folder}/yardstick");
    output(&mut command(
        "cc",
        &["-O2", &format!("{BENCHES}/yardstick.c"), "-o", &path],
    ))?;
    Ok(path)
}

/// Drives the clock from C++, which is Verilator's fastest way. Its argument is the most cycles.
const DRIVER: &str = r#"
#include <cstdio>
#include <cstdlib>
#include "Vprocessor.h"
int main(int, char **argv) {
    Vprocessor cpu;
    auto tick = [&] { cpu.clock = 0; cpu.eval(); cpu.clock = 1; cpu.eval(); };
    unsigned long long cycles = 1, limit = strtoull(argv[1], nullptr, 10);
    cpu.reset = 1;
    tick();
    cpu.reset = 0;
    for (; !cpu.stop && cycles < limit; cycles++) tick();
    printf("%llu\n", cycles);
}
"#;

/// Exports `pipe-std` with a program into `folder`, whose memory image is read from there at each start.
pub fn export_verilog(folder: &str, listing: &str, flags: &[&str]) -> Fallible<()> {
    output(hclsim(&["verilog", "pipe-std", listing, "-o", folder]).args(flags))?;
    Ok(())
}

/// Compiles what [`export_verilog`] wrote.
pub fn verilate(folder: &str) -> Fallible<String> {
    fs::write(format!("{folder}/driver.cpp"), DRIVER)?;
    let flags =
        "--cc --exe --build -O3 --x-assign fast --x-initial fast --noassert --top-module processor";
    let mut verilator = command("verilator", &flags.split(' ').collect::<Vec<_>>());
    verilator
        .args(["-MAKEFLAGS", "OPT_FAST=-O3", "driver.cpp"])
        .current_dir(folder);
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "v") {
            verilator.arg(path);
        }
    }
    output(&mut verilator)?;
    Ok(format!("{folder}/obj_dir/Vprocessor"))
}
