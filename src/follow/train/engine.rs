//! An engine that has had its step, as its carriages see it.

use crate::{
    follow::{
        playback::Playback,
        standing::narrowed,
        state::Mover,
        trail::{CarriagePlace, EnginePlace, Passage, Rates, Stretch, Trail, TrailPoint},
    },
    motion::{
        Timetable,
        clock::{Continuity, Course, Destination},
    },
};

static NO_TRAIL: Trail = Trail::NONE;

#[derive(Clone, Copy)]
pub(crate) struct Engine<'a> {
    pub playback: &'a Playback,
    pub timetable: &'a Timetable,
    pub(super) trail: &'a Trail,
    total: f64,
    /// The way of the trail's live stretch.
    way: f64,
    pub(super) speed: f32,
    is_reversed: bool,
    /// Whether every carriage is simply its gap back along the path, and has come straight there.
    is_quiet: bool,
}

/// The path under one stretch of a trail.
#[derive(Clone, Copy)]
pub(super) struct Track<'a> {
    pub course: Course<'a>,
    may_finish: bool,
    has_engine_set_off: bool,
}

/// How fast a carriage goes.
pub(super) struct Speeds {
    pub along_trail: f64,
    pub rates: Rates,
}

impl<'a> Engine<'a> {
    /// `None` unless the engine has finished its step and has a place.
    #[inline]
    pub fn new(playback: &'a Playback) -> Option<Self> {
        let timetable =
            playback.timetable().filter(|_| !playback.is_new() && !playback.is_waiting() && !playback.is_halted())?;
        let total = playback.total(timetable);
        let mut engine = Self {
            playback,
            timetable,
            trail: &NO_TRAIL,
            total: total.furthest,
            way: 1.0,
            speed: narrowed(playback.distance_per_second()),
            is_reversed: playback.is_reversed(),
            is_quiet: total.swing.is_none() && playback.state.clock.continuity != Continuity::Cut,
        };
        if let Some(trail) = playback.needed_trail() {
            let is_far_on = |entry: f64| (total.furthest - entry).abs() > 2.0 * trail.train_length;
            engine.trail = trail;
            engine.way = trail.way_at(total.furthest);
            let has_come_straight = match trail.log[..] {
                [] => true,
                [only] => only.passage == Passage::Moved && only.place.state.total == total.furthest,
                _ => false,
            };
            engine.is_quiet &= has_come_straight && !trail.is_gliding() && trail.entry().is_none_or(is_far_on);
        }
        Some(engine)
    }

    /// Whether an observer may yet have the engine take part of this frame again, and its carriages with it.
    pub fn may_be_retaken(&self) -> bool {
        self.trail.may_be_retaken
    }

    #[inline(always)]
    pub fn is_still(&self) -> bool {
        self.speed == 0.0
    }

    pub(super) fn place(&self) -> EnginePlace {
        self.trail.place(self.playback.engine_state(self.timetable))
    }

    /// How fast a carriage at `place`, `gap` behind, goes while the engine is at `now`, and `swings` under an ease that doubles back.
    pub(super) fn speeds_at(&self, place: &CarriagePlace, gap: f64, now: &EnginePlace, swings: bool) -> Speeds {
        let [speed, swing_speed] = if swings { [0.0, self.speed.into()] } else { [self.speed.into(), 0.0] };
        let glide_rate = if self.trail.is_gliding() { self.playback.plan_rate() } else { 0.0 };
        let growth = self.trail.growth(&now.live, speed, glide_rate);
        let swing_speed = swing_speed * now.live.way;
        let mut rates = place.rates(growth, Rates { total: speed, glided: glide_rate });
        if gap < 0.0 {
            rates.total += now.live.way * swing_speed;
            return Speeds { along_trail: growth, rates };
        }
        rates.total += place.slope.total * swing_speed;
        rates.glided += place.slope.glided * swing_speed;
        Speeds { along_trail: growth + swing_speed, rates }
    }

    /// The path under `stretch` when the engine was at `place`, unless that has no timetable.
    pub(super) fn track(&self, stretch: &Stretch, place: &EnginePlace) -> Option<Track<'a>> {
        let section = self.trail.section(stretch.section);
        let timetable = section.map_or(Some(self.timetable), |section| section.timetable.as_ref())?;
        let left = section.filter(|_| stretch.section != place.live.section);
        let repeat = left.map_or(place.state.repeat, |section| section.repeat);
        Some(Track {
            course: Course::by_distance(timetable).repeating(repeat).round_any_seam(),
            may_finish: left.is_none() && place.state.may_finish,
            has_engine_set_off: stretch.to.total >= 0.0,
        })
    }
}

impl Track<'_> {
    /// The place `ahead` of `point` along the path.
    pub fn destination(&self, point: TrailPoint, ahead: f64) -> Destination {
        let Self { may_finish, has_engine_set_off, .. } = *self;
        Destination {
            total: point.total + ahead,
            may_overhang: true,
            has_engine_set_off,
            may_finish,
            pass: Some(point.lap),
        }
    }
}

impl Playback {
    /// Goes to `gap` behind `engine` and returns the distance, if nothing happens on the way, as in most steps.
    /// Otherwise the carriage is left as it was for [`follow`](Self::follow).
    #[inline(always)]
    pub(crate) fn follow_calmly(&mut self, engine: &Engine, gap: f64) -> Option<f64> {
        let at = (engine.total - engine.way * gap) - self.state.clock.pass as f64 * engine.timetable.length();
        let is_as_it_was =
            matches!(self.state.mover, Mover::Engine { .. }) && self.state.jumps == engine.playback.state.jumps;
        (engine.is_quiet && is_as_it_was && self.is_calm_at(engine.timetable, at)).then(|| {
            self.state.clock.at = at;
            self.state.mover = Mover::Engine { speed: engine.speed, may_overhang: false };
            self.state.backwards = engine.is_reversed;
            at
        })
    }

    /// Has a carriage that is now behind another engine put in its place there, rather than driven to it.
    pub(crate) fn change_trains(&mut self) {
        if matches!(self.state.mover, Mover::Engine { .. }) {
            self.state.stop_driving(None);
        }
    }
}
