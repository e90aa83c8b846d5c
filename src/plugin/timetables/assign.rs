//! Giving each follower the slot for its path and its motion.

use super::{
    build::Ingredients,
    motion::MotionHandle,
    shared::{Timetables, Wanted},
};
use crate::{
    follow::{Assignment, Playback},
    motion::Motion,
    plugin::{
        components::{Behind, Follows},
        errors::{Culprit, KeypathErrors, publish},
    },
};
use bevy::{ecs::change_detection::Tick, prelude::*};

/// Where a motion comes from, as bits that tell apart the stamps of components that were added together.
const OWN_MOTION: u32 = 0;
const MOTION_FILE: u32 = 1 << 31;
const NO_MOTION: u32 = 1 << 30;
/// Followers are checked this many at a time.
const RUN: usize = 128;

type Wishes<'a> = (Ref<'a, Follows>, Option<Ref<'a, Motion>>, Option<Ref<'a, MotionHandle>>);
type Followers<'w, 's> = Query<'w, 's, (Entity, &'static mut Assignment, Wishes<'static>), Without<Behind>>;

/// Assigns the followers whose path or motion is not what it was, and builds what they need.
pub(crate) fn provide(
    (mut followers, playbacks): (Followers, Query<&Playback>),
    mut timetables: ResMut<Timetables>,
    ingredients: Ingredients,
    mut errors: ResMut<KeypathErrors>,
    mut doubtful: Local<Vec<Entity>>,
) {
    let timetables = &mut *timetables;
    timetables.retired.drop_expired();
    keep_the_assigned(&mut followers, timetables, &mut doubtful);
    for entity in doubtful.drain(..) {
        if let Ok((_, mut assignment, wishes)) = followers.get_mut(entity) {
            assign(&mut assignment, wishes, playbacks.get(entity).ok(), timetables);
        }
    }
    timetables.find_due(&ingredients);
    if !timetables.build(&ingredients) {
        find_stand_ins(&mut followers, &playbacks, timetables);
        timetables.build(&ingredients);
    }
    timetables.drop_unused();

    publish(&mut errors, Culprit::Timetable(0), timetables.take_stock());
}

/// Keeps the slots of the followers whose assignments hold, and lists the others.
fn keep_the_assigned(followers: &mut Followers, timetables: &mut Timetables, others: &mut Vec<Entity>) {
    let Ok(tables) = followers.contiguous_iter() else {
        return others.extend(followers.iter().map(|(entity, ..)| entity));
    };
    for (entities, assignments, (follows, motions, handles)) in tables {
        let follows = follows.changed_ticks_slice();
        let (motions, source) = match (motions, handles) {
            (Some(motions), _) => (motions.changed_ticks_slice(), OWN_MOTION),
            (None, Some(handles)) => (handles.changed_ticks_slice(), MOTION_FILE),
            (None, None) => (follows, NO_MOTION),
        };
        let runs = entities.chunks(RUN).zip(assignments.chunks(RUN)).zip(follows.chunks(RUN).zip(motions.chunks(RUN)));
        for ((entities, assignments), (follows, motions)) in runs {
            let rows = || {
                assignments
                    .iter()
                    .zip(follows.iter().zip(motions).map(|(&follows, &motion)| stamp(follows, motion, source)))
            };
            // Mostly a whole run is unchanged and on one slot, which takes no branch to see.
            let first = assignments[0].slot;
            let difference = |(own, stamp): (&Assignment, [u32; 2])| {
                (own.slot.index ^ first.index)
                    | (own.slot.serial ^ first.serial)
                    | (own.stamp[0] ^ stamp[0])
                    | (own.stamp[1] ^ stamp[1])
            };
            if rows().map(difference).fold(0, |all, bits| all | bits) != 0 || !timetables.keep(first) {
                let changed =
                    rows().zip(entities).filter(|((own, stamp), _)| own.stamp != *stamp || !timetables.keep(own.slot));
                others.extend(changed.map(|(_, entity)| entity));
            }
        }
    }
}

fn stamp(follows: Tick, motion: Tick, source: u32) -> [u32; 2] {
    [follows.get(), motion.get() ^ source]
}

fn assign(
    assignment: &mut Assignment,
    (follows, motion, handle): Wishes,
    playback: Option<&Playback>,
    timetables: &mut Timetables,
) {
    let stamp = match (&motion, &handle) {
        (Some(motion), _) => stamp(follows.last_changed(), motion.last_changed(), OWN_MOTION),
        (None, Some(handle)) => stamp(follows.last_changed(), handle.last_changed(), MOTION_FILE),
        (None, None) => stamp(follows.last_changed(), follows.last_changed(), NO_MOTION),
    };
    if assignment.stamp == stamp && timetables.keep(assignment.slot) {
        return;
    }
    let default = Motion::default();
    let motion = match (&motion, &handle) {
        (None, Some(handle)) => Wanted::Asset(handle.0.id()),
        (motion, _) => Wanted::Value(motion.as_deref().unwrap_or(&default)),
    };
    *assignment =
        Assignment { slot: timetables.find(follows.0, motion, playback.and_then(Playback::timetable)), stamp };
}

/// Lets each follower whose slot has nothing to play go on with the last motion that it had itself.
fn find_stand_ins(followers: &mut Followers, playbacks: &Query<&Playback>, timetables: &mut Timetables) {
    for (entity, mut assignment, (follows, ..)) in followers {
        let is_stranded = timetables.lacks_a_motion(assignment.slot.index as usize);
        if let Some(own) = is_stranded.then(|| playbacks.get(entity).ok()?.timetable()).flatten() {
            // With no stamp, it asks for what it wants again on the next step.
            *assignment =
                Assignment { slot: timetables.find(follows.0, Wanted::Value(own.motion()), Some(own)), stamp: [0; 2] };
        }
    }
}
