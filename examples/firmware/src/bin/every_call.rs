//! Every public call, with arguments that the compiler cannot see. It is never run: that it
//! links shows that none of them can panic.

#![no_std]
#![no_main]

use core::hint::black_box as unknown;

use controller::{
    Adaptive, Aim, Builder, Control, Controller, Paper, PaperSettings, Persist, QueueId, Ticket,
    Trips,
};

fn call_all<P: Persist<Q, L>, const Q: usize, const L: usize>(pricing: &mut Controller<P, Q, L>) {
    let (queue, counts) = (unknown(QueueId::Server(0)), unknown(&[0u32][..]));
    unknown(unknown::<Builder<'_>>(firmware::MARKET).install(pricing).ok());
    unknown(unknown(&*pricing).poll().get(queue));
    unknown(unknown(&*pricing).waiting());
    unknown(unknown(&*pricing).status());
    unknown(unknown(&*pricing).queue_status(queue).ok());
    unknown(unknown(&*pricing).explain(queue).ok());
    unknown(unknown(&*pricing).link_status(unknown(0)).ok());
    unknown(unknown(&*pricing).save(unknown(&mut [][..])).ok());
    unknown(unknown(&mut *pricing).step(counts).ok());
    unknown(unknown(&mut *pricing).observe(counts, unknown(counts)).ok());
    unknown(unknown(&mut *pricing).cancel(queue, unknown(0)).ok());
    unknown(unknown(&mut *pricing).cancel_each(counts).ok());
    unknown(unknown(&mut *pricing).returned(queue, unknown(0)).ok());
    unknown(unknown(&mut *pricing).posted(queue, unknown(0.0)).ok());
    unknown(unknown(&mut *pricing).served(queue, unknown(Trips::default())).ok());
    unknown(unknown(&mut *pricing).set_aim(unknown(Aim::Profit)).ok());
    unknown(unknown(&mut *pricing).set_ids(counts).ok());
    unknown(unknown(&mut *pricing).set_waiting(queue, unknown(0)).ok());
    unknown(unknown(&mut *pricing).skip(unknown(0)).ok());
    unknown(unknown(&mut *pricing).set_control(queue, unknown(Control::Closed)).ok());
    unknown(unknown(&mut *pricing).set_range(queue, unknown(0.0), unknown(0.0)).ok());
    unknown(unknown(&mut *pricing).expect(queue, unknown(0.0), unknown(0), unknown(0)).ok());
    unknown(unknown(&mut *pricing).withdraw(queue, unknown(Ticket(0))).ok());
    unknown(unknown(&mut *pricing).set_time(unknown(0)).ok());
    unknown(unknown(&mut *pricing).set_max_queue(queue, unknown(None)).ok());
    unknown(unknown(&mut *pricing).set_holding_cost(unknown(0.0)).ok());
    unknown(unknown(&mut *pricing).restore(unknown(&[][..])).ok());
    unknown(unknown(&mut *pricing).restore_keeping_settings(unknown(&[][..])).ok());
    unknown(&mut *pricing).reseed(unknown(0));
    unknown(&mut *pricing).set_frozen(unknown(true));
    unknown(&mut *pricing).reset_learning();
}

/// Capacities of one link, of a few queues and of many each have loops of their own.
fn at_capacity<const Q: usize, const L: usize>() {
    let (settings, mut adaptive) =
        (unknown(PaperSettings::experiment()), unknown(Adaptive::<Q, L>::new()));
    unknown(settings.slots_per_step());
    adaptive.tell(unknown(0), |_, _| unknown(([0.0; 3], None)));
    let (market, mut pricing) =
        (unknown::<Builder<'_>>(firmware::MARKET), Controller::new(adaptive));
    unknown(market.carry_over(unknown(&mut pricing), unknown(&[][..]), unknown(&[][..])).ok());
    call_all(unknown(&mut pricing));
    call_all(unknown(&mut Controller::new(Paper::<Q, L>::probabilistic(settings))));
}

#[cortex_m_rt::entry]
fn main() -> ! {
    at_capacity::<2, 1>();
    at_capacity::<6, 7>();
    at_capacity::<130, 100>();
    firmware::chip::exit(true)
}
