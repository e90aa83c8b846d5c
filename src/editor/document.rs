//! A path and a motion being edited, with their history. Nothing here draws.

use super::files::{Stored, Verdict};
use crate::{Facing, Keyframes, Motion, Path, Repeat, Result, Shape, Timetable};
use std::{
    collections::VecDeque,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

const MOST_STEPS: usize = 1_000;
/// The history keeps about this many keys in all, and at least a few steps.
const MOST_KEYS_KEPT: usize = 4_000_000;

/// What an undo step restores.
#[derive(Clone, PartialEq)]
pub(super) struct Contents {
    pub shape: Arc<Shape>,
    pub motion: Motion,
}

/// A version from outside that would replace unsaved edits, until the user chooses.
#[derive(Clone, Default)]
pub(super) struct Conflict {
    pub shape: Option<(Arc<Shape>, Sender)>,
    pub motion: Option<(Motion, Sender)>,
}

/// Where a version from outside came from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sender {
    File,
    Game,
}

pub(super) struct Document {
    contents: Contents,
    undo: VecDeque<Contents>,
    redo: Vec<Contents>,
    /// Further edits belong to the last undo step, as all those of one drag do.
    is_step_open: bool,
    /// The shape always builds: an edit that would break it is refused.
    pub path: Path,
    /// The motion on the path, or why there is none. A half-typed formula is kept, so it can be finished.
    pub timetable: Result<Timetable>,
    /// Differs after every change, and between any two documents.
    pub revision: u64,
    pub path_file: Stored<Arc<Shape>>,
    pub motion_file: Stored<Motion>,
    pub conflict: Conflict,
}

fn next_revision() -> u64 {
    static REVISIONS: AtomicU64 = AtomicU64::new(1);
    REVISIONS.fetch_add(1, Ordering::Relaxed)
}

impl Document {
    pub fn new(shape: Shape, motion: Motion) -> Result<Self> {
        let (path, shape) = (shape.build()?, Arc::new(shape));
        Ok(Self {
            timetable: Timetable::new(&path, &motion),
            path_file: Stored::unnamed(shape.clone()),
            motion_file: Stored::unnamed(motion.clone()),
            contents: Contents { shape, motion },
            undo: VecDeque::new(),
            redo: Vec::new(),
            is_step_open: false,
            revision: next_revision(),
            conflict: Conflict::default(),
            path,
        })
    }

    pub fn starter_shape() -> Shape {
        Keyframes::through([[-240.0, -60.0], [-80.0, 80.0], [80.0, -80.0], [240.0, 60.0]]).into()
    }

    pub fn starter() -> Self {
        let motion = Motion::default().repeating(Repeat::Loop).facing(Facing::Tangent2d);
        Self::new(Self::starter_shape(), motion).expect("the starter path is sound")
    }

    pub fn shape(&self) -> &Arc<Shape> {
        &self.contents.shape
    }

    pub fn motion(&self) -> &Motion {
        &self.contents.motion
    }

    pub fn is_shape_dirty(&self) -> bool {
        self.path_file.would_lose(self.shape())
    }

    pub fn is_motion_dirty(&self) -> bool {
        self.motion_file.would_lose(self.motion())
    }

    pub fn is_dirty(&self) -> bool {
        self.is_shape_dirty() || self.is_motion_dirty()
    }

    /// Applies `edit`, unless it fails or leaves a shape that cannot be built.
    pub fn edit_shape<T>(&mut self, edit: impl FnOnce(&mut Shape) -> Result<T>) -> Result<T> {
        let mut shape = Shape::clone(self.shape());
        let outcome = edit(&mut shape)?;
        self.commit(Contents { shape: Arc::new(shape), motion: self.motion().clone() })?;
        Ok(outcome)
    }

    pub fn set_shape(&mut self, shape: Shape) -> Result<()> {
        self.commit(Contents { shape: Arc::new(shape), motion: self.motion().clone() })
    }

    pub fn set_motion(&mut self, motion: Motion) {
        // Only a new shape can be refused.
        self.commit(Contents { shape: self.shape().clone(), motion }).ok();
    }

    fn commit(&mut self, contents: Contents) -> Result<()> {
        if contents == self.contents {
            return Ok(());
        }
        let before = self.install(contents)?;
        if !std::mem::replace(&mut self.is_step_open, true) {
            self.undo.push_back(before);
            let kept = (MOST_KEYS_KEPT / self.shape().size().max(1)).clamp(4, MOST_STEPS);
            self.undo.drain(..self.undo.len().saturating_sub(kept));
        }
        self.redo.clear();
        Ok(())
    }

    /// Returns what was there before.
    fn install(&mut self, contents: Contents) -> Result<Contents> {
        if contents.shape != self.contents.shape {
            self.path = contents.shape.build()?;
        }
        self.timetable = Timetable::new(&self.path, &contents.motion);
        self.revision = next_revision();
        Ok(std::mem::replace(&mut self.contents, contents))
    }

    /// The next edit starts a new undo step.
    pub fn end_step(&mut self) {
        if std::mem::take(&mut self.is_step_open) {
            self.undo.pop_back_if(|before| *before == self.contents);
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    pub fn undo(&mut self) {
        self.end_step();
        let undone = self.undo.pop_back().and_then(|before| self.install(before).ok());
        self.redo.extend(undone);
    }

    pub fn redo(&mut self) {
        self.end_step();
        let redone = self.redo.pop().and_then(|after| self.install(after).ok());
        self.undo.extend(redone);
    }

    pub fn forget_history(&mut self) {
        (self.undo, self.redo, self.is_step_open) = (VecDeque::new(), Vec::new(), false);
    }

    /// Replaces the shape in the whole history too, so that undoing something else cannot bring the old one back.
    fn replace_shape(&mut self, shape: Arc<Shape>) -> Result<()> {
        self.install(Contents { shape: shape.clone(), motion: self.motion().clone() })?;
        self.rewrite_history(|contents| contents.shape = shape.clone());
        Ok(())
    }

    /// The same for the motion.
    pub fn replace_motion(&mut self, motion: Motion) {
        self.install(Contents { shape: self.shape().clone(), motion: motion.clone() }).ok();
        self.rewrite_history(|contents| contents.motion = motion.clone());
    }

    fn rewrite_history(&mut self, rewrite: impl Fn(&mut Contents)) {
        let mut undo = Vec::from(std::mem::take(&mut self.undo));
        for steps in [&mut undo, &mut self.redo] {
            steps.iter_mut().for_each(&rewrite);
            steps.dedup();
            steps.pop_if(|step| *step == self.contents);
        }
        (self.undo, self.is_step_open) = (undo.into(), false);
    }

    /// A shape from outside. It replaces only a shape with no unsaved edits.
    pub fn offer_shape(&mut self, theirs: Shape, sender: Sender) {
        let theirs = Arc::new(theirs);
        match self.path_file.judge(self.shape(), &theirs, sender) {
            Verdict::Take if self.replace_shape(theirs.clone()).is_ok() => self.path_file.note(theirs, sender),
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
                self.replace_motion(theirs.clone());
                self.motion_file.note(theirs, sender);
            }
            Verdict::Ask if sender == Sender::File || !self.has_file_conflict() => {
                self.conflict.motion = Some((theirs, sender))
            }
            _ => {}
        }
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
