use super::{Game, *};
use bevy::{ecs::schedule::SingleThreadedExecutor, prelude::*};
use std::collections::BTreeMap;

/// A game with one sequence, in which members and actors have their `who` as a `Name`.
#[derive(Deref, DerefMut)]
pub struct Stage {
    #[deref]
    pub game: Game,
    pub sequence: Entity,
}

/// What the sequence and its followers have sent, each with its time on the sequence's clock.
#[derive(Resource, Clone, Debug, Default, PartialEq)]
pub struct Story(pub Vec<(f64, String)>);

impl Stage {
    pub fn new(sequence: Sequence) -> Self {
        let actors: Vec<String> = sequence.actors().map(String::from).collect();
        let mut stage = Self::in_game(Game::new(), sequence);
        actors.iter().for_each(|actor| _ = stage.bind(actor));
        stage
    }

    pub fn in_game(mut game: Game, sequence: impl Bundle) -> Self {
        let sequence = game.spawn((sequence, Bindings::new()));
        Self::around(game, sequence)
    }

    pub fn around(mut game: Game, sequence: Entity) -> Self {
        game.init_resource::<Story>();
        game.add_observer(|born: On<MemberBorn>, mut commands: Commands, mut story: ResMut<Story>| {
            let who = format!("{}/{}", born.wave, born.index);
            story.0.push((born.time, format!("born {who}")));
            commands.entity(born.member).try_insert((Name::new(who), FollowerPose::default()));
        });
        game.add_observer(|gone: On<MemberGone>, mut story: ResMut<Story>| {
            story.0.push((gone.time, format!("gone {}/{}", gone.wave, gone.index)));
        });
        game.add_observer(|cleared: On<WaveCleared>, mut story: ResMut<Story>| {
            story.0.push((cleared.time, format!("cleared {}", cleared.wave)));
        });
        game.add_observer(|end: On<SequenceFinished>, mut story: ResMut<Story>| story.0.push((end.time, "end".into())));
        game.add_observer(
            |cue: On<CueReached>, names: Query<&Name>, player: Single<&SequencePlayer>, mut story: ResMut<Story>| {
                let who = names.get(cue.entity).map_or(String::new(), |name| format!("{name} "));
                story.0.push((player.time() - cue.seconds_ago * player.speed(), format!("cue {who}{}", cue.name)));
            },
        );
        // Threads would take longer to wake than these frames take.
        for (_, schedule) in game.world_mut().resource_mut::<Schedules>().iter_mut() {
            schedule.set_executor(SingleThreadedExecutor::new());
        }
        Self { game, sequence }
    }

    pub fn bind(&mut self, name: &str) -> Entity {
        let actor = self.spawn((Name::new(name.to_owned()), Transform::default(), FollowerPose::default()));
        self.game.edit::<Bindings>(self.sequence).bind(name, actor);
        actor
    }

    pub fn player(&mut self) -> Mut<'_, SequencePlayer> {
        self.game.edit(self.sequence)
    }

    pub fn reload(&mut self, sequence: Sequence) {
        self.game.entity(self.sequence).insert(sequence);
    }

    pub fn everyone(&mut self) -> BTreeMap<String, Entity> {
        let world = self.world_mut();
        let mut named = world.query_filtered::<(&Name, Entity), With<Transform>>();
        let all: Vec<(String, Entity)> = named.iter(world).map(|(name, entity)| (name.to_string(), entity)).collect();
        let by_name: BTreeMap<String, Entity> = all.iter().cloned().collect();
        assert_eq!(by_name.len(), all.len(), "someone is there twice: {all:?}");
        by_name
    }

    pub fn who(&mut self, name: &str) -> Entity {
        self.everyone()[name]
    }

    pub fn kill(&mut self, name: &str) {
        let member = self.who(name);
        self.entity(member).despawn();
    }

    pub fn places(&mut self) -> BTreeMap<String, Vec3> {
        self.everyone().into_iter().map(|(who, entity)| (who, self.at(entity))).collect()
    }

    pub fn story(&mut self) -> Vec<(f64, String)> {
        std::mem::take(&mut self.world_mut().resource_mut::<Story>().0)
    }

    /// The story since the last call, as in `"0.5 born bees/0, 2.5 gone bees/0"`.
    pub fn told(&mut self) -> String {
        let line = |(time, what): (f64, String)| format!("{} {what}", (time * 1e5).round() / 1e5 + 0.0);
        self.story().into_iter().map(line).collect::<Vec<String>>().join(", ")
    }
}
