//! The same image with no kernel. Its flash and instructions are taken off the others'.

#![no_std]
#![no_main]

use firmware::{Kernel, LINKS, QUEUES, SNAPSHOT_BYTES};

struct Idle;

impl Kernel for Idle {
    fn install(&mut self, _market: &controller::Builder<'_>) -> bool {
        true
    }

    fn poll(&self) -> &[f32] {
        &[1.0; QUEUES]
    }

    fn step(&mut self, _arrivals: &[u32]) -> &[u32] {
        &[0; LINKS]
    }

    fn cancel_one(&mut self, _queue: controller::QueueId) -> bool {
        false
    }

    fn save(&self, _buffer: &mut [u8]) -> usize {
        0
    }

    fn restore(&mut self, _snapshot: &[u8]) -> bool {
        true
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut BUFFER: [u8; SNAPSHOT_BYTES] = [0; SNAPSHOT_BYTES];
    firmware::chip::run(&firmware::MARKET, &mut Idle, BUFFER)
}
