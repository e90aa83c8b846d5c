//! The manual's promises, where plans and trains meet other features.

mod bounds;
mod crowds;
mod glides;
mod junctions;
mod orders;
mod restoring;
mod steps;
mod tracking;
mod trains;

use crate::support::*;
use bevy::{ecs::entity_disabling::Disabled, prelude::*};

const FRAME: f64 = 1.0 / 60.0;

fn game_with_plans() -> Game {
    let mut game = Game::new();
    game.hear_plans();
    game
}

fn planned(plan: Plan) -> Playback {
    Playback::default().with_plan(plan)
}

fn polyline(points: &[[f64; 2]]) -> Shape {
    Keyframes::through(points.iter().copied()).with_spline(Spline::Linear).into()
}

fn shape_of(text: &str) -> Shape {
    Shape::from_ron(text).unwrap()
}

/// Where its +X points, in degrees.
fn heading(game: &Game, entity: Entity) -> f32 {
    (game.rotation(entity) * Vec3::X).truncate().to_angle().to_degrees()
}

#[track_caller]
fn is_at(found: Vec3, wanted: [f32; 3]) {
    near(found, Vec3::from(wanted), 2e-3);
}

#[track_caller]
fn is_about(found: impl Into<f64>, wanted: f64, within: f64) {
    close(found.into(), wanted, within);
}

/// The longest way that it goes in one of the next frames.
fn longest_step(game: &mut Game, entity: Entity, frames: usize) -> f32 {
    let step = |_| {
        let before = game.at(entity);
        game.step(FRAME).at(entity).distance(before)
    };
    (0..frames).map(step).fold(0.0, f32::max)
}

fn jumps(game: &mut Game, entity: Entity, frames: usize) -> usize {
    (0..frames).filter(|_| game.step(FRAME).get::<FollowerPose>(entity).has_jumped).count()
}

fn plan_at_key(game: &mut Game, follower: Entity, key: usize, plan: Plan) {
    game.entity(follower).observe(move |on: On<KeyReached>, mut commands: Commands| {
        if on.key == key {
            commands.entity(on.entity).queue(plan.clone());
        }
    });
}
