#![no_std]
#![no_main]

use controller::{Adaptive, AdaptiveController};
use firmware::{LINKS, QUEUES, SNAPSHOT_BYTES};

#[cortex_m_rt::entry]
fn main() -> ! {
    // `entry` turns these into plain `&mut`, so neither passes through the stack.
    static mut PRICING: AdaptiveController<QUEUES, LINKS> =
        AdaptiveController::new(Adaptive::new());
    static mut BUFFER: [u8; SNAPSHOT_BYTES] = [0; SNAPSHOT_BYTES];
    firmware::chip::run(&firmware::RAILED_MARKET, PRICING, BUFFER)
}
