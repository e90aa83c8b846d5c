//! One frame of all followers: what is worked out before it, the crowd's step, and what is seen to one by one afterwards.

// Each module imports only from those above it.
mod cached;
mod couplings;
mod diversions;
mod outbox;
mod sending;
mod targets;

mod stepper;

mod batch;

mod query;

mod sources;

mod survey;

mod crowd;
mod surroundings;

mod entrances;
mod placing_again;
mod trails;

mod serving;

mod halts;

mod delivery;

mod aside;
mod between_ticks;

pub(super) use aside::{FURTHEST_END, Stride, seconds_to_end, send_late, show_as_jumped, step_aloud, step_quietly};
pub(super) use between_ticks::move_between_ticks;
pub(super) use cached::Routine;
pub(super) use couplings::{Coupling, couple_trains};
pub(super) use crowd::move_followers;
pub(super) use delivery::{deliver, has_something_to_send};
pub(super) use diversions::{give_way, tend_diversions};
pub(super) use halts::{settle_halts, transform_of};
pub(super) use sending::{Ending, Instants};
pub(super) use serving::Span;
pub(super) use surroundings::{Scenery, Surroundings};
pub(super) use survey::survey;
pub(super) use trails::tend_trails;

use bevy::prelude::*;

/// With `has_own_ticks` the plugin's steps are not the game's frames.
pub(super) fn init_resources(app: &mut App, has_own_ticks: bool) {
    app.init_resource::<couplings::Couplings>()
        .init_resource::<outbox::Pending>()
        .init_resource::<sending::Complaints>()
        .init_resource::<sending::Instants>()
        .init_resource::<sources::PathsLeft>()
        .init_resource::<cached::Cached<sources::Scene>>()
        .init_resource::<cached::Cached<crowd::Crowd>>()
        .init_resource::<cached::Cached<Scenery>>()
        .insert_resource(survey::Survey::new(has_own_ticks));
}
