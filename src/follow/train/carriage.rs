//! A carriage's full step: along the trail, stretch by stretch, and across each junction.

use super::{
    engine::{Engine, Track},
    seams::{Ground, Seams},
};
use crate::{
    follow::{
        calm::Calm,
        edits::{SLIP_SECONDS, is_visible},
        key_maps::KeyMaps,
        playback::Playback,
        reports::{Moment, News, Reporter},
        standing::narrowed,
        state::{CarriageState, Mover, Status},
        trail::{CarriagePlace, EnginePlace, Junction, LogEntry, Passage, Stretch, TrailView, lead_of},
    },
    motion::{
        clock::{Clock, Continuity, Destination, Phase},
        steering::{Deviation, Glide},
    },
};

/// A carriage does not turn round for less than this share of the path's length where that would report something.
/// Its engine's distance changes by about so much as it goes from a time to a distance.
const ROUNDING_SHARE: f64 = 1e-6;

/// All that a carriage's step depends on.
#[derive(Clone, Copy)]
pub(crate) struct CarriageStep<'a> {
    pub engine: &'a Engine<'a>,
    pub gap: f64,
    /// By the engine's clock.
    pub seconds: f64,
    pub ground: &'a dyn Ground,
}

/// A carriage in the course of its step.
struct Carriage<'a, 'r> {
    playback: &'a mut Playback,
    own: CarriageState,
    step: CarriageStep<'a>,
    reporter: &'a mut Reporter<'r>,
    /// Whether it has jumped or taken up another timetable.
    is_disturbed: bool,
}

impl Playback {
    /// Takes a carriage's step, whatever happens on the way. True if it jumped or took up another timetable.
    #[inline(never)]
    pub(crate) fn follow(&mut self, step: CarriageStep, key_maps: &mut KeyMaps, reporter: &mut Reporter) -> bool {
        self.submit(reporter);
        let engine = step.engine;
        let mut log = &engine.trail.log[..];
        let is_first_start = |entry: &LogEntry| entry.passage == Passage::Started && entry.place.state.jumps == 1;
        if self.is_new() && log.first().is_some_and(is_first_start) {
            // A new train's first step only puts its carriages in place.
            log = &[];
        }
        let now = LogEntry { place: engine.place(), passage: Passage::Moved };
        let own = self.state.carriage().copied().unwrap_or_default();
        let mut carriage = Carriage { playback: self, own, step, reporter, is_disturbed: false };
        let has_come = log.iter().chain([&now]).all(|entry| carriage.go_by(entry, key_maps).is_some());
        if !has_come || carriage.finish(&now.place).is_none() {
            carriage.playback.wait();
        }
        carriage.playback.check_invariants();
        carriage.is_disturbed
    }
}

