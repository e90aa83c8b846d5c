//! States that a release saved load whole, and carry on as they did in that release.

pub mod stages;

use crate::support::*;
use bevy::{
    ecs::entity::{EntityHashMap, MapEntities},
    prelude::*,
    world_serialization::serde::WorldDeserializer,
};
use serde::de::DeserializeSeed;
use stages::{FRAMES_AFTER, Fixture, Member, Scenery, Stage, stages};

fn text_of(file: &str) -> String {
    std::fs::read_to_string(in_project("tests/formats-reflected").join(file)).unwrap()
}

fn from_text(member: &Member) -> Playback {
    ron::from_str(&member.ron).unwrap()
}

fn from_binary(member: &Member) -> Playback {
    let byte = |digits: &[u8]| u8::from_str_radix(str::from_utf8(digits).unwrap(), 16).unwrap();
    let bytes: Vec<u8> = member.binary.as_bytes().chunks(2).map(byte).collect();
    let (playback, rest) = postcard::take_from_bytes(&bytes).unwrap();
    assert!(rest.is_empty());
    playback
}

/// A state that is saved again before its first step must lose nothing either.
fn from_text_and_through_binary(member: &Member) -> Playback {
    postcard::from_bytes(&postcard::to_allocvec(&from_text(member)).unwrap()).unwrap()
}

fn carries_on(fixture: &Fixture, load: fn(&Member) -> Playback) {
    let mut game = Game::new();
    game.hear_plans();
    let scenery = Scenery::new(&mut game);
    let stage = stages(scenery).into_iter().find(|stage| stage.name == fixture.name).unwrap();
    let mut map: EntityHashMap<Entity> =
        fixture.scenery.map(Entity::from_bits).into_iter().zip(scenery.entities()).collect();
    let mut train = Vec::new();
    for member in &fixture.members {
        let mut playback = load(member);
        playback.map_entities(&mut map);
        train.push(game.spawn((playback, Transform::from_translation(member.place.into()))));
    }
    game.entity(train[0]).insert(stage.motion());
    if let Some(path) = fixture.follows {
        game.entity(train[0]).insert(Follows(scenery.entities()[path]));
    }
    if let Some(gap) = stage.gap {
        game.entity(train[1]).insert(Behind::new(train[0], gap));
    }
    for (frame, seconds) in FRAMES_AFTER.into_iter().enumerate() {
        game.step(seconds);
        for (&entity, member) in train.iter().zip(&fixture.members) {
            let (found, wanted) = (game.at(entity), Vec3::from(member.places_after[frame]));
            assert!(found.distance(wanted) < 1e-3, "{}, frame {frame}: {found} is not {wanted}", fixture.name);
        }
    }
    for (&entity, member) in train.iter().zip(&fixture.members) {
        assert_eq!(game.heard(entity), member.heard_after, "{}", fixture.name);
    }
}

#[test]
fn every_kind_of_step_that_a_release_saved_carries_on() {
    for file in ["playbacks-2.txt", "playbacks-3.txt"] {
        let fixtures: Vec<Fixture> = text_of(file).lines().map(|line| ron::from_str(line).unwrap()).collect();
        assert_eq!(fixtures.len(), 23);
        for fixture in &fixtures {
            for load in [from_text, from_binary, from_text_and_through_binary] {
                carries_on(fixture, load);
            }
        }
    }
}

/// Plays a stage up to the moment at which it is saved, and returns its train.
fn play_stage(game: &mut Game, scenery: Scenery, stage: &Stage) -> Vec<Entity> {
    let engine = game.spawn((Follows(scenery.road), stage.motion(), stage.playback.clone()));
    let carriage = stage.gap.map(|gap| game.spawn(Behind::new(engine, gap)));
    game.step(0.0).steps(10, stage.seconds / 10.0);
    (stage.last_order)(&mut game.playback(engine));
    [engine].into_iter().chain(carriage).collect()
}

