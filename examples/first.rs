use controller::{Adaptive, AdaptiveController, Aim, Builder, Error, Link, Queue};

fn main() -> Result<(), Error> {
    // One type of rider and one of driver, each priced from 0 to 20. They can be matched.
    let (riders, drivers) = ([Queue::priced(0.0, 20.0)], [Queue::priced(0.0, 20.0)]);
    let mut market: AdaptiveController<2, 1> = Builder::new(&riders, &drivers, &[Link::new(0, 0)])
        .holding_cost(0.01)
        .aim(Aim::Margin(6.0)) // Keep 6 of each fare, and serve as many trips as that allows.
        .build(Adaptive::new())?;

    let mut trips = 0;
    for _slot in 0..100_000 {
        let prices = market.poll().prices();
        // A stand-in for the world, which the kernel knows nothing of.
        let rider = fastrand::f32() < 1.0 - prices[0] / 20.0;
        let driver = fastrand::f32() < prices[1] / 20.0;
        trips += market.step(&[rider.into(), driver.into()])?.per_link()[0];
    }
    println!("{trips} trips; prices are now {:.2?}, and [13, 7] is best", market.poll().prices());
    Ok(())
}
