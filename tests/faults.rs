//! A harness that wraps the slot loop in everything that can go wrong, all mixed together.

use controller::{
    Adaptive, Aim, ArrivalKind, Control, Controller, Error, MAX_WAITING, Paper, Persist, Trips,
};
use proptest::prelude::*;

use crate::invariants::assert_quotes_are_sound;
use crate::support::cases;
use crate::support::markets::{Crowd, L, Q, Spec, paper_settings, railed_spec, spec};
use crate::support::rails::RailsWatch;
use crate::support::snapshot;

/// Queues are numbered past the market's end too, and values run past what is allowed.
#[derive(Clone, Debug)]
enum Event {
    Slots(u64, Crowd),
    Burst(usize, u32),
    OwnMatching,
    Cancel(usize, u32),
    Correct(usize, u32),
    Outage(u64),
    /// At this share of the price range.
    Pin(usize, f32),
    Hold(usize, Control),
    Cap(usize, Option<u32>),
    HoldingCost(f32),
    Freeze(bool),
    /// At these shares of the first queue's range.
    Aim(u8, [f32; 2]),
    Returned(usize, u32),
    Served(usize, u32, [f32; 3]),
    /// At these shares of the price range.
    Range(usize, [f32; 2]),
    Expect(usize, f32, [u32; 2], bool),
    Time(u32),
    Reset,
    Restart,
}

fn event() -> impl Strategy<Value = Event> {
    let queue = || 0..Q;
    let count =
        || prop_oneof![8 => 0..6u32, 1 => MAX_WAITING - 2..MAX_WAITING + 2, 1 => Just(u32::MAX)];
    prop_oneof![
        10 => (1..250u64, Crowd::any()).prop_map(|(slots, crowd)| Event::Slots(slots, crowd)),
        1 => (queue(), count()).prop_map(|(queue, count)| Event::Burst(queue, count)),
        1 => Just(Event::OwnMatching),
        2 => (queue(), count()).prop_map(|(queue, count)| Event::Cancel(queue, count)),
        2 => (queue(), count()).prop_map(|(queue, count)| Event::Correct(queue, count)),
        1 => prop_oneof![0..1000u64, 1u64 << 31..1 << 33, Just(u64::MAX)].prop_map(Event::Outage),
        2 => (queue(), prop_oneof![-0.1f32..1.1, Just(0.0), Just(1.0), Just(f32::NAN)]).prop_map(|(queue, share)| Event::Pin(queue, share)),
        4 => (queue(), prop::sample::select(&[Control::Closed, Control::Policy, Control::Policy][..])).prop_map(|(queue, control)| Event::Hold(queue, control)),
        1 => (queue(), prop::option::of(count())).prop_map(|(queue, cap)| Event::Cap(queue, cap)),
        1 => prop_oneof![0.0f32..1.0, any::<f32>(), Just(1e12), Just(f32::NAN)].prop_map(Event::HoldingCost),
        1 => prop::bool::weighted(0.3).prop_map(Event::Freeze),
        3 => (0..5u8, [-1.0f32..2.0, 0.0f32..3.0]).prop_map(|(kind, shares)| Event::Aim(kind, shares)),
        2 => (queue(), 0..3u32).prop_map(|(queue, count)| Event::Returned(queue, count)),
        2 => (queue(), 0..30u32, prop::array::uniform3(prop_oneof![6 => 0.0f32..50.0, 1 => any::<f32>()])).prop_map(|(queue, count, sums)| Event::Served(queue, count, sums)),
        3 => (queue(), [prop_oneof![4 => -0.1f32..0.6, 4 => Just(0.0), 1 => Just(1.0)], prop_oneof![4 => 0.4f32..1.1, 4 => Just(1.0), 1 => Just(f32::NAN)]]).prop_map(|(queue, shares)| Event::Range(queue, shares)),
        3 => (queue(), prop_oneof![4 => 0.0f32..5.0, 1 => any::<f32>()], prop::array::uniform2(prop_oneof![8 => 0..400u32, 1 => any::<u32>()]), prop::bool::weighted(0.2)).prop_map(|(queue, factor, times, withdraws)| Event::Expect(queue, factor, times, withdraws)),
        1 => (0..400u32).prop_map(Event::Time),
        1 => Just(Event::Reset),
        4 => Just(Event::Restart),
    ]
}

