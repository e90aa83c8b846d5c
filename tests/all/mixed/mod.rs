//! Random games that mix every kind of step with carriages, observers, edits, saves and rollback, and random sequences.
//!
//! A game that fails is shrunk. `KEYPATH_ROUNDS` lengthens the run, and `KEYPATH_SEED` gives other games.

mod games;
mod playing;
mod sequences;

use crate::support::*;
use bevy::prelude::*;
use games::{Act, Control, Passes, Scenario, Step, TURNS, scenario};
use playing::{LIMITS, Log, PACE, Table};
use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed, TestCaseResult, TestRunner},
};

const TURN: f64 = 0.5;
const FINE: [f64; 64] = [TURN / 64.0; 64];
const UNEVEN: [f64; 7] = [0.013, 0.2, 0.0, 0.087, 0.001, 0.099, 0.1];

fn check_games(check: impl Fn(&Scenario) -> TestCaseResult) {
    check_all(scenario(), check);
}

fn check_all<S: Strategy>(games: S, check: impl Fn(&S::Value) -> TestCaseResult) {
    let number = |name: &str, usual: u32| std::env::var(name).map_or(usual, |value| value.parse().unwrap());
    let config = Config {
        cases: number("KEYPATH_ROUNDS", 100),
        rng_seed: RngSeed::Fixed(number("KEYPATH_SEED", 0).into()),
        failure_persistence: None,
        max_shrink_iters: 1_000,
        ..Config::default()
    };
    if let Err(failure) = TestRunner::new(config).run(&games, |game| check(&game)) {
        panic!("{failure:?}");
    }
}

/// Has the systems act in this turn. A frame of no time first gives games at all frame rates the same chance to tidy up.
fn begin_turn(table: &mut Table, scenario: &Scenario, turn: usize) {
    table.step(0.0);
    scenario.acts.iter().filter(|(when, _)| *when == turn).for_each(|(_, act)| table.act(act));
}

#[derive(Debug, PartialEq)]
struct Outcome {
    /// Of each member at the end of each turn.
    places: Vec<Vec<Vec3>>,
    logs: Vec<Log>,
}

/// Plays the game with these `frames` in each turn, and calls `meddle` before each turn.
fn play(scenario: &Scenario, frames: &[f64], meddle: impl Fn(&mut Table, usize)) -> Outcome {
    let mut table = Table::new(scenario);
    let play_turn = |turn: usize| {
        begin_turn(&mut table, scenario, turn);
        meddle(&mut table, turn);
        frames.iter().for_each(|&seconds| _ = table.step(seconds));
        table.poses().iter().map(|pose| pose.position).collect()
    };
    let places = (0..TURNS).map(play_turn).collect();
    Outcome { places, logs: table.logs() }
}

#[test]
fn a_game_goes_alike_at_any_frame_rate() {
    check_games(|scenario| {
        // A target is seen only once a frame.
        if scenario.has_step(|step| matches!(step, Step::Track)) {
            return Ok(());
        }
        let fine = play(scenario, &FINE, |_, _| {});
        for frames in [&[TURN][..], &UNEVEN] {
            let other = play(scenario, frames, |_, _| {});
            for (turn, (found, wanted)) in other.places.iter().zip(&fine.places).enumerate() {
                let is_alike = found.iter().zip(wanted).all(|(found, wanted)| found.distance(*wanted) < 0.02);
                prop_assert!(is_alike, "after turn {turn} of {} frames: {found:?} is not {wanted:?}", frames.len());
            }
            prop_assert_eq!(&other.logs, &fine.logs, "with {} frames a turn", frames.len());
        }
        Ok(())
    });
}

