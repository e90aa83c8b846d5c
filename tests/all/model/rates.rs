//! Random plans of every kind on random curves. However time is cut into frames, and whether or not the state is saved
//! and restored between them, a train must go the same way, to where it was forecast to go.

use super::rounds;
use crate::support::{random::between, *};
use bevy::{ecs::system::SystemState, prelude::*};
use fastrand::Rng;

const SECONDS: u32 = 10;

fn point(random: &mut Rng) -> [f64; 2] {
    [(); 2].map(|()| between(random, -12.0, 12.0))
}

fn plan(random: &mut Rng, paths: &[Entity]) -> Plan {
    (0..random.u8(1..7)).fold(Plan::new(), |plan, _| {
        let place = if random.bool() { Seek::KeyIndex(random.usize(..3)) } else { Seek::Progress(random.f64()) };
        let [top, up, down] = [(); 3].map(|()| between(random, 10.0, 40.0));
        let (path, seconds) = (random.choice(paths).copied().unwrap(), between(random, 0.4, 1.2));
        let waypoints = Waypoints::new([point(random), point(random)]).with_spline(Spline::Rounded(2.0));
        match random.u8(..11) {
            0 => plan.wait(seconds),
            1 | 2 => plan.go_to(place),
            3 | 4 => plan.go_to(Trip::to(place).with_limits(top, up, down)),
            5 => plan.play_to_end().join(Join::path(path).over(seconds)),
            6 => plan.play_to(place).join(Join::path(path).over(seconds)),
            7 => plan.change_speed(between(random, 0.5, 2.0), seconds),
            8 => plan.go_through(waypoints).join(Join::path(path).over(seconds)),
            9 => plan.go_through(waypoints.with_limits(top, up, down)).join(Join::path(path).over(seconds)),
            _ => plan.play_on(),
        }
    })
}

/// A game with an engine and its carriage. Unless it is `foreseeable`, observers give the engine new plans.
fn train(seed: u64, foreseeable: bool) -> (Game, [Entity; 2]) {
    let (mut game, mut random) = (Game::new(), Rng::with_seed(seed));
    game.hear_plans();
    let repeat = random.choice([Repeat::Once, Repeat::Loop, Repeat::PingPong, Repeat::PingPongTimes(3)]).unwrap();
    let mut path = |_| {
        let keys = Keyframes::new(
            (0..4).map(|_| Key::new(point(&mut random)).with_hold(if random.u8(..4) == 0 { 0.3 } else { 0.0 })),
        );
        let keys = if repeat == Repeat::Loop || random.bool() { keys.closed() } else { keys };
        game.spawn((
            Shape::from(keys),
            Transform::from_xyz(random.f32(), 0.0, 0.0).with_rotation(Quat::from_rotation_z(random.f32())),
        ))
    };
    let paths: Vec<Entity> = (0..3).map(&mut path).collect();
    let playback = Playback::default().with_plan(plan(&mut random, &paths));
    let engine = game.spawn((Follows(paths[0]), speed(25.0).repeating(repeat), playback));
    let mut replan = move |entity: Entity, playbacks: &mut Query<&mut Playback>| match random.u8(..6) {
        0 => playbacks.get_mut(entity).unwrap().set_plan(plan(&mut random, &paths)),
        1 => playbacks.get_mut(entity).unwrap().extend_plan(plan(&mut random, &paths)),
        _ => {}
    };
    if !foreseeable {
        game.entity(engine).observe(move |key: On<KeyReached>, mut playbacks: Query<&mut Playback>| {
            replan(key.entity, &mut playbacks)
        });
    }
    let carriage = game.spawn(Behind::new(engine, 3.0));
    game.step(0.0);
    (game, [engine, carriage])
}

#[test]
fn plans_do_not_depend_on_the_frames_or_on_saving() {
    // In the last, a trip ends a hair short of a key, and an observer plays on from there.
    for seed in (0..rounds() / 2).chain([1775]) {
        let play = |frames: u32, saves: bool| {
            let (mut game, train) = train(seed, false);
            let mut second = |_| {
                for _ in 0..frames {
                    for member in train.into_iter().filter(|_| saves) {
                        *game.playback(member) =
                            ron::from_str(&ron::to_string(game.get::<Playback>(member)).unwrap()).unwrap();
                    }
                    game.step(1.0 / f64::from(frames));
                }
                (game.at(train[0]), game.heard(train[0]))
            };
            (0..SECONDS).map(&mut second).collect::<Vec<_>>()
        };
        let [coarse, saved, fine] = [(2, false), (2, true), (32, false)].map(|(frames, saves)| play(frames, saves));
        assert_eq!(coarse, saved, "seed {seed}");
        for (second, (coarse, fine)) in coarse.iter().zip(&fine).enumerate() {
            assert!(
                coarse.0.distance(fine.0) < 5e-3 && coarse.1 == fine.1,
                "seed {seed}, second {second}: {coarse:?} is not {fine:?}"
            );
        }
    }
}

#[test]
fn forecasts_of_random_plans_come_true() {
    // In these, the engine turns back near a junction.
    for seed in (0..rounds()).chain([143, 772, 1707]) {
        let (mut game, train) = train(seed, true);
        let mut state = SystemState::<Forecast>::new(game.world_mut());
        let forecast = state.get(game.world()).unwrap();
        let poses: Vec<_> =
            (1..=SECONDS).map(|second| train.map(|member| forecast.pose(member, second.into()))).collect();
        for (second, poses) in poses.into_iter().enumerate() {
            game.steps(4, 0.25);
            for (member, pose) in train.into_iter().zip(poses) {
                let (wanted, found) = (game.at(member), pose.unwrap().position);
                assert!(
                    found.distance(wanted) < 5e-3,
                    "seed {seed}, second {second}, {member}: {found} is not {wanted}"
                );
            }
        }
    }
}
