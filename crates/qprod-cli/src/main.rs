use std::process::ExitCode;

fn main() -> ExitCode {
    qprod_cli::run(std::env::args_os()).into()
}
