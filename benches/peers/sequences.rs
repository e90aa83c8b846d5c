//! Sequences beside the same followers spawned by hand, with the plugin in both.

use crate::scenes::{Scene, road, spline_through, walking, with_plugin};
use bevy::prelude::*;
use bevy_keypath::{Sequence, SequencePlayer, Wave, prelude::*};

const BULLET_SECONDS: f64 = 2.0;

fn sequence_of(wave: Wave, motion: Motion, player: SequencePlayer) -> App {
    let builder = Sequence::builder().path("road", spline_through(&road(200))).motion("walk", motion);
    let sequence = builder.wave(wave.with_motion("walk")).build().expect("the sequence is sound");
    let mut app = with_plugin();
    app.world_mut().spawn((sequence, player));
    app
}

/// A wave that has all been born, and is on the first half of its road.
pub fn marching(count: u32) -> Scene {
    let every = 40.0 / f64::from(count);
    let mut player = SequencePlayer::default();
    player.seek(40.0);
    let ours = sequence_of(Wave::new("creeps", "road").with_count(count, every), walking(), player);
    let mut by_hand = with_plugin();
    let path = by_hand.world_mut().spawn(spline_through(&road(200))).id();
    for index in 0..count {
        let start = Seek::Time(40.0 - f64::from(index) * every);
        by_hand.world_mut().spawn((Follows(path), walking(), Playback::default().starting_at(start)));
    }
    Scene { ours, by_hand }
}

/// A wave of which `count` are there at a time, as some are born and some finish on every frame.
pub fn streaming(count: u32) -> Scene {
    let motion = || walking().lasting(BULLET_SECONDS);
    let wave = Wave::new("bullets", "road").with_count(5 * count, BULLET_SECONDS / f64::from(count));
    let ours = sequence_of(wave, motion(), default());
    let mut by_hand = with_plugin();
    let path = by_hand.world_mut().spawn(spline_through(&road(200))).id();
    let mut born = 0;
    let fire = move |mut commands: Commands, time: Res<Time>| {
        let due = (time.elapsed_secs_f64() / BULLET_SECONDS * f64::from(count)) as u32;
        for _ in std::mem::replace(&mut born, due)..due {
            commands.spawn((Follows(path), motion()));
        }
    };
    by_hand.add_systems(Update, fire);
    by_hand.add_observer(|finished: On<Finished>, mut commands: Commands| commands.entity(finished.entity).despawn());
    Scene { ours, by_hand }
}

/// A wave that is not due for an hour, beside a game with its path alone.
pub fn waiting() -> Scene {
    let wave = Wave::new("creeps", "road").starting_at(3_600.0).with_count(100_000, 0.01);
    let mut by_hand = with_plugin();
    by_hand.world_mut().spawn(spline_through(&road(200)));
    Scene { ours: sequence_of(wave, walking(), default()), by_hand }
}
