//! A path and a motion being edited, with their history.

use super::{
    identity::{Ids, Origins, inherit, unique},
    marks::keep_in_place,
    stored::{Sender, Stored},
};
use crate::{
    error::Result,
    motion::{Facing, Motion, Repeat, Rule, Timetable},
    path::Path,
    shape::{Keyframes, Shape},
};
use bevy::tasks::{AsyncComputeTaskPool, Task, TaskPool, futures::check_ready};
use std::{collections::VecDeque, sync::Arc};

const MOST_STEPS: usize = 1_000;
/// The history keeps about this many keys in all, and at least a few steps.
const MOST_KEYS_KEPT: usize = 4_000_000;
/// A shape with more keys than this takes too long to rebuild in every frame of a drag.
const MOST_KEYS_REBUILT_AT_ONCE: usize = 1_000;

/// What an undo step restores.
#[derive(Clone, PartialEq)]
pub struct Contents {
    pub shape: Arc<Shape>,
    pub ids: Arc<Ids>,
    pub motion: Motion,
}

/// A version from outside that would replace unsaved edits, until the user chooses.
#[derive(Clone, Default)]
pub struct Conflict {
    pub shape: Option<(Arc<Shape>, Sender)>,
    pub motion: Option<(Motion, Sender)>,
}

/// The text that a path's comments come from: its file as someone else last wrote it. Our own saves do not replace
/// it, so a key that undo brings back has its comments again.
#[derive(Default)]
pub struct CommentSource {
    pub bytes: Vec<u8>,
    pub ids: Arc<Ids>,
}

/// A motion's timetable, and one at even speed if the keys do not give it the times or speeds that it needs.
type Timetables = (Result<Timetable>, Option<Timetable>);

pub struct Document {
    pub(super) contents: Contents,
    pub(super) undo: VecDeque<Contents>,
    pub(super) redo: Vec<Contents>,
    /// Further edits belong to the last undo step, as all those of one drag do.
    is_step_open: bool,
    /// The shape always builds: an edit that would break it is refused.
    pub path: Path,
    /// The motion on the path, or why there is none. A half-typed formula is kept, so it can be finished.
    /// On a long path it arrives some frames after an edit.
    pub timetable: Result<Timetable>,
    /// Serves the timeline while the keys lack what the rule needs.
    pub stand_in: Option<Timetable>,
    timing: Option<Task<Timetables>>,
    is_dragging: bool,
    /// What `path` was built from, while a drag on a long path runs ahead of it.
    last_built: Option<Contents>,
    /// Differs after every change, and between any two documents.
    pub revision: u64,
    /// The same for `path` and `timetable`.
    pub build_revision: u64,
    pub path_file: Stored<Arc<Shape>>,
    pub motion_file: Stored<Motion>,
    pub(super) comments: CommentSource,
    /// What the path's file last held, which is what someone else's edits start from.
    pub(super) on_disk: (Arc<Shape>, Arc<Ids>),
    pub conflict: Conflict,
    /// What has happened that the user has not been told yet.
    pub news: Option<String>,
}

fn is_blank(shape: &Shape) -> bool {
    matches!(shape, Shape::Keyframes(keyframes) if keyframes.keys.is_empty())
}

fn timetables(path: &Path, motion: &Motion) -> Timetables {
    let timetable = Timetable::new(path, motion);
    let lacks_cues = timetable.is_err() && matches!(motion.rule, Rule::KeyTimes | Rule::KeySpeeds);
    let even = || Timetable::new(path, &Motion { rule: Rule::Constant, ..motion.clone() }).ok();
    (timetable, lacks_cues.then(even).flatten())
}

impl Document {
    pub fn new(shape: Shape, motion: Motion) -> Result<Self> {
        let (path, shape) = (shape.build()?, Arc::new(shape));
        let (ids, (timetable, stand_in)) = (Arc::new(Ids::new(&shape)), timetables(&path, &motion));
        Ok(Self {
            timetable,
            stand_in,
            timing: None,
            is_dragging: false,
            last_built: None,
            path_file: Stored::unnamed(shape.clone()),
            motion_file: Stored::unnamed(motion.clone()),
            comments: CommentSource::default(),
            on_disk: (shape.clone(), ids.clone()),
            contents: Contents { ids, shape, motion },
            undo: VecDeque::new(),
            redo: Vec::new(),
            is_step_open: false,
            revision: unique(),
            build_revision: unique(),
            conflict: Conflict::default(),
            news: None,
            path,
        })
    }

