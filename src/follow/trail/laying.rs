//! [`Trail`], and how an engine lays it.

use super::{
    parts::{EnginePlace, EngineState, Junction, LogEntry, Passage, Section, Stretch, TrailPoint},
    view::TrailView,
};
use crate::motion::steering::{Glide, INSTANT};
use serde::{Deserialize, Serialize};

/// A glide is laid as this many stretches, each of an equal time.
const STRETCHES_IN_A_GLIDE: f64 = 16.0;

/// Within a frame its lists only grow, so a [`TrailMark`] is enough to go back to any instant of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Trail {
    pub(super) tip: Tip,
    /// The oldest first, and without the live one.
    pub(super) stretches: Vec<Stretch>,
    pub(super) sections: Vec<Section>,
    /// How much of the trail the train takes up.
    pub train_length: f64,
    #[serde(skip)]
    pub is_engine_in_front: bool,
    /// Whether the next step must log where it begins, since a carriage is new or is somewhere else than it was.
    pub must_log_start: bool,
    /// Where the engine has turned, jumped or changed what it does in this frame. Its present place comes after those.
    #[serde(skip)]
    pub log: Vec<LogEntry>,
    /// Whether an observer may yet have the engine take part of this frame again.
    #[serde(skip)]
    pub may_be_retaken: bool,
}

/// The start of the live stretch.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Tip {
    /// The id of the live stretch, and of the section that the present path will become.
    pub id: u64,
    pub section: u64,
    /// The id of the oldest stretch that counts. If that is the live one, it has no start.
    pub first: u64,
    pub from: TrailPoint,
    pub odometer: f64,
    /// The live stretch's way when it last had one. With −1, carriages are further along the path than their engine.
    pub way: f64,
    pub junction: Junction,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TrailMark {
    tip: Tip,
    stretches: usize,
    sections: usize,
    log: usize,
}

impl Trail {
    /// The trail of an engine that has met no junction.
    pub const NONE: Self = Self {
        tip: Tip {
            id: 0,
            section: 0,
            first: 0,
            from: TrailPoint { total: 0.0, lap: 0, glided: 0.0 },
            odometer: 0.0,
            way: 1.0,
            junction: Junction { glide: None, is_key_new: false, is_jump: false },
        },
        stretches: Vec::new(),
        sections: Vec::new(),
        train_length: 0.0,
        is_engine_in_front: false,
        must_log_start: false,
        log: Vec::new(),
        may_be_retaken: false,
    };

    /// The total distance at which the live stretch starts, unless it runs on back along the path without end.
    pub fn entry(&self) -> Option<f64> {
        (self.tip.first != self.tip.id).then_some(self.tip.from.total)
    }

    /// Whether carriages are simply their gaps back along the engine's path.
    pub fn is_plain(&self) -> bool {
        self.entry().is_none() && self.tip.way > 0.0
    }

    /// The glide that the engine's centre is in.
    pub fn glide(&self) -> Option<Glide> {
        self.tip.junction.glide.filter(|glide| glide.seconds_left() > 0.0)
    }

    pub fn is_gliding(&self) -> bool {
        self.glide().is_some()
    }

    /// The section with this id, unless that is the engine's present path.
    pub fn section(&self, id: u64) -> Option<&Section> {
        let index = self.sections.binary_search_by_key(&id, |section| section.id).ok()?;
        Some(&self.sections[index])
    }

    pub fn sections(&self) -> &[Section] {
        &self.sections
    }

    /// How the engine got onto the section with this id.
    pub fn junction(&self, section: u64) -> &Junction {
        self.section(section).map_or(&self.tip.junction, |section| &section.junction)
    }

    /// How the engine got onto its present path.
    pub fn last_junction(&self) -> &Junction {
        &self.tip.junction
    }

    pub fn place(&self, state: EngineState) -> EnginePlace {
        EnginePlace { state, first: self.tip.first, live: self.live_stretch(state.total, state.lap) }
    }

