//! Saving so that a power cut in the middle of a write loses only that write.
//!
//! Write to two slots of storage by turns, and never to the one that holds the newest good
//! snapshot. At boot, take the newer of those that pass their checksum.

use controller::{Adaptive, AdaptiveController, Builder, Error, Link, Queue};

type Pricing = AdaptiveController<2, 1>;

const SIDE: [Queue; 1] = [Queue::priced(0.0, 20.0)];
const MARKET: Builder<'_> = Builder::new(&SIDE, &SIDE, &[Link::new(0, 0)]).holding_cost(0.01);
/// A count of saves, its complement, and the snapshot.
const PAGE_BYTES: usize = Pricing::SNAPSHOT_BYTES + 16;

/// Two pages of flash, or two files.
#[derive(Clone)]
struct Storage {
    pages: [[u8; PAGE_BYTES]; 2],
    saves: u64,
}

impl Storage {
    const ERASED: Self = Self { pages: [[0xff; PAGE_BYTES]; 2], saves: 0 };

    /// The power fails after `bytes_until_cut` bytes.
    fn save(&mut self, pricing: &Pricing, bytes_until_cut: usize) -> Result<(), Error> {
        self.saves += 1;
        let mut fresh = [0; PAGE_BYTES];
        // The count goes last, so that a page is not the newer one until it is whole.
        let (snapshot, count) = fresh.split_at_mut(Pricing::SNAPSHOT_BYTES);
        pricing.save(snapshot)?;
        count.copy_from_slice([self.saves, !self.saves].map(u64::to_le_bytes).as_flattened());
        let written = bytes_until_cut.min(PAGE_BYTES);
        self.pages[self.saves as usize % 2][..written].copy_from_slice(&fresh[..written]);
        Ok(())
    }

    fn boot(&mut self) -> Result<Pricing, Error> {
        let mut pricing = MARKET.build(Adaptive::new())?;
        let mut pages = self.pages.each_ref().map(|page| (saves_of(page), page));
        pages.sort_by_key(|&(saves, _)| std::cmp::Reverse(saves));
        // A refused snapshot leaves the controller as it was, so the next can be tried.
        let newest_good =
            pages.into_iter().find(|&(saves, page)| saves > 0 && pricing.restore(page).is_ok());
        self.saves = newest_good.map_or(0, |(saves, _)| saves);
        Ok(pricing)
    }
}

/// The page's count, or 0 if that is torn or erased.
fn saves_of(page: &[u8; PAGE_BYTES]) -> u64 {
    match page[Pricing::SNAPSHOT_BYTES..].as_chunks().0 {
        &[count, check] if u64::from_le_bytes(count) == !u64::from_le_bytes(check) => {
            u64::from_le_bytes(count)
        }
        _ => 0,
    }
}

fn play(pricing: &mut Pricing, slots: u32) -> Result<(), Error> {
    (0..slots).try_for_each(|slot| pricing.step(&[slot % 2, slot % 3 / 2]).map(drop))
}

fn main() -> Result<(), Error> {
    let mut storage = Storage::ERASED;
    let mut pricing = storage.boot()?;
    for _ in 0..3 {
        play(&mut pricing, 1000)?;
        storage.save(&pricing, usize::MAX)?;
    }
    let (old, mut kept) = (pricing.clone(), 0);
    play(&mut pricing, 1000)?;
    for cut in 0..=PAGE_BYTES {
        let mut torn = storage.clone();
        torn.save(&pricing, cut)?;
        let booted = torn.boot()?;
        let is_like =
            |other: &Pricing| booted.status() == other.status() && booted.poll() == other.poll();
        assert!(
            is_like(&pricing) || (cut < PAGE_BYTES && is_like(&old)),
            "a cut at byte {cut} lost the state"
        );
        kept += usize::from(is_like(&old));
    }
    println!(
        "The power was cut at each of {PAGE_BYTES} bytes of a write: {kept} boots had the old state, and the rest the new."
    );
    Ok(())
}

#[test]
fn survives_a_write_torn_at_any_byte() {
    main().unwrap();
}
