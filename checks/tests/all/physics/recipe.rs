use avian3d::prelude::*;
use bevy::prelude::*;
use bevy_keypath::prelude::*;

pub fn platforms(app: &mut App) {
    // Any earlier, avian would put a new body back at its `Transform`.
    let steer = steer.after(PhysicsSystems::Prepare).before(PhysicsSystems::StepSimulation);
    app.add_plugins((PhysicsPlugins::default(), KeypathPlugin::default().in_schedule(FixedUpdate)))
        .add_systems(FixedPostUpdate, steer);
}

pub fn platform(path: Entity, motion: Motion) -> impl Bundle {
    // A slow body would doze off, and miss a tick.
    (RigidBody::Kinematic, SleepingDisabled, Collider::cuboid(4.0, 0.5, 4.0), Follows(path), motion, PoseOnly)
}

type Body<'a> = (&'a mut Position, &'a mut Rotation, &'a mut LinearVelocity, &'a mut AngularVelocity);

fn steer(time: Res<Time>, mut bodies: Query<(&FollowerPose, Body), With<PoseOnly>>) {
    for (pose, (mut position, mut rotation, mut linear, mut angular)) in &mut bodies {
        if pose.has_jumped {
            (position.0, rotation.0) = (pose.position, pose.rotation);
        }
        let turn = pose.rotation * rotation.0.inverse();
        linear.0 = (pose.position - position.0) / time.delta_secs();
        angular.0 = (turn * turn.w.signum()).to_scaled_axis() / time.delta_secs();
    }
}
