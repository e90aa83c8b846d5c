//! A slow fixed tick under fast frames, smoothed by bevy_transform_interpolation.

mod recipe;

use bevy::prelude::*;
use bevy_keypath::prelude::*;
use std::time::Duration;

/// A follower goes 1 m a tick along a loop of 20.5 m, and seeks 10 m ahead after half a second. These are its steps
/// in frames a tenth as long.
fn steps(cuts_at_jumps: bool) -> Vec<f32> {
    let mut app = crate::app(Duration::from_millis(10));
    app.add_plugins(recipe::smoothness).insert_resource(Time::<Fixed>::from_hz(10.0)).finish();
    app.update();
    let path = app.world_mut().spawn(Shape::from(Keyframes::through([[100.0, 0.0], [120.5, 0.0]]))).id();
    let motion = Motion::default().at_speed(10.0).repeating(Repeat::Loop);
    let follower = app.world_mut().spawn(recipe::smooth_follower(path, motion)).id();
    if !cuts_at_jumps {
        app.world_mut().entity_mut(follower).remove::<FollowerPose>();
    }
    let place = |frame: u32| {
        if frame == 52 {
            app.world_mut().get_mut::<Playback>(follower).unwrap().seek(Seek::Distance(15.0));
        }
        app.update();
        app.world().get::<GlobalTransform>(follower).unwrap().translation().x
    };
    let places: Vec<f32> = (0..200).map(place).collect();
    assert_eq!(places[0], 100.0);
    places.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

#[test]
fn frames_are_even_and_a_jump_takes_one_of_them() {
    let steps = steps(true);
    let count = |wanted: f32| steps.iter().filter(|step| (*step - wanted).abs() < 1e-3).count();
    let jumps: Vec<f32> = steps.iter().copied().filter(|step| step.abs() > 0.2).collect();
    // Its first tick, the seek and the end of the lap. It stands until the tick after each.
    assert_eq!(jumps.iter().map(|step| step.round()).collect::<Vec<f32>>(), [1.0, 11.0, -19.0], "{steps:?}");
    assert_eq!((count(0.0), count(0.1)), (8 + 3 * 10, steps.len() - 41), "{steps:?}");
}

#[test]
fn without_that_a_jump_is_smeared_over_a_tick() {
    assert_eq!(steps(false).iter().filter(|step| step.abs() > 0.2).count(), 20);
}
