//! Random games, held against a reference follower. `KEYPATH_ROUNDS` lengthens the run.

mod rates;
mod reference;

use crate::support::{random::between, *};
use bevy::{ecs::entity_disabling::Disabled, prelude::*};
use fastrand::Rng;
use reference::{Passes, Road, Step};

#[derive(Component)]
struct Pooled;

#[derive(Resource, Default)]
struct Gates {
    all: bool,
    moving: bool,
}

/// A path entity, and what it is known to hold.
struct Route {
    entity: Entity,
    keys: Vec<reference::Key>,
    /// Its keys' entities, unless it is a `Shape`.
    children: Option<Vec<Entity>>,
    height: f32,
    is_enabled: bool,
}

struct Unit {
    entity: Entity,
    model: reference::Follower,
    route: Option<usize>,
    pace: f64,
    passes: Passes,
    side: f32,
    is_enabled: bool,
    /// The distance that the game asks for, and the one that the last step went to.
    driven: Option<(f64, Option<f64>)>,
    carriage: Entity,
    saved: Option<(Playback, reference::Follower)>,
}

struct Trial {
    game: Game,
    random: Rng,
    routes: Vec<Route>,
    units: Vec<Unit>,
    parent: Entity,
    last_id: u32,
    log: Vec<String>,
}

const GAP: f64 = 0.75;

impl Unit {
    fn motion(&self) -> Motion {
        let repeat = match self.passes {
            Passes::Counted(1) => Repeat::Once,
            Passes::Counted(count) => Repeat::Times(count as u32),
            Passes::Endless => Repeat::Loop,
            Passes::BackAndForth => Repeat::PingPong,
        };
        speed(self.pace).repeating(repeat).facing(Facing::Tangent2d).turning_around()
    }

    fn road(&self, routes: &[Route]) -> Option<Road> {
        let route = self.route.map(|route| &routes[route]).filter(|route| route.is_enabled)?;
        Some(Road { keys: route.keys.clone(), pace: self.pace, passes: self.passes })
    }
}

impl Trial {
    fn new(seed: u64) -> Self {
        use KeypathSystems::*;
        let mut game =
            Game::with((|app: &mut App| app.register_disabling_component::<Pooled>(), KeypathPlugin::default()));
        game.hear_plans();
        game.init_resource::<Gates>()
            .configure_sets(
                PostUpdate,
                (BuildPaths, BuildTimetables, Move, SendEvents).run_if(|gates: Res<Gates>| !gates.all),
            )
            .configure_sets(PostUpdate, Move.run_if(|gates: Res<Gates>| !gates.moving));
        let parent = game.spawn(
            Transform::from_xyz(3.0, -4.0, 0.0).with_rotation(Quat::from_rotation_z(1.0)).with_scale(Vec3::splat(2.0)),
        );
        let mut trial = Self {
            game,
            random: Rng::with_seed(seed),
            routes: Vec::new(),
            units: Vec::new(),
            parent,
            last_id: 0,
            log: vec![format!("seed {seed}")],
        };
        for index in 0..2 {
            let keys = (0..4).map(|key| trial.key(3.0 * f64::from(key), 3.0 * f64::from(key) + 2.0)).collect();
            let entity = trial.game.spawn(MotionPath::default());
            trial.routes.push(Route {
                entity,
                keys,
                children: (index == 0).then(Vec::new),
                height: 0.0,
                is_enabled: true,
            });
            trial.write_route(index);
        }
        for index in 0..3 {
            let entity = trial.game.spawn((Follows(trial.routes[index % 2].entity), FollowerPose::default()));
            let carriage = trial.game.spawn(Behind::new(entity, GAP));
            let passes = [Passes::Counted(2), Passes::Endless, Passes::BackAndForth][index];
            let (model, route) = (reference::Follower::new(), Some(index % 2));
            let unit = Unit {
                entity,
                model,
                route,
                pace: 5.0,
                passes,
                side: 0.0,
                is_enabled: true,
                driven: None,
                carriage,
                saved: None,
            };
            trial.game.entity(entity).insert(unit.motion());
            trial.units.push(unit);
        }
        trial
    }

