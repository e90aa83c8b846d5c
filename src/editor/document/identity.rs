//! Which key is which, from one version of a shape to the next.

use crate::{
    path::{KeyMap, KeyTraits},
    shape::{Shape, TapPiece},
};
use bevy::{math::DVec3, platform::collections::HashMap};
use std::sync::atomic::{AtomicU64, Ordering};

/// For each entry of a list, the index that it had before. A new entry has none.
pub type Origins = Vec<Option<usize>>;

/// A number for each entry of a shape's lists, which the entry keeps through every edit.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ids {
    /// For keys, a Bézier's points, a TAP chain's pieces or a hierarchy's base.
    pub points: Vec<u64>,
    pub marks: Vec<u64>,
}

/// A number that has never been given before.
pub fn unique() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// The field that [`Ids::points`] is about.
pub fn list_name(shape: &Shape) -> &'static str {
    match shape {
        Shape::Keyframes(_) | Shape::Helix(_) => "keys",
        Shape::Bezier(_) => "points",
        Shape::Tap(_) => "pieces",
        Shape::Hierarchy(_) => "base",
    }
}

fn point_traits(shape: &Shape) -> Vec<KeyTraits<'_>> {
    let at = |position: DVec3| KeyTraits { id: None, name: None, position };
    // A piece has no place of its own, so its numbers stand for one.
    let numbers = |piece: &TapPiece| match piece {
        TapPiece::Straight(length) => DVec3::new(*length, 0.0, 0.0),
        TapPiece::Turn { angle, radii, .. } => DVec3::new(0.0, radii.iter().sum(), *angle),
        TapPiece::TurnTo { at, angle, .. } => at.extend(*angle),
    };
    match shape {
        Shape::Keyframes(keyframes) => {
            keyframes.keys.iter().map(|key| KeyTraits { name: key.name.as_deref(), ..at(key.at) }).collect()
        }
        Shape::Bezier(bezier) => bezier.points.iter().copied().map(at).collect(),
        Shape::Tap(tap) => tap.pieces.iter().map(numbers).map(at).collect(),
        Shape::Hierarchy(hierarchy) => hierarchy.base.iter().map(|point| at(point.extend(0.0))).collect(),
        Shape::Helix(_) => Vec::new(),
    }
}

fn mark_traits(shape: &Shape) -> Vec<KeyTraits<'_>> {
    let places = shape.marks().iter().map(|mark| (mark, [mark.progress, mark.distance, Some(mark.hold)]));
    places
        .map(|(mark, place)| KeyTraits {
            id: None,
            name: mark.name.as_deref(),
            position: place.map(|number| number.unwrap_or(-1.0)).into(),
        })
        .collect()
}

/// Where each of the `new` ids stood among the `old`.
pub fn origins(old: &[u64], new: &[u64]) -> Origins {
    let index_of: HashMap<u64, usize> = old.iter().copied().zip(0..).collect();
    new.iter().map(|id| index_of.get(id).copied()).collect()
}

pub fn inherit(old: &[u64], origins: impl IntoIterator<Item = Option<usize>>) -> Vec<u64> {
    origins.into_iter().map(|origin| origin.and_then(|index| old.get(index).copied()).unwrap_or_else(unique)).collect()
}

impl Ids {
    pub fn new(shape: &Shape) -> Self {
        Self::default().recognised(&Shape::default(), shape)
    }

    /// After an edit that did not say what went where. Lists of the same length were edited in place.
    pub fn edited(&self, old: &Shape, new: &Shape) -> Self {
        self.carried(old, new, true)
    }

    /// For a version from outside, whose entries are known by their names and places.
    pub fn recognised(&self, old: &Shape, new: &Shape) -> Self {
        self.carried(old, new, false)
    }

    fn carried(&self, old: &Shape, new: &Shape, is_in_place: bool) -> Self {
        let carry = |ids: &[u64], old: &[KeyTraits], new: &[KeyTraits]| {
            if is_in_place && old.len() == new.len() {
                return ids.to_vec();
            }
            let map = KeyMap::new(old, new);
            inherit(ids, (0..new.len()).map(|index| map.old_index(index)))
        };
        let old_points = if list_name(old) == list_name(new) { point_traits(old) } else { Vec::new() };
        Self {
            points: carry(&self.points, &old_points, &point_traits(new)),
            marks: carry(&self.marks, &mark_traits(old), &mark_traits(new)),
        }
    }
}
