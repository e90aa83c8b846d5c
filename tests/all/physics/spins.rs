//! Angular velocity, against closed forms and against the change of the rotation itself.

use crate::support::{random::between, *};
use bevy::prelude::*;
use fastrand::Rng;

fn spin(game: &Game, follower: Entity) -> Vec3 {
    game.get::<FollowerPose>(follower).angular_velocity
}

#[test]
fn on_a_circle_it_is_the_speed_over_the_radius() {
    let mut game = Game::new();
    let flat = game.spawn(Shape::from(Helix::circle(5.0)));
    let level = game.spawn(Shape::from(Helix::circle(5.0).with_axis([0.0, 1.0, 0.0])));
    let cases = [
        (flat, Facing::Tangent2d, 1.0, Vec3::Z * 2.0),
        (flat, Facing::Tangent2d, -0.5, Vec3::NEG_Z),
        (flat, Facing::Tangent2d, 0.0, Vec3::ZERO),
        (flat, Facing::Flip2d, 1.0, Vec3::ZERO),
        (flat, Facing::Fixed, 1.0, Vec3::ZERO),
        (level, Facing::Yaw, 1.0, Vec3::Y * 2.0),
        (level, Facing::Upright, 3.0, Vec3::Y * 6.0),
        (level, Facing::MinimalTwist, 1.0, Vec3::Y * 2.0),
    ];
    let followers = cases.map(|(path, facing, speed, _)| {
        let motion = steady().facing(facing).repeating(Repeat::Loop);
        game.spawn((Follows(path), motion, Playback::default().with_speed(speed), PoseOnly))
    });
    for _ in 0..40 {
        game.step(0.13);
        for (follower, (.., wanted)) in followers.into_iter().zip(cases) {
            near(spin(&game, follower), wanted, 3e-3 * f64::from(wanted.length()));
        }
    }
}

#[test]
fn it_is_zero_in_a_hold_and_once_the_path_is_gone() {
    let mut game = Game::new();
    let keys = [Key::new([0.0, 0.0]).with_hold(1.0), Key::new([10.0, 5.0]), Key::new([20.0, 0.0])];
    let path = game.spawn(Shape::from(Keyframes::new(keys)));
    let follower = game.spawn((Follows(path), steady().facing(Facing::Tangent2d), PoseOnly));
    assert_eq!(spin(game.step(0.5), follower), Vec3::ZERO);
    assert!(spin(game.step(1.5), follower).z < -0.1);
    game.entity(path).despawn();
    assert_eq!(spin(game.step(0.1), follower), Vec3::ZERO);
}

fn any_rotation(random: &mut Rng) -> Quat {
    Quat::from_scaled_axis(random::points(random, 1, false)[0].as_vec3() / 50.0)
}

fn any_shape(random: &mut Rng) -> Keyframes {
    let flat = random.bool();
    let key = |(point, turn): (DVec3, DVec3)| Key::new(point).with_rotation(turn.x).with_roll(turn.y / 3.0);
    let solid_key = |(point, target): (DVec3, DVec3)| Key::new(point).looking_at(target);
    let pairs = random::points(random, 5, flat).into_iter().zip(random::points(random, 5, false));
    let keys: Vec<Key> = if random.bool() { pairs.map(key).collect() } else { pairs.map(solid_key).collect() };
    Keyframes::new(keys).with_spline(random.choice([Spline::default(), Spline::Linear, Spline::Rounded(20.0)]).unwrap())
}

/// A follower with a random mix of all that can turn it.
fn any_follower(game: &mut Game, random: &mut Rng) -> Entity {
    use Facing::*;
    let facing = random.choice([Fixed3d, Tangent2d, Upright, Yaw, MinimalTwist, Keyed2d, Keyed3d]).unwrap();
    let mut motion = Motion::new(Rule::accelerate(1.0, 2.0)).lasting(8.0).repeating(Repeat::PingPong).facing(facing);
    (motion.turn_distance, motion.turn_around) = (between(random, 20.0, 60.0), random.bool());
    motion.bank = between(random, -20.0, 20.0).max(0.0);
    let ring = game.spawn(Shape::from(Helix::circle(60.0).with_axis([0.3, 1.0, 0.2])));
    let carrier = game.spawn((Follows(ring), speed(40.0).repeating(Repeat::Loop).facing(Upright)));

    let scale = if random.u8(..3) == 0 { Vec3::new(1.0, 1.6, 0.7) } else { Vec3::splat(1.5) };
    let space = Transform::from_rotation(any_rotation(random)).with_scale(scale);
    let path = game.spawn((Shape::from(any_shape(random)), if random.bool() { space } else { Transform::IDENTITY }));
    let playback = Playback::default().with_speed(between(random, 0.5, 1.5));
    let follower = game.spawn((Follows(path), motion, playback, PoseOnly));
    for _ in 0..random.u8(..4) {
        let origin = PathOrigin::default().with_rotation(any_rotation(random)).flipped(random.bool(), random.bool());
        match random.u8(..8) {
            0 => _ = game.entity(path).insert(ChildOf(carrier)),
            1 => _ = game.entity(follower).insert(ChildOf(carrier)),
            2 => _ = game.entity(follower).insert(LookAt::Entity(carrier)),
            3 => _ = game.entity(follower).insert(LookAt::Point(Vec3::splat(30.0))),
            4 => _ = game.entity(follower).insert(origin),
            5 => _ = game.entity(follower).insert(Placement::offset(3.0, 1.0)),
            6 => game.playback(follower).set_plan(Plan::new().wait(0.2).join(Join::path(ring).over(5.0))),
            _ => game
                .playback(follower)
                .set_plan(Plan::new().go_to(Trip::to(Seek::Progress(1.0)).with_limits(50.0, 20.0, 20.0))),
        }
    }
    follower
}

#[test]
fn it_is_the_rate_at_which_the_rotation_changes() {
    const STEP: f32 = 0.002;
    let (mut tried, mut compared, mut turning) = (0, 0, 0);
    for seed in 0..150 {
        let (mut game, random) = (Game::new(), &mut Rng::with_seed(seed));
        let follower = any_follower(&mut game, random);
        for _ in 0..12 {
            game.step(between(random, 0.1, 1.0)).step(STEP.into());
            let poses = [(); 3].map(|()| *game.step(STEP.into()).get::<FollowerPose>(follower));
            let [before, after] = [0, 1].map(|index| {
                let turn = poses[index + 1].rotation.as_dquat() * poses[index].rotation.as_dquat().conjugate();
                (turn.xyz() * 2.0_f64.copysign(turn.w)).as_vec3() / STEP
            });
            let (wanted, found) = (before.midpoint(after), poses[1].angular_velocity);
            tried += 1;
            // Across a kink the difference is no derivative.
            if before.distance(after) < 0.005 + 0.02 * wanted.length() {
                assert!(found.distance(wanted) < 0.01 + 0.02 * wanted.length(), "seed {seed}: {found}, not {wanted}");
                (compared, turning) = (compared + 1, turning + usize::from(wanted.length() > 0.2));
            }
        }
    }
    assert!(compared > tried * 9 / 10 && turning > tried / 3, "{compared} and {turning} of {tried}");
}
