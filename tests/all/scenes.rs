//! `bsn!`, prefabs, saved scenes and inspectors, with Bevy's own scene crates.

use crate::support::*;
use bevy::{
    ecs::entity::EntityHashMap,
    prelude::*,
    reflect::{ReflectRef, enums::DynamicEnum, serde::ReflectDeserializer, tuple::DynamicTuple},
    scene::ScenePlugin,
    world_serialization::{WorldSerializationPlugin, serde::WorldDeserializer},
};
use serde::de::DeserializeSeed;

fn game() -> Game {
    let file_path = in_project("assets").display().to_string();
    let assets = AssetPlugin { file_path, watch_for_changes_override: Some(false), ..default() };
    let mut game = Game::with((assets, ScenePlugin, WorldSerializationPlugin, KeypathPlugin::default()));
    game.register_type::<Name>().register_type::<ChildOf>().register_type::<Children>();
    game.register_type::<Transform>().register_type::<GlobalTransform>().register_type::<TransformTreeChanged>();
    game
}

fn named(game: &mut Game, name: &str) -> Entity {
    let world = game.world_mut();
    world.query::<(Entity, &Name)>().iter(world).find(|(_, own)| own.as_str() == name).unwrap().0
}

#[test]
#[cfg_attr(bevy_0_20, allow(deprecated, clippy::let_unit_value, reason = "only this syntax works in both"))]
fn a_level_can_be_written_in_bsn() {
    let mut game = game();
    let arch = Keyframes::through([[0.0, 5.0], [10.0, 5.0]]);
    let level = bsn_list![
        (#Road MotionPath Children [Keyframe, (Keyframe { hold: 1.0 } Transform::from_xyz(10.0, 0.0, 0.0))]),
        (#Arch Shape::Keyframes({ arch.clone() })),
        (#Eight PathHandle("paths/eight.path.ron")),
        (#Engine Follows(#Road) Motion { pace: Pace::Speed(10.0), facing: Facing::Tangent2d } Placement { above: 2.0 }),
        (#Carriage Behind { leader: #Engine, gap: 1.0 }),
        (#Van Behind::new(#Carriage, 1.0) LookAt::Point(Vec3::new(3.0, 9.0, 0.0))),
        (#Turret Follows(#Arch) Motion { facing: Facing::Fixed2d } LookAt::entity(#Engine)),
        (#Bee Follows(#Eight) MotionHandle("motions/curvature.motion.ron")),
    ];
    game.world_mut().spawn_scene_list(level).unwrap();
    let [engine, van, turret, bee] = ["Engine", "Van", "Turret", "Bee"].map(|name| named(&mut game, name));
    near(game.step(0.5).at(engine), [5.0, 0.0, 2.0], 1e-5);
    near(game.at(van), [3.0, 0.0], 1e-5);
    near(game.rotation(van) * Vec3::X, Vec3::Y, 1e-5);
    near(game.rotation(turret) * Vec3::X, Vec3::new(4.0, -5.0, 0.0).normalize(), 1e-5);
    game.wait_for(|game| game.get::<Playback>(bee).timetable().is_some());
}

/// A train on keys, and followers of a hand-built path, a shape and a file.
fn populate(world: &mut World, server: &AssetServer) {
    let keys = children![Keyframe::at(0.0, 0.0), Keyframe::at(4.0, 3.0).with_hold(0.3), Keyframe::at(10.0, 0.0)];
    let paths = [
        world.spawn((MotionPath::default(), keys)).id(),
        world.spawn(arc(10.0, 200.0)).id(),
        world.spawn((Shape::from(ring(5.0, 5)), Transform::from_xyz(1.0, 2.0, 3.0))).id(),
        world.spawn(PathHandle(server.load("paths/eight.path.ron"))).id(),
    ];
    let rule = Rule::Product(vec![Rule::curvature(0.5), Rule::Formula("1 + progress".into())]);
    let motion = Motion::new(rule).lasting(1.0).repeating(Repeat::PingPong).facing(Facing::Tangent2d);
    let followers = paths.map(|path| world.spawn((Follows(path), motion.clone(), FollowerPose::default())).id());
    world.entity_mut(followers[1]).insert((LookAt::Entity(followers[2]), Placement::offset(1.0, 0.0)));
    let carriage = world.spawn(Behind::new(followers[0], 1.5)).id();
    for (index, follower) in followers.into_iter().chain([carriage]).enumerate() {
        world.entity_mut(follower).insert(Name::new(index.to_string()));
    }
}

fn loaded(game: &mut Game) -> [Entity; 5] {
    game.wait_for(|game| {
        let world = game.world_mut();
        world.query::<&Playback>().iter(world).filter(|playback| playback.timetable().is_some()).count() == 5
    });
    ["0", "1", "2", "3", "4"].map(|name| named(game, name))
}

fn populated() -> Game {
    let mut game = game();
    let server = game.world().resource::<AssetServer>().clone();
    populate(game.world_mut(), &server);
    game
}

#[track_caller]
fn assert_they_go_on_alike(mut games: [Game; 2]) {
    let followers = games.each_mut().map(loaded);
    for seconds in [0.013, 0.4, 0.0, 0.27, 1.9, 0.05] {
        let [first, second] = [0, 1].map(|side| {
            let game = games[side].step(seconds);
            followers[side].map(|follower| (*game.get::<Transform>(follower), game.heard(follower)))
        });
        assert_eq!(first, second);
    }
}

#[test]
fn a_prefab_plays_as_what_it_was_made_from() {
    let (mut game, mut prefab) = (game(), World::new());
    populate(&mut prefab, game.world().resource::<AssetServer>());
    let prefab = game.world_mut().add_asset(WorldAsset::new(prefab));
    game.spawn((WorldAssetRoot(prefab), Transform::default()));
    assert_they_go_on_alike([populated(), game]);
}

#[test]
fn a_scene_saved_under_way_carries_on_bit_for_bit_in_another_game() {
    let (mut saved, mut fresh) = (populated(), game());
    let followers = loaded(&mut saved);
    saved.steps(5, 0.37);
    followers.iter().for_each(|&follower| drop(saved.heard(follower)));
    let registry = saved.world().resource::<AppTypeRegistry>().clone();
    let world = saved.world_mut();
    let entities: Vec<Entity> = world.query_filtered::<Entity, With<Transform>>().iter(world).collect();
    let scene = DynamicWorldBuilder::from_world(world, &registry.read()).extract_entities(entities.into_iter()).build();
    let text = scene.serialize(&registry.read()).unwrap();

    (0..7).for_each(|_| _ = fresh.spawn(()));
    let mut server = fresh.world().resource::<AssetServer>().clone();
    let reader = WorldDeserializer { type_registry: &registry.read(), load_from_path: &mut server };
    let scene = reader.deserialize(&mut ron::Deserializer::from_str(&text).unwrap()).unwrap();
    scene.write_to_world(fresh.world_mut(), &mut EntityHashMap::default()).unwrap();
    assert_they_go_on_alike([saved, fresh]);
}

#[test]
fn components_saved_in_version_1_load_and_carry_on() {
    let mut game = game();
    let text = std::fs::read_to_string(in_project("tests/formats-reflected/components.txt")).unwrap();
    let entities = [(); 5].map(|()| game.spawn(()));
    let [path, follower, keyed, key, driven] = entities;
    let registry = game.world().resource::<AppTypeRegistry>().clone();
    let registry = registry.read();
    assert_eq!(text.lines().count(), 6);
    for (line, entity) in text.lines().zip([path, follower, follower, keyed, key, driven]) {
        let value =
            ReflectDeserializer::new(&registry).deserialize(&mut ron::Deserializer::from_str(line).unwrap()).unwrap();
        let component =
            registry.get_type_data::<ReflectComponent>(value.get_represented_type_info().unwrap().type_id());
        component.unwrap().insert(&mut game.entity(entity), &*value, &registry);
    }
    assert!(game.get::<MotionPath>(keyed).closed && game.get::<Keyframe>(key).hold == 1.5);
    assert_eq!(*game.get::<DrivenDistance>(driven), DrivenDistance(3.0));

    // It was 3 s into the way back of a ping-pong.
    game.entity(follower).insert((Follows(path), Motion::default().repeating(Repeat::PingPong)));
    near(game.step(0.5).at(follower), [5.0, 0.0, 2.0], 1e-5);
    assert_eq!(game.step(3.0).heard(follower), "1 0 lap");
    assert_eq!((game.playback(follower).laps(), game.playback(follower).speed()), (2, 1.0));
}

#[test]
fn released_types_keep_the_paths_that_saved_scenes_name_them_by() {
    let registry = game().world().resource::<AppTypeRegistry>().clone();
    let modules = [
        ("plugin::keyframe", "MotionPath Keyframe"),
        ("plugin::assets", "PathHandle MotionHandle"),
        ("plugin::playback", "Playback"),
        ("plugin::follower", "Follows Followers Behind Trailers DrivenDistance Placement LookAt FollowerPose PoseOnly"),
        ("motion::settings", "Motion Pace Repeat"),
        ("motion::rule", "Rule CurvatureSource"),
        ("motion::facing", "Facing Forward"),
        ("shape", "Shape"),
        ("path::measured", "Path"),
    ];
    for (module, name) in
        modules.into_iter().flat_map(|(module, names)| names.split(' ').map(move |name| (module, name)))
    {
        assert!(registry.read().get_with_type_path(&format!("bevy_keypath::{module}::{name}")).is_some(), "{name}");
    }
    assert_eq!(Seek::type_path(), "bevy_keypath::plugin::playback::Seek");
    assert_eq!(Timetable::type_path(), "bevy_keypath::motion::timetable::Timetable");
}

#[test]
fn an_inspector_can_edit_a_rule_and_a_playback() {
    let mut game = game();
    let follower = game.on_line(Motion::new(Rule::accelerate(0.0, 1.0)).lasting(1.0));
    assert!(matches!(game.get::<Motion>(follower).rule.reflect_ref(), ReflectRef::Enum(_)));
    *game.step(0.0).edit::<Motion>(follower).path_mut::<f64>("rule.from").unwrap() = 1.0;
    near(game.step(0.3).at(follower), [3.0, 0.0], 1e-5);
    let mut fields = DynamicTuple::default();
    fields.insert(String::from("2 + 0 * x"));
    game.edit::<Motion>(follower).rule.apply(&DynamicEnum::new("Formula", fields));
    for (speed, x) in [(f64::NAN, 3.0), (f64::INFINITY, 3.0), (2.0, 5.0)] {
        *game.playback(follower).path_mut::<f64>("speed").unwrap() = speed;
        near(game.step(0.1).at(follower), [x, 0.0], 1e-5);
    }
}

#[test]
fn a_damaged_path_or_playback_is_refused_or_made_safe() {
    let mut random = fastrand::Rng::with_seed(70);
    let mut game = game();
    for _ in 0..150 {
        let path = random::shape(&mut random).build().unwrap();
        let copy: Path = ron::from_str(&ron::to_string(&path).unwrap()).unwrap();
        assert_eq!(
            (copy.marks(), copy.position(0.4 * path.length())),
            (path.marks(), path.position(0.4 * path.length()))
        );

        let entity = game.spawn(path.clone());
        let follower = game.spawn((Follows(entity), steady().repeating(Repeat::Loop)));
        if random.bool() {
            game.entity(follower).insert(DrivenDistance(3.0));
        }
        let texts = [ron::to_string(&path).unwrap(), ron::to_string(game.step(0.7).get::<Playback>(follower)).unwrap()];
        let [path, playback] = texts.map(|text| {
            let starts: Vec<usize> = text
                .match_indices([':', '('])
                .map(|(at, _)| at + 1)
                .filter(|&at| text.as_bytes()[at].is_ascii_digit())
                .collect();
            let start = *random.choice(&starts).unwrap();
            let end = start + text[start..].find([',', ')']).unwrap();
            let number = random.choice(["NaN", "inf", "-1", "0", "1e300", "9223372036854775807"]).unwrap();
            format!("{}{number}{}", &text[..start], &text[end..])
        });
        ron::from_str::<Path>(&path).into_iter().for_each(|path| _ = game.entity(entity).insert(path));
        ron::from_str::<Playback>(&playback)
            .into_iter()
            .for_each(|playback| _ = game.entity(follower).insert(playback));
        assert!(game.steps(2, 0.7).get::<Transform>(follower).is_finite());
        [follower, entity].into_iter().for_each(|entity| game.entity(entity).despawn());
    }
}
