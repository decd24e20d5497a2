//! The host's side: `host POLICY SNAPSHOT_HEX` prints the run's two hashes, and the hash of the
//! second half when it resumes from the chip's snapshot. `host` alone prints the tour's hash.

use std::env;
use std::error::Error;

use controller::{Adaptive, Paper, PaperSettings};
use firmware::tour::{Pricing, tour};
use firmware::{Kernel, MARKET, RAILED_MARKET, play};

fn main() -> Result<(), Box<dyn Error>> {
    let words: Vec<String> = env::args().skip(1).collect();
    if words.is_empty() {
        println!("{:08x}", tour(&mut Pricing::new(Adaptive::new()))?);
        return Ok(());
    }
    let [policy, hex] = &words[..] else { return Err("usage: host POLICY SNAPSHOT_HEX".into()) };
    let build = || -> Result<Box<dyn Kernel>, Box<dyn Error>> {
        Ok(match policy.as_str() {
            "adaptive" => Box::new(RAILED_MARKET.build(Adaptive::new())?),
            "probabilistic" => {
                Box::new(MARKET.build(Paper::probabilistic(PaperSettings::experiment()))?)
            }
            "threshold" => Box::new(MARKET.build(Paper::threshold(PaperSettings::experiment()))?),
            _ => return Err("unknown policy".into()),
        })
    };
    let byte = |pair: &[u8]| u8::from_str_radix(&String::from_utf8_lossy(pair), 16);
    let snapshot: Vec<u8> = hex.as_bytes().chunks(2).map(byte).collect::<Result<_, _>>()?;
    let (mut steady, mut resumed) = (build()?, build()?);
    if !resumed.restore(&snapshot) {
        return Err("the chip's snapshot was refused".into());
    }
    let half = |kernel: &mut dyn Kernel, seed: u32| play(kernel, seed, |_, call| call());
    println!(
        "{:08x} {:08x} {:08x}",
        half(&mut *steady, 1),
        half(&mut *steady, 2),
        half(&mut *resumed, 2)
    );
    Ok(())
}
