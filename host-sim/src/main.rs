use std::process::ExitCode;
use std::{env, io};

fn main() -> ExitCode {
    host_sim::main(env::args_os(), &mut io::stdout(), &mut io::stderr()).into()
}
