#![no_std]
#![no_main]

use controller::Adaptive;
use firmware::chip;
use firmware::tour::{Pricing, tour};

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut PRICING: Pricing = Pricing::new(Adaptive::new());
    let Ok(hash) = tour(PRICING) else { chip::exit(false) };
    chip::report("tour", &hash.to_be_bytes());
    chip::exit(true)
}
