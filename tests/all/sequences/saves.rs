//! Scenes, and the fixtures of sequences that have been saved.

use super::*;
use bevy::{
    ecs::entity::EntityHashMap,
    world_serialization::{WorldSerializationPlugin, serde::WorldDeserializer},
};
use serde::de::DeserializeSeed;

const SCENE: &str = "tests/formats-reflected/sequence-3.txt";
const SAVED_AT: f64 = 1.9;

fn game() -> Game {
    let file_path = in_project("tests/formats-sequences").display().to_string();
    let assets = AssetPlugin { file_path, watch_for_changes_override: Some(false), ..default() };
    let mut game = Game::with((assets, WorldSerializationPlugin, KeypathPlugin::default()));
    game.register_type::<Name>().register_type::<ChildOf>().register_type::<Children>().register_type::<Transform>();
    game
}

fn wait_for_the_file(stage: &mut Stage) {
    let handle = stage.get::<SequenceHandle>(stage.sequence).0.clone();
    stage.wait_for(|game| game.world().resource::<Assets<Sequence>>().contains(&handle));
    stage.step(0.0);
}

/// At twice the speed, with one member in a `Times`, one in a change of speed and one unborn.
fn under_way() -> Stage {
    let game = game();
    let handle = SequenceHandle(asset(&game, "every-field.sequence.ron"));
    let mut stage = Stage::in_game(game, handle);
    ["hero", "player"].into_iter().for_each(|actor| _ = stage.bind(actor));
    stage.player().set_speed(2.0);
    wait_for_the_file(&mut stage);
    stage.steps(5, SAVED_AT / 10.0);
    stage.story();
    stage
}

fn saved(stage: &mut Stage) -> String {
    let registry = stage.world().resource::<AppTypeRegistry>().clone();
    let world = stage.world_mut();
    let entities: Vec<Entity> = world.query_filtered::<Entity, With<Transform>>().iter(world).collect();
    let registry = registry.read();
    let builder = DynamicWorldBuilder::from_world(world, &registry)
        .deny_component::<GlobalTransform>()
        .deny_component::<TransformTreeChanged>();
    builder.extract_entities(entities.into_iter()).build().serialize(&registry).unwrap()
}

fn loaded(text: &str) -> Stage {
    let mut game = game();
    (0..7).for_each(|_| _ = game.spawn(()));
    let registry = game.world().resource::<AppTypeRegistry>().clone();
    let mut server = game.world().resource::<AssetServer>().clone();
    let reader = WorldDeserializer { type_registry: &registry.read(), load_from_path: &mut server };
    let scene = reader.deserialize(&mut ron::Deserializer::from_str(text).unwrap()).unwrap();
    scene.write_to_world(game.world_mut(), &mut EntityHashMap::default()).unwrap();
    let sequence = game.world_mut().query_filtered::<Entity, With<SequencePlayer>>().single(game.world()).unwrap();
    let mut stage = Stage::around(game, sequence);
    wait_for_the_file(&mut stage);
    stage
}

/// Within a frame, different followers' events come in the order of Bevy's tables, which a scene does not keep.
fn in_order(stage: &mut Stage) -> Vec<(f64, String)> {
    let mut story = stage.story();
    story.sort_by(|one, other| one.1.cmp(&other.1));
    story
}

#[test]
fn a_scene_saved_in_mid_wave_carries_on_bit_for_bit_in_another_game() {
    let mut first = under_way();
    first.kill("scouts/0");
    let mut second = loaded(&saved(&mut first));
    for _ in 0..30 {
        first.step(0.37);
        second.step(0.37);
        assert_eq!((first.places(), in_order(&mut first)), (second.places(), in_order(&mut second)));
    }
    assert!(first.places().contains_key("divers/0") && first.errors().is_empty() && second.errors().is_empty());
}

#[test]
fn the_scene_that_a_release_saved_carries_on() {
    let mut played = under_way();
    let mut restored = loaded(&std::fs::read_to_string(in_project(SCENE)).unwrap());
    for _ in 0..30 {
        played.step(0.37);
        restored.step(0.37);
        let [told, retold] = [&mut played, &mut restored].map(in_order);
        assert_eq!(told.len(), retold.len());
        for ((time, what), (other_time, other)) in told.into_iter().zip(retold) {
            assert_eq!(what, other);
            close(time, other_time, 1e-6);
        }
        played.places().values().zip(restored.places().values()).for_each(|(&one, &other)| near(one, other, 1e-3));
    }
    let diver = played.who("divers/0");
    near(played.at(diver), [-200.0, 200.0], 1e-3);
}

#[test]
#[ignore = "writes the fixture of the present version, which must not change once that is released"]
fn write_fixtures() {
    let text: Vec<String> = saved(&mut under_way()).split_whitespace().map(String::from).collect();
    std::fs::write(in_project(SCENE), text.join(" ") + "\n").unwrap();
}

#[test]
fn a_damaged_player_is_refused() {
    let mut stage = under_way();
    let text = ron::to_string(&*stage.player()).unwrap();
    assert!(ron::from_str::<SequencePlayer>(&text).is_ok());
    for (good, bad) in [("speed:2.0", "speed:NaN"), ("settled:", "settled:9"), ("factor:2.0", "factor:0.0")] {
        assert!(ron::from_str::<SequencePlayer>(&text.replace(good, bad)).unwrap_err().to_string().contains("damaged"));
    }
}

#[test]
fn a_save_from_an_observer_loses_nothing_that_was_still_to_be_sent() {
    #[derive(Resource)]
    struct Checkpoint(String);
    let cues = r#"[(time: 1, name: "save"), (time: 1, name: "music")]"#;
    let mut stage = Stage::new(on_the_road(&format!("waves: [{}], cues: {cues}", bees("count: 0, start: 1.5"))));
    stage.add_observer(|cue: On<CueReached>, player: Single<&SequencePlayer>, mut commands: Commands| {
        if &*cue.name == "save" {
            commands.insert_resource(Checkpoint(ron::to_string(*player).unwrap()));
        }
    });
    stage.step(2.0);
    stage.told();
    *stage.player() = ron::from_str(&stage.world().resource::<Checkpoint>().0).unwrap();
    stage.step(0.1);
    assert_eq!(stage.told(), "1 cue music, 1.5 cleared bees, 1.5 end");
}