    /// Where a key entity can be.
    fn place(&mut self, low: f64, high: f64) -> f64 {
        f64::from(between(&mut self.random, low, high) as f32)
    }

    fn key(&mut self, low: f64, high: f64) -> reference::Key {
        self.last_id += 1;
        let hold = if self.random.u8(..3) == 0 { between(&mut self.random, 0.1, 0.6) } else { 0.0 };
        reference::Key { id: self.last_id, x: self.place(low, high), hold }
    }

    /// Key entities are known by their entities, and a shape's keys by their names.
    ///
    /// The route is straight, so no spline, corner or tangent may make a difference, nor a mark in place of a key.
    fn write_route(&mut self, index: usize) {
        #[derive(Component, PartialEq)]
        struct Id(u32);
        let (route, game, random) = (&mut self.routes[index], &mut self.game, &mut self.random);
        let spline = random.choice([Spline::default(), Spline::Linear, Spline::Rounded(1.0)]).unwrap();
        let (first, last) = (route.keys[0].x, route.keys[route.keys.len() - 1].x);
        let is_mark = |key: &&reference::Key| key.id.is_multiple_of(3) && first < key.x && key.x < last;
        let mut plain = |key: &reference::Key| {
            let plain = Key::new([key.x, 0.0]).with_hold(key.hold).with_value("x", key.x);
            random
                .choice([
                    plain.clone().corner(),
                    plain.clone().straight(),
                    plain.clone().with_tangent([1.0, 0.0]),
                    plain,
                ])
                .unwrap()
        };
        let Some(children) = &mut route.children else {
            let keys = route.keys.iter().filter(|key| !is_mark(key)).map(|key| plain(key).named(key.id.to_string()));
            let mark = |key: &reference::Key| {
                PathMark::at_distance(key.x - first)
                    .named(key.id.to_string())
                    .with_hold(key.hold)
                    .with_value("x", key.x)
            };
            let marks = route.keys.iter().filter(is_mark).map(mark);
            game.entity(route.entity).insert(Shape::from(Keyframes::new(keys).with_spline(spline).with_marks(marks)));
            return;
        };
        game.entity(route.entity).insert(MotionPath::default().with_spline(spline));
        let old = std::mem::take(children);
        for key in &route.keys {
            let child = old.iter().copied().find(|&child| *game.get::<Id>(child) == Id(key.id));
            let child = child.unwrap_or_else(|| game.spawn(Id(key.id)));
            children.push(game.entity(child).insert(KeyframeBundle::from(plain(key))).id());
        }
        old.into_iter().filter(|child| !children.contains(child)).for_each(|child| game.entity(child).despawn());
        game.entity(route.entity).replace_children(children);
    }

    fn edit_route(&mut self) {
        let index = self.random.usize(..2);
        let mut keys = self.routes[index].keys.clone();
        let (at, kind) = (self.random.usize(..keys.len()), self.random.u8(..8));
        let low = at.checked_sub(1).map_or(keys[0].x - 4.0, |before| keys[before].x + 0.2);
        let high = keys.get(at + 1).map_or(keys[at].x + 4.0, |after| after.x - 0.2);
        match kind {
            0 | 1 if low < high => keys[at].x = self.place(low, high),
            // With no key left in common, the plugin would have to guess which is which.
            2 if keys.len() > 2 && ![2, 6].contains(&keys[at].id) => drop(keys.remove(at)),
            3 if low + 0.2 < keys[at].x => keys.insert(at, self.key(low, keys[at].x - 0.2)),
            4 if keys[at].x + 0.2 < high => keys.insert(at + 1, self.key(keys[at].x + 0.2, high)),
            5 => keys[at].hold = self.key(0.0, 1.0).hold,
            6 => {
                self.routes[index].height = self.random.f32();
                let (entity, height) = (self.routes[index].entity, self.routes[index].height);
                self.game.edit::<Transform>(entity).translation.y = height;
            }
            _ => {
                let route = &mut self.routes[index];
                route.is_enabled = self.random.u8(..4) != 0;
                set_enabled(self.game.entity(route.entity), route.is_enabled, self.random.bool());
            }
        }
        // Where a driven follower's laps come to lie after an edit is a test of its own.
        // So is a step of more than 100 passes, which a shorter route could take.
        if keys != self.routes[index].keys
            && keys[keys.len() - 1].x - keys[0].x > 2.0
            && !self.units.iter().any(|unit| unit.driven.is_some() && unit.route == Some(index))
        {
            self.log.push(format!("route {index}: {keys:?}"));
            self.routes[index].keys = keys;
            self.write_route(index);
        }
    }

