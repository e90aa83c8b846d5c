//! Versions of a document that come from its files or from the game.

use super::{
    history::{Conflict, Contents, Document},
    identity::Ids,
    stored::{Sender, Verdict},
};
use crate::{error::Result, motion::Motion, shape::Shape};
use std::sync::Arc;

/// How a change from outside enters the history.
#[derive(Clone, Copy)]
struct Entry {
    /// Whether undo can bring back what it replaces. The game's frame-by-frame changes are one step together.
    is_step: bool,
    /// Whether it goes under the latest edits to the other part, so that undo takes those back first.
    goes_under: bool,
}

impl Document {
    /// The ids that the entries of a version from outside have.
    fn ids_of(&self, theirs: &Shape, sender: Sender) -> Arc<Ids> {
        if **self.shape() == *theirs {
            return self.ids().clone();
        }
        // An earlier version is known exactly, however far it is from ours.
        let step = self.undo.iter().rev().chain(&self.redo).find(|step| *step.shape == *theirs);
        let (shape, ids) =
            if sender == Sender::File { (&self.on_disk.0, &self.on_disk.1) } else { (self.shape(), self.ids()) };
        step.map_or_else(|| Arc::new(ids.recognised(shape, theirs)), |step| step.ids.clone())
    }

    /// A shape from outside. It replaces only a shape with no unsaved edits.
    pub fn offer_shape(&mut self, theirs: Shape, sender: Sender) {
        let (ids, theirs) = (self.ids_of(&theirs, sender), Arc::new(theirs));
        if sender == Sender::File {
            self.on_disk = (theirs.clone(), ids.clone());
        }
        match self.path_file.judge(self.shape(), &theirs, sender) {
            Verdict::Take => {
                let entry = self.entry(sender, *self.shape() == self.path_file.saved, self.is_motion_dirty());
                if self.take("path", sender, entry, |step| (step.shape, step.ids) = (theirs.clone(), ids.clone())) {
                    self.path_file.note(theirs, sender);
                }
            }
            // The file's version must not be forgotten for one of the game's.
            Verdict::Ask if sender == Sender::File || !self.has_file_conflict() => {
                self.conflict.shape = Some((theirs, sender))
            }
            _ => {}
        }
    }

    /// The same for the motion.
    pub fn offer_motion(&mut self, theirs: Motion, sender: Sender) {
        match self.motion_file.judge(self.motion(), &theirs, sender) {
            Verdict::Take => {
                let entry = self.entry(sender, *self.motion() == self.motion_file.saved, self.is_shape_dirty());
                self.take("motion", sender, entry, |step| step.motion = theirs.clone());
                self.motion_file.note(theirs, sender);
            }
            Verdict::Ask if sender == Sender::File || !self.has_file_conflict() => {
                self.conflict.motion = Some((theirs, sender))
            }
            _ => {}
        }
    }

    fn entry(&self, sender: Sender, replaces_saved: bool, is_other_part_dirty: bool) -> Entry {
        let is_file = sender == Sender::File;
        Entry { is_step: is_file || (replaces_saved && self.can_undo()), goes_under: !is_file || is_other_part_dirty }
    }

    /// `put` writes the new part into a step. False if it cannot be built.
    fn take(&mut self, part: &str, sender: Sender, entry: Entry, put: impl Fn(&mut Contents)) -> bool {
        let with_theirs = |step: &Contents| {
            let mut step = step.clone();
            put(&mut step);
            step
        };
        let theirs = with_theirs(&self.contents);
        if theirs == self.contents {
            return true;
        }
        self.end_step();
        let Ok(ours) = self.install(theirs) else { return false };
        let is_path = ours.motion == self.contents.motion;
        let has_our_part =
            |step: &&Contents| if is_path { step.shape == ours.shape } else { step.motion == ours.motion };
        let above = self.undo.iter().rev().take_while(|step| entry.goes_under && has_our_part(step)).count();
        let first = self.undo.len() - above;
        let replaced = self.undo.get(first).unwrap_or(&ours).clone();
        self.redo.retain(|step| has_our_part(&step));
        self.undo.range_mut(first..).chain(&mut self.redo).for_each(&put);
        if entry.is_step {
            self.undo.insert(first, replaced);
        }
        if sender == Sender::File {
            self.news = Some(format!("The {part}'s file changed, and was reloaded. Undo brings your version back."));
        }
        true
    }

    pub fn has_conflict(&self) -> bool {
        self.conflict.shape.is_some() || self.conflict.motion.is_some()
    }

    pub fn has_file_conflict(&self) -> bool {
        matches!(
            self.conflict,
            Conflict { shape: Some((_, Sender::File)), .. } | Conflict { motion: Some((_, Sender::File)), .. }
        )
    }

    /// Taking their version is an edit like any other, so undo brings ours back.
    pub fn resolve_conflict(&mut self, take_theirs: bool) -> Result<()> {
        let Conflict { shape, motion } = std::mem::take(&mut self.conflict);
        let mut theirs = self.contents.clone();
        if let Some((shape, sender)) = shape {
            self.path_file.note(shape.clone(), sender);
            theirs.ids = if sender == Sender::File { self.on_disk.1.clone() } else { self.ids_of(&shape, sender) };
            theirs.shape = shape;
        }
        if let Some((motion, sender)) = motion {
            self.motion_file.note(motion.clone(), sender);
            theirs.motion = motion;
        }
        self.end_step();
        let outcome = if take_theirs { self.commit(theirs) } else { Ok(()) };
        self.end_step();
        outcome
    }
}
