//! The fold, against a plain count of who waits.

use std::collections::HashMap;

use fastrand::Rng;
use pricing_fold::{Ended, Event, Fold, GRACE, Key, Kind, Micros, SECOND, Slot};

const QUEUES: [&str; 4] = ["north", "south", "cars", "vans"];
const MINUTE: Micros = 60 * SECOND;
const START: Micros = 29_000_000 * MINUTE;
const DAY: Micros = 1440 * MINUTE;

fn fold() -> Fold {
    Fold::new(&QUEUES[..2], &QUEUES[2..], MINUTE)
}

fn event(after: Micros, kind: Kind) -> Event {
    Event { id: Key::of(&format!("{after} {kind:?}")), at: START + after, kind }
}

fn joined(party: &str, queue: usize) -> Kind {
    Kind::Joined { party: Key::of(party), queue: Key::of(QUEUES[queue]) }
}

fn matched(customer: &str, server: &str) -> Kind {
    let (customer, server) = (Key::of(customer), Key::of(server));
    Kind::Matched { customer, server, fare: Some(9.0), pay: None, pickup_seconds: None }
}

fn feed(fold: &mut Fold, events: &[Event], wall: Option<Micros>) -> Vec<Slot> {
    fold.take(events, wall.map(|after| START + after));
    let heard = |ended| if let Ended::Heard(slot) = ended { Some(slot) } else { None };
    std::iter::from_fn(|| fold.close()).filter_map(heard).collect()
}

/// Joined, returned, left, matched and waiting, for each queue.
type Counts = [[u32; 5]; 4];

fn counts(slots: &[Slot]) -> Vec<Counts> {
    let of = |slot: &Slot| {
        [0, 1, 2, 3]
            .map(|it| slot.tallies[it])
            .map(|it| [it.joined, it.returned, it.left, it.matched, it.waiting])
    };
    slots.iter().map(of).collect()
}

/// Twenty minutes in which forty parties come, move and go at random, and the plain count of each.
fn history(dice: &mut Rng) -> (Vec<Event>, Vec<Counts>) {
    let (mut events, mut truth) = (Vec::new(), Vec::new());
    let (mut waiting, mut gone) =
        (HashMap::<usize, usize>::new(), HashMap::<usize, (Micros, bool)>::new());
    for minute in 0..20 {
        let mut count = Counts::default();
        for at in (0..60).map(|second| minute * MINUTE + second * SECOND) {
            let (side, pair) = (dice.usize(..2), [dice.usize(..20), dice.usize(20..40)]);
            let (party, queue) = (pair[side], 2 * side + dice.usize(..2));
            let mut end = |party: usize, waiting: &mut HashMap<_, usize>, is_match: bool| {
                count[waiting.remove(&party).unwrap()][2 + usize::from(is_match)] += 1;
                gone.insert(party, (at, is_match));
            };
            let kind = if pair.iter().all(|it| waiting.contains_key(it)) && dice.bool() {
                pair.iter().for_each(|&party| end(party, &mut waiting, true));
                matched(&pair[0].to_string(), &pair[1].to_string())
            } else if waiting.contains_key(&party) && dice.bool() {
                end(party, &mut waiting, false);
                Kind::Left { party: Key::of(&party.to_string()) }
            } else if gone.get(&party).is_some_and(|&(then, _)| at <= then + GRACE) {
                Kind::Tick
            } else if waiting.insert(party, queue).is_some() {
                Kind::Moved { party: Key::of(&party.to_string()), queue: Key::of(QUEUES[queue]) }
            } else {
                count[queue][0] += 1;
                count[queue][1] += u32::from(side == 1 && gone.get(&party).is_some_and(|it| it.1));
                joined(&party.to_string(), queue)
            };
            events.push(event(at, kind));
        }
        waiting.values().for_each(|&queue| count[queue][4] += 1);
        truth.push(count);
    }
    (events, truth)
}

/// Delivers each event once or twice, in batches of any size, and no later than it `may` be.
fn deliver(
    events: &[Event],
    dice: &mut Rng,
    by_wall: bool,
    may: impl Fn(Micros) -> Micros,
) -> (Fold, Vec<Slot>) {
    let copies: Vec<_> = events.iter().flat_map(|event| vec![*event; dice.usize(1..=2)]).collect();
    let mut post: Vec<_> =
        copies.iter().map(|it| (dice.i64(it.at..may(it.at)) - START, *it)).collect();
    post.sort_by_key(|&(when, _)| when);
    let (mut fold, mut slots) = (fold(), Vec::new());
    feed(&mut fold, &[event(0, Kind::Tick)], by_wall.then_some(0));
    for batch in post.chunks(if by_wall { 1 } else { dice.usize(1..200) }) {
        let events: Vec<_> = batch.iter().map(|&(_, event)| event).collect();
        slots.extend(feed(&mut fold, &events, by_wall.then_some(batch[0].0)));
    }
    slots.extend(feed(&mut fold, &[], Some(30 * MINUTE)));
    (fold, slots)
}

#[test]
fn repeats_and_any_order_within_the_grace_give_the_plain_count_of_every_slot() {
    for seed in 0..200 {
        let dice = &mut Rng::with_seed(seed);
        let (events, truth) = history(dice);
        let (_, slots) =
            deliver(&events, dice, seed % 2 == 0, |at| at - at % MINUTE + MINUTE + GRACE);
        assert_eq!(counts(&slots), truth, "seed {seed}");
    }
}