    fn change_unit(&mut self) {
        let (index, kind) = (self.random.usize(..self.units.len()), self.random.u8(..18));
        let (unit, random, game) = (&mut self.units[index], &mut self.random, &mut self.game);
        self.log.push(format!("unit {index}: change {kind}"));
        match kind {
            0 | 1 => {
                unit.model.set_speed(if random.u8(..6) == 0 { 0.0 } else { between(random, -2.0, 3.0) });
                game.playback(unit.entity).set_speed(unit.model.speed);
            }
            2 => {
                unit.model.paused = random.u8(..3) == 0;
                if unit.model.paused { game.playback(unit.entity).pause() } else { game.playback(unit.entity).play() }
            }
            3 => {
                unit.model.seek = Some(random.f64());
                game.playback(unit.entity).seek(Seek::Progress(unit.model.seek.unwrap()));
            }
            4 if unit.driven.is_none() => {
                unit.model.restart();
                game.playback(unit.entity).restart();
            }
            5 if unit.driven.is_none() => {
                unit.pace = between(random, 2.0, 9.0);
                let all = [Passes::Counted(1), Passes::Counted(3), Passes::Endless, Passes::BackAndForth];
                unit.passes = if random.bool() { unit.passes } else { random.choice(all).unwrap() };
                game.entity(unit.entity).remove::<Motion>().insert(unit.motion());
            }
            6 if unit.driven.is_none() && !unit.model.has_planned() => {
                unit.route = random.choice([None, Some(0), Some(0), Some(1), Some(1)]).unwrap();
                match unit.route {
                    Some(route) => game.entity(unit.entity).insert(Follows(self.routes[route].entity)),
                    None => game.entity(unit.entity).remove::<Follows>(),
                };
            }
            7 => {
                unit.is_enabled = random.u8(..3) != 0;
                set_enabled(game.entity(unit.entity), unit.is_enabled, random.bool());
            }
            8 => {
                unit.side = if random.bool() { random.f32() } else { 0.0 };
                let mut entity = game.entity(unit.entity);
                if unit.side == 0.0 {
                    entity.remove::<Placement>()
                } else {
                    entity.insert(Placement::offset(unit.side, 0.0))
                };
                if random.bool() {
                    entity.insert(ChildOf(self.parent))
                } else {
                    entity.remove::<ChildOf>()
                };
            }
            9 if unit.driven.is_none() => unit.saved = Some((game.playback(unit.entity).clone(), unit.model.clone())),
            10 if unit.driven.is_none() && unit.saved.is_some() && unit.route.is_some() => {
                (*game.playback(unit.entity), unit.model) = unit.saved.clone().unwrap();
            }
            11 if unit.model.road.is_some() && unit.model.road == unit.road(&self.routes) && unit.is_enabled => {
                let restored: Playback =
                    ron::from_str(&ron::to_string(game.get::<Playback>(unit.entity)).unwrap()).unwrap();
                game.entity(unit.entity).insert(restored);
                self.frame(false);
            }
            12 => {
                let copy = game.entity(unit.entity).clone_and_spawn();
                game.entity(unit.carriage).insert(Behind::new(copy, GAP));
                game.entity(std::mem::replace(&mut unit.entity, copy)).despawn();
                set_enabled(game.entity(copy), unit.is_enabled, false);
            }
            14..17 if unit.driven.is_none() && unit.route.is_some() => {
                let step = |_| {
                    let share = random.f64();
                    let steps = [
                        Step::Wait(share),
                        Step::GoTo(share),
                        Step::GoTo(share),
                        Step::PlayTo(share),
                        Step::Seek(share),
                        Step::Play,
                        Step::Stop,
                    ];
                    random.choice(steps).unwrap()
                };
                let steps: Vec<Step> = (0..kind % 4 + 1).map(step).collect();
                let plan = steps.iter().fold(Plan::new(), |plan, step| match *step {
                    Step::Wait(seconds) => plan.wait(seconds),
                    Step::GoTo(share) => plan.go_to(Seek::Progress(share)),
                    Step::PlayTo(share) => plan.play_to(Seek::Progress(share)),
                    Step::Seek(share) => plan.seek(Seek::Progress(share)),
                    Step::Play => plan.play_on(),
                    Step::Stop => plan.stop(),
                });
                self.log.push(format!("{steps:?}"));
                if random.bool() {
                    unit.model.set_plan(&steps);
                    game.playback(unit.entity).set_plan(plan);
                } else {
                    unit.model.plan.extend(steps);
                    game.playback(unit.entity).extend_plan(plan);
                }
            }
            17 if unit.driven.is_none() && unit.route.is_some() && unit.model.speed != 0.0 => {
                let (to, seconds) = (between(random, 0.2, 3.0).copysign(unit.model.speed), between(random, 0.1, 2.0));
                unit.model.ramp = Some((to, seconds));
                game.playback(unit.entity).change_speed(to, seconds);
            }
            13 if !unit.model.has_planned()
                && unit.is_enabled
                && unit.passes == Passes::Endless
                && unit.road(&self.routes).is_some() =>
            {
                unit.model.backwards = unit.model.speed < 0.0;
                unit.driven = unit.driven.is_none().then(|| (between(random, -30.0, 30.0), None));
                match unit.driven {
                    Some((total, _)) => game.entity(unit.entity).insert(DrivenDistance(total)),
                    None => game.entity(unit.entity).remove::<DrivenDistance>(),
                };
                self.frame(false);
            }
            _ => {}
        }
    }

