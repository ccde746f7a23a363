#[cfg(not(target_family = "wasm"))]
fn main() -> std::process::ExitCode {
    hclsim::run(std::env::args_os())
}

/// Only the library is of use in a browser.
#[cfg(target_family = "wasm")]
fn main() {}