#[test]
#[ignore = "writes the fixtures of the present version, which must not change once that is released"]
fn write_fixtures() {
    let mut text = String::new();
    for index in 0..stages(Scenery::new(&mut Game::new())).len() {
        let mut game = Game::new();
        game.hear_plans();
        let scenery = Scenery::new(&mut game);
        let stage = stages(scenery).swap_remove(index);
        let train = play_stage(&mut game, scenery, &stage);
        let path = game.world().get::<Follows>(train[0]).map(|follows| follows.0);
        let follows = scenery.entities().iter().position(|&entity| Some(entity) == path);
        let member = |&entity: &Entity| {
            game.heard(entity);
            let playback = game.get::<Playback>(entity);
            Member {
                ron: ron::to_string(playback).unwrap(),
                binary: postcard::to_allocvec(playback).unwrap().iter().map(|byte| format!("{byte:02x}")).collect(),
                place: game.at(entity).into(),
                places_after: Vec::new(),
                heard_after: String::new(),
            }
        };
        let mut members: Vec<Member> = train.iter().map(member).collect();
        for seconds in FRAMES_AFTER {
            game.step(seconds);
            members
                .iter_mut()
                .zip(&train)
                .for_each(|(member, &entity)| member.places_after.push(game.at(entity).into()));
        }
        members.iter_mut().zip(&train).for_each(|(member, &entity)| member.heard_after = game.heard(entity));
        let fixture =
            Fixture { name: stage.name.into(), scenery: scenery.entities().map(Entity::to_bits), follows, members };
        text += &(ron::to_string(&fixture).unwrap() + "\n");
    }
    std::fs::write(in_project("tests/formats-reflected/playbacks-3.txt"), text).unwrap();
}

#[test]
fn every_kind_of_step_carries_on_bit_for_bit_through_text_and_binary() {
    let copies: [fn(&Playback) -> Playback; 3] = [
        Playback::clone,
        |playback| ron::from_str(&ron::to_string(playback).unwrap()).unwrap(),
        |playback| postcard::from_bytes(&postcard::to_allocvec(playback).unwrap()).unwrap(),
    ];
    for index in 0..stages(Scenery::new(&mut Game::new())).len() {
        let [cloned, text, binary] = copies.map(|copy| {
            let mut game = Game::new();
            game.hear_plans();
            let scenery = Scenery::new(&mut game);
            let stage = stages(scenery).swap_remove(index);
            let train = play_stage(&mut game, scenery, &stage);
            let mut record = Vec::new();
            for seconds in FRAMES_AFTER {
                for &member in &train {
                    *game.playback(member) = copy(game.get(member));
                }
                game.step(seconds);
                record.extend(train.iter().map(|&member| (*game.get::<Transform>(member), game.heard(member))));
            }
            (stage.name, record)
        });
        assert_eq!(text, cloned);
        assert_eq!(binary, cloned);
    }
}

#[test]
fn a_scene_that_was_saved_in_version_2_carries_on() {
    let mut game = Game::with((AssetPlugin::default(), KeypathPlugin::default()));
    game.register_type::<Name>().register_type::<Transform>();
    let registry = game.world().resource::<AppTypeRegistry>().clone();
    let mut server = game.world().resource::<AssetServer>().clone();
    let reader = WorldDeserializer { type_registry: &registry.read(), load_from_path: &mut server };
    let scene = reader.deserialize(&mut ron::Deserializer::from_str(&text_of("scene-2.txt")).unwrap()).unwrap();
    scene.write_to_world(game.world_mut(), &mut EntityHashMap::default()).unwrap();

    // All were 1.2 s on their way at 10 a second, and the train was astride a junction.
    game.step(0.1);
    for (name, place) in [("engine", [13.0, 0.0]), ("carriage", [8.0, 0.0]), ("unit", [0.0, 13.0])] {
        let world = game.world_mut();
        let (entity, _) = world.query::<(Entity, &Name)>().iter(world).find(|(_, own)| own.as_str() == name).unwrap();
        near(game.at(entity), place, 1e-4);
    }
}
