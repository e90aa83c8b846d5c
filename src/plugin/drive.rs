//! Followers that go by a distance rather than by their clock: driven by the game, or behind a leader.

use super::{
    Behind, DrivenDistance, Playback, Trailers,
    advance::{Outbox, Tray},
    events::Notice,
    stepping::Along,
    tracks::{Ticket, Tracks},
};
use crate::limits;
use bevy::prelude::*;

type IsEngine = (With<Trailers>, Without<Behind>);

pub(super) fn drive(
    driven: Query<(Entity, &DrivenDistance), Without<Behind>>,
    (engines, trailers, gaps): (Query<Entity, IsEngine>, Query<&Trailers>, Query<&Behind>),
    mut followers: Query<(&mut Playback, &mut Ticket)>,
    tracks: Res<Tracks>,
    mut outbox: ResMut<Outbox>,
    time: Res<Time>,
    mut leaders: Local<Vec<Entity>>,
) {
    let (tray, seconds) = (&mut outbox.0[0], time.delta_secs_f64());
    for (entity, &DrivenDistance(distance)) in &driven {
        let Ok((mut playback, ticket)) = followers.get_mut(entity) else { continue };
        let before = playback.total_distance();
        let distance = if distance.is_nan() { before } else { distance.clamp(-limits::MAGNITUDE, limits::MAGNITUDE) };
        let moved = playback.last_asked().map_or(0.0, |asked| distance - asked);
        let speed = if seconds > 0.0 { moved / seconds } else { 0.0 };
        let along = Along { distance, speed, jumped: false, seconds, is_carriage: false };
        go(entity, playback.bypass_change_detection(), &ticket, along, &tracks, tray);
    }

    // Working down from the engines, a cycle of trailers is simply never reached.
    leaders.extend(&engines);
    while let Some(leader) = leaders.pop() {
        let (state, claim) = followers.get(leader).map_or((None, Ticket::default()), |(playback, ticket)| {
            let state = (playback.total_distance(), playback.distance_per_second(), playback.jumped);
            (playback.timetable().is_some().then_some(state), ticket.clone())
        });
        for trailer in trailers.get(leader).into_iter().flat_map(Trailers::iter) {
            let (Ok((mut playback, mut ticket)), Ok(behind)) = (followers.get_mut(trailer), gaps.get(trailer)) else {
                continue;
            };
            if ticket.slot != claim.slot {
                *ticket = claim.clone();
            }
            leaders.push(trailer);
            let Some((distance, speed, jumped)) = state else {
                playback.bypass_change_detection().journey.timetable = None;
                continue;
            };
            let along = Along { distance: distance - behind.gap(), speed, jumped, seconds, is_carriage: true };
            go(trailer, playback.bypass_change_detection(), &ticket, along, &tracks, tray);
        }
    }
}

fn go(entity: Entity, playback: &mut Playback, ticket: &Ticket, along: Along, tracks: &Tracks, tray: &mut Tray) {
    let Some(timetable) = tracks.timetable_for(ticket, playback) else { return };
    playback.drive(&timetable, along, |happening, clock| {
        tray.notices.push(Notice::new(entity, happening, clock, &timetable))
    });
    tray.unplaced.push(entity);
}
