//! Edits that say when keys are reached, and how fast they are passed.

use super::{
    handles::Handle,
    history::Document,
    numbers::{roughly, rounded_number},
    stops,
};
use crate::{
    error::{Error, Result},
    motion::{Motion, Pace, Rule, Timetable},
    path::Mark,
    shape::{Key, Shape},
};

/// A change of speed at one spot reaches at most this share of the path to each side.
const SPOT_REACH: f64 = 0.1;
/// A shape whose own points carry nothing gets about this many marks in their place.
const MOST_MARKS_ADDED: usize = 24;
/// Between times and speeds, marks are added until each stretch takes as long as it did, to this share of a pass.
const CARRY_TOLERANCE: f64 = 0.01;
const MOST_CARRY_ROUNDS: usize = 5;

fn speed_of(mark: &Mark) -> Option<f64> {
    mark.cues()?.speed
}

/// The speed at which a key is passed, or would be but for its hold.
pub fn passing_speed(timetable: &Timetable, index: usize) -> f64 {
    let (arrive, instant) = (timetable.key_time(index).unwrap_or(0.0), 1e-6 * timetable.duration());
    let time = if arrive > instant { arrive - instant } else { timetable.path().marks()[index].hold + instant };
    timetable.speed(time).abs()
}

impl Document {
    /// Changes what one key or mark carries.
    pub fn change(&mut self, handle: Handle, change: impl FnOnce(&mut Key)) -> Result<()> {
        self.edit_shape(|shape| {
            stops::change(shape, handle, change);
            Ok(())
        })
    }

    fn current_timetable(&self) -> Result<Timetable> {
        match self.shown_timetable() {
            _ if self.is_ahead_of_timetable() => Err(Error::new("the timing is still being worked out; try again")),
            Some(timetable) => Ok(timetable.clone()),
            None => self.timetable.clone(),
        }
    }

    /// Switches to `KeyTimes` or `KeySpeeds`. If no key has what that needs, all get what they have at present.
    pub fn time_by_keys(&mut self, rule: Rule) -> Result<()> {
        let by_time = rule == Rule::KeyTimes;
        let gives =
            |mark: &Mark| if by_time { mark.distance > 0.0 && mark.time.is_some() } else { speed_of(mark).is_some() };
        let mut motion = Motion { rule, ..self.motion().clone() };
        if !self.path.marks().iter().any(gives) && self.path.length() > 0.0 {
            let timetable = self.current_timetable().or_else(|_| Timetable::new(&self.path, &Motion::default()))?;
            self.edit_shape(|shape| {
                write_down(shape, &timetable, by_time);
                Ok(())
            })?;
            motion.pace = None;
        }
        if motion.rule != self.motion().rule {
            let cues = if by_time { "times" } else { "speeds" };
            self.news = Some(format!("The motion now goes by the keys' {cues}. Undo brings the old one back."));
        }
        self.set_motion(motion);
        self.catch_up()
    }

    /// Whether the motion goes by the keys' speeds where `rule` is their times, or the reverse.
    pub fn goes_by_other_cues(&self, rule: &Rule) -> bool {
        let present = &self.motion().rule;
        matches!(present, Rule::KeyTimes | Rule::KeySpeeds) && present != rule && self.timetable.is_ok()
    }

    /// As [`time_by_keys`](Self::time_by_keys), but numbers left from before the last switch are first brought up to
    /// date, so that an edit of one kind does not undo those of the other.
    pub fn switch_to_edit(&mut self, rule: Rule) -> Result<()> {
        if !self.goes_by_other_cues(&rule) || self.path.length() == 0.0 {
            return self.time_by_keys(rule);
        }
        let (timetable, by_time, marks) =
            (self.current_timetable()?, rule == Rule::KeyTimes, self.shape().marks().len());
        let rounds = if self.is_long() { 0 } else { MOST_CARRY_ROUNDS };
        self.edit_shape(|shape| {
            stops::change_all(
                shape,
                |key| if by_time { (key.time, key.ease) = (None, None) } else { key.speed = None },
            );
            write_down(shape, &timetable, by_time);
            for _ in 0..rounds {
                if shape.marks().len() >= marks + MOST_MARKS_ADDED || !mark_misses(shape, &timetable, &rule)? {
                    break;
                }
            }
            Ok(())
        })?;
        let (cues, lost) =
            if by_time { ("times", "Exact speeds are") } else { ("speeds", "Eases and exact times of arrival are") };
        let added = match self.shape().marks().len() - marks {
            0 => String::new(),
            1 => ", with 1 new mark".into(),
            count => format!(", with {count} new marks"),
        };
        self.news = Some(format!("The motion now goes by the keys' {cues}{added}. {lost} not carried over."));
        self.set_motion(Motion { rule, pace: None, ..self.motion().clone() });
        self.catch_up()
    }