#[test]
fn events_that_are_minutes_late_end_in_the_plain_count_of_who_waits() {
    for seed in 0..200 {
        let dice = &mut Rng::with_seed(seed);
        let (events, truth) = history(dice);
        let (fold, _) = deliver(&events, dice, seed % 2 == 0, |at| at + 6 * MINUTE);
        assert_eq!(fold.waiting(), truth[19].map(|queue| queue[4]), "seed {seed}");
    }
}

#[test]
fn a_match_that_is_stamped_before_its_joins_leaves_nobody_behind() {
    let trip = [
        event(20 * SECOND, matched("a", "b")),
        event(21 * SECOND, joined("a", 0)),
        event(22 * SECOND, joined("b", 2)),
    ];
    let slots = feed(&mut fold(), &[&trip[..], &[event(70 * SECOND, Kind::Tick)]].concat(), None);
    assert_eq!(counts(&slots), [[[1, 0, 0, 1, 0], [0; 5], [1, 0, 0, 1, 0], [0; 5]]]);
}

#[test]
fn one_lost_join_does_not_hide_a_server_with_short_jobs_for_ever() {
    let job =
        |at| [event(at * SECOND, matched("a", "b")), event((at + 1) * SECOND, joined("b", 2))];
    let events = [&job(20)[..], &job(30), &[event(70 * SECOND, Kind::Tick)]].concat();
    assert_eq!(feed(&mut fold(), &events, None)[0].tallies[2].waiting, 1);
}

#[test]
fn the_clock_of_events_crosses_a_real_gap_and_follows_no_bad_stamp() {
    let now_after = |times: &[Micros]| {
        let (mut singly, mut at_once) = (fold(), fold());
        let ticks: Vec<_> = times.iter().map(|&at| event(at, Kind::Tick)).collect();
        ticks.chunks(1).for_each(|tick| drop(feed(&mut singly, tick, None)));
        feed(&mut at_once, &ticks, None);
        [singly, at_once].map(|fold| fold.now().unwrap() - START)
    };
    assert_eq!(now_after(&[0, 1, 365 * DAY]), [1; 2]);
    assert_eq!(now_after(&[0, DAY / 24, 1, DAY / 12, 2]), [2; 2]);
    assert_eq!(now_after(&[0, 1, 2, 365 * DAY, 365 * DAY + 1]), [2; 2]);
    assert_eq!(now_after(&[0, 10 * MINUTE]), [10 * MINUTE; 2]);
    assert_eq!(now_after(&[0, 10 * MINUTE, 1])[1], 1);
    assert_eq!(now_after(&[0, DAY / 2, DAY / 2 + 1]), [DAY / 2 + 1; 2]);
    assert_eq!(now_after(&[-START, 0, 1])[1], 1);
}

#[test]
fn a_silent_feeds_slots_are_missed_and_stale_events_do_not_end_the_silence() {
    let mut fold = fold();
    feed(&mut fold, &[event(GRACE, Kind::Tick)], Some(GRACE));
    assert!(feed(&mut fold, &[], Some(3 * MINUTE + GRACE)).len() == 1 && !fold.is_silent());
    let taken = fold.take(&[event(GRACE, joined("a", 0))], Some(START + 60 * MINUTE));
    assert_eq!((taken.accepted, taken.late), (0, 1));
    assert!(
        feed(&mut fold, &[event(61 * MINUTE, Kind::Tick)], Some(61 * MINUTE)).is_empty()
            && fold.is_silent()
    );
    let slots = feed(&mut fold, &[], Some(63 * MINUTE));
    assert_eq!(
        (slots[0].missed, counts(&slots)[0][0], fold.is_silent()),
        (60, [0, 0, 0, 0, 1], false)
    );
}

#[test]
fn a_live_feed_is_not_silent_at_the_start_however_short_the_slots() {
    let mut fold = Fold::new(&QUEUES[..2], &QUEUES[2..], SECOND);
    for at in (0..20).map(|second| second * SECOND) {
        feed(&mut fold, &[event(at, Kind::Tick)], Some(at));
        assert!(!fold.is_silent(), "{at}");
    }
}

#[test]
fn a_party_is_dropped_once_long_overtaken_or_after_hours_but_not_for_a_shortage() {
    let mut fold = fold();
    feed(&mut fold, &[event(GRACE, joined("ghost", 0)), event(GRACE, joined("patient", 1))], None);
    for minute in 1..=250 {
        let (at, rider) = (minute * MINUTE + GRACE, minute.to_string());
        feed(
            &mut fold,
            &[joined(&rider, 0), joined("car", 2), matched(&rider, "car")].map(|it| event(at, it)),
            None,
        );
        match minute {
            30 => assert_eq!((fold.waiting(), fold.dropped()), (vec![1, 1, 0, 0], 0)),
            200 => assert_eq!((fold.waiting(), fold.dropped()), (vec![0, 1, 0, 0], 1)),
            _ => {}
        }
    }
    assert_eq!((fold.waiting(), fold.dropped()), (vec![0; 4], 2));
}

#[test]
fn the_stored_state_stops_growing_however_many_parties_pass() {
    let mut fold = fold();
    let sizes = [0, 1, 2].map(|round| {
        for batch in 0..400 {
            let party = |it: i64| (round * 400 + batch) * 1000 + it;
            let left = |it| Event {
                id: Key::of(&party(it).to_string()),
                at: START,
                kind: Kind::Left { party: Key::of(&party(it).to_string()) },
            };
            feed(&mut fold, &(0..1000).map(left).collect::<Vec<_>>(), None);
        }
        postcard::to_stdvec(&fold).unwrap().len() as f64
    });
    assert!(sizes[2] < 1.01 * sizes[1], "{sizes:?}");
}
