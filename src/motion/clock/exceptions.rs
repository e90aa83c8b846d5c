//! Keys that an edit has carried to the other side of a follower.

use crate::path::KeyMap;
use serde::{Deserialize, Serialize};

/// A follower has reported the keys behind it and no others, apart from these. They lapse when it turns round, jumps
/// or starts another pass.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Exceptions {
    /// The direction of travel that they hold for.
    pub(super) rising: bool,
    /// Behind it, but not yet reported. In rising order.
    pub(super) owed: Vec<usize>,
    /// Ahead of it, but already reported and waited at. In rising order.
    pub(super) done: Vec<usize>,
}

impl Exceptions {
    /// One key, which a follower going this way has reported wherever it lies.
    pub fn reported(key: usize, rising: bool) -> Self {
        Self { rising, owed: Vec::new(), done: vec![key] }
    }

    pub fn is_empty(&self) -> bool {
        self.owed.is_empty() && self.done.is_empty()
    }

    pub fn clear(&mut self) {
        self.owed.clear();
        self.done.clear();
    }

    /// Those that are left once the follower has set off, and so has reported what it owed.
    pub fn once_under_way(&self) -> Self {
        Self { rising: self.rising, owed: Vec::new(), done: self.done.clone() }
    }

    /// Takes `key` off the list of those done, if it is there.
    pub(super) fn take_done(&mut self, key: usize) -> bool {
        self.done.binary_search(&key).map(|index| self.done.remove(index)).is_ok()
    }

    /// Whether a follower that has come to the keys on its side of `divide` has reported `key`.
    pub(super) fn has_reported(&self, key: usize, divide: usize, rising: bool) -> bool {
        let lists = |keys: &[usize]| self.rising == rising && keys.binary_search(&key).is_ok();
        lists(&self.done) || ((key < divide) == rising && !lists(&self.owed))
    }

    /// The exceptions after an edit that takes the follower from one divide to another, among `keys` keys.
    pub(super) fn after_edit(&self, map: &KeyMap, [before, after]: [usize; 2], keys: usize, rising: bool) -> Self {
        let listed = self.owed.iter().chain(&self.done).filter_map(|&key| map.new_index(key));
        let bounds = listed.flat_map(|key| [key, key.saturating_add(1)]).chain(map.around(before));
        let (low, high) = bounds.fold((after, after), |(low, high), bound| (low.min(bound), high.max(bound)));
        let high = high.min(keys);
        let mut next = Self { rising, ..Self::default() };
        for key in (low..high).map(|key| if rising { key } else { low + high - 1 - key }) {
            let is_behind = (key < after) == rising;
            // A new key is missed only if it went in where the follower had already been.
            let is_reported = map
                .old_index(key)
                .map_or(is_behind && next.owed.is_empty(), |old| self.has_reported(old, before, rising));
            match (is_behind, is_reported) {
                (true, false) => next.owed.push(key),
                (false, true) => next.done.push(key),
                _ => {}
            }
        }
        if !rising {
            next.owed.reverse();
            next.done.reverse();
        }
        next
    }
}
