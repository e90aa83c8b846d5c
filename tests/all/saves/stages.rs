//! The games that the saved states in `tests/formats-reflected` come from. Each is saved with some step under way.

use crate::support::*;
use bevy::prelude::*;
use serde::{Deserialize, Serialize};

/// The frames that are played after the save, in seconds.
pub const FRAMES_AFTER: [f64; 5] = [0.05, 0.2, 0.5, 1.0, 3.0];

/// What every game has. A fixture names these entities, and is mapped to the new ones.
#[derive(Clone, Copy)]
pub struct Scenery {
    /// Along x from 0 to 100, with a key named "gate" at 40 that holds for 0.5 s.
    pub road: Entity,
    /// Up from the road's end.
    pub branch: Entity,
    /// Beside the road.
    pub lane: Entity,
    pub ring: Entity,
    pub target: Entity,
}

impl Scenery {
    pub fn new(game: &mut Game) -> Self {
        let road = [Key::new([0.0, 0.0]), Key::new([40.0, 0.0]).named("gate").with_hold(0.5), Key::new([100.0, 0.0])];
        Self {
            road: game.spawn(Shape::from(Keyframes::new(road))),
            branch: game.spawn(Shape::from(Keyframes::through([[100.0, 0.0], [100.0, 30.0], [100.0, 300.0]]))),
            lane: game.spawn(Shape::from(Keyframes::through([[0.0, 10.0], [300.0, 10.0]]))),
            ring: game.spawn(Shape::from(ring(20.0, 4))),
            target: game.spawn(Transform::from_xyz(70.0, 9.0, 0.0)),
        }
    }

    pub fn entities(self) -> [Entity; 5] {
        [self.road, self.branch, self.lane, self.ring, self.target]
    }
}

pub struct Stage {
    pub name: &'static str,
    pub repeat: Repeat,
    /// The gap of its one carriage.
    pub gap: Option<f64>,
    pub playback: Playback,
    /// When it is saved.
    pub seconds: f64,
    /// What the game asks of it right before that.
    pub last_order: fn(&mut Playback),
}

impl Stage {
    pub fn motion(&self) -> Motion {
        speed(50.0).repeating(self.repeat).facing(Facing::Tangent2d)
    }
}

pub fn stages(scenery: Scenery) -> Vec<Stage> {
    let Scenery { branch, lane, ring, target, .. } = scenery;
    let plan = Plan::new;
    let stage = |name, seconds, plan| Stage {
        name,
        repeat: Repeat::Once,
        gap: None,
        playback: Playback::default().with_plan(plan),
        seconds,
        last_order: |_| {},
    };
    let train = |name, seconds, plan| Stage { gap: Some(20.0), ..stage(name, seconds, plan) };
    let limited = Trip::to(Seek::Progress(0.9)).with_limits(40.0, 30.0, 30.0);
    let corner = Waypoints::new([[0.0, 60.0], [50.0, 60.0]]).with_spline(Spline::Rounded(8.0));
    let patrol = plan().go_to("gate").wait(0.3).go_to(Seek::Distance(10.0));
    let change_of_lane = plan().play_to(Seek::Distance(30.0)).join(Join::path(lane).over(1.0));
    vec![
        Stage { playback: Playback::default(), repeat: Repeat::PingPong, ..train("plain", 3.1, plan()) },
        Stage { playback: Playback::default().with_speed(-1.5).keeping_place(), ..stage("reversed", 0.3, plan()) },
        stage("waiting", 0.4, plan().wait(1.0).go_to("gate")),
        stage("playing to a key", 1.0, plan().play_to("gate").go_to(Seek::Progress(0.0))),
        stage("playing to the end", 2.0, plan().play_to_end().join(branch)),
        stage("going", 1.6, plan().go_to(Seek::Distance(60.0)).go_to(Seek::KeyIndex(0)).play_on()),
        stage("within limits", 1.0, plan().go_to(limited).wait(0.2).seek("gate").play_on()),
        stage("stopped at a key", 1.5, plan().go_to("gate")),
        stage("changing speed", 0.3, plan().change_speed(-1.0, 2.0)),
        stage("gliding", 0.9, change_of_lane.clone()),
        stage("on waypoints", 0.7, plan().play_to(Seek::Distance(5.0)).go_through(corner.clone()).join(lane)),
        stage("on waypoints within limits", 0.7, plan().go_through(corner.with_limits(60.0, 90.0, 90.0))),
        stage("tracking", 0.2, plan().track(Tracking::of(target).with_lag(0.6).ahead_by(-5.0))),
        stage("for ever", 2.0, plan().forever(patrol)),
        stage("failed", 0.5, plan().play_to(Seek::Distance(9.0)).go_to("nowhere")),
        Stage {
            last_order: |playback| {
                playback.set_plan(Plan::new().go_to(Seek::Progress(0.0)));
                playback.extend_plan(Plan::new().play_on());
                playback.change_speed(2.0, 1.0);
            },
            ..stage("with orders", 0.5, plan())
        },
        Stage { last_order: |playback| playback.seek(Seek::key("gate")), ..stage("with a seek", 0.2, plan()) },
        Stage {
            last_order: |playback| playback.set_elapsed(3.0),
            ..stage("catching up", 0.2, plan().play_to_end().join(branch))
        },
        Stage { last_order: Playback::restart, ..stage("restarted", 3.0, plan().play_to_end().join(branch)) },
        train("a train on the points", 2.7, plan().play_to_end().join(branch)),
        train("a train that is changing lanes", 0.9, change_of_lane.clone()),
        train("a train that has all but changed lanes", 1.7, change_of_lane),
        Stage { repeat: Repeat::Loop, ..train("a train on a ring", 4.0, plan().join(ring)) },
    ]
}

/// One game as a release saved it, and what that release made of it afterwards.
#[derive(Serialize, Deserialize)]
pub struct Fixture {
    pub name: String,
    /// The bits of the scenery's entities.
    pub scenery: [u64; 5],
    /// Which of those the engine followed.
    pub follows: Option<usize>,
    /// The engine, and then its carriage.
    pub members: Vec<Member>,
}

#[derive(Serialize, Deserialize)]
pub struct Member {
    pub ron: String,
    /// By postcard, in hexadecimal.
    pub binary: String,
    pub place: [f32; 3],
    pub places_after: Vec<[f32; 3]>,
    pub heard_after: String,
}
