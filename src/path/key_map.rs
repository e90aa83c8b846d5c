//! Which key is which, between two versions of a path.

use super::Path;
use bevy::{math::DVec3, platform::collections::HashMap};
use std::{hash::Hash, ops::Range};

/// What there is to know a key by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct KeyTraits<'a> {
    pub id: Option<u64>,
    pub name: Option<&'a str>,
    pub position: DVec3,
}

/// Pairs the keys of an old version with those of a new one.
#[derive(Clone, Debug, Default)]
pub(crate) struct KeyMap {
    /// Both are empty if every key has kept its index.
    old_of_new: Vec<Option<usize>>,
    new_of_old: Vec<Option<usize>>,
    /// For each new key, one more than the highest old index up to it.
    highest_so_far: Vec<usize>,
    /// For each new key, the lowest old index from it on.
    lowest_to_come: Vec<usize>,
}

impl KeyMap {
    /// Every key has kept its index.
    pub const UNCHANGED: &Self = &Self {
        old_of_new: Vec::new(),
        new_of_old: Vec::new(),
        highest_so_far: Vec::new(),
        lowest_to_come: Vec::new(),
    };

    /// Keys are paired with keys and marks with marks, since either may pass the other. Only a name makes one the other.
    pub fn between(old: &Path, new: &Path) -> Self {
        let has_only_keys = |path: &Path| path.key_ids().keys.len() == path.marks().len();
        if has_only_keys(old) && has_only_keys(new) && old.key_ids() == new.key_ids() {
            return Self::default();
        }
        let mut map = Self::unpaired(old.marks().len(), new.marks().len());
        for of_keys in [true, false] {
            let [(old_indices, old), (new_indices, new)] = [old, new].map(|path| traits(path, of_keys));
            let part = Self::new(&old, &new);
            for (index, &new) in new_indices.iter().enumerate() {
                part.old_index(index).into_iter().for_each(|old| map.pair(old_indices[old], new));
            }
        }
        if [old, new].iter().any(|path| path.keys().count() < path.marks().len()) {
            let [old, new] = [old, new].map(|path| {
                let names = path.marks().iter().map(|mark| mark.name.as_deref());
                names.map(|name| KeyTraits { id: None, name, position: DVec3::ZERO }).collect::<Vec<_>>()
            });
            map.pair_equal(&old, &new, |key| key.name);
        }
        map.finished()
    }

    fn unpaired(old: usize, new: usize) -> Self {
        Self { old_of_new: vec![None; new], new_of_old: vec![None; old], ..Self::default() }
    }

    /// Keys are the same by their ids, or else their names, or else their places, or else their order among those.
    pub fn new(old: &[KeyTraits], new: &[KeyTraits]) -> Self {
        let mut map = Self::unpaired(old.len(), new.len());
        // Most edits leave most keys alone, which spares the hashing.
        let is_same = |(old, new): &(&KeyTraits, &KeyTraits)| old == new;
        let head = old.iter().zip(new).take_while(is_same).count();
        let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(is_same).count();
        (0..head).for_each(|index| map.pair(index, index));
        (1..=tail).for_each(|back| map.pair(old.len() - back, new.len() - back));
        map.pair_equal(old, new, |key| key.id);
        let has_ids = new.iter().zip(&map.old_of_new).any(|(key, old)| key.id.is_some() && old.is_some());
        map.pair_equal(old, new, |key| key.name);
        let mut by_place = map.clone();
        by_place.pair_equal(old, new, |key| Some(key.position.as_vec3().to_array().map(|part| (part + 0.0).to_bits())));
        if has_ids || old.len() != new.len() || by_place.is_simpler_than_moving(old, new) {
            map = by_place;
        }
        // Where ids carry over, a key with a new one in a new place is a new key.
        if !has_ids {
            map.pair_moved(old, new);
        }
        map.finished()
    }

    fn finished(mut self) -> Self {
        if self.new_of_old.len() == self.old_of_new.len()
            && self.old_of_new.iter().enumerate().all(|(new, &old)| old == Some(new))
        {
            return Self::default();
        }
        let (mut highest, mut lowest) = (0, usize::MAX);
        for (early, late) in self.old_of_new.iter().zip(self.old_of_new.iter().rev()) {
            (highest, lowest) = (highest.max(early.map_or(0, |old| old + 1)), lowest.min(late.unwrap_or(usize::MAX)));
            self.highest_so_far.push(highest);
            self.lowest_to_come.push(lowest);
        }
        self.lowest_to_come.reverse();
        self
    }

    pub fn is_unchanged(&self) -> bool {
        self.old_of_new.is_empty() && self.new_of_old.is_empty()
    }

    /// The index that the key with this new index had.
    pub fn old_index(&self, new: usize) -> Option<usize> {
        if self.is_unchanged() { Some(new) } else { *self.old_of_new.get(new)? }
    }