impl<'a> Carriage<'a, '_> {
    /// Goes to its place for when the engine was where `entry` says. `None` if a path on the way has no timetable.
    fn go_by(&mut self, entry: &LogEntry, key_maps: &mut KeyMaps) -> Option<()> {
        let engine = self.step.engine;
        let view = engine.trail.view(&entry.place);
        let place = view.locate(self.step.gap);
        let stretch = view.stretch(place.index);
        let track = engine.track(stretch, &entry.place)?;
        let destination = track.destination(place.point, 0.0);

        let state = &self.playback.state;
        let is_coupled = matches!(state.mover, Mover::Engine { .. }) && !self.playback.is_new();
        let is_in_step = is_coupled && state.jumps == entry.place.state.jumps;
        // The engine may have forgotten its last junction while the carriage took quick steps.
        let is_on_the_only_stretch = view.laid.is_empty() && state.is_on(track.course.timetable);
        let own_index = match self.own.stretch {
            Some(id) if !is_on_the_only_stretch => view.index_of(id),
            _ => Some(place.index),
        };
        match own_index.filter(|_| is_in_step) {
            _ if is_in_step && entry.passage == Passage::Retraced => {
                self.cross(track, destination, &Junction::default())
            }
            Some(index) => {
                let index = self.take_up_edits(entry, view, index, &place, key_maps)?;
                self.walk(entry, view, index, place.index)?;
                self.drive(track, destination, entry.passage);
            }
            None => self.jump(entry, track, destination, key_maps),
        }
        self.own.stretch = Some(stretch.id);
        Some(())
    }

    fn jump(&mut self, entry: &LogEntry, track: Track, to: Destination, key_maps: &mut KeyMaps) {
        let playback = &mut *self.playback;
        if entry.passage == Passage::Started {
            playback.state.clock = Clock::default();
        }
        playback.jump_by_distance(track.course, to, key_maps);
        playback.state.mover = Mover::Engine { speed: 0.0, may_overhang: false };
        playback.state.jumps = entry.place.state.jumps;
        self.own = CarriageState::default();
        self.is_disturbed = true;
    }

    /// Carries the clock over an edit of the train's paths, so that it goes on to meet each key once. It is on the
    /// stretch with this `index`, and this returns the index of the one that it is on afterwards.
    fn take_up_edits(
        &mut self,
        entry: &LogEntry,
        view: TrailView,
        index: usize,
        place: &CarriagePlace,
        key_maps: &mut KeyMaps,
    ) -> Option<usize> {
        let engine = self.step.engine;
        let stretch = view.stretch(index);
        let track = engine.track(stretch, &entry.place)?;
        let timetable = track.course.timetable;
        let is_edited = entry.passage == Passage::Edited;
        let state = &mut self.playback.state;
        if is_edited && engine.playback.has_jumped(true) {
            state.clock.note(Continuity::Jumped);
        }
        let stays_on_section = view.stretch(place.index).section == stretch.section;
        if state.is_on(timetable) && !(is_edited && stays_on_section) {
            return Some(index);
        }
        self.is_disturbed = true;
        let Some(edit) = state.replace_timetable(timetable, false, key_maps) else { return Some(index) };
        let is_carried = is_edited || !edit.leaves_the_clock_alone();
        if is_carried {
            let edge = if index < place.index { stretch.to } else { stretch.from };
            let point = if stays_on_section { place.point } else { edge };
            state.carry_by_distance(&edit, track.course, track.destination(point, 0.0), !state.backwards);
        }
        if let Some(slip) = edit.slip(state.clock.at + self.own.swing) {
            let is_far = edit.is_far(slip);
            let glides =
                engine.playback.keeps_place && !engine.playback.has_jumped(true) && (is_far || engine.speed != 0.0);
            if glides && is_visible(slip, timetable) {
                let deviation = Deviation { offset: slip.as_vec3a(), ..Deviation::default() };
                self.own.slip = Glide::adding(self.own.slip, deviation, SLIP_SECONDS);
            } else if is_far && !glides {
                state.clock.note(Continuity::Jumped);
            }
        }
        Some(if is_carried && stays_on_section { place.index } else { index })
    }

    /// Goes from the stretch with one index onto that with another.
    fn walk(&mut self, entry: &LogEntry, view: TrailView, mut index: usize, goal: usize) -> Option<()> {
        while index < goal {
            self.go_on(entry, view.stretch(index), view.stretch(index + 1))?;
            index += 1;
        }
        while index > goal {
            self.back_up(entry, view.stretch(index), view.stretch(index - 1))?;
            index -= 1;
        }
        Some(())
    }

    /// Goes to the end of `stretch`, and across any junction to the start of `next`.
    fn go_on(&mut self, entry: &LogEntry, stretch: &Stretch, next: &Stretch) -> Option<()> {
        let engine = self.step.engine;
        let left = engine.trail.section(stretch.section).filter(|_| next.section != stretch.section);
        let track = engine.track(stretch, &entry.place)?;
        let lead = lead_of(self.step.gap);
        let exit = track.destination(stretch.to, stretch.way * lead);
        self.drive(track, exit, entry.passage);
        let Some(section) = left else { return Some(()) };

        let clock = &mut self.playback.state.clock;
        if section.ends_lap && lead == 0.0 && clock.phase == Phase::Moving {
            clock.laps = clock.laps.saturating_add(1);
            if entry.passage != Passage::Skipped {
                self.reporter.tell(News::Laps { count: 1 }, Moment::past(*clock));
            }
        }
        let track = engine.track(next, &entry.place)?;
        self.cross(track, track.destination(next.from, 0.0), engine.trail.junction(next.section));
        Some(())
    }

    /// Goes to the start of `stretch`, and across any junction to the end of `before`.
    fn back_up(&mut self, entry: &LogEntry, stretch: &Stretch, before: &Stretch) -> Option<()> {
        let engine = self.step.engine;
        let track = engine.track(stretch, &entry.place)?;
        let start = Destination { may_finish: false, ..track.destination(stretch.from, 0.0) };
        self.drive(track, start, entry.passage);
        if before.section != stretch.section {
            let track = engine.track(before, &entry.place)?;
            self.cross(track, track.destination(before.to, 0.0), engine.trail.junction(stretch.section));
        }
        Some(())
    }

    /// Crosses `junction` either way, to land at `to`.
    fn cross(&mut self, track: Track, to: Destination, junction: &Junction) {
        let state = &mut self.playback.state;
        state.timetable = Some(track.course.timetable.clone());
        state.forget_calm();
        if let Some(rare) = &mut state.rare {
            rare.exceptions.clear();
        }
        state.clock.phase = Phase::OnTheEdge;
        state.clock.jump(track.course, to, false);
        if junction.is_key_new {
            state.clock.phase = Phase::Fresh;
        }
        if junction.is_jump {
            state.clock.note(Continuity::Jumped);
        }
        self.is_disturbed = true;
    }

    fn drive(&mut self, track: Track, to: Destination, passage: Passage) {
        let playback = &mut *self.playback;
        let mut clock = playback.state.clock;
        let course = track.course.near(clock.near_key);
        let asked = to.within(clock.pass, course.end());
        let moved = asked - clock.at;
        let is_rounding = moved.abs() < ROUNDING_SHARE * course.end() && (moved < 0.0) != playback.state.backwards;
        if is_rounding
            && !clock.calm_stretch(course, playback.key_events).is_some_and(|calm| Calm::new(calm).holds(asked))
        {
            return;
        }
        if moved != 0.0 {
            playback.state.backwards = moved < 0.0;
        }
        playback.drive_clock(course, to, (passage != Passage::Skipped).then_some(&mut *self.reporter));
        let now = &mut playback.state.clock;
        let is_off_the_ends = |clock: &Clock| !course.timetable.holds(clock.at);
        if now.pass != clock.pass
            && !course.timetable.path().is_closed()
            && (is_off_the_ends(&clock) || is_off_the_ends(now))
        {
            // The path has begun or ceased to loop under a carriage that is beyond its end.
            now.note(Continuity::Wrapped);
        }
    }

    /// Notes for the placing how fast the carriage goes, and how it differs from its clock's place.
    fn finish(&mut self, now: &EnginePlace) -> Option<()> {
        let engine = self.step.engine;
        let view = engine.trail.view(now);
        let place = view.locate(self.step.gap);
        let stretch = view.stretch(place.index);
        let track = engine.track(stretch, now)?;
        let timetable = track.course.timetable;

        // While an ease doubles back, the trail and the clocks stand still, and the whole train is shown as if its gaps
        // were so much shorter or longer.
        let swing = engine.playback.total(engine.timetable).swing.unwrap_or(0.0);
        let seams = Seams {
            engine,
            engine_place: now,
            view,
            gap: self.step.gap - swing * now.live.way,
            ground: self.step.ground,
        };
        let shown = if swing == 0.0 { place } else { view.locate(seams.gap) };
        let speeds = engine.speeds_at(&shown, seams.gap, now, swing != 0.0);

        self.own.slip = self.own.slip.and_then(|slip| slip.after(self.step.seconds));
        let on_trail = if view.stretch(shown.index).section == stretch.section {
            self.own.swing = shown.point.total - place.point.total;
            let glide =
                engine.trail.junction(stretch.section).glide.filter(|glide| shown.point.glided < glide.duration);
            glide.map(|glide| glide.at(shown.point.glided, speeds.rates.glided))
        } else {
            self.own.swing = 0.0;
            seams.across_a_junction(&place, &shown)
        };
        let parts =
            [on_trail, self.own.slip.map(|slip| slip.now(1.0)), seams.deviation(&shown, timetable, speeds.along_trail)];
        self.own.deviation = parts.into_iter().flatten().reduce(Deviation::plus);
        if view.laid.is_empty() {
            // With only one stretch to be on, most carriages need no box.
            self.own.stretch = None;
        }

        let state = &mut self.playback.state;
        let may_overhang = state.clock.lies_off_the_ends(track.course, self.own.swing);
        state.mover = Mover::Engine { speed: narrowed(speeds.rates.total), may_overhang };
        state.backwards = engine.playback.is_reversed() != (stretch.way != now.live.way);
        if engine.playback.state.clock.continuity == Continuity::Cut {
            state.clock.note(Continuity::Cut);
        }
        if self.own.deviation.is_some() || self.own.swing != 0.0 || place.index < view.laid.len() {
            state.set_status(Status::Controlled);
        }
        state.set_carriage(self.own);
        Some(())
    }
}
