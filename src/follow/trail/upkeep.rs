//! Keeping a trail short, and in step with edits of its paths.

use super::{
    laying::Trail,
    parts::{Section, Stretch, TrailPoint},
};
use crate::{
    motion::{Motion, Timetable},
    path::{KeyMap, Path},
};
use bevy::{ecs::entity::EntityMapper, prelude::Entity};

/// Behind its live stretch a trail keeps this many lengths of its train, so that the train can back out and can grow.
const TRAIN_LENGTHS_KEPT: f64 = 2.0;
/// It keeps no more stretches than this. Carriages further back lie along the path of the oldest.
const MOST_STRETCHES: usize = 16_384;

/// Takes total distances from one version of a path to another.
pub(crate) struct Remap<'a> {
    /// Without the old path, distances keep their share of its length.
    pub old: Option<&'a Path>,
    pub old_length: f64,
    pub new: &'a Path,
    pub map: Option<&'a KeyMap>,
}

impl Remap<'_> {
    fn total(&self, point: TrailPoint) -> f64 {
        let TrailPoint { total, lap, .. } = point;
        let laps = total / self.old_length;
        if self.old_length == self.new.length() || !laps.is_finite() {
            return total;
        }
        let lap = lap as f64;
        let length = self.new.length();
        let by_share = (laps - lap) * length;
        let mut distance =
            self.old.map_or(by_share, |old| self.new.same_place(old, total - lap * self.old_length, self.map));
        if self.new.is_closed() && length > 0.0 {
            distance += ((by_share - distance) / length).round() * length;
        }
        lap * length + distance
    }

    fn apply(&self, stretches: &mut [Stretch], section: u64) {
        for stretch in stretches.iter_mut().filter(|stretch| stretch.section == section) {
            stretch.from.total = self.total(stretch.from);
            stretch.to.total = self.total(stretch.to);
        }
    }
}

impl Trail {
    /// Starts a frame: drops the log, and what no carriage can need any more.
    pub fn begin_frame(&mut self) {
        self.log.clear();
        self.may_be_retaken = false;
        let horizon = self.horizon();
        let first = self.tip.first;
        let forgotten = self.stretches.partition_point(|stretch| stretch.id < first);
        let too_far = self.stretches.partition_point(|stretch| stretch.odometer < horizon);
        let too_many = self.stretches.len().saturating_sub(MOST_STRETCHES);
        self.stretches.drain(..forgotten.max(too_far).max(too_many));
        if !self.sections.is_empty() {
            self.drop_idle_sections();
        }
    }

    /// Stretches that end before this reading of the odometer are not kept.
    pub(super) fn horizon(&self) -> f64 {
        self.tip.odometer - TRAIN_LENGTHS_KEPT * self.train_length
    }

    /// An engine that is re-routed while it stands leaves sections that it has not moved on.
    fn drop_idle_sections(&mut self) {
        let stretches = self.stretches.iter().enumerate();
        let in_use = stretches.filter(|(index, stretch)| *index == 0 || !self.is_idle(stretch));
        let in_use: Vec<u64> = in_use.map(|(_, stretch)| stretch.section).collect();
        self.sections.retain(|section| in_use.binary_search(&section.id).is_ok());
        let sections = &self.sections;
        let live = self.tip.section;
        let is_kept = |id: u64| id == live || sections.binary_search_by_key(&id, |section| section.id).is_ok();
        self.stretches.retain(|stretch| is_kept(stretch.section));
    }

    /// Whether the engine has neither moved on `stretch` nor jumped to or on it.
    pub fn is_idle(&self, stretch: &Stretch) -> bool {
        stretch.length == 0.0 && stretch.from.lap == stretch.to.lap && !self.junction(stretch.section).is_jump
    }

    /// Whether the whole train is on the live stretch, when the engine's total distance is `total`.
    pub fn is_clear(&self, total: f64) -> bool {
        self.entry().is_none_or(|entry| !self.is_gliding() && (total - entry).abs() >= self.train_length)
    }

    /// Takes up an edit of the engine's present path.
    pub fn remap_live_section(&mut self, remap: &Remap) {
        if self.entry().is_some() {
            remap.apply(&mut self.stretches, self.tip.section);
            self.tip.from.total = remap.total(self.tip.from);
        }
    }

    /// Takes up another version of the path of the section with this index. A `timetable` on it spares a build.
    pub fn replace_path(&mut self, index: usize, path: &Path, timetable: Option<Timetable>) {
        let section = &mut self.sections[index];
        let map = KeyMap::between(&section.path, path);
        let remap = Remap { old: Some(&section.path), old_length: section.path.length(), new: path, map: Some(&map) };
        remap.apply(&mut self.stretches, section.id);
        section.path = path.clone();
        section.timetable = timetable;
    }

    /// Gives each section a timetable with the engine's present motion.
    pub fn build_timetables(&mut self, motion: &Motion) {
        for section in &mut self.sections {
            if section.timetable.as_ref().is_none_or(|timetable| timetable.motion() != motion) {
                section.timetable = section.build(motion).or(section.timetable.take());
            }
        }
    }

    pub fn map_entities(&mut self, mapper: &mut impl EntityMapper) {
        for section in &mut self.sections {
            if let Some(entity) = &mut section.entity {
                entity.map(mapper);
                section.timetable = None;
            }
        }
    }

    /// What is wrong with it, if anything.
    pub fn broken_invariant(&self) -> Option<&'static str> {
        let is_sound = |stretch: &Stretch| {
            let numbers =
                [stretch.from.total, stretch.to.total, stretch.from.glided, stretch.to.glided, stretch.odometer];
            numbers.iter().all(|number| number.is_finite()) && stretch.length >= 0.0 && stretch.way.abs() == 1.0
        };
        let is_in_order = |pair: &[Stretch]| pair[0].id < pair[1].id && pair[0].section <= pair[1].section;
        if !(self.stretches.iter().all(is_sound) && is_sound(&self.live_stretch(0.0, 0)) && self.train_length >= 0.0) {
            return Some("a stretch of its trail is not made of numbers");
        }
        let has_ids_left = self.tip.id.max(self.tip.section) < u64::MAX / 2;
        let ends_at_the_tip = self.stretches.last().is_none_or(|last| last.id < self.tip.id);
        if !(has_ids_left && ends_at_the_tip && self.stretches.windows(2).all(is_in_order)) {
            return Some("the stretches of its trail are out of order");
        }
        None
    }
}

impl Section {
    fn build(&self, motion: &Motion) -> Option<Timetable> {
        let holder = self.entity.map_or(0, |entity| Entity::to_bits(entity.0));
        Timetable::whatever_the_rule(holder, &self.path, motion).ok()
    }
}