    /// The index that the key with this old index has now.
    pub fn new_index(&self, old: usize) -> Option<usize> {
        if self.is_unchanged() { Some(old) } else { *self.new_of_old.get(old)? }
    }

    /// Two new indices. Keys before both had indices below `divide`, and keys from both on did not.
    pub fn around(&self, divide: usize) -> [usize; 2] {
        if self.is_unchanged() {
            return [divide; 2];
        }
        [
            self.highest_so_far.partition_point(|&highest| highest <= divide),
            self.lowest_to_come.partition_point(|&lowest| lowest < divide),
        ]
    }

    fn pair(&mut self, old: usize, new: usize) {
        (self.new_of_old[old], self.old_of_new[new]) = (Some(new), Some(old));
    }

    /// Pairs the keys still single that have equal `labels`.
    fn pair_equal<'a, T: Hash + Eq>(
        &mut self,
        old: &[KeyTraits<'a>],
        new: &[KeyTraits<'a>],
        label: impl Fn(&KeyTraits<'a>) -> Option<T>,
    ) {
        let mut groups: HashMap<T, [Vec<usize>; 2]> = HashMap::default();
        for (side, (keys, partners)) in [(old, &self.new_of_old), (new, &self.old_of_new)].into_iter().enumerate() {
            for (index, key) in keys.iter().enumerate().filter(|&(index, _)| partners[index].is_none()) {
                label(key).into_iter().for_each(|label| groups.entry(label).or_default()[side].push(index));
            }
        }
        // A label that several keys share pairs them in order, unless one of them has come or gone.
        let pairs = groups.into_values().filter(|[old, new]| old.len() == new.len());
        pairs.flat_map(|[old, new]| old.into_iter().zip(new)).for_each(|(old, new)| self.pair(old, new));
    }

    /// Whether keys that came and went explain the change in fewer edits than keys that kept their index and moved.
    fn is_simpler_than_moving(&self, old: &[KeyTraits], new: &[KeyTraits]) -> bool {
        let moved = old.iter().zip(new).filter(|(old, new)| old.position != new.position).count();
        let came = self.old_of_new.iter().filter(|old| old.is_none()).count();
        self.old_of_new.iter().flatten().is_sorted() && 2 * came < moved
    }

    /// Pairs the keys that lie between the same two pairs, or ends.
    fn pair_moved(&mut self, old: &[KeyTraits], new: &[KeyTraits]) {
        let (mut old_from, mut new_from) = (0, 0);
        for new_to in 0..=new.len() {
            let Some(old_to) = self.old_of_new.get(new_to).copied().unwrap_or(Some(old.len())) else { continue };
            let singles = self.new_of_old[old_from..].iter().take_while(|partner| partner.is_none());
            if new_from < new_to && old_from + singles.count() == old_to {
                self.pair_in_gap(old, old_from..old_to, new, new_from..new_to);
            }
            (old_from, new_from) = (old.len().min(old_to + 1), new_to + 1);
        }
    }

    fn pair_in_gap(&mut self, old: &[KeyTraits], mut olds: Range<usize>, new: &[KeyTraits], mut news: Range<usize>) {
        let miss = |from: usize, to: usize| old[from].position.distance(new[to].position);
        let is_even = olds.len() == news.len();
        // Where keys have come or gone as well, only one that has stayed clear of its neighbours is the same.
        let has_stayed = |from: usize, to: usize| {
            let neighbours = [from.wrapping_sub(1), from + 1].into_iter().filter_map(|index| old.get(index));
            neighbours.map(|other| other.position.distance(old[from].position)).all(|gap| miss(from, to) <= 0.5 * gap)
        };
        while !olds.is_empty() && !news.is_empty() {
            let (from, to) = (olds.start, news.start);
            if olds.len() > news.len() && miss(from + 1, to) < miss(from, to) {
                olds.start += 1;
            } else if news.len() > olds.len() && miss(from, to + 1) < miss(from, to) {
                news.start += 1;
            } else {
                let is_renamed = old[from].name.zip(new[to].name).is_some_and(|(old, new)| old != new);
                if !is_renamed && (is_even || has_stayed(from, to)) {
                    self.pair(from, to);
                }
                (olds.start, news.start) = (from + 1, to + 1);
            }
        }
    }
}

/// The keys or else the marks, in the order in which their shape lists them, and their indices along the path.
fn traits(path: &Path, of_keys: bool) -> (Vec<usize>, Vec<KeyTraits<'_>>) {
    let marks = path.marks();
    let mut indices: Vec<usize> = (0..marks.len()).filter(|&index| marks[index].is_key() == of_keys).collect();
    indices.sort_by_key(|&index| marks[index].listed_at);
    let traits = indices.iter().enumerate().map(|(order, &index)| KeyTraits {
        id: path.key_ids().keys.get(order).copied().filter(|_| of_keys),
        name: marks[index].name.as_deref(),
        position: path.position(marks[index].distance),
    });
    let traits = traits.collect();
    (indices, traits)
}
