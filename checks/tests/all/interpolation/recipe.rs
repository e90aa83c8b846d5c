use bevy::prelude::*;
use bevy_keypath::prelude::*;
use bevy_transform_interpolation::{RotationEasingState, TranslationEasingState, prelude::*};

pub fn smoothness(app: &mut App) {
    app.add_plugins((TransformInterpolationPlugin::default(), KeypathPlugin::default().in_schedule(FixedUpdate)))
        .add_systems(FixedUpdate, cut_at_jumps.after(KeypathSystems::SendEvents));
}

pub fn smooth_follower(path: Entity, motion: Motion) -> impl Bundle {
    (Follows(path), motion, FollowerPose::default(), TransformInterpolation)
}

fn cut_at_jumps(mut followers: Query<(&FollowerPose, &mut TranslationEasingState, &mut RotationEasingState)>) {
    for (pose, mut translation, mut rotation) in &mut followers {
        if pose.has_jumped {
            (translation.start, rotation.start) = (None, None);
        }
    }
}
