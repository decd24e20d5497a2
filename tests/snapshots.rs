//! Saving and restoring.

use std::collections::HashSet;

use controller::{Adaptive, Controller, Error, Paper, PaperSettings, Persist, Phase};
use proptest::prelude::*;

use crate::adaptive::assert_state_is_finite;
use crate::invariants::assert_quotes_are_sound;
use crate::paper_invariants::assert_probes_are_feasible;
use crate::support::cases;
use crate::support::markets::{L, Q, Spec, THREE_BY_THREE, World};
use crate::support::snapshot;

/// Places in a snapshot, in words, as docs/snapshots.md gives them.
const VERSION_WORD: usize = 1;
const SLOT_WORD: usize = 6;

/// The place after so many records from this one.
pub fn after_records(snapshot: &[u8], first: usize, records: usize) -> usize {
    let length = |place: usize| u32::from_le_bytes(snapshot.as_chunks().0[place]) as usize;
    (0..records).fold(first, |place, _| place + 1 + length(place))
}

/// The place of the policy's first field.
pub fn policy_word(snapshot: &[u8], queues: usize) -> usize {
    after_records(snapshot, SLOT_WORD - 1, 1 + queues) + 1
}

/// Replaces words, and makes the checksum good again.
pub fn altered(snapshot: &[u8], changes: &[(usize, u32)]) -> Vec<u8> {
    let mut bytes = snapshot[..snapshot.len() - 4].to_vec();
    changes
        .iter()
        .for_each(|&(place, word)| bytes[4 * place..][..4].copy_from_slice(&word.to_le_bytes()));
    let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&bytes);
    [bytes, checksum.to_le_bytes().into()].concat()
}

pub fn market() -> Spec {
    let mut spec = Spec::plain(&THREE_BY_THREE);
    (spec.queues[1].max_queue, spec.queues[4].price_step) = (Some(5), Some(0.01));
    spec
}

pub fn after<P: Persist<Q, L>>(slots: u32, policy: P) -> World<P> {
    let mut world = World::new(market(), policy);
    world.play(slots, |_, openness| openness);
    world
}

pub fn probabilistic() -> Paper<Q, L> {
    Paper::probabilistic(PaperSettings::experiment())
}

pub fn threshold() -> Paper<Q, L> {
    Paper::threshold(PaperSettings::experiment())
}

fn restart_at_every_slot<P: Persist<Q, L> + Clone>(policy: P) -> HashSet<String> {
    let (mut steady, mut restarted) = (after(0, policy.clone()), after(0, policy.clone()));
    let fresh = market().build(policy);
    let mut phases = HashSet::new();
    for slot in 0..6000 {
        let saved = snapshot(&restarted.controller);
        restarted.controller = fresh.clone();
        restarted.controller.restore(&saved).unwrap();
        phases.insert(format!("{:?}", restarted.controller.status().phase));
        let rate =
            |queue, openness| if queue == 0 && slot > 3000 { 4.0 * openness } else { openness };
        assert_eq!(restarted.play(1, rate), steady.play(1, rate));
        assert_eq!(restarted.controller.poll(), steady.controller.poll());
    }
    phases
}

#[test]
fn a_run_restored_at_every_slot_goes_on_bit_for_bit() {
    for policy in [probabilistic(), threshold()] {
        assert!(restart_at_every_slot(policy).contains(&format!("{:?}", Phase::Projecting)));
    }
    assert!(restart_at_every_slot(Adaptive::new()).contains(&format!("{:?}", Phase::Moving)));
}

fn assert_damage_is_refused<P: Persist<Q, L> + Clone>(policy: P) {
    let saved = snapshot(&after(2000, policy.clone()).controller);
    let mut running = after(500, policy).controller;
    let before = snapshot(&running);
    for length in 0..saved.len() {
        assert_eq!(running.restore(&saved[..length]), Err(Error::TruncatedSnapshot));
        assert_eq!(
            running.save(&mut vec![0; length]),
            Err(Error::ShortBuffer { needed: saved.len() })
        );
    }
    for bit in 0..8 * saved.len() {
        let mut flipped = saved.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        assert!(matches!(
            running.restore(&flipped),
            Err(Error::CorruptSnapshot | Error::TruncatedSnapshot)
        ));
    }
    assert_eq!(
        running.restore(&altered(&saved, &[(VERSION_WORD, 4)])),
        Err(Error::SnapshotVersion(4))
    );
    assert_eq!(snapshot(&running), before);
}

#[test]
fn every_truncation_and_flipped_bit_is_refused() {
    assert_damage_is_refused(probabilistic());
    assert_damage_is_refused(Adaptive::new());
}

