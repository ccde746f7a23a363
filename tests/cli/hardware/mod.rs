//! Timing, drawings, Verilog, Logisim and memory images.

mod graph;
mod images;
mod logisim;
mod timing;
mod verilog;

use crate::support::Sandbox;

/// The name of each bundled design, with the example that it can run.
fn bundled_designs() -> Vec<(String, &'static str)> {
    let stems = |folder: &str| {
        let paths = crate::support::project_files(folder, ".hcl").into_iter();
        paths.map(|path| path.file_stem().unwrap().to_str().unwrap().to_owned())
    };
    let narrow = stems("hcl/y86-32").map(|stem| (format!("y86-32/{stem}"), "sum32.ys"));
    stems("hcl")
        .map(|stem| (stem, "sum.ys"))
        .chain(narrow)
        .collect()
}

fn sandbox() -> Sandbox {
    Sandbox::with_examples(&["sum.ys", "sum32.ys", "fib.ys", "counter.hcl", "mux4.hcl"])
}
