//! Backing out of a junction: the trail becomes what it was before the engine turned off.

use super::{
    laying::{Tip, Trail},
    parts::{Section, Stretch},
};
use crate::path::Path;

/// Two places on a path are one if they are closer than this share of its length.
const SAME_PLACE: f64 = 1e-5;

impl Trail {
    /// Undoes the junction before the section that the engine has just left, if the engine had come back to that
    /// junction and now goes onto `path` where it turned off it, at the total distance `total`. True if so.
    ///
    /// Within a frame the lists only grow, so the earlier stretches are laid again under new ids.
    pub fn retrace(&mut self, path: &Path, total: f64) -> bool {
        let Some(index) = self.stretch_to_resume(path, total) else { return false };
        let resumed = self.stretches[index];
        let Some(junction) = self.section(resumed.section).map(|section| section.junction) else { return false };
        let laps = ((resumed.to.total - total) / path.length()).round();
        let is_kept = |stretch: &&Stretch| stretch.id >= self.tip.first && stretch.odometer >= self.horizon();
        let mut copies: Vec<Stretch> = self.stretches[..=index].iter().filter(is_kept).copied().collect();
        let has_start = resumed.id != self.tip.first;

        let first = self.tip.id;
        let id_gain = copies.first().map_or(0, |oldest| first - oldest.id);
        let section_gain = copies.first().map_or(0, |oldest| self.tip.section - oldest.section);
        for copy in &mut copies {
            if copy.section == resumed.section {
                // A join counts laps afresh.
                for point in [&mut copy.from, &mut copy.to] {
                    point.total -= laps * path.length();
                    point.lap = point.lap.wrapping_sub(laps as i64);
                }
            } else {
                self.copy_section(copy.section, copy.section + section_gain);
            }
            copy.id += id_gain;
            copy.section += section_gain;
        }
        let Some(live) = copies.pop() else { return false };
        // An id below `first` belongs to no stretch that counts, so the oldest copy keeps its start.
        let shift = u64::from(has_start && copies.is_empty());
        self.stretches.extend(copies);
        self.tip = Tip {
            id: live.id + shift,
            section: live.section,
            first,
            from: live.from,
            odometer: live.odometer - live.length,
            way: live.way,
            junction,
        };
        true
    }

    /// The index of the stretch that ends on `path` at `total`, if the engine has got no further than that since.
    fn stretch_to_resume(&self, path: &Path, total: f64) -> Option<usize> {
        let (branch, earlier) = self.stretches.split_last().filter(|_| self.is_engine_in_front)?;
        let is_back = branch.length <= SAME_PLACE * self.section(branch.section)?.path.length();
        let counts = |(index, stretch): &(usize, &Stretch)| {
            *index == 0 || stretch.id == self.tip.first || !self.is_idle(stretch)
        };
        let (index, before) = earlier.iter().enumerate().rfind(counts)?;
        let is_one_junction = before.id >= self.tip.first && before.section != branch.section;
        let junction = self.junction(branch.section);
        let is_on_track = junction.glide.is_none() && !junction.is_jump && before.from.glided == before.to.glided;

        let laps = (before.to.total - total) / path.length();
        // Laps are counted afresh, and an open path has none before its first for carriages to be in.
        let has_room = before.to.lap == 0 || total >= self.train_length;
        let is_same_lap = path.is_closed() || (laps.round() == before.to.lap as f64 && has_room);
        let is_there = is_same_lap && (laps - laps.round()).abs() <= SAME_PLACE;
        let is_same_path = self.section(before.section)?.path.is(path);
        (is_back && is_one_junction && is_on_track && is_there && is_same_path).then_some(index)
    }

    fn copy_section(&mut self, id: u64, new_id: u64) {
        if self.section(new_id).is_none()
            && let Some(section) = self.section(id)
        {
            self.sections.push(Section { id: new_id, ..section.clone() });
        }
    }
}
