//! The editor without a window: its documents alone, its panels through `egui_kittest`, and inside an `App`.

mod documents;
mod in_a_game;
mod panels;
mod random_work;
mod reshaping;
mod with_egui;

use super::document::Document;
use crate::{Key, Keyframes, Motion, Shape};

const ARCH: &str = "// An arch.\nKeyframes(\n    keys: [\n        (at: (-200, 0)),\n        (at: (0, 100)), // the top\n        (at: (200, 0)),\n    ],\n)\n";

fn document(ron: &str) -> Document {
    Document::new(Shape::from_ron(ron).unwrap(), Motion::default()).unwrap()
}

fn keyframes(document: &Document) -> &Keyframes {
    let Shape::Keyframes(keyframes) = &**document.shape() else { panic!("not keys") };
    keyframes
}

fn key(document: &Document, index: usize) -> &Key {
    &keyframes(document).keys[index]
}

/// Moves the middle key to this height, as one step.
fn raise(document: &mut Document, height: f64) {
    let mut edited = keyframes(document).clone();
    edited.keys[1].at.y = height;
    document.set_shape(edited.into()).unwrap();
    document.end_step();
}
