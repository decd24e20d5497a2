//! The command line.

mod check;
mod markets;
mod options;
mod outputs;
mod run;
mod sweep;
mod values;
mod verify;

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result};
use clap::{Parser, Subcommand};

use crate::scenario::Scenario;

const SUCCESS: u8 = 0;
const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;

/// Simulates the pricing kernel on two-sided markets, and verifies its bounds.
#[derive(Debug, Parser)]
#[command(name = "host-sim", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads to use. Results do not depend on it [default: one a core]
    #[arg(long, global = true, value_name = "N", value_parser = values::count::<1, 1024>)]
    threads: Option<u64>,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Compare policies on a market
    Run(run::RunArgs),
    /// Show a market's fluid optimum, best prices and flows, and which of the paper's assumptions fail
    Check(check::CheckArgs),
    /// Vary one setting over a list of values
    Sweep(sweep::SweepArgs),
    /// Check the paper's claims, or the bounds that apply on one market
    Verify(verify::VerifyArgs),
    /// List the built-in markets, or print a market file: built in, random, or made from a trip log
    Markets(markets::MarketsArgs),
}

struct Console<'a> {
    /// The command line, as it would be typed.
    command: String,
    /// Every warning so far, for a report to repeat.
    warnings: Vec<String>,
    results: &'a mut (dyn Write + Send),
    messages: &'a mut (dyn Write + Send),
}

impl Console<'_> {
    /// A reader that has closed the pipe wants no more, which is no error.
    fn print(&mut self, text: impl Display) -> Result<()> {
        match write!(self.results, "{text}").and_then(|()| self.results.flush()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            written => written.context("cannot write to standard output"),
        }
    }

    fn print_json(&mut self, value: &serde_json::Value) -> Result<()> {
        self.print(format_args!("{value:#}\n"))
    }

    fn say(&mut self, text: impl Display) {
        // If standard error is gone too, there is nobody left to tell.
        let _ = writeln!(self.messages, "{text}");
    }

    fn warn(&mut self, text: impl Display) {
        self.say(format_args!("warning: {text}"));
        self.warnings.push(text.to_string());
    }

    fn note(&mut self, text: impl Display) {
        self.say(format_args!("note: {text}"));
    }

    /// Reads a market, and passes its warnings on.
    fn load(&mut self, market: &Path) -> Result<Scenario> {
        let scenario = crate::markets::load(market)?;
        scenario.warnings.iter().for_each(|warning| self.warn(warning));
        scenario.log.iter().flat_map(|log| &log.left_out).for_each(|note| self.note(note));
        Ok(scenario)
    }
}

/// Runs a command line, whose first word is the program's name, and returns its exit code:
/// 0 for success, 1 for a failed verification and 2 for bad input.
pub fn main(
    words: impl IntoIterator<Item = impl Into<OsString>>,
    stdout: &mut (dyn Write + Send),
    stderr: &mut (dyn Write + Send),
) -> u8 {
    let words: Vec<OsString> = words.into_iter().map(Into::into).collect();
    let mut console = Console {
        command: as_typed(&words),
        warnings: Vec::new(),
        results: stdout,
        messages: stderr,
    };
    let done = match Cli::try_parse_from(&words) {
        Ok(cli) => dispatch(&cli, &mut console),
        Err(error) if error.use_stderr() => {
            console.say(error.to_string().trim_end());
            Ok(BAD_INPUT)
        }
        Err(help) => console.print(help).map(|()| SUCCESS),
    };
    done.unwrap_or_else(|error| {
        console.say(format_args!("error: {error:#}"));
        BAD_INPUT
    })
}

fn dispatch(cli: &Cli, console: &mut Console<'_>) -> Result<u8> {
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(cli.threads.unwrap_or(0) as usize).build()?;
    pool.install(|| match &cli.command {
        Command::Run(args) => run::run(args, console).map(|()| SUCCESS),
        Command::Check(args) => check::check(args, console).map(|()| SUCCESS),
        Command::Sweep(args) => sweep::sweep(args, console).map(|()| SUCCESS),
        Command::Verify(args) => verify::verify(args, console),
        Command::Markets(args) => markets::markets(args, console).map(|()| SUCCESS),
    })
}

fn as_typed(words: &[OsString]) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./,=:+@".contains(c);
    words.iter().skip(1).map(|word| word.to_string_lossy()).fold(
        "host-sim".to_owned(),
        |line, word| {
            if word.chars().all(is_plain) {
                format!("{line} {word}")
            } else {
                format!("{line} '{}'", word.replace('\'', r"'\''"))
            }
        },
    )
}
