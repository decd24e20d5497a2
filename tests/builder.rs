//! Every fault in a market or a setting has its own error.

use controller::QueueId::{Customer, Server};
use controller::{ArrivalKind, Builder, Error, Link, Paper, PaperController, PaperSettings, Queue};

const GOOD: Queue = Queue::priced(0.0, 2.0);
const LINK: Link = Link::new(0, 0);

fn refusal(builder: Builder<'_>, settings: PaperSettings) -> Error {
    builder.build::<_, 3, 2>(Paper::probabilistic(settings)).unwrap_err()
}

#[test]
fn faults_in_the_graph() {
    let cases: [(&[Queue], &[Link], Error); 6] = [
        (&[], &[], Error::EmptyMarket),
        (&[GOOD; 3], &[LINK], Error::TooManyQueues { capacity: 3 }),
        (&[GOOD], &[LINK; 3], Error::TooManyLinks { capacity: 2 }),
        (&[GOOD], &[LINK; 2], Error::RepeatedLink(1)),
        (&[GOOD], &[Link::new(0, 1)], Error::UnknownQueue(Server(1))),
        (&[GOOD; 2], &[LINK], Error::UnlinkedQueue(Server(1))),
    ];
    for (servers, links, error) in cases {
        assert_eq!(refusal(Builder::new(&[GOOD], servers, links), Default::default()), error);
    }
}

#[test]
fn faults_in_a_queue() {
    let cases = [
        (Queue::priced(2.0, 1.0), Error::PriceRange(Customer(0))),
        (Queue::priced(f32::NAN, 1.0), Error::PriceRange(Customer(0))),
        (Queue::priced(0.0, f32::INFINITY), Error::PriceRange(Customer(0))),
        (Queue::priced(1e6, 1e6 + 1.0), Error::NarrowPriceRange(Customer(0))),
        (GOOD.start_price(3.0), Error::PriceOutOfRange(Customer(0))),
        (GOOD.max_queue(0), Error::ZeroMaxQueue(Customer(0))),
        (GOOD.price_step(3.0), Error::PriceStep(Customer(0))),
        (GOOD.price_step(f32::NAN), Error::PriceStep(Customer(0))),
    ];
    for (queue, error) in cases {
        assert_eq!(refusal(Builder::new(&[queue], &[GOOD], &[LINK]), Default::default()), error);
    }
}

#[test]
fn faults_in_the_rest() {
    let builder = Builder::new(&[GOOD], &[GOOD], &[LINK]);
    let mut settings = PaperSettings::experiment();
    assert_eq!(refusal(builder.holding_cost(-1.0), settings), Error::HoldingCost);
    assert_eq!(refusal(builder.arrivals(ArrivalKind::Counts), settings), Error::CountsUnsupported);
    settings.gamma = f32::NAN;
    assert!(matches!(refusal(builder, settings), Error::Setting { name: "gamma", .. }));
}

#[test]
fn a_controller_with_no_market_refuses_to_step() {
    let mut controller = PaperController::<2, 1>::new(Paper::threshold(Default::default()));
    assert_eq!(controller.poll().iter().len(), 0);
    assert_eq!(controller.step(&[]), Err(Error::EmptyMarket));
    assert_eq!(controller.step(&[0, 0]), Err(Error::EmptyMarket));
}
