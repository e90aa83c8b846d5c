//! Keys and marks alike, as places that carry names, holds, times and the rest.

use super::{handles::Handle, numbers::progress_at};
use crate::{
    path::{Mark, Path},
    shape::{Key, PathMark, Shape},
};
use std::borrow::Cow;

macro_rules! with_cues_of {
    ($from:expr, $kind:ident, $rest:expr) => {{
        let from = $from;
        $kind {
            name: from.name.clone(),
            time: from.time,
            hold: from.hold,
            scale: from.scale,
            roll: from.roll,
            speed: from.speed,
            ease: from.ease,
            rotation: from.rotation,
            look_at: from.look_at,
            values: from.values.clone(),
            ..$rest
        }
    }};
}

/// A key, or a mark in the form of one. Other points carry nothing.
pub fn get(shape: &Shape, handle: Handle) -> Option<Cow<'_, Key>> {
    match (shape, handle) {
        (Shape::Keyframes(keyframes), Handle::Point(index)) => keyframes.keys.get(index).map(Cow::Borrowed),
        (_, Handle::Mark(index)) => Some(Cow::Owned(with_cues_of!(shape.marks().get(index)?, Key, Key::default()))),
        _ => None,
    }
}

pub fn change(shape: &mut Shape, handle: Handle, change: impl FnOnce(&mut Key)) {
    match (shape, handle) {
        (Shape::Keyframes(keyframes), Handle::Point(index)) => _ = keyframes.keys.get_mut(index).map(change),
        (shape, Handle::Mark(index)) if index < shape.marks().len() => {
            let mark = &mut shape.marks_mut()[index];
            let mut key = with_cues_of!(&*mark, Key, Key::default());
            change(&mut key);
            *mark = with_cues_of!(&key, PathMark, *mark);
        }
        _ => {}
    }
}

/// Changes every key and mark.
pub fn change_all(shape: &mut Shape, each: impl Fn(&mut Key)) {
    let keys = if let Shape::Keyframes(keyframes) = shape { keyframes.keys.len() } else { 0 };
    let handles = (0..keys).map(Handle::Point).chain((0..shape.marks().len()).map(Handle::Mark));
    handles.for_each(|handle| change(shape, handle, &each));
}

/// For each of `path`'s keys and marks in order, the handle that stands for it on the canvas, if any does.
pub fn along<'a>(shape: &Shape, path: &'a Path) -> impl Iterator<Item = (Option<Handle>, &'a Mark)> + use<'a> {
    let points_per_key = match shape {
        Shape::Bezier(_) => Some(3),
        Shape::Hierarchy(_) | Shape::Helix(_) => None,
        Shape::Keyframes(_) | Shape::Tap(_) => Some(1),
    };
    path.marks().iter().scan(0, move |keys, mark| {
        let handle = match mark.listed_at {
            Some(index) => Some(Handle::Mark(index as usize)),
            None => points_per_key.map(|step| Handle::Point(step * std::mem::replace(keys, *keys + 1))),
        };
        Some((handle, mark))
    })
}

pub fn add_mark(shape: &mut Shape, path: &Path, distance: f64) -> Handle {
    shape.marks_mut().push(PathMark::at_progress(progress_at(path, distance)));
    Handle::Mark(shape.marks().len() - 1)
}

/// A mark for each key that carries anything, for a shape that is about to lose its keys.
pub fn keys_as_marks(shape: &Shape, path: &Path) -> Vec<PathMark> {
    let Shape::Keyframes(keyframes) = shape else { return Vec::new() };
    let as_mark = |(key, (_, mark)): (&Key, (usize, &Mark))| {
        let plain = PathMark::at_progress(progress_at(path, mark.distance));
        Some(with_cues_of!(key, PathMark, plain)).filter(|mark| *mark != plain)
    };
    keyframes.keys.iter().zip(path.keys()).filter_map(as_mark).collect()
}