#[test]
fn another_policy_or_market_is_refused_and_another_capacity_is_not() {
    let saved = snapshot(&after(100, probabilistic()).controller);
    let mut retuned = PaperSettings::experiment();
    retuned.gamma = 0.1;
    assert_eq!(after(0, threshold()).controller.restore(&saved), Err(Error::OtherPolicy));
    assert_eq!(
        after(0, Paper::probabilistic(retuned)).controller.restore(&saved),
        Err(Error::OtherPolicy)
    );
    assert_eq!(after(0, Adaptive::new()).controller.restore(&saved), Err(Error::OtherPolicy));
    let changes: [fn(&mut Spec); 3] = [
        |spec| spec.links.swap(0, 1),
        |spec| spec.queues[5].highest = 3.0,
        |spec| spec.queues[4].price_step = None,
    ];
    for change in changes {
        let mut other = market();
        change(&mut other);
        assert_eq!(
            other.build::<_, Q, L>(probabilistic()).restore(&saved),
            Err(Error::OtherMarket)
        );
    }
    let mut exact = market().build::<_, 6, 7>(Paper::probabilistic(PaperSettings::experiment()));
    exact.restore(&saved).unwrap();
    assert!(saved.len() <= controller::PaperController::<6, 7>::SNAPSHOT_BYTES);
}

pub fn odd_word() -> impl Strategy<Value = u32> {
    let floats =
        [f32::NAN, f32::INFINITY, -1.0, -0.0, 0.5, 1.0, 9.0, 1e-30, 1e7, 1e18, -1e18, 1e28];
    prop_oneof![
        any::<u32>(),
        0..70u32,
        Just(u32::MAX),
        prop::sample::select(floats.map(f32::to_bits).to_vec())
    ]
}

/// Either refuses the altered snapshot and stays as it was, or takes it and runs on soundly.
fn try_altered<P: Persist<Q, L> + Clone>(
    policy: P,
    slots: u32,
    changes: &[(prop::sample::Index, u32)],
    check: fn(&Spec, &Controller<P, Q, L>),
) {
    let mut world = after(slots, policy);
    let saved = snapshot(&world.controller);
    for change in changes.chunks(2) {
        let change: Vec<_> =
            change.iter().map(|(place, word)| (place.index(saved.len() / 4 - 1), *word)).collect();
        world.controller.restore(&saved).unwrap();
        if world.controller.restore(&altered(&saved, &change)).is_err() {
            assert_eq!(snapshot(&world.controller), saved);
            continue;
        }
        for _ in 0..3 {
            assert_quotes_are_sound(&world.spec, &world.controller);
            check(&world.spec, &world.controller);
            for _ in 0..100 {
                let arrivals = world.spec.answer(
                    world.controller.poll().iter(),
                    |_, openness| openness,
                    &mut world.dice,
                );
                let _ = world.controller.step(&arrivals);
            }
        }
        world.controller.restore(&snapshot(&world.controller)).unwrap();
    }
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn arbitrary_bytes_are_refused(kept in 0..24usize, noise in prop::collection::vec(any::<u8>(), 0..2000)) {
        let mut controller = after(0, Adaptive::new()).controller;
        let bytes = [&snapshot(&controller)[..kept], &noise].concat();
        prop_assert!(controller.restore(&bytes).is_err());
    }

    #[test]
    fn altered_fields_never_break_an_invariant(slots in 0..1500u32, changes in prop::collection::vec((any::<prop::sample::Index>(), odd_word()), 60)) {
        try_altered(probabilistic(), slots, &changes, assert_probes_are_feasible);
        try_altered(Adaptive::new(), slots, &changes, assert_state_is_finite);
    }
}

#[test]
fn counters_cross_two_to_the_32() {
    let near = u32::MAX - 1000;
    let cross = |status: controller::Status| assert_eq!(status.slot, u64::from(near) + 30_000);

    // Clock-driven limits take a slot for each step of the cap to catch up.
    let mut paper = after(3000, probabilistic());
    let saved = snapshot(&paper.controller);
    let clock = policy_word(&saved, 6) + 9;
    paper.controller.restore(&altered(&saved, &[(SLOT_WORD, near), (clock, near)])).unwrap();
    paper.play(30_000, |_, openness| openness);
    cross(paper.controller.status());
    let queue = paper.controller.queue_status(paper.spec.id(0)).unwrap();
    assert_eq!(queue.cap, Some(41), "2^32 to the 1/6 is 40.3");
    assert!(
        queue.search.unwrap().samples_needed > 2_600_000 && queue.search.unwrap().samples > 1000
    );

    // The oldest that the policy gets, and its count of plans about to carry.
    let mut adaptive = after(100_000, Adaptive::new());
    let saved = snapshot(&adaptive.controller);
    let blocks = policy_word(&saved, 6) + 2;
    let changes = [(SLOT_WORD, near), (blocks, u32::MAX - 5), (blocks + 2, 1 << 25)];
    adaptive.controller.restore(&altered(&saved, &changes)).unwrap();
    adaptive.play(30_000, |queue, openness| if queue == 0 { 0.5 * openness } else { openness });
    let status = adaptive.controller.status();
    cross(status);
    assert!(status.iteration > u32::MAX.into() && status.last_change.unwrap() > u64::from(near));
}
