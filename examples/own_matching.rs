//! A platform that keeps its own dispatcher, and uses the kernel for prices alone.

use std::collections::VecDeque;

use controller::{Adaptive, AdaptiveController, Builder, Error, Link, Queue};

const SLOTS: u32 = 200_000;

fn main() -> Result<(), Error> {
    let orders = [Queue::priced(2.0, 12.0), Queue::priced(2.0, 20.0)];
    let couriers = [Queue::priced(1.0, 9.0)];
    let mut pricing: AdaptiveController<3, 2> =
        Builder::new(&orders, &couriers, &[Link::new(0, 0), Link::new(1, 0)])
            .holding_cost(0.01)
            .build(Adaptive::new())?;

    // The slot in which each waiting party came: two kinds of order, then couriers.
    let mut queues: [VecDeque<u32>; 3] = Default::default();
    let mut world = fastrand::Rng::with_seed(1);
    let mut deliveries = 0;
    for slot in 0..SLOTS {
        let prices = pricing.poll().prices();
        let chances =
            [(12.0 - prices[0]) / 10.0, (20.0 - prices[1]) / 18.0, (prices[2] - 1.0) / 8.0];
        let arrivals = chances.map(|chance| u32::from(world.f32() < chance));
        for (queue, &count) in queues.iter_mut().zip(&arrivals) {
            queue.extend((0..count).map(|_| slot));
        }

        // This dispatcher serves the oldest order, where the kernel would serve the longest queue.
        while !queues[2].is_empty()
            && let Some((_, oldest)) =
                (0..2).filter_map(|kind| Some((queues[kind].front()?, kind))).min()
        {
            queues[oldest].pop_front();
            queues[2].pop_front();
            deliveries += 1;
        }

        pricing.observe(&arrivals, &queues.each_ref().map(|queue| queue.len() as u32))?;
    }
    println!(
        "{deliveries} deliveries in {SLOTS} slots; prices are now {:.2?}",
        pricing.poll().prices()
    );
    Ok(())
}
