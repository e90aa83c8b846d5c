//! Random edits, undos, saves and outside changes, held against a plain list of versions.

use super::keyframes;
use crate::{
    editor::document::{
        Document, arrange,
        clipboard::{self, Copied},
        edits,
        files::Part,
        handles::{Handle, move_handles},
    },
    format::ImportOptions,
    motion::Motion,
    shape::{Key, Shape},
};
use bevy::math::DVec3;
use fastrand::Rng;
use std::{fs, path::PathBuf};

type Version = (Shape, Motion);

struct Work {
    random: Rng,
    document: Document,
    file: PathBuf,
    /// The file as someone else last wrote it.
    their_text: String,
    past: Vec<Version>,
    future: Vec<Version>,
}

fn commented_key(number: u32, x: i32, y: i32) -> String {
    format!("        (at: ({x}, {y}), name: \"k{number}\"), // about k{number}.\n")
}

impl Work {
    fn version(&self) -> Version {
        (Shape::clone(self.document.shape()), self.document.motion().clone())
    }

    /// Does `work`, and expects one undo step of it if it changed anything.
    fn step(&mut self, work: impl FnOnce(&mut Self)) {
        let before = self.version();
        work(self);
        self.document.end_step();
        if self.version() != before {
            self.past.push(before);
            self.future.clear();
        }
    }

    fn edit(&mut self) {
        let (mut expected, path) = (self.version(), self.document.path.clone());
        let Shape::Keyframes(wanted) = &mut expected.0 else { panic!("not keys") };
        let (keys, document) = (&mut wanted.keys, &mut self.document);
        let (index, number) = (self.random.usize(..keys.len()), f64::from(self.random.u32(1..10_000)));
        let place = DVec3::new(number, self.random.i32(-999..999).into(), 0.0);
        match self.random.u8(..8) {
            0 => {
                document.edit_shape(|shape| move_handles(shape, &path, 0, &[(Handle::Point(index), place)])).unwrap();
                keys[index].at = place;
            }
            1 => {
                document.change(Handle::Point(index), |key| key.hold = number).unwrap();
                keys[index].hold = number;
            }
            2 => {
                let distance = self.random.f64() * path.length();
                let added = document.edit_shape(|shape| edits::insert_at(shape, &path, distance)).unwrap();
                keys.insert(added, Key::new(keyframes(document).keys[added].at));
            }
            3 if keys.len() > 2 => {
                document.delete(0, &[Handle::Point(index)].into()).unwrap();
                keys.remove(index);
            }
            4 => {
                document.rearrange(|shape| arrange::reverse(shape, &path)).unwrap();
                keys.reverse();
            }
            5 => {
                document.rearrange(|shape| clipboard::paste(shape, Some(index), &[Copied::default()], place)).unwrap();
                keys.insert(index + 1, Key::new(place));
            }
            6 => {
                document.edit_shape(|shape| edits::prepend(shape, &path, place)).unwrap();
                keys.insert(0, Key::new(place));
            }
            _ => {
                expected.1 = expected.1.lasting(number);
                document.set_motion(expected.1.clone());
            }
        }
        assert_eq!(self.version(), expected, "an edit changes only what it names");
    }

    fn travel(&mut self, is_back: bool) {
        let now = self.version();
        let (from, to) = if is_back { (&mut self.past, &mut self.future) } else { (&mut self.future, &mut self.past) };
        let expected = from.pop().inspect(|_| to.push(now.clone())).unwrap_or(now);
        if is_back {
            self.document.undo()
        } else {
            self.document.redo()
        }
        assert_eq!(self.version(), expected);
    }

    fn save(&mut self) {
        self.document.save(Part::Path).unwrap();
        let text = fs::read_to_string(&self.file).unwrap();
        assert_eq!(Shape::from_ron(&text).unwrap(), self.version().0);
        assert_eq!(text.matches("//").count(), self.their_text.matches("//").count(), "{text}");
        for name in keyframes(&self.document).keys.iter().filter_map(|key| key.name.as_ref()) {
            let is_its_line = |line: &str| line.contains(&format!("\"{name}\"")) && line.ends_with(&format!("{name}."));
            assert!(text.lines().any(is_its_line) || !self.their_text.lines().any(is_its_line), "{name} in {text}");
        }
    }

    fn change_outside(&mut self, number: u32) {
        self.document.save_as(Part::Motion, &self.file.with_file_name("other")).unwrap();
        let key = commented_key(number, -self.random.i32(1..9_999), 7);
        self.their_text = fs::read_to_string(&self.file).unwrap().replace("keys: [\n", &format!("keys: [\n{key}"));
        fs::write(&self.file, &self.their_text).unwrap();
        let (ours, was_dirty) = (self.version().0, self.document.is_shape_dirty());
        self.document.look_at_files(true).unwrap();
        assert_eq!(self.document.has_conflict(), was_dirty);
        let takes_theirs = !was_dirty || self.random.bool();
        self.document.resolve_conflict(takes_theirs).unwrap();
        assert_eq!(self.version().0, if takes_theirs { Shape::from_ron(&self.their_text).unwrap() } else { ours });
    }
}

#[test]
fn undo_restores_every_version_and_comments_stay_with_their_keys() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..30 {
        let keys: String = (0..5).map(|key| commented_key(key, 100 * key as i32, 50 * (key as i32 % 2))).collect();
        let their_text = format!("// Mine.\nKeyframes(\n    keys: [\n{keys}    ],\n)\n");
        let (file, mut document) = (folder.path().join("a.path.ron"), Document::starter());
        fs::write(&file, &their_text).unwrap();
        document.open_path(&file, &ImportOptions::default()).unwrap();
        let random = Rng::with_seed(seed);
        let mut work = Work { random, document, file, their_text, past: Vec::new(), future: Vec::new() };
        for turn in 10..70 {
            match work.random.u8(..12) {
                0..5 => work.step(Work::edit),
                5..8 => work.travel(true),
                8 => work.travel(false),
                9 | 10 => work.save(),
                _ => work.step(|work| work.change_outside(turn)),
            }
        }
        while !work.past.is_empty() {
            work.travel(true);
        }
        assert!(!work.document.can_undo(), "seed {seed}");
    }
}
