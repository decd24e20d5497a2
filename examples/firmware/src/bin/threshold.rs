#![no_std]
#![no_main]

use controller::{Paper, PaperController, PaperSettings};
use firmware::{LINKS, QUEUES, SNAPSHOT_BYTES};

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut BUFFER: [u8; SNAPSHOT_BYTES] = [0; SNAPSHOT_BYTES];
    // The settings are not zeros, so a `static` would keep a copy of the whole state in flash.
    let mut pricing =
        PaperController::<QUEUES, LINKS>::new(Paper::threshold(PaperSettings::experiment()));
    firmware::chip::run(&firmware::MARKET, &mut pricing, BUFFER)
}
