//! Setting a random game up, and playing it.

use super::games::{Act, Carriage, Control, Passes, Place, Road, Scenario, Step};
use crate::support::*;
use bevy::{ecs::schedule::SingleThreadedExecutor, prelude::*};

pub const PACE: f64 = 47.0;
/// The top speed, acceleration and braking of trips within limits.
pub const LIMITS: [f64; 3] = [61.0, 110.0, 130.0];

#[derive(Clone)]
pub struct Scenery {
    pub paths: Vec<Entity>,
    target: Entity,
}

impl Scenery {
    pub fn new(game: &mut Game, roads: &[Road]) -> Self {
        let place = |road: &Road| Transform::from_xyz(road.centre[0].into(), road.centre[1].into(), 0.0);
        let paths = roads.iter().map(|road| game.spawn((shape(road), place(road)))).collect();
        Self { paths, target: game.spawn(Transform::from_xyz(13.0, 41.0, 0.0)) }
    }
}

/// What a member of the train has heard. It is rolled back with the rest.
#[derive(Component, Clone, Debug, Default, PartialEq)]
pub struct Log(pub Vec<String>);

#[derive(Component)]
struct Reactions(Vec<(usize, Control)>, Scenery);

#[derive(Deref, DerefMut)]
pub struct Table {
    #[deref]
    pub game: Game,
    /// The engine, and then its carriages.
    pub train: Vec<Entity>,
    scenery: Scenery,
    roads: Vec<Road>,
}

/// All of one member that a rollback puts back.
type Memento = (Playback, Transform, FollowerPose, Log);

impl Table {
    pub fn new(scenario: &Scenario) -> Self {
        let mut game = Game::new();
        game.add_observer(|on: On<KeyReached>, members: Members| hear(members, on.entity, on.key.to_string()));
        game.add_observer(|on: On<LapCompleted>, members: Members| hear(members, on.entity, "lap".into()));
        game.add_observer(|on: On<Finished>, members: Members| hear(members, on.entity, "finish".into()));
        game.add_observer(|on: On<Arrived>, members: Members| hear(members, on.entity, "arrive".into()));
        game.add_observer(|on: On<PlanFailed>, members: Members| hear(members, on.entity, "fail".into()));
        game.add_observer(|on: On<CueReached>, members: Members| hear(members, on.entity, "cue".into()));
        // Threads would take longer to wake than these frames take.
        for (_, schedule) in game.world_mut().resource_mut::<Schedules>().iter_mut() {
            schedule.set_executor(SingleThreadedExecutor::new());
        }
        let scenery = Scenery::new(&mut game, &scenario.roads);

        let repeat = repeat(scenario.passes);
        let rule = if scenario.is_eased { "Ease(SineInOut)" } else { "Constant" };
        let motion =
            Motion::from_ron(&format!("(rule: {rule}, facing: Tangent2d)")).unwrap().at_speed(PACE).repeating(repeat);
        let playback = Playback::default().with_plan(plan(&scenario.opening, &scenery));
        let engine = game.spawn((
            Follows(scenery.paths[0]),
            motion,
            if scenario.keeps_place { playback.keeping_place() } else { playback },
            (FollowerPose::default(), Log::default(), Reactions(scenario.reactions.clone(), scenery.clone())),
        ));
        let mut table = Self { game, train: vec![engine], scenery, roads: scenario.roads.clone() };
        scenario.carriages.iter().for_each(|&carriage| table.add(carriage));
        table.step(0.0);
        table
    }

    fn add(&mut self, carriage: Carriage) {
        let behind = Behind::new(self.train[0], carriage.gap);
        let added =
            self.spawn((behind, Placement::offset(carriage.side, 0.0), FollowerPose::default(), Log::default()));
        self.train.push(added);
    }

    pub fn act(&mut self, act: &Act) {
        match *act {
            Act::Control(ref control) => apply(control, &mut self.game.playback(self.train[0]), &self.scenery),
            Act::AddCarriage(carriage) => self.add(carriage),
            Act::MoveKey { road, key, radius } => {
                self.roads[road].radii[key] = radius;
                self.game.entity(self.scenery.paths[road]).insert(shape(&self.roads[road]));
            }
        }
    }

    pub fn poses(&self) -> Vec<FollowerPose> {
        self.train.iter().map(|&member| *self.get(member)).collect()
    }

    pub fn logs(&self) -> Vec<Log> {
        self.train.iter().map(|&member| self.get::<Log>(member).clone()).collect()
    }