struct Harness<P> {
    spec: Spec,
    policy: P,
    controller: Controller<P, Q, L>,
    /// Meets the same events, but is never restarted.
    twin: Controller<P, Q, L>,
    /// By queue: arrivals, less matched, less cancelled.
    books: Vec<i64>,
    rails: RailsWatch,
    dice: fastrand::Rng,
}

impl<P: Persist<Q, L> + Clone> Harness<P> {
    fn run(spec: Spec, policy: P, events: &[Event]) {
        let (controller, dice) = (spec.build(policy.clone()), fastrand::Rng::with_seed(spec.seed));
        let mut harness = Self {
            books: vec![0; spec.queues.len()],
            rails: RailsWatch::new(&spec),
            twin: controller.clone(),
            controller,
            dice,
            policy,
            spec,
        };
        for event in events {
            harness.meet(event);
            harness.check();
            assert_eq!(
                snapshot(&harness.controller),
                snapshot(&harness.twin),
                "a restart left a mark"
            );
        }
    }

    fn check(&self) {
        assert!(
            self.controller
                .waiting()
                .iter()
                .map(|&length| i64::from(length))
                .eq(self.books.iter().copied()),
            "parties were lost"
        );
        assert_quotes_are_sound(&self.spec, &self.controller);
        self.rails.check(&self.spec, &self.controller);
        assert_eq!(self.controller.poll(), self.twin.poll());
        for (id, side) in self.spec.ids().zip(&self.spec.queues) {
            let (parts, quote) =
                (self.controller.explain(id).unwrap(), self.controller.poll().get(id));
            let sum: f64 = parts.parts().map(|(_, amount)| f64::from(amount)).sum();
            let rounding = 1e-5 * f64::from(side.lowest.abs().max(side.highest.abs()));
            assert!(
                (sum - f64::from(quote.unwrap().price)).abs() < rounding,
                "{parts:?} {quote:?}"
            );
            assert!(side.price_step.is_some() || parts.step == 0.0, "{parts:?}");
        }
    }

    /// Makes the call on both controllers. A refusal must change nothing.
    fn call<T: PartialEq + std::fmt::Debug>(
        &mut self,
        call: impl Fn(&mut Controller<P, Q, L>) -> Result<T, Error>,
    ) -> Option<T> {
        let result = call(&mut self.controller);
        if result.is_err() {
            assert_eq!(
                snapshot(&self.controller),
                snapshot(&self.twin),
                "{result:?} changed the state"
            );
        }
        assert_eq!(result, call(&mut self.twin));
        result.ok()
    }

    fn step(&mut self, arrivals: &[u32]) {
        let rails = self.rails.check(&self.spec, &self.controller);
        if let Some(matched) =
            self.call(|controller| Ok(controller.step(arrivals)?.per_link().to_vec()))
        {
            self.rails = rails;
            self.books
                .iter_mut()
                .zip(arrivals)
                .for_each(|(books, &count)| *books += i64::from(count));
            for (ends, count) in self.spec.ends().zip(matched) {
                ends.iter().for_each(|&queue| self.books[queue] -= i64::from(count));
            }
        }
        self.check();
    }

