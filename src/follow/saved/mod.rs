//! [`Playback`] in a scene or a save file.
//!
//! Binary formats name neither fields nor versions, so the outer layout is that of version 2 for good. What version 3
//! adds is one more variant of its `duty`, and a follower that needs none of that is written just as in version 2.

// Each module imports only from those above it.
mod version_2;

mod layout;

mod version_1;

use super::{
    entities::SavedEntity,
    playback::Playback,
    state::{CarriageState, Contents, Duty, Mover, Rare, State, Status, TrailUse},
};
use layout::{Additions, Saved, SavedDuty, SavedMover, SavedState};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

impl Serialize for Playback {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let rare = self.state.rare.as_deref().cloned().unwrap_or_default();
        let carriage = rare.carriage.map(|carriage| *carriage).unwrap_or_default();
        let additions = Additions {
            is_held: self.state.duty.is_held(),
            is_pathless: self.state.status == Status::Pathless,
            plan: rare.plan,
            stretch: carriage.stretch,
            slip: carriage.slip,
            conducted: rare.conducted,
        };
        let state = SavedState {
            clock: self.state.clock,
            bookmark: self.state.bookmark(),
            exceptions: rare.exceptions,
            start: rare.start,
            seek: rare.seek,
            mover: match self.state.mover {
                Mover::Time { .. } => SavedMover::Time,
                Mover::Game { .. } => SavedMover::Game,
                Mover::Engine { .. } => SavedMover::Leader,
                Mover::Plan { .. } => SavedMover::Plan,
            },
            backwards: self.plays_backwards(),
            jumps: self.state.jumps,
            engine_laps: 0,
            returning: self.state.mover == Mover::Time { returning: true },
            duty: if additions.is_empty() { SavedDuty::Free } else { SavedDuty::Version3(additions) },
            path: self.own_path().map(SavedEntity),
            progress: None,
        };
        let &Self { paused, key_events, real_time, keeps_place, .. } = self;
        Saved { paused, key_events, real_time, keeps_place, speed: self.net_speed(), state }.serialize(out)
    }
}

impl<'de> Deserialize<'de> for Playback {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let saved = if input.is_human_readable() { version_1::or_later(input)? } else { Saved::deserialize(input)? };
        let Saved { paused, key_events, real_time, keeps_place, speed, state } = saved;
        let state = restore(state);
        match state.broken_invariant() {
            Some(fault) => {
                Err(D::Error::custom(format!("this `Playback` is damaged, as {fault}; load an earlier save")))
            }
            None => Ok(Self { paused, key_events, real_time, keeps_place, speed, state }),
        }
    }
}

fn restore(mut saved: SavedState) -> State {
    let mover = match saved.mover {
        SavedMover::Time => Mover::Time { returning: saved.returning },
        SavedMover::Game => Mover::Game { speed: 0.0 },
        SavedMover::Leader => Mover::Engine { speed: 0.0, may_overhang: false },
        SavedMover::Plan => Mover::Plan { speed: 0.0 },
    };
    let additions = saved.take_additions();
    // The file may have been edited.
    let mut clock = saved.clock;
    clock.at = if clock.at.is_finite() { clock.at.clamp(-1e30, 1e30) } else { 0.0 };
    if saved.mover != SavedMover::Time {
        clock.pass = clock.pass.clamp(-(1 << 51), 1 << 51);
    }
    let carriage = CarriageState { stretch: additions.stretch, slip: additions.slip, ..CarriageState::default() };
    let is_carriage = saved.mover == SavedMover::Leader && carriage != CarriageState::default();
    let rare = Rare {
        start: saved.start,
        seek: saved.seek,
        exceptions: saved.exceptions,
        bookmark: saved.bookmark.map(Box::new),
        last_path: None,
        path: saved.path,
        plan: additions.plan,
        carriage: is_carriage.then(|| Box::new(carriage)),
        conducted: additions.conducted,
    };
    let plan = rare.plan.as_deref();
    let has_trail = plan.is_some_and(|plan| plan.trail.is_some());
    State {
        clock,
        mover,
        status: if additions.is_pathless { Status::Pathless } else { Status::Waiting },
        duty: plan.map_or(Duty::Free, |plan| Duty::new(plan.is_busy(), additions.is_held)),
        trail_use: if has_trail { TrailUse::Logged } else { TrailUse::Plain },
        backwards: saved.backwards,
        jumps: saved.jumps,
        contents: Contents::of(&rare),
        rare: Some(Box::new(rare)),
        ..State::default()
    }
}
