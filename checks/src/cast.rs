//! The followers, and what they are told on which tick.

use crate::record::{Record, Recorded};
use bevy::{asset::LoadState, prelude::*};
use bevy_keypath::{
    Join, MemberBorn, PathOrigin, Plan, Sequence, SequencePlayer, Tracking, Trip, Waypoints, prelude::*,
};

const LEVEL: &str = r#"(
    paths: {"road": Keyframes(keys: [(0, 0), (at: (40, 25), name: "well"), (90, 0)]), "coil": Helix(radius: 9, angle: 200, rise: 4)},
    chains: {"round": [(path: "road"), (path: "coil", from: Progress(0.9), to: Progress(0.1))]},
    motions: {"run": (rule: Curvature(), pace: Duration(0.6), facing: Upright)},
    plans: {"rest": [PlayTo("well"), Times(2, [Wait(0.07), Cue("sip")])]},
    waves: [
        (name: "bees", path: "round", motion: "run", plan: "rest", count: 9, every: 0.11, lanes: [-2, 2]),
        (name: "wasps", path: "round", motion: "run", after: "bees", count: 9, every: 0.07, origins: [(at: (5, 9), angle: 37)]),
    ],
)"#;

/// Rotations are written out, since a game's own sines are not what is being compared.
const TILT: Quat = Quat::from_xyzw(0.182_574_18, 0.365_148_37, 0.547_722_6, 0.730_296_73);

#[derive(Resource, Default)]
pub struct Files {
    shapes: Vec<(String, Handle<Shape>)>,
    motions: Vec<(String, Handle<Motion>)>,
}

impl Files {
    pub fn load<'a>(assets: &AssetServer, names: impl Iterator<Item = &'a str>) -> Self {
        let (motions, shapes): (Vec<String>, _) =
            names.map(str::to_owned).partition(|name| name.ends_with(".motion.ron"));
        Self {
            shapes: shapes.into_iter().map(|name| (name.clone(), assets.load(name))).collect(),
            motions: motions.into_iter().map(|name| (name.clone(), assets.load(name))).collect(),
        }
    }

    pub fn have_loaded(&self, assets: &AssetServer) -> bool {
        let shapes = self.shapes.iter().map(|(_, handle)| handle.id().untyped());
        let mut all = shapes.chain(self.motions.iter().map(|(_, handle)| handle.id().untyped()));
        all.all(|id| match assets.load_state(id) {
            LoadState::Failed(error) => panic!("{error}"),
            state => state.is_loaded(),
        })
    }
}

/// What the followers are placed by.
#[derive(Resource)]
pub struct Stage {
    paths: Vec<Entity>,
    ring: Entity,
    carrier: Entity,
}

#[derive(Component)]
pub struct Understudy(usize);

pub fn direct(world: &mut World) {
    match world.resource::<Record>().tick() {
        0 => world.resource_scope(|world, files: Mut<Files>| set_the_stage(world, &files)),
        20 => give_plans(world),
        30 => {
            for mut player in world.query::<&mut SequencePlayer>().iter_mut(world) {
                player.seek(0.9);
                player.set_speed(1.3);
            }
        }
        40 => {
            for mut key in world.query_filtered::<&mut Transform, With<Keyframe>>().iter_mut(world) {
                key.translation.y *= 1.125;
            }
        }
        tick => {
            for mut driven in world.query::<&mut DrivenDistance>().iter_mut(world) {
                driven.0 = f64::from(tick) * 7.3;
            }
        }
    }
}

