//! The pricing service: events in, prices out, and nothing lost in a crash. `docs/service.md` is its manual.
//!
//! One thread, the `writer`, puts each input in the `journal` and then gives it to the `engine`, which
//! has no I/O. The `routes` run on other threads, and serve what the writer last published.

#![forbid(unsafe_code)]

mod market;

mod lines;

mod orders;

mod answer;

mod engine;

mod journal;

mod metrics;

mod writer;

mod door;

mod routes;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum};
use market_file::clock;
use pricing_fold::{Micros, SECOND};

use door::Token;
use journal::Journal;
use market::Market;
use writer::Writer;

/// Takes a platform's events over HTTP, and answers with prices.
///
/// The bearer token in PRICING_TOKEN guards events and prices, and the one in PRICING_OPERATOR_TOKEN
/// guards control. The time of day is that of the zone in TZ.
#[derive(Parser)]
#[command(version)]
struct Args {
    /// The market file, which must give slot_seconds
    market: PathBuf,
    /// The folder for the journal
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// Port 0 takes any free port
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8080")]
    listen: String,
    /// What ends a slot
    #[arg(long, default_value = "wall")]
    clock: Clock,
    /// Learn, but answer with today's prices until an operator goes live
    #[arg(long)]
    shadow: bool,
    /// How long past prices are kept
    #[arg(long, value_name = "DURATION", default_value = "35d", value_parser = duration)]
    keep: Micros,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Clock {
    /// This machine's time
    Wall,
    /// The time of the newest event, for a replay or a simulation
    Events,
}

fn duration(text: &str) -> Result<Micros> {
    let seconds = clock::seconds(text).context("type a duration such as 12h or 35d")?;
    Ok((seconds * SECOND as f64) as Micros)
}

fn main() -> ExitCode {
    let Err(error) = serve(&Args::parse()) else { return ExitCode::SUCCESS };
    writer::log(format_args!("error: {error:#}"));
    ExitCode::FAILURE
}

fn serve(args: &Args) -> Result<()> {
    let market = Market::load(&args.market)?;
    let tokens = ["PRICING_TOKEN", "PRICING_OPERATOR_TOKEN"].map(Token::from_environment);
    let listener = door::listen(&args.listen, &tokens[0])
        .with_context(|| format!("cannot listen on {}", args.listen))?;
    let address = listener.local_addr()?;
    let runtime = door::runtime()?;
    let open = || {
        let journal = Journal::open(&args.data, args.keep)?;
        let history = journal.history()?;
        anyhow::Ok((
            Writer::start(journal, market, args.clock == Clock::Wall, args.shadow)?,
            history,
        ))
    };
    let (writer, history) = open().with_context(|| args.data.display().to_string())?;
    door::open(&runtime, listener, routes::router(writer.handle(), history, tokens))?;
    println!("listening on {address}");
    writer.run()
}
