use bevy::{prelude::*, time::TimeUpdateStrategy};
use bevy_keypath::prelude::*;
use std::time::Duration;

/// A headless app on a manual clock, which notes every event that observers hear.
#[derive(Deref, DerefMut)]
pub struct Game(App);

#[derive(Resource, Default)]
struct Heard(Vec<(Entity, String)>);

/// Ten units a second, so that the line from (0, 0) to (10, 0) takes one second.
pub fn steady() -> Motion {
    Motion::default().at_speed(10.0)
}

impl Game {
    pub fn new() -> Self {
        Self::with(KeypathPlugin::default())
    }

    pub fn with<M>(plugins: impl bevy::app::Plugins<M>) -> Self {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, TransformPlugin)).add_plugins(plugins).init_resource::<Heard>();
        app.add_observer(|key: On<KeyReached>, mut heard: ResMut<Heard>| {
            heard.0.push((key.entity, key.key.to_string()))
        });
        app.add_observer(|lap: On<LapCompleted>, mut heard: ResMut<Heard>| {
            heard.0.push((lap.entity, if lap.count == 1 { "lap".into() } else { format!("lap*{}", lap.count) }));
        });
        app.add_observer(|finish: On<Finished>, mut heard: ResMut<Heard>| {
            heard.0.push((finish.entity, "finish".into()))
        });
        app.world_mut().resource_mut::<Time<Virtual>>().set_max_delta(Duration::MAX);
        // Bevy would otherwise run `FixedUpdate` for every 64th of an absurd step.
        app.insert_resource(Time::<Fixed>::from_seconds(1e9));
        app.finish();
        let mut game = Self(app);
        game.step(0.0);
        game
    }

    /// Also notes `arrive` and `fail`.
    pub fn hear_plans(&mut self) {
        self.add_observer(|event: On<bevy_keypath::Arrived>, mut heard: ResMut<Heard>| {
            heard.0.push((event.entity, "arrive".into()))
        });
        self.add_observer(|event: On<bevy_keypath::PlanFailed>, mut heard: ResMut<Heard>| {
            heard.0.push((event.entity, "fail".into()))
        });
    }

    pub fn step(&mut self, seconds: f64) -> &mut Self {
        self.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(seconds))).update();
        self
    }

    pub fn steps(&mut self, count: usize, seconds: f64) -> &mut Self {
        (0..count).fold(self, |game, _| game.step(seconds))
    }

    /// Steps without passing game time until `is_done`, for what happens on other threads.
    #[track_caller]
    pub fn wait_for(&mut self, is_done: impl Fn(&mut Self) -> bool) {
        for _ in 0..6000 {
            if is_done(self.step(0.0)) {
                return;
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        panic!("it never happened; the errors are {:?}", self.errors());
    }

    pub fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.world_mut().spawn(bundle).id()
    }

    pub fn entity(&mut self, entity: Entity) -> EntityWorldMut<'_> {
        self.world_mut().entity_mut(entity)
    }

    pub fn path<const N: usize>(&mut self, points: &[[f64; N]]) -> Entity
    where
        [f64; N]: bevy_keypath::IntoPoint,
    {
        let keys: Vec<_> = points.iter().map(|&point| Keyframe::at_point(point)).collect();
        self.spawn((MotionPath::default(), Children::spawn(keys)))
    }

    pub fn line(&mut self) -> Entity {
        self.path(&[[0.0, 0.0], [10.0, 0.0]])
    }

    /// A follower of a new line.
    pub fn on_line(&mut self, bundle: impl Bundle) -> Entity {
        let line = self.line();
        self.spawn((Follows(line), bundle))
    }

    pub fn get<T: Component>(&self, entity: Entity) -> &T {
        self.world().get(entity).unwrap()
    }

    pub fn edit<T: Component<Mutability = bevy::ecs::component::Mutable>>(&mut self, entity: Entity) -> Mut<'_, T> {
        self.world_mut().get_mut(entity).unwrap()
    }

    pub fn playback(&mut self, entity: Entity) -> Mut<'_, Playback> {
        self.edit(entity)
    }

    pub fn key(&self, path: Entity, index: usize) -> Entity {
        self.get::<Children>(path)[index]
    }

    /// To the nearest unit.
    pub fn length(&self, path: Entity) -> Option<f64> {
        self.world().get::<Path>(path).map(|path| path.length().round())
    }

    pub fn at(&self, entity: Entity) -> Vec3 {
        self.get::<GlobalTransform>(entity).translation()
    }

    pub fn rotation(&self, entity: Entity) -> Quat {
        self.get::<Transform>(entity).rotation
    }

    /// The entity's events since the last call, as in `0 1 lap finish`.
    pub fn heard(&mut self, entity: Entity) -> String {
        let mut heard = self.world_mut().resource_mut::<Heard>();
        heard.0.extract_if(.., |event| event.0 == entity).map(|event| event.1).collect::<Vec<_>>().join(" ")
    }

    pub fn errors(&self) -> Vec<String> {
        self.world().resource::<bevy_keypath::KeypathErrors>().iter().map(ToString::to_string).collect()
    }
}

/// Keys along the x axis.
pub fn along_x(xs: &[f64]) -> Shape {
    Keyframes::through(xs.iter().map(|&x| [x, 0.0])).into()
}

pub fn speed(units_a_second: f64) -> Motion {
    Motion::default().at_speed(units_a_second)
}