    /// Makes a key or a mark be reached at `time`, or as near as its neighbours allow. The others stay.
    pub fn retime(&mut self, handle: Handle, time: f64, grain: f64) -> Result<()> {
        let timetable = self.current_timetable()?;
        let marks = timetable.path().marks();
        let Some(index) = stops::along(self.shape(), timetable.path()).position(|stop| stop.0 == Some(handle)) else {
            return Ok(());
        };
        // A pace stretches the keys' times.
        let stretch_at =
            |index: usize| Some(timetable.key_time(index)? / marks[index].time.filter(|&time| time > 0.0)?);
        let stretch = (0..marks.len()).rev().find_map(stretch_at).filter(|_| self.timetable.is_ok()).unwrap_or(1.0);
        let grain = grain / stretch;
        let holds = |marks: &[Mark]| marks.iter().map(|mark| mark.hold).sum::<f64>();
        let before = marks[..index].iter().rposition(|mark| mark.time.is_some()).unwrap_or(0);
        let earliest =
            if index == 0 { 0.0 } else { marks[before].time.unwrap_or(0.0) + holds(&marks[before..index]) + grain };
        let latest = (index + 1..marks.len()).find_map(|next| Some(marks[next].time? - holds(&marks[index..next])));
        if latest.is_some_and(|latest| latest - grain < earliest) {
            return Err(Error::new("there is no time between its neighbours; zoom in on the timeline, or move them"));
        }
        let time =
            rounded_number((time / stretch).clamp(earliest, latest.map_or(f64::MAX, |time| time - grain)), grain);
        self.change(handle, |key| key.time = Some(time))?;

        // The last timed key sets the length of a pass, so the pace must give way.
        if let (Some(pace), None) = (self.motion().pace, latest) {
            let seconds = stretch * Timetable::new(&self.shape().build()?, &Motion::new(Rule::KeyTimes))?.duration();
            let short = |number: f64| rounded_number(number, 1e-5 * number);
            let pace = match pace {
                Pace::Duration(_) => Pace::Duration(short(seconds)),
                Pace::Speed(_) => Pace::Speed(short(self.path.length() / seconds)),
            };
            self.set_motion(Motion { pace: Some(pace), ..self.motion().clone() });
        }
        Ok(())
    }

    /// Switches to `KeySpeeds` with no pace, so that a key's speed is the one on the graph.
    pub fn use_true_speeds(&mut self) -> Result<()> {
        if self.motion().rule == Rule::KeySpeeds && self.motion().pace.is_some() && self.timetable.is_ok() {
            let timetable = self.current_timetable()?;
            let scale = Timetable::new(&self.path, &Motion::new(Rule::KeySpeeds))?.duration();
            let holds: f64 = self.path.marks().iter().map(|mark| mark.hold).sum();
            let scale = (scale - holds) / (timetable.duration() - holds);
            self.edit_shape(|shape| {
                stops::change_all(shape, |key| key.speed = key.speed.map(|speed| roughly(speed * scale)));
                Ok(())
            })?;
        }
        self.switch_to_edit(Rule::KeySpeeds)?;
        self.set_motion(Motion { pace: None, ..self.motion().clone() });
        Ok(())
    }

