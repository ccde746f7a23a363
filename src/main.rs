fn main() -> std::process::ExitCode {
    hclsim::run(std::env::args_os())
}