    fn meet(&mut self, event: &Event) {
        let spec = self.spec.clone();
        let queues = spec.queues.len();
        match *event {
            Event::Slots(slots, crowd) => (0..slots).for_each(|slot| {
                let quotes: Vec<_> = self.controller.poll().iter().collect();
                let arrivals = crowd.arrivals(&spec, slot, &quotes, &mut self.dice);
                self.step(&arrivals);
            }),
            Event::Burst(queue, count) => self.step(
                &(0..queues).map(|each| if each == queue { count } else { 0 }).collect::<Vec<_>>(),
            ),
            Event::OwnMatching => {
                let waiting: Vec<u32> = (0..queues).map(|_| self.dice.u32(..4)).collect();
                let rails = self.rails.check(&spec, &self.controller);
                if self.call(|controller| controller.observe(&vec![1; queues], &waiting)).is_some()
                {
                    self.rails = rails;
                    self.books = waiting.into_iter().map(i64::from).collect();
                }
            }
            Event::Cancel(queue, count) => {
                if self.call(|controller| controller.cancel(spec.id(queue), count)).is_some() {
                    self.books[queue] -= i64::from(count);
                }
            }
            Event::Correct(queue, length) => {
                if self.call(|controller| controller.set_waiting(spec.id(queue), length)).is_some()
                {
                    self.books[queue] = length.into();
                }
            }
            Event::Outage(slots) => _ = self.call(|controller| controller.skip(slots)),
            Event::Pin(queue, share) => {
                let side = &spec.queues[queue % queues];
                let price = (1.0 - share) * side.lowest + share * side.highest;
                self.meet(&Event::Hold(queue, Control::Pinned(price)));
            }
            Event::Hold(queue, control) => {
                _ = self.call(|controller| controller.set_control(spec.id(queue), control))
            }
            Event::Cap(queue, cap) => {
                _ = self.call(|controller| controller.set_max_queue(spec.id(queue), cap))
            }
            Event::HoldingCost(cost) => {
                _ = self.call(|controller| controller.set_holding_cost(cost))
            }
            Event::Freeze(frozen) => [&mut self.controller, &mut self.twin]
                .into_iter()
                .for_each(|each| each.set_frozen(frozen)),
            Event::Aim(kind, shares) => {
                let [lowest, highest] =
                    shares.map(|share| share * (spec.queues[0].highest - spec.queues[0].lowest));
                let aims = [
                    Aim::Profit,
                    Aim::Margin(lowest),
                    Aim::Commission(shares[0]),
                    Aim::BestMargin { lowest, highest, trial: 40 },
                    Aim::FixedCommission(0.3 * shares[1]),
                ];
                self.call(|controller| controller.set_aim(aims[usize::from(kind)]));
            }
            Event::Returned(queue, count) => {
                self.call(|controller| controller.returned(spec.id(queue), count));
                self.meet(&Event::Restart);
                self.step(&vec![1; queues]);
                self.call(|controller| controller.returned(spec.id(queue), 0));
            }
            Event::Served(queue, count, [fares, pay, pickup]) => {
                let trips = Trips::new(count, fares, pay).pickup(pickup);
                self.call(|controller| controller.served(spec.id(queue), trips));
                self.meet(&Event::Restart);
            }
            Event::Range(queue, shares) => {
                let side = &spec.queues[queue % queues];
                let [lowest, highest] =
                    shares.map(|share| (1.0 - share) * side.lowest + share * side.highest);
                if self
                    .call(|controller| controller.set_range(spec.id(queue), lowest, highest))
                    .is_some()
                {
                    self.rails.ranges[queue] = [lowest, highest];
                }
            }
            Event::Expect(queue, factor, [starts_in, lasts], withdraws) => {
                let ticket = self
                    .call(|controller| controller.expect(spec.id(queue), factor, starts_in, lasts));
                if let Some(ticket) = ticket.filter(|_| withdraws) {
                    self.meet(&Event::Restart);
                    self.call(|controller| controller.withdraw(spec.id(queue), ticket));
                }
            }
            Event::Time(slots) => _ = self.call(|controller| controller.set_time(slots)),
            Event::Reset => [&mut self.controller, &mut self.twin]
                .into_iter()
                .for_each(Controller::reset_learning),
            Event::Restart => {
                let saved = snapshot(&self.controller);
                self.controller = Spec { seed: !spec.seed, ..spec }.build(self.policy.clone());
                self.controller.restore(&saved).unwrap();
            }
        }
    }
}

proptest! {
    #![proptest_config(cases(128))]

    #[test]
    fn the_papers_policies(spec in spec(), settings in paper_settings(), nudges: bool, events in prop::collection::vec(event(), 60)) {
        Harness::run(spec, if nudges { Paper::probabilistic(settings) } else { Paper::threshold(settings) }, &events);
    }

    #[test]
    fn adaptive(spec in spec(), counts: bool, events in prop::collection::vec(event(), 60)) {
        let arrivals = if counts { ArrivalKind::Counts } else { ArrivalKind::Single };
        Harness::run(Spec { arrivals, ..spec }, Adaptive::new().patience(200), &events);
    }

    #[test]
    fn the_rails_hold_under_any_operations(spec in railed_spec(), events in prop::collection::vec(event(), 60)) {
        Harness::run(spec, Adaptive::new().patience(200), &events);
    }
}