    fn frame(&mut self, may_be_gated: bool) {
        let longest = self.random.choice([0.0, 0.02, 0.1, 0.1, 0.5, 6.0]).unwrap();
        let seconds = std::time::Duration::from_secs_f64(longest * self.random.f64()).as_secs_f64();
        let gates =
            Gates { all: may_be_gated && self.random.u8(..12) == 0, moving: may_be_gated && self.random.u8(..12) == 0 };
        let is_open = !(gates.all || gates.moving);
        for unit in &mut self.units {
            if let Some((total, _)) = &mut unit.driven {
                *total += seconds * between(&mut self.random, -6.0, 9.0);
                self.game.edit::<DrivenDistance>(unit.entity).0 = *total;
            }
        }
        self.log.push(format!("frame of {seconds} s, open: {is_open}"));
        self.game.insert_resource(gates);
        let earlier: Vec<Playback> =
            self.units.iter().map(|unit| self.game.get::<Playback>(unit.entity).clone()).collect();
        self.game.step(seconds);
        for (index, earlier) in earlier.iter().enumerate() {
            self.check(index, is_open.then_some(seconds), earlier);
        }
    }

    fn check(&mut self, index: usize, seconds: Option<f64>, earlier: &Playback) {
        let (unit, game, mut expected) = (&mut self.units[index], &mut self.game, Vec::new());
        let (before, road) = (unit.model.clone(), unit.road(&self.routes).filter(|_| unit.is_enabled));
        match (road.as_ref().zip(seconds), &mut unit.driven) {
            (Some((road, _)), Some((total, last))) => {
                unit.model.drive(road, last.replace(*total), *total, &mut expected)
            }
            (Some((road, seconds)), None) => unit.model.step(road, seconds, &mut expected),
            (None, _) => {}
        }
        let story = || {
            format!(
                "{}, unit {index}\n{}\nfrom {earlier:?}\nas {before:?}\nto {:?}",
                self.log[0],
                self.log[self.log.len().saturating_sub(14)..].join("\n"),
                unit.model
            )
        };
        assert_eq!(game.heard(unit.entity), expected.join(" "), "{}", story());
        let Some((road, route)) = road.zip(unit.route).filter(|_| seconds.is_some()) else {
            let is_stranded = seconds.is_some() && unit.is_enabled;
            return assert!(
                !is_stranded || game.get::<FollowerPose>(unit.entity).velocity == Vec3::ZERO,
                "{}",
                story()
            );
        };
        let (model, playback) = (&unit.model, game.get::<Playback>(unit.entity));
        assert_eq!((playback.laps(), playback.is_finished()), (model.laps, model.is_finished()), "{}", story());
        let place = Vec3::new(model.x as f32, self.routes[route].height - unit.side, 0.0);
        for found in [game.at(unit.entity), game.get::<FollowerPose>(unit.entity).position] {
            assert!(found.distance(place) < 2e-3, "{found} is not {place}: {}", story());
        }
        assert_eq!(playback.has_plan(), !model.plan.is_empty(), "{}", story());
        if unit.driven.is_none() && !model.has_planned() {
            let way = game.get::<GlobalTransform>(unit.entity).right().x;
            assert!((way - if model.is_rising() { 1.0 } else { -1.0 }).abs() < 1e-4, "{}", story());
        }
        // Each key's value is its own place, so the follower's lies between those of the keys on either side.
        let (value, places) = (playback.value("x").unwrap().unwrap(), road.keys.iter().map(|key| key.x));
        let below = places.clone().filter(|&x| x <= model.x).fold(f64::MIN, f64::max);
        let above = places.filter(|&x| x >= model.x).fold(f64::MAX, f64::min);
        assert!((below - 2e-3..above + 2e-3).contains(&value), "value {value}: {}", story());
        // Round the seam of a loop, a carriage is a whole length further on.
        let miss = (model.x - GAP - f64::from(game.at(unit.carriage).x)).abs();
        assert!(
            miss.min((miss - road.length()).abs()) < 2e-3 || road.length() < GAP,
            "carriage by {miss}: {}",
            story()
        );
    }
}

