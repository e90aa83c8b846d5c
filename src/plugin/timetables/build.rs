//! Keeping each slot's timetable in step with its path and its motion.

use super::shared::{Built, MotionSource, Recipe, Seen, Slot, Timetables};
use crate::{
    error::Error,
    motion::{Motion, Timetable},
    path::Path,
    plugin::{
        builds::{BackgroundAbove, for_each_in_parallel, in_background, take_finished},
        components::WaypointsOf,
        errors::Culprit,
        files::Revisions,
    },
};
use bevy::{ecs::system::SystemParam, prelude::*};

#[derive(SystemParam)]
pub(crate) struct Ingredients<'w, 's> {
    paths: Query<'w, 's, (Entity, &'static Path, Has<WaypointsOf>)>,
    motions: Option<Res<'w, Assets<Motion>>>,
    revisions: Res<'w, Revisions>,
    background_above: Res<'w, BackgroundAbove>,
}

struct Job {
    owner: Entity,
    path: Path,
    /// Waypoints have no speeds or times for a rule to read, and within limits they need none. Their entity is
    /// spawned after their first timetable is built, so no timetable names it.
    is_of_waypoints: bool,
    /// `None` while its file is loading.
    motion: Option<Motion>,
    last_good: Option<Timetable>,
}

impl Job {
    /// While the motion is missing, or if it fails on this path, the last good one is kept going on it.
    fn run(&self) -> Built {
        let build = |motion: &Motion| match self.is_of_waypoints {
            true => Timetable::whatever_the_rule(0, &self.path, motion),
            false => Timetable::owned_by(self.owner.to_bits(), &self.path, motion),
        };
        let fault = match self.motion.as_ref().map(build) {
            Some(Ok(timetable)) => return (Some(timetable), None),
            failed => failed.and_then(Result::err).map(Box::new),
        };
        let last_good = self.last_good.as_ref().filter(|old| !old.path().is(&self.path));
        let other_motion = last_good.map(Timetable::motion).filter(|&old| Some(old) != self.motion.as_ref());
        (other_motion.and_then(|motion| build(motion).ok()).or_else(|| self.last_good.clone()), fault)
    }
}

impl Recipe {
    fn finish(&mut self, slot: &mut Slot, (timetable, fault): Built) {
        slot.set(timetable);
        self.fault = fault;
    }

    /// What must be built, if the slot is not up to date. `retire` gets a timetable that is about to be replaced.
    fn job(&mut self, slot: &mut Slot, ingredients: &Ingredients, mut retire: impl FnMut(&Timetable)) -> Option<Job> {
        let Ok((_, path, is_of_waypoints)) = ingredients.paths.get(slot.path) else {
            self.spare = slot.timetable.take().or(self.spare.take());
            (self.built_on, self.task, self.fault) = (None, None, None);
            return None;
        };
        if let Some(built) = take_finished(&mut self.task) {
            slot.timetable.iter().for_each(&mut retire);
            self.finish(slot, built);
        }
        if self.task.is_some() {
            return None;
        }
        let is_same_path = self.built_on.as_ref().is_some_and(|old| old.is(path));
        let motion = match &mut self.motion {
            MotionSource::Value(_) if is_same_path => return None,
            MotionSource::Value(motion) => Some(&**motion),
            MotionSource::Asset(asset, revision) => {
                let (asset, revisions) = (*asset, &ingredients.revisions);
                let was = revision.replace(revisions.latest);
                if is_same_path && was.is_some_and(|seen| !revisions.has_changed(asset, seen)) {
                    return None;
                }
                let motion = ingredients.motions.as_ref().and_then(|motions| motions.get(asset));
                *revision = motion.and(*revision);
                if is_same_path && motion.is_none() {
                    return None;
                }
                motion
            }
        };
        self.built_on = Some(path.clone());
        let spare = self.spare.take();
        slot.timetable.iter().chain(&spare).for_each(retire);
        let serves =
            |spare: &&Timetable| spare.is_built_from(slot.path.to_bits(), path) && Some(spare.motion()) == motion;
        if let Some(spare) = spare.as_ref().filter(serves) {
            self.finish(slot, (Some(spare.clone()), None));
            return None;
        }
        Some(Job {
            owner: slot.path,
            path: path.clone(),
            is_of_waypoints,
            motion: motion.cloned(),
            last_good: slot.timetable.clone(),
        })
    }
}

impl Timetables {
    /// Marks as due the slots whose path or motion file may have changed.
    pub(super) fn find_due(&mut self, ingredients: &Ingredients) {
        let Seen { paths, revision, changed_paths } = &mut self.seen;
        changed_paths.clear();
        let doubt = |(path, _): (Entity, usize)| changed_paths.add(path);
        match ingredients.paths.contiguous_iter() {
            Ok(tables) => {
                let rows =
                    tables.map(|(entities, curves, _)| entities.iter().copied().zip(curves.iter().map(Path::address)));
                paths.compare(rows, doubt);
            }
            Err(_) => paths.compare([ingredients.paths.iter().map(|(path, curve, _)| (path, curve.address()))], doubt),
        }
        let has_new_files = std::mem::replace(revision, ingredients.revisions.latest) != *revision;
        if has_new_files || !changed_paths.rows.is_empty() {
            for slot in &mut self.slots {
                slot.is_due |= has_new_files || changed_paths.row(slot.path).is_some();
            }
        }
    }

