//! A closer look at one run, for the report.

use controller::Estimate;

/// Prices are averaged over at most this many equal windows.
const WINDOWS: u64 = 400;

#[derive(Clone, Debug)]
pub struct Trace {
    pub window: u64,
    /// By window and queue: the sum of the prices posted.
    price_sums: Vec<Vec<f64>>,
    slots: u64,
    /// By link.
    pub matched: Vec<u64>,
    /// What the policy made of each queue's curve in the end.
    pub estimates: Vec<Option<Estimate>>,
}

impl Trace {
    pub(super) fn new(horizon: u64, links: usize) -> Self {
        Self {
            window: horizon.div_ceil(WINDOWS),
            price_sums: Vec::new(),
            slots: 0,
            matched: vec![0; links],
            estimates: Vec::new(),
        }
    }

    #[inline(never)]
    pub(super) fn record_prices(&mut self, prices: &[f32]) {
        if self.slots.is_multiple_of(self.window) {
            self.price_sums.push(vec![0.0; prices.len()]);
        }
        self.slots += 1;
        let sums = self.price_sums.last_mut().into_iter().flatten();
        sums.zip(prices).for_each(|(sum, &price)| *sum += f64::from(price));
    }

    #[inline(never)]
    pub(super) fn record_matches(&mut self, matched: &[u32]) {
        self.matched.iter_mut().zip(matched).for_each(|(sum, &count)| *sum += u64::from(count));
    }

    /// The middle slot of each window, and the queue's mean price in it.
    pub fn prices(&self, queue: usize) -> impl Iterator<Item = (f64, f64)> {
        (0..).zip(&self.price_sums).map(move |(window, sums): (u64, _)| {
            let start = window * self.window;
            let slots = self.window.min(self.slots - start) as f64;
            (start as f64 + 0.5 * slots, sums[queue] / slots)
        })
    }
}