    pub fn remember(&self) -> Vec<Memento> {
        let of = |member| {
            (
                self.get::<Playback>(member).clone(),
                *self.get(member),
                *self.get(member),
                self.get::<Log>(member).clone(),
            )
        };
        self.train.iter().copied().map(of).collect()
    }

    pub fn roll_back(&mut self, mementos: Vec<Memento>) {
        for (&member, memento) in self.train.iter().zip(mementos) {
            self.game.entity(member).insert(memento);
        }
    }
}

type Members<'w, 's> = Query<'w, 's, (&'static mut Log, &'static mut Playback, Option<&'static Reactions>)>;

fn hear(mut members: Members, member: Entity, what: String) {
    let (mut log, mut playback, reactions) = members.get_mut(member).unwrap();
    if let Some(Reactions(reactions, scenery)) = reactions {
        let due = reactions.iter().filter(|(event, _)| *event == log.0.len());
        due.for_each(|(_, control)| apply(control, &mut playback, scenery));
    }
    log.0.push(what);
}

fn shape(road: &Road) -> Shape {
    let key = |key: usize| {
        let place = DVec2::from_angle(0.3 + 1.5 * key as f64) * f64::from(road.radii[key]);
        Key::new(place).with_hold(if road.key_that_holds == Some(key) { 0.29 } else { 0.0 })
    };
    let keys =
        Keyframes::new((0..4).map(key)).with_spline(if road.is_linear { Spline::Linear } else { Spline::default() });
    if road.is_closed { keys.closed() } else { keys }.into()
}

fn seek(place: Place) -> Seek {
    match place {
        Place::Key(key) => Seek::KeyIndex(key),
        Place::Share(share) => Seek::Progress(share),
    }
}

pub fn repeat(passes: Passes) -> Repeat {
    match passes {
        Passes::Once => Repeat::Once,
        Passes::Twice => Repeat::Times(2),
        Passes::Loop => Repeat::Loop,
        Passes::PingPong => Repeat::PingPong,
    }
}

pub fn plan(steps: &[Step], scenery: &Scenery) -> Plan {
    let [top_speed, accelerate, brake] = LIMITS;
    steps.iter().fold(Plan::new(), |so_far, step| match *step {
        Step::Wait(seconds) => so_far.wait(seconds),
        Step::PlayOn => so_far.play_on(),
        Step::Stop => so_far.stop(),
        Step::PlayTo(place) => so_far.play_to(seek(place)),
        Step::PlayToEnd => so_far.play_to_end(),
        Step::Seek(place) => so_far.seek(seek(place)),
        Step::GoTo { place, is_limited: false } => so_far.go_to(seek(place)),
        Step::GoTo { place, .. } => so_far.go_to(Trip::to(seek(place)).with_limits(top_speed, accelerate, brake)),
        Step::ChangeSpeed { to, seconds } => so_far.change_speed(to, seconds),
        Step::Join { road, place, seconds } => {
            let join = place.map(seek).into_iter().fold(Join::path(scenery.paths[road]), Join::at);
            so_far.join(seconds.into_iter().fold(join, Join::over))
        }
        Step::GoThrough { ref points, is_limited } => {
            let waypoints = Waypoints::new(points.iter().map(|point| point.map(f64::from)));
            so_far.go_through(if is_limited { waypoints.with_limits(top_speed, accelerate, brake) } else { waypoints })
        }
        Step::Track => so_far.track(Tracking::of(scenery.target).with_lag(0.7)),
        Step::Cue => so_far.cue("cue"),
        Step::Times(times, ref round) => so_far.times(times, plan(round, scenery)),
        Step::Forever(ref round) => so_far.forever(plan(round, scenery)),
    })
}

fn apply(control: &Control, playback: &mut Playback, scenery: &Scenery) {
    match *control {
        Control::SetPlan(ref steps) => playback.set_plan(plan(steps, scenery)),
        Control::ExtendPlan(ref steps) => playback.extend_plan(plan(steps, scenery)),
        Control::Pause => playback.pause(),
        Control::Play => playback.play(),
        Control::SetSpeed(speed) => playback.set_speed(speed),
        Control::ChangeSpeed(speed) => playback.change_speed(speed, 0.53),
        Control::Seek(place) => playback.seek(seek(place)),
        Control::Restart => playback.restart(),
        Control::SetElapsed(seconds) => playback.set_elapsed(seconds),
    }
}