    pub fn starter_shape() -> Shape {
        Keyframes::through([[-240.0, -60.0], [-80.0, 80.0], [80.0, -80.0], [240.0, 60.0]]).into()
    }

    /// What is built, and given to the game, in place of a path with no keys.
    pub fn lone_key() -> Shape {
        Keyframes::through([[0.0, 0.0]]).into()
    }

    pub fn starter() -> Self {
        let motion = Motion::default().repeating(Repeat::Loop).facing(Facing::Tangent2d);
        Self::new(Self::starter_shape(), motion).expect("the starter path is sound")
    }

    pub fn shape(&self) -> &Arc<Shape> {
        &self.contents.shape
    }

    pub fn ids(&self) -> &Arc<Ids> {
        &self.contents.ids
    }

    pub fn motion(&self) -> &Motion {
        &self.contents.motion
    }

    /// The timetable to draw and to time keys by.
    pub fn shown_timetable(&self) -> Option<&Timetable> {
        self.timetable.as_ref().ok().or(self.stand_in.as_ref())
    }

    /// Whether it is an empty canvas.
    pub fn is_blank(&self) -> bool {
        is_blank(self.shape())
    }

    pub fn is_long(&self) -> bool {
        self.shape().size() > MOST_KEYS_REBUILT_AT_ONCE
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
        self.set_shape(shape).map(|()| outcome)
    }

    /// The same for an edit that adds, removes or reorders points, and says what went where.
    pub fn rearrange(&mut self, edit: impl FnOnce(&mut Shape) -> Result<Origins>) -> Result<()> {
        let mut shape = Shape::clone(self.shape());
        let points = inherit(&self.ids().points, edit(&mut shape)?);
        let ids = Ids { points, ..self.ids().edited(self.shape(), &shape) };
        self.set_shape_with(shape, ids)
    }

    pub fn set_shape(&mut self, shape: Shape) -> Result<()> {
        let ids = self.ids().edited(self.shape(), &shape);
        self.set_shape_with(shape, ids)
    }

    /// For an edit in place that was made to an earlier version, as each frame of a drag is.
    pub fn set_shape_from(&mut self, (old, old_path): (&Shape, &Path), mut shape: Shape) -> Result<()> {
        let ids = self.ids().edited(self.shape(), &shape);
        if !self.runs_ahead(&ids) {
            keep_in_place((old, self.ids(), old_path), &mut shape, &ids);
        }
        self.commit_shape(shape, ids)
    }

    /// Replaces the shape by one that shares no point with it. It may be blank.
    pub fn start_over(&mut self, shape: Shape) -> Result<()> {
        let ids = Ids { points: Ids::new(&shape).points, ..self.ids().recognised(self.shape(), &shape) };
        self.commit(Contents { shape: Arc::new(shape), ids: Arc::new(ids), motion: self.motion().clone() })
    }

    pub(super) fn set_shape_with(&mut self, mut shape: Shape, ids: Ids) -> Result<()> {
        if !self.runs_ahead(&ids) {
            let old = self.last_built.as_ref().unwrap_or(&self.contents);
            keep_in_place((&old.shape, &old.ids, &self.path), &mut shape, &ids);
        }
        self.commit_shape(shape, ids)
    }

    /// Only edits in place may run ahead, so that the path's keys are still the shape's.
    fn runs_ahead(&self, ids: &Ids) -> bool {
        self.is_dragging && self.is_long() && *ids == *self.contents.ids
    }

    fn commit_shape(&mut self, shape: Shape, ids: Ids) -> Result<()> {
        if is_blank(&shape) && !self.is_blank() {
            shape.build()?;
        }
        let ids = if ids == **self.ids() { self.ids().clone() } else { Arc::new(ids) };
        self.commit(Contents { shape: Arc::new(shape), ids, motion: self.motion().clone() })
    }

