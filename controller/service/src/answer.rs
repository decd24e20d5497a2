//! The JSON of `GET /v1/prices`.

use std::collections::BTreeMap;

use jiff::Timestamp;
use pricing_fold::Micros;
use serde::{Serialize, Serializer};

use crate::orders::{Mode, Order};

#[derive(Serialize)]
pub struct Answer<'a> {
    pub slot: i64,
    #[serde(serialize_with = "rfc_3339")]
    pub valid_until: Micros,
    pub mode: Mode,
    pub alarms: Vec<&'static str>,
    pub queues: BTreeMap<&'a str, Priced>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actions: Option<Vec<Action<'a>>>,
}

#[derive(Serialize)]
pub struct Priced {
    pub price: f32,
    /// The price over today's, if the queue has one.
    pub multiplier: Option<f32>,
    pub closed: bool,
    /// In shadow, the price that the kernel would have posted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quote: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parts: Option<BTreeMap<&'static str, f32>>,
}

#[derive(Serialize)]
pub struct Action<'a> {
    #[serde(serialize_with = "rfc_3339")]
    pub at: Micros,
    #[serde(flatten)]
    pub order: &'a Order,
}

impl Answer<'_> {
    /// Leaves out what only an auditor needs.
    pub fn brief(mut self) -> Self {
        self.queues.values_mut().for_each(|queue| queue.parts = None);
        Self { actions: None, ..self }
    }

    pub fn json(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("every key is text")
    }
}

pub fn timestamp(time: Micros) -> Timestamp {
    Timestamp::from_microsecond(time).unwrap_or(Timestamp::MAX)
}

fn rfc_3339<S: Serializer>(time: &Micros, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&timestamp(*time))
}