fn set_enabled(mut entity: EntityWorldMut, is_enabled: bool, by_own_component: bool) {
    match (is_enabled, by_own_component) {
        (true, _) => entity.remove::<(Disabled, Pooled)>(),
        (false, true) => entity.insert(Pooled),
        (false, false) => entity.insert(Disabled),
    };
}

fn rounds() -> u64 {
    std::env::var("KEYPATH_ROUNDS").map_or(60, |rounds| rounds.parse().unwrap())
}

impl Trial {
    fn act(&mut self) {
        match self.random.u8(..10) {
            0 | 1 => self.edit_route(),
            2..5 => self.change_unit(),
            _ => self.frame(true),
        }
    }
}

#[test]
fn followers_agree_with_the_reference_whatever_the_game_does() {
    for seed in 0..rounds() {
        let mut trial = Trial::new(seed);
        (0..400).for_each(|_| trial.act());
    }
}

#[test]
fn saving_and_restoring_on_every_frame_changes_no_bit() {
    for seed in 0..rounds() / 3 {
        let mut trials = [Trial::new(seed), Trial::new(seed)];
        for _ in 0..150 {
            let playing = |trial: &Trial| -> Vec<([Entity; 2], Option<Road>)> {
                let units = trial.units.iter().filter(|unit| unit.is_enabled && unit.road(&trial.routes).is_some());
                units.map(|unit| ([unit.entity, unit.carriage], unit.model.road.clone())).collect()
            };
            let were_playing = playing(&trials[1]);
            trials.iter_mut().for_each(Trial::act);
            // A saved state knows its keys only while the path that it was saved on is at most one step old.
            for entity in playing(&trials[1])
                .into_iter()
                .filter(|train| were_playing.contains(train))
                .flat_map(|(train, _)| train)
            {
                let text = ron::to_string(trials[1].game.get::<Playback>(entity)).unwrap();
                *trials[1].game.playback(entity) = ron::from_str(&text).unwrap();
            }
            let [plain, restored] = trials.each_mut().map(|trial| {
                trial.frame(false);
                let all: Vec<Entity> = trial.units.iter().flat_map(|unit| [unit.entity, unit.carriage]).collect();
                all.into_iter()
                    .map(|entity| (*trial.game.get::<Transform>(entity), trial.game.heard(entity)))
                    .collect::<Vec<_>>()
            });
            assert_eq!(
                plain,
                restored,
                "seed {seed}\n{}",
                trials[0].log[trials[0].log.len().saturating_sub(6)..].join("\n")
            );
        }
    }
}