fn set_the_stage(world: &mut World, files: &Files) {
    let keys = [[60.0, 0.0, 5.0], [0.0, 50.0, -9.0], [-70.0, 0.0, 3.0], [0.0, -40.0, 0.0]];
    let ring = world.spawn(Shape::from(Keyframes::through(keys).closed())).id();
    let ride = Motion::default().lasting(3.0).repeating(Repeat::Loop).facing(Facing::MinimalTwist);
    let carrier = world.spawn((Follows(ring), ride)).id();
    let mut stage = Stage { paths: Vec::new(), ring, carrier };
    for (index, (shape_name, shape)) in files.shapes.iter().enumerate() {
        let mut path = world.spawn(PathHandle(shape.clone()));
        let tilted = Transform::from_xyz(3.0, 4.0, 5.0).with_rotation(TILT);
        match index % 4 {
            1 => path.insert(tilted),
            2 => path.insert(tilted.with_scale(Vec3::new(1.5, 0.7, 1.1))),
            3 => path.insert((tilted, ChildOf(carrier))),
            _ => &mut path,
        };
        let path = path.id();
        stage.paths.push(path);
        for (order, (motion_name, motion)) in files.motions.iter().enumerate() {
            let follower = (Follows(path), MotionHandle(motion.clone()));
            spawn_followers(world, &format!("{shape_name} {motion_name}"), follower, (carrier, index + order));
        }
    }
    world.insert_resource(stage);
    let level = (Sequence::from_ron(LEVEL).unwrap(), SequencePlayer::default().looping(), ChildOf(carrier));
    world.spawn(level).observe(|born: On<MemberBorn>, mut commands: Commands, mut record: ResMut<Record>| {
        let recorded = record.enrol(format!("{} {} at {}", born.wave, born.index, born.time));
        commands.entity(born.member).insert((recorded, FollowerPose::default()));
    });
}

fn spawn_followers(world: &mut World, name: &str, follower: impl Bundle + Clone, (carrier, number): (Entity, usize)) {
    let mut role = |role: &str| (follower.clone(), world.resource_mut::<Record>().enrol(format!("{name} {role}")));
    let [plain, lane, looking, origin, driven, planned, (_, carriage)] =
        ["plain", "lane", "looking", "origin", "driven", "planned", "carriage"].map(&mut role);
    let pattern = PathOrigin::at([9.0, -2.0]).with_rotation(TILT).flipped(number % 2 == 0, number % 3 == 0).advancing();
    world.spawn(plain);
    world.spawn((lane, Placement::offset(2.5, 1.0), ChildOf(carrier), FollowerPose::default()));
    world.spawn((looking, LookAt::Entity(carrier), Playback::default().with_speed(-0.7), FollowerPose::default()));
    world.spawn((origin, pattern, Playback::default().starting_at(Seek::Progress(0.37)), PoseOnly));
    world.spawn((driven, DrivenDistance(0.0), FollowerPose::default()));
    let engine = world.spawn((planned, Understudy(number), FollowerPose::default())).id();
    world.spawn((carriage, Behind::new(engine, 6.0), FollowerPose::default()));
}

fn give_plans(world: &mut World) {
    let &Stage { ring, carrier, .. } = world.resource();
    for (Understudy(number), mut playback) in world.query::<(&Understudy, &mut Playback)>().iter_mut(world) {
        playback.set_plan(plan(*number, ring, carrier));
    }
}

/// Few take the steps that are seen to one by one.
fn plan(number: usize, ring: Entity, carrier: Entity) -> Plan {
    let waypoints = Waypoints::new([[20.0, 30.0], [-10.0, 45.0]]).with_spline(Spline::Rounded(5.0));
    match number % 23 {
        0 => Plan::new().wait(0.21).join(Join::path(ring).over(0.8)),
        1 => Plan::new().go_through(waypoints.with_limits(90.0, 200.0, 200.0)).join(ring),
        2 => Plan::new().track(Tracking::of(carrier)),
        3..10 => Plan::new().go_to(Trip::to(Seek::Progress(0.7)).with_limits(80.0, 150.0, 90.0)).play_on(),
        10..16 => Plan::new().go_to(Seek::Progress(0.1)).seek(Seek::Progress(0.5)).play_on(),
        _ => Plan::new().change_speed(-1.3, 1.1),
    }
}

/// These are spawned after a tick's steps, so that a frame may or may not come before their first.
pub fn send_latecomers(mut commands: Commands, mut record: ResMut<Record>, stage: Res<Stage>) {
    let number = record.tick() as usize;
    let recorded: Recorded = record.enrol(format!("latecomer {number}"));
    let playback = Playback::default().with_plan(plan(number % 4, stage.ring, stage.carrier));
    let playback = if number % 8 < 4 { playback } else { Playback::default().with_plan(Plan::new().join(stage.ring)) };
    let path = stage.paths[number % stage.paths.len()];
    commands.spawn((Follows(path), Motion::default().facing(Facing::Upright), playback, recorded));
}