#[test]
fn neither_a_save_nor_a_rollback_changes_a_bit() {
    let save = |table: &mut Table, turn: usize| {
        for member in table.train.clone() {
            let playback = table.get::<Playback>(member);
            *table.playback(member) = match turn % 2 {
                0 => ron::from_str(&ron::to_string(playback).unwrap()).unwrap(),
                _ => postcard::from_bytes(&postcard::to_allocvec(playback).unwrap()).unwrap(),
            };
        }
    };
    let roll_back = |table: &mut Table, _: usize| {
        let mementos = table.remember();
        table.steps(2, 0.7);
        table.act(&Act::Control(Control::SetPlan(vec![Step::Join { road: 2, place: None, seconds: None }])));
        table.step(0.3);
        table.roll_back(mementos);
    };
    check_games(|scenario| {
        let plain = play(scenario, &UNEVEN, |_, _| {});
        prop_assert_eq!(&play(scenario, &UNEVEN, save), &plain, "saved");
        prop_assert_eq!(&play(scenario, &UNEVEN, roll_back), &plain, "rolled back");
        Ok(())
    });
}

/// Whether anything in the game is meant to make the train jump.
fn may_jump(scenario: &Scenario) -> bool {
    let has_waypoints = scenario.has_step(|step| matches!(step, Step::GoThrough { .. }));
    let has_an_open_path = has_waypoints || scenario.roads.iter().any(|road| !road.is_closed);
    scenario.has_step(|step| matches!(step, Step::Seek(_)))
        || scenario
            .controls()
            .any(|control| matches!(control, Control::Seek(_) | Control::Restart | Control::SetElapsed(_)))
        || scenario.has_edits()
        || (has_an_open_path && matches!(scenario.passes, Passes::Twice | Passes::Loop))
}

/// The greatest speed along a path that the game's rule, limits and controls allow.
fn top_speed(scenario: &Scenario) -> f32 {
    let is_sped_up = scenario.has_step(|step| matches!(step, Step::ChangeSpeed { .. }))
        || scenario.controls().any(|control| matches!(control, Control::SetSpeed(_) | Control::ChangeSpeed(_)));
    let by_rule = if scenario.is_eased { PACE * std::f64::consts::FRAC_PI_2 } else { PACE };
    (by_rule.max(LIMITS[0]) * if is_sped_up { 1.9 } else { 1.0 }) as f32
}

#[test]
fn no_member_of_a_train_goes_further_in_a_frame_than_its_speed_takes_it() {
    check_games(|scenario| {
        let has_lanes = |act: &(usize, Act)| matches!(act.1, Act::AddCarriage(carriage) if carriage.side != 0.0);
        let has_lanes =
            scenario.carriages.iter().any(|carriage| carriage.side != 0.0) || scenario.acts.iter().any(has_lanes);
        let leaves_the_path =
            scenario.has_step(|step| matches!(step, Step::Join { .. } | Step::GoThrough { .. } | Step::Track));
        let keeps_to_the_path = !(leaves_the_path || has_lanes || scenario.has_edits());
        let mut table = Table::new(scenario);
        for turn in 0..TURNS {
            let mut before = table.poses();
            begin_turn(&mut table, scenario, turn);
            for (frame, seconds) in FINE.into_iter().enumerate() {
                table.step(seconds);
                let after = table.poses();
                for (member, (before, after)) in before.iter().zip(&after).enumerate() {
                    prop_assert!(may_jump(scenario) || !after.has_jumped, "member {member} jumps in turn {turn}");
                    // A glide, a lane or a spring adds to the speed along the path, and the pose says how much.
                    let reported = before.velocity.length().max(after.velocity.length());
                    let fastest =
                        if keeps_to_the_path { top_speed(scenario) } else { 2.0 * reported.max(top_speed(scenario)) };
                    // An edit may move a follower by a hundredth of the path's length without that being a jump.
                    let by_edit = if frame == 0 && scenario.has_edits() { 2.3 } else { 0.0 };
                    let step = before.position.distance(after.position);
                    let most = 1.002 * fastest * seconds as f32 + by_edit;
                    prop_assert!(
                        after.has_jumped || step <= most,
                        "member {member} goes {step} in turn {turn}, frame {frame}"
                    );
                }
                before = after;
            }
        }
        Ok(())
    });
}