    /// Builds what is due among the slots in use. True if every one of them has a timetable, or else no path.
    pub(super) fn build(&mut self, ingredients: &Ingredients) -> bool {
        let mut jobs: Vec<(usize, Job, Built)> = Vec::new();
        for index in 0..self.slots.len() {
            if !(self.slots[index].is_due && self.is_used(index)) {
                continue;
            }
            let Some(recipe) = &mut self.recipes[index] else { continue };
            let (most, slot) = (2 * self.slots.len(), &mut self.slots[index]);
            match recipe.job(slot, ingredients, |old| self.retired.add(old, most)) {
                Some(job) if job.path.segments().len() > ingredients.background_above.0 => {
                    recipe.task = Some(in_background(move || {
                        let built = job.run();
                        built.0.iter().for_each(Timetable::complete);
                        built
                    }));
                }
                job => jobs.extend(job.map(|job| (index, job, (None, None)))),
            }
        }
        for_each_in_parallel(&mut jobs, |(_, job, built)| *built = job.run());
        for (index, _, built) in jobs {
            if let Some(recipe) = &mut self.recipes[index] {
                recipe.finish(&mut self.slots[index], built);
            }
        }
        let is_stranded = |index: usize| self.slots[index].is_due && self.is_used(index) && self.lacks_a_motion(index);
        !(0..self.slots.len()).any(is_stranded)
    }

    /// Leaves due only the slots that are not yet as they should be, and returns the faults among those.
    pub(super) fn take_stock(&mut self) -> Vec<(Culprit, Error)> {
        let mut faults = Vec::new();
        for (index, slot) in self.slots.iter_mut().enumerate().filter(|(_, slot)| slot.is_due) {
            slot.is_due = self.recipes[index].as_ref().is_some_and(|recipe| {
                faults.extend(recipe.fault.as_deref().map(|fault| (Culprit::Timetable(index), fault.clone())));
                let waits_for_a_file = matches!(recipe.motion, MotionSource::Asset(_, None));
                recipe.fault.is_some() || recipe.task.is_some() || slot.timetable.is_none() || waits_for_a_file
            });
        }
        faults
    }

    /// Whether it has a path but nothing to play, as its motion is loading, broken or still being solved.
    pub(super) fn lacks_a_motion(&self, index: usize) -> bool {
        self.slots.get(index).is_some_and(|slot| slot.timetable.is_none())
            && self.recipes[index].as_ref().is_some_and(|recipe| recipe.built_on.is_some())
    }
}
