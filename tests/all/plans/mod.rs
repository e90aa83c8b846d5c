//! Plans against closed forms, each at 30 Hz, at 144 Hz and with uneven frames.

mod clocks;
mod failures;
mod forecasts;
mod junctions;
mod keeping_place;
mod patterns;
mod saved;
mod tracking;
mod trips;
mod waypoints;

use crate::support::*;
use bevy::prelude::*;
use std::time::Duration;

/// A game that is played at one of the three rates, and also notes arrivals and failures.
#[derive(Deref, DerefMut)]
struct Run {
    #[deref]
    game: Game,
    /// `None` for uneven frames.
    hertz: Option<f64>,
    random: fastrand::Rng,
    now: Duration,
}

fn at_every_rate(test: impl Fn(&mut Run)) {
    for hertz in [Some(30.0), Some(144.0), None] {
        println!("at {hertz:?} Hz");
        let mut game = Game::new();
        game.hear_plans();
        test(&mut Run { game, hertz, random: fastrand::Rng::with_seed(14), now: Duration::ZERO });
    }
}

impl Run {
    /// Plays until the game is `end` seconds old, and calls `each` after every frame with its age.
    fn each_frame(&mut self, end: f64, mut each: impl FnMut(&mut Game, f64)) {
        let end = Duration::from_secs_f64(end);
        while self.now < end {
            let frame = self.hertz.map_or_else(|| 0.9 * self.random.f64().powi(4), f64::recip);
            let frame = Duration::from_secs_f64(frame).min(end - self.now);
            self.now += frame;
            self.game.insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(frame)).update();
            each(&mut self.game, self.now.as_secs_f64());
        }
    }

    fn until(&mut self, end: f64) {
        self.each_frame(end, |_, _| {});
    }

    /// Holds a follower to `place` on every frame.
    #[track_caller]
    fn expect<P: IntoPoint>(&mut self, end: f64, follower: Entity, place: impl Fn(f64) -> P) {
        self.expect_all(end, &[follower], |_, time| place(time));
    }

    #[track_caller]
    fn expect_all<P: IntoPoint>(&mut self, end: f64, followers: &[Entity], place: impl Fn(usize, f64) -> P) {
        let mut miss = None;
        self.each_frame(end, |game, time| {
            for (index, &follower) in followers.iter().enumerate() {
                let (found, wanted) = (game.at(follower).as_dvec3(), place(index, time).into_point());
                if found.distance(wanted) > 2e-4 || found.is_nan() {
                    miss.get_or_insert(format!("at {time} s, follower {index} is at {found}, not {wanted}"));
                }
            }
        });
        assert_eq!(miss, None);
    }

    fn order(&mut self, follower: Entity, plan: Plan) {
        self.playback(follower).set_plan(plan);
    }
}

fn x(x: f64) -> [f64; 2] {
    [x, 0.0]
}

fn planned(plan: Plan) -> Playback {
    Playback::default().with_plan(plan)
}

fn lines(keys: impl IntoIterator<Item = Key>) -> Keyframes {
    Keyframes::new(keys).with_spline(Spline::Linear)
}

fn polyline(points: &[[f64; 2]]) -> Shape {
    lines(points.iter().map(|&point| Key::new(point))).into()
}

/// Keys at x = 0, 10, 20 and 30, named "a" to "d".
fn floors() -> Keyframes {
    lines(
        ["a", "b", "c", "d"].into_iter().zip(0..).map(|(name, floor)| Key::new(x(10.0 * f64::from(floor))).named(name)),
    )
}

/// A closed square with sides of 10.
fn square() -> Shape {
    lines([[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0]].map(Key::new)).closed().into()
}

fn on_the_square(distance: f64) -> [f64; 2] {
    match distance.rem_euclid(40.0) {
        along @ ..10.0 => [along, 0.0],
        along @ ..20.0 => [10.0, along - 10.0],
        along @ ..30.0 => [30.0 - along, 10.0],
        along => [0.0, 40.0 - along],
    }
}

/// From `place` at `speed`, through stages of so many seconds at so much acceleration, and then at rest.
fn accelerating(mut place: f64, mut speed: f64, stages: &[[f64; 2]], mut time: f64) -> f64 {
    for &[seconds, acceleration] in stages {
        let spent = seconds.min(time);
        (place, speed, time) =
            (place + speed * spent + 0.5 * acceleration * spent * spent, speed + acceleration * spent, time - spent);
    }
    place
}
