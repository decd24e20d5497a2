//! A 3x3 market and a stand-in for its world, the same on a chip and on the host.

#![cfg_attr(target_os = "none", no_std)]

#[cfg(target_os = "none")]
pub mod chip;
pub mod tour;

use controller::{Builder, Controller, Link, Persist, Queue, QueueId};

pub const QUEUES: usize = 6;
pub const LINKS: usize = 7;
/// The run's slots before its snapshot, and after.
pub const HALF: u32 = 50_000;
/// Room for a snapshot of any policy.
pub const SNAPSHOT_BYTES: usize = controller::AdaptiveController::<QUEUES, LINKS>::SNAPSHOT_BYTES;

const SIDE: [Queue; 3] = [Queue::priced(0.0, 2.0); 3];
const PAIRS: [Link; LINKS] = [
    Link::new(0, 0),
    Link::new(0, 1),
    Link::new(0, 2),
    Link::new(1, 0),
    Link::new(1, 1),
    Link::new(2, 1),
    Link::new(2, 2),
];
pub const MARKET: Builder<'_> = Builder::new(&SIDE, &SIDE, &PAIRS).holding_cost(0.01).seed(1);

/// The same within every rail, which only the adaptive policy honours.
pub const RAILED_MARKET: Builder<'_> = {
    const RIDERS: [Queue; 3] = [Queue::priced(0.0, 2.0).price_step(0.01).max_change(0.2); 3];
    const DRIVERS: [Queue; 3] = [Queue::priced(0.0, 2.0).max_change(0.2).always_open(); 3];
    Builder::new(&RIDERS, &DRIVERS, &PAIRS).holding_cost(0.01).match_value(0.1).hold(2).seed(1)
};

/// The calls that are measured. An image with an idle one shows what the rest costs.
pub trait Kernel {
    fn install(&mut self, market: &Builder<'_>) -> bool;
    fn poll(&self) -> &[f32];
    fn step(&mut self, arrivals: &[u32]) -> &[u32];
    fn cancel_one(&mut self, queue: QueueId) -> bool;
    fn save(&self, buffer: &mut [u8]) -> usize;
    fn restore(&mut self, snapshot: &[u8]) -> bool;
}

impl<P: Persist<QUEUES, LINKS>> Kernel for Controller<P, QUEUES, LINKS> {
    fn install(&mut self, market: &Builder<'_>) -> bool {
        market.install(self).is_ok()
    }

    fn poll(&self) -> &[f32] {
        self.poll().prices()
    }

    fn step(&mut self, arrivals: &[u32]) -> &[u32] {
        self.step(arrivals).map_or(&[], |matches| matches.per_link())
    }

    fn cancel_one(&mut self, queue: QueueId) -> bool {
        self.cancel(queue, 1).is_ok()
    }

    fn save(&self, buffer: &mut [u8]) -> usize {
        self.save(buffer).unwrap_or(0)
    }

    fn restore(&mut self, snapshot: &[u8]) -> bool {
        self.restore(snapshot).is_ok()
    }
}

#[derive(Clone, Copy)]
pub enum Call {
    Cancel,
    Poll,
    Step,
}

fn mixed(hash: u32, word: u32) -> u32 {
    (hash ^ word).wrapping_mul(16_777_619).rotate_left(5)
}

fn rolled(dice: u32) -> u32 {
    dice.wrapping_mul(1_664_525).wrapping_add(1_013_904_223)
}

/// Plays half of the run, and returns a hash of every quote and match in it. `timed` wraps each
/// call of the kernel.
pub fn play(
    kernel: &mut dyn Kernel,
    seed: u32,
    mut timed: impl FnMut(Call, &mut dyn FnMut()),
) -> u32 {
    let (mut dice, mut hash) = (seed, 0u32);
    let mut mix = |word: u32| hash = mixed(hash, word);
    for _ in 0..HALF {
        // In about a fifth of the slots a party of one queue gives up, if any is waiting there.
        let place = (dice >> 20 & 3) as usize;
        if dice >> 24 & 3 == 0 && place < 3 {
            let queue =
                if dice >> 26 & 1 == 0 { QueueId::Customer(place) } else { QueueId::Server(place) };
            let mut has_left = false;
            timed(Call::Cancel, &mut || has_left = kernel.cancel_one(queue));
            mix(has_left.into());
        }
        timed(Call::Poll, &mut || _ = core::hint::black_box(kernel.poll()));
        let mut arrivals = [0; QUEUES];
        for (queue, (arrival, price)) in arrivals.iter_mut().zip(kernel.poll()).enumerate() {
            // Each party has a private value from 0 to 2. Positive floats order as their bits do,
            // so no floating point is linked on the world's account.
            dice = rolled(dice);
            let whole = dice | 1;
            let value = (128 - 1 - whole.leading_zeros()) << 23
                | (whole << whole.leading_zeros()) << 1 >> 9;
            *arrival = u32::from(if queue < 3 {
                value > price.to_bits()
            } else {
                value < price.to_bits()
            });
            mix(price.to_bits());
        }
        let mut matched = [u32::MAX; LINKS];
        timed(Call::Step, &mut || {
            if let Some(per_link) = kernel.step(&arrivals).first_chunk() {
                matched = *per_link;
            }
        });
        matched.into_iter().for_each(&mut mix);
    }
    hash
}