    pub fn set_motion(&mut self, motion: Motion) {
        if motion != *self.motion() {
            // Only a new shape can be refused.
            self.commit(Contents { motion, ..self.contents.clone() }).ok();
        }
    }

    pub(super) fn commit(&mut self, contents: Contents) -> Result<()> {
        if contents == self.contents {
            return Ok(());
        }
        let before = if self.runs_ahead(&contents.ids) {
            self.last_built.get_or_insert_with(|| self.contents.clone());
            self.revision = unique();
            std::mem::replace(&mut self.contents, contents)
        } else {
            self.install(contents)?
        };
        if !std::mem::replace(&mut self.is_step_open, true) {
            self.undo.push_back(before);
            let kept = (MOST_KEYS_KEPT / self.shape().size().max(1)).clamp(4, MOST_STEPS);
            self.undo.drain(..self.undo.len().saturating_sub(kept));
        }
        Ok(())
    }

    /// Builds `contents`, and returns what was there before.
    pub(super) fn install(&mut self, contents: Contents) -> Result<Contents> {
        if contents.shape != self.last_built.as_ref().unwrap_or(&self.contents).shape {
            self.path = if is_blank(&contents.shape) { Self::lone_key().build()? } else { contents.shape.build()? };
        }
        let before = std::mem::replace(&mut self.contents, contents);
        (self.last_built, self.timing, self.revision, self.build_revision) = (None, None, unique(), unique());
        if self.is_long() {
            let (path, motion) = (self.path.clone(), self.motion().clone());
            let pool = AsyncComputeTaskPool::get_or_init(TaskPool::default);
            self.timing = Some(pool.spawn(async move { timetables(&path, &motion) }));
        } else {
            (self.timetable, self.stand_in) = timetables(&self.path, self.motion());
        }
        Ok(before)
    }

    /// Whether `path` is still that from before the drag.
    pub fn is_ahead_of_path(&self) -> bool {
        self.last_built.is_some()
    }

    /// Whether the timetable is for an earlier version, while a new one is built.
    pub fn is_ahead_of_timetable(&self) -> bool {
        self.timing.is_some()
    }

    /// Once a frame: takes a finished timetable, and builds what a drag has left.
    pub fn keep_up(&mut self, is_dragging: bool) -> Result<()> {
        if let Some(timetables) = self.timing.as_mut().and_then(check_ready) {
            ((self.timetable, self.stand_in), self.timing, self.build_revision) = (timetables, None, unique());
        }
        self.is_dragging = is_dragging;
        if is_dragging { Ok(()) } else { self.catch_up() }
    }

    /// If what a drag has left cannot be built, the drag is taken back.
    pub(super) fn catch_up(&mut self) -> Result<()> {
        let Some(last_built) = self.last_built.clone() else { return Ok(()) };
        let mut shape = Shape::clone(self.shape());
        keep_in_place((&last_built.shape, &last_built.ids, &self.path), &mut shape, self.ids());
        self.install(Contents { shape: Arc::new(shape), ..self.contents.clone() })
            .map(drop)
            .inspect_err(|_| drop(self.install(last_built)))
    }

    /// The next edit starts a new undo step.
    pub fn end_step(&mut self) {
        self.catch_up().ok();
        if std::mem::take(&mut self.is_step_open) && self.undo.pop_back_if(|before| *before == self.contents).is_none()
        {
            self.redo.clear();
        }
    }

    /// Takes back the step in progress, as if it had never been.
    pub fn cancel_step(&mut self) {
        if let Some(before) = self.undo.back().filter(|_| self.is_step_open) {
            self.install(before.clone()).ok();
        }
        self.end_step();
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty() && !self.is_step_open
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

    /// Replaces the motion in the whole history too, so that undoing something else cannot bring the old one back.
    pub fn replace_motion(&mut self, motion: Motion) {
        self.end_step();
        self.install(Contents { motion: motion.clone(), ..self.contents.clone() }).ok();
        let mut undo = Vec::from(std::mem::take(&mut self.undo));
        for steps in [&mut undo, &mut self.redo] {
            steps.iter_mut().for_each(|step| step.motion = motion.clone());
            steps.dedup();
            steps.pop_if(|step| *step == self.contents);
        }
        self.undo = undo.into();
    }
}