    /// Adds a mark with this speed, and one to each side that keeps the change near it.
    pub fn set_speed_at(&mut self, distance: f64, speed: f64) -> Result<Handle> {
        let timetable = self.current_timetable()?;
        self.use_true_speeds()?;
        let (path, reach) = (self.path.clone(), SPOT_REACH * self.path.length());
        self.edit_shape(|shape| {
            let mut add = |distance: f64, speed: f64| {
                let handle = stops::add_mark(shape, &path, distance);
                stops::change(shape, handle, |key| key.speed = Some(roughly(speed)));
                handle
            };
            for side in [distance - reach, distance + reach] {
                let is_near = |mark: &Mark| speed_of(mark).is_some() && (mark.distance - side).abs() < reach;
                if (0.0..=path.length()).contains(&side) && !path.marks().iter().any(is_near) {
                    add(side, timetable.speed(timetable.time_at(side)).abs().max(speed));
                }
            }
            Ok(add(distance, speed))
        })
    }
}

/// Keys at rest side by side would never be left.
fn slowest(timetable: &Timetable) -> f64 {
    0.05 * timetable.path().length() / timetable.duration().max(1e-9)
}

/// Adds a mark to each stretch that `rule` passes otherwise than `wanted` does. True if there was any.
fn mark_misses(shape: &mut Shape, wanted: &Timetable, rule: &Rule) -> Result<bool> {
    let path = shape.build()?;
    let made = Timetable::new(&path, &Motion::new(rule.clone()))?;
    let ends: Vec<f64> = path.marks().iter().map(|mark| mark.distance).chain([path.length()]).collect();
    // Just inside a stretch, the waits at its ends do not count.
    let (count, inset, tolerance) = (shape.marks().len(), 1e-7 * path.length(), CARRY_TOLERANCE * wanted.duration());
    for pair in ends.windows(2).filter(|pair| pair[1] - pair[0] > 1e-3 * path.length()) {
        let (from, to) = (pair[0] + inset, pair[1] - inset);
        let time = wanted.time_at(from).midpoint(wanted.time_at(to));
        let middle = wanted.distance(time);
        let taken = |table: &Timetable, distance: f64| table.time_at(distance) - table.time_at(from);
        let misses = [middle, to].into_iter().any(|at| (taken(wanted, at) - taken(&made, at)).abs() > tolerance);
        if misses && (middle - from).min(to - middle) > 1e-5 * path.length() {
            let mark = stops::add_mark(shape, &path, middle);
            stops::change(shape, mark, |key| match rule {
                Rule::KeyTimes => key.time = Some(rounded_number(time, 0.01 * taken(wanted, middle).min(tolerance))),
                _ => key.speed = Some(roughly(wanted.speed(time).abs().max(slowest(wanted)))),
            });
        }
    }
    Ok(shape.marks().len() > count)
}

/// Gives keys and marks the times or the speeds that they have in `timetable`.
fn write_down(shape: &mut Shape, timetable: &Timetable, by_time: bool) {
    let (path, has_keys) = (timetable.path(), matches!(shape, Shape::Keyframes(_)));
    let count = path.marks().len();
    let is_marked = |distance: f64| {
        path.marks().iter().any(|mark| !mark.is_key() && (mark.distance - distance).abs() < 1e-5 * path.length())
    };
    let mut earliest = 0.0;
    let grain = 0.01 * timetable.duration() / count.max(10) as f64;
    for (index, (handle, mark)) in stops::along(shape, path).enumerate() {
        let handle = match handle.filter(|_| has_keys || !mark.is_key()) {
            Some(handle) => handle,
            None if index.is_multiple_of(count.div_ceil(MOST_MARKS_ADDED)) && !is_marked(mark.distance) => {
                stops::add_mark(shape, path, mark.distance)
            }
            None => continue,
        };
        let time = rounded_number(timetable.key_time(index).unwrap_or(0.0), grain);
        stops::change(shape, handle, |key| {
            if !by_time {
                key.speed = Some(roughly(passing_speed(timetable, index).max(slowest(timetable))));
            } else if index == 0 || time > earliest {
                key.time = Some(time);
            }
        });
        earliest = time.max(earliest) + mark.hold;
    }
    // A closed path of one key, such as a circle, has nothing else to time.
    if by_time && path.marks().iter().all(|mark| mark.distance == 0.0) {
        let end = stops::add_mark(shape, path, path.length());
        stops::change(shape, end, |key| key.time = Some(rounded_number(timetable.duration(), grain)));
    }
}