    /// The trail as it was when the engine was at `place`.
    pub fn view(&self, place: &EnginePlace) -> TrailView<'_> {
        let index_of = |id: u64| self.stretches.partition_point(|stretch| stretch.id < id);
        let laid = self.stretches.get(index_of(place.first)..index_of(place.live.id)).unwrap_or_default();
        TrailView { laid, live: place.live }
    }

    /// The live stretch of an engine at the total distance `total`, in `lap`.
    pub fn live_stretch(&self, total: f64, lap: i64) -> Stretch {
        let tip = &self.tip;
        let glide = tip.junction.glide;
        let to = TrailPoint { total, lap, glided: glide.map_or(0.0, |glide| glide.elapsed) };
        let from = if self.entry().is_some() { tip.from } else { to };
        let along = to.total - from.total;
        let across = match glide {
            Some(glide) if from.glided < to.glided => glide.offset_at(to.glided).distance(glide.offset_at(from.glided)),
            _ => 0.0,
        };
        let length = along.abs().max(across);
        let way = self.way_at(total);
        Stretch { id: tip.id, section: tip.section, from, to, way, length, odometer: tip.odometer + length }
    }

    /// The live stretch's way, when the engine's total distance is `total`.
    pub fn way_at(&self, total: f64) -> f64 {
        let along = self.entry().map_or(0.0, |entry| total - entry);
        // An engine that has all but not moved keeps its way, which rounding must not change.
        if along.abs() > 1e-6 * self.train_length { along.signum() } else { self.tip.way }
    }

    /// How fast the live stretch grows. The engine's `speed` is along its path, and its glide runs at `rate`.
    pub fn growth(&self, live: &Stretch, speed: f64, rate: f64) -> f64 {
        let along = speed * live.way;
        let Some(glide) = self.glide() else { return along };
        let drift = glide.now(rate).velocity.as_dvec3();
        if live.length == 0.0 {
            return along.abs().max(drift.length());
        }
        if live.length == (live.to.total - live.from.total).abs() {
            return along;
        }
        let across = glide.offset_at(live.to.glided) - glide.offset_at(live.from.glided);
        drift.dot(across) / live.length
    }

    /// Notes which side of its entry the engine is on, at the total distance `total`. Calm steps do not.
    pub fn note_side(&mut self, total: f64) {
        self.tip.way = self.way_at(total);
    }

    /// Logs the engine's place.
    pub fn note(&mut self, state: EngineState, passage: Passage) {
        let entry = LogEntry { place: self.place(state), passage };
        self.tip.way = entry.place.live.way;
        if self.log.last().is_none_or(|last| last.place != entry.place) || passage != Passage::Moved {
            self.log.push(entry);
        }
    }

    /// Logs that the engine has gone straight from the total distance `from` to `to`.
    ///
    /// If it backs past its entry, its carriages back onto the path before, and are then drawn after it the other way.
    pub fn note_travel(&mut self, from: f64, to: EngineState, passage: Passage) {
        if let Some(entry) = self.entry().filter(|entry| (from - entry) * (to.total - entry) < 0.0) {
            self.tip.way = (from - entry).signum();
            self.note(EngineState { total: entry, lap: self.tip.from.lap, ..to }, passage);
        }
        self.note(to, passage);
    }

    /// The plan's seconds until the live stretch of a glide is complete.
    pub fn seconds_to_next_stretch(&self) -> Option<f64> {
        let glide = self.glide()?;
        Some(self.end_of_glided_stretch(&glide) - glide.elapsed)
    }

    fn end_of_glided_stretch(&self, glide: &Glide) -> f64 {
        let laid = (self.tip.from.glided / glide.duration * STRETCHES_IN_A_GLIDE).round();
        glide.duration * ((laid + 1.0) / STRETCHES_IN_A_GLIDE).min(1.0)
    }

    /// Moves the glide on, by no more than [`seconds_to_next_stretch`](Self::seconds_to_next_stretch). True if that
    /// completes the live stretch.
    pub fn glide_on(&mut self, seconds: f64) -> bool {
        let Some(mut glide) = self.glide() else { return false };
        let end = self.end_of_glided_stretch(&glide);
        let is_complete = glide.elapsed + seconds >= end - INSTANT;
        glide.elapsed = if is_complete { end } else { glide.elapsed + seconds };
        self.tip.junction.glide = Some(glide);
        is_complete
    }

    /// Ends the live stretch at the total distance `total`, and starts another there.
    pub fn lay_stretch(&mut self, total: f64, lap: i64) {
        let stretch = self.live_stretch(total, lap);
        self.stretches.push(stretch);
        self.tip =
            Tip { id: stretch.id + 1, from: stretch.to, odometer: stretch.odometer, way: stretch.way, ..self.tip };
    }

    /// Lays the first `seconds` of the glide as one stretch, which ends at the total distance `total`.
    pub fn lay_glide_at_once(&mut self, seconds: f64, total: f64, lap: i64) {
        if let Some(glide) = &mut self.tip.junction.glide {
            glide.elapsed = seconds.max(0.0).min(glide.duration);
        }
        self.lay_stretch(total, lap);
    }

    /// Ends the present section. Its id and its junction are filled in here.
    pub fn leave(&mut self, section: Section, total: f64, lap: i64) {
        self.lay_stretch(total, lap);
        self.sections.push(Section { id: self.tip.section, junction: self.tip.junction, ..section });
        self.tip.section += 1;
        self.tip.junction = Junction::default();
    }

    /// Starts a section at the total distance `total`, on which the engine means to set off the way of `way`.
    pub fn enter(&mut self, junction: Junction, total: f64, lap: i64, way: f64) {
        self.tip.junction = junction;
        self.tip.from = TrailPoint { total, lap, glided: 0.0 };
        self.tip.way = way;
        if self.entry().is_none() && junction.glide.is_some() {
            // An engine that comes from no path needs a start for its glide.
            self.lay_stretch(total, lap);
        }
    }

    /// Forgets where the engine has come from. Its carriages are then on its own path, on the side that they were.
    pub fn forget(&mut self) {
        self.tip.first = self.tip.id;
        if let Some(glide) = &mut self.tip.junction.glide {
            glide.elapsed = glide.duration;
        }
    }

    /// Forgets all, and puts the carriages on the side of the path's start again.
    pub fn start_again(&mut self) {
        self.forget();
        self.tip.way = 1.0;
    }

    pub fn mark(&self) -> TrailMark {
        TrailMark { tip: self.tip, stretches: self.stretches.len(), sections: self.sections.len(), log: self.log.len() }
    }

    /// Goes back to a mark of this frame.
    pub fn rewind(&mut self, mark: TrailMark) {
        self.tip = mark.tip;
        self.stretches.truncate(mark.stretches);
        self.sections.truncate(mark.sections);
        self.log.truncate(mark.log);
    }
}
