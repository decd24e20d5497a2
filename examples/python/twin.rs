//! The Rust side of `test_twin.py`: `python_twin POLICY SLOTS FILE` plays a market for so many
//! slots and prints every price. It goes on from the snapshot in the file, if any, and saves one there.

use std::error::Error;
use std::{env, fs};

use controller::{Adaptive, ArrivalKind, Builder, Link, Paper, PaperSettings, Persist, Queue};

/// Python takes each id from the queue's name.
const RIDERS: [Queue; 2] = [
    Queue::priced(8.0, 30.0).start_price(18.0).price_step(0.05).id(0x7e30a83e),
    Queue::priced(5.0, 20.0).id(0x535023d),
];
const DRIVERS: [Queue; 1] = [Queue::priced(4.0, 20.0).max_queue(30).id(0xe55419df)];
const MARKET: Builder<'_> = Builder::new(&RIDERS, &DRIVERS, &[Link::new(0, 0), Link::new(1, 0)])
    .holding_cost(0.1)
    .match_value(0.5)
    .seed(7);

fn play(
    market: Builder<'_>,
    policy: impl Persist<3, 2>,
    slots: u64,
    file: &str,
) -> Result<(), Box<dyn Error>> {
    let mut pricing = market.build(policy)?;
    if let Ok(snapshot) = fs::read(file) {
        pricing.restore(&snapshot)?;
    }
    for slot in (pricing.status().slot..).take(slots as usize) {
        let prices = pricing.poll().prices();
        println!("{} {} {}", prices[0], prices[1], prices[2]);
        let value = |stride: u64| (slot * stride % 29) as f32;
        let arrivals = [value(7) > prices[0], value(11) > prices[1], value(13) < prices[2]];
        let _ = pricing.step(&arrivals.map(u32::from))?;
    }
    let mut snapshot = vec![0; 4096];
    let bytes = pricing.save(&mut snapshot)?;
    Ok(fs::write(file, &snapshot[..bytes])?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let words: Vec<String> = env::args().skip(1).collect();
    let [policy, slots, file] = &words[..] else {
        return Err("usage: python_twin POLICY SLOTS FILE".into());
    };
    let (slots, settings) = (slots.parse()?, PaperSettings::experiment());
    match policy.as_str() {
        "adaptive" => play(MARKET.arrivals(ArrivalKind::Counts), Adaptive::new(), slots, file),
        "probabilistic" => play(MARKET, Paper::probabilistic(settings), slots, file),
        _ => play(MARKET, Paper::threshold(settings), slots, file),
    }
}
