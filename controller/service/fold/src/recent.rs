//! A map that forgets its oldest entries, so that memory does not grow with all that has passed.

use std::collections::HashMap;
use std::mem;

use serde::{Deserialize, Serialize};

use crate::event::Key;

/// It keeps between this many entries and twice as many.
const KEPT: usize = 200_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Recent<V> {
    newer: HashMap<Key, V>,
    older: HashMap<Key, V>,
}

impl<V: Copy> Recent<V> {
    pub(crate) fn new() -> Self {
        Self { newer: HashMap::new(), older: HashMap::new() }
    }

    pub(crate) fn get(&self, key: Key) -> Option<V> {
        self.newer.get(&key).or_else(|| self.older.get(&key)).copied()
    }

    pub(crate) fn insert(&mut self, key: Key, value: V) {
        if self.newer.len() >= KEPT {
            mem::swap(&mut self.newer, &mut self.older);
            self.newer.clear();
        }
        self.newer.insert(key, value);
    }
}
