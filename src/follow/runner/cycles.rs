//! Noticing that the rounds of a `forever` have begun to repeat, by Brent's method of finding a cycle.

use crate::{
    follow::{plan::PlayedTo, playback::Playback},
    motion::{
        Repeat, Timetable,
        clock::Phase,
        steering::{Glide, Ramp},
    },
};

/// All that decides how a round goes. Two rounds that begin alike go alike.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Outset {
    /// The timetable's holder and signature.
    timetable: Option<[u64; 2]>,
    at: f64,
    /// As much of the pass as makes a difference.
    pass: i64,
    phase: Phase,
    speed: f64,
    pace: f64,
    played_to: PlayedTo,
    ramp: Option<Ramp>,
    glide: Option<Glide>,
}

/// What the rounds add up, as a round begins.
#[derive(Clone, Copy)]
pub(super) struct Tally {
    pub seconds: f64,
    pub work: u64,
    pub laps: u64,
    pub pass: i64,
    pub winding: i64,
}

/// The rounds that have begun in this frame.
#[derive(Default)]
pub(super) struct Rounds {
    count: u32,
    /// The last one whose number is a power of two.
    kept: Option<(Outset, Tally)>,
}

impl Outset {
    pub fn of(playback: &Playback) -> Option<Self> {
        let plan = playback.state.plan_if_any()?;
        let clock = playback.state.clock;
        let pass = match playback.timetable().map(|timetable| timetable.motion().repeat) {
            Some(Repeat::Loop) => 0,
            Some(Repeat::PingPong) => clock.pass & 1,
            _ => clock.pass,
        };
        Some(Self {
            timetable: playback.timetable().map(|timetable: &Timetable| [timetable.holder(), timetable.signature()]),
            at: clock.at,
            pass,
            phase: clock.phase,
            speed: playback.net_speed(),
            pace: playback.pace(),
            played_to: plan.played_to,
            ramp: plan.ramp,
            glide: plan.glide,
        })
    }
}

impl Rounds {
    /// Notes a round. If an earlier one began alike, this returns the tally as it was then, and starts afresh.
    pub fn note(&mut self, outset: Outset, tally: Tally) -> Option<Tally> {
        if let Some((_, earlier)) = self.kept.filter(|(kept, _)| *kept == outset) {
            *self = Self::default();
            return Some(earlier);
        }
        self.count += 1;
        if self.count.is_power_of_two() {
            self.kept = Some((outset, tally));
        }
        None
    }
}
