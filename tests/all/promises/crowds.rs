//! What stays true although a frame looks only at what has changed.

use super::*;
use bevy::ecs::relationship::RelationshipTarget;

#[test]
fn followers_stay_in_order_whichever_are_despawned_or_moved_to_another_path() {
    let mut game = Game::new();
    let mut random = fastrand::Rng::with_seed(2);
    let [path, other] = [(); 2].map(|()| game.spawn(along_x(&[0.0, 10.0])));
    let mut wanted: Vec<Entity> = (0..300).map(|_| game.spawn(Follows(path))).collect();
    while wanted.len() > 1 {
        let leaver = wanted.remove(random.usize(..wanted.len()));
        match random.u8(..3) {
            0 => game.entity(leaver).despawn(),
            1 => _ = game.entity(leaver).insert(Follows(other)),
            _ => wanted.push(game.entity(leaver).insert(Follows(path)).id()),
        }
        let followers = game.get::<Followers>(path);
        let as_a_vec: &Vec<Entity> = followers.collection();
        assert_eq!(as_a_vec, &wanted);
        assert_eq!(followers.iter().next_back(), wanted.last().copied());
    }
    game.entity(wanted[0]).despawn();
    assert!(!game.entity(path).contains::<Followers>());
}

#[test]
fn each_of_many_resting_doors_goes_with_its_own_path_whatever_happens_to_the_others() {
    let mut game = Game::new();
    let mut random = fastrand::Rng::with_seed(3);
    let level = game.spawn(Transform::default());
    struct Door {
        path: Entity,
        first_key: Entity,
        follower: Entity,
        key_x: f32,
        is_key_enabled: bool,
        height: f32,
    }
    let spawn = |game: &mut Game| {
        let path = game.spawn(MotionPath::default());
        let keys = [0.0, 50.0, 90.0].map(|x| game.spawn((Keyframe::at(x, 0.0), ChildOf(path))));
        let follower = game.spawn((Follows(path), Playback::default().paused()));
        Door { path, first_key: keys[0], follower, key_x: 0.0, is_key_enabled: true, height: 0.0 }
    };
    let mut doors: Vec<Door> = (0..40).map(|_| spawn(&mut game)).collect();
    for _ in 0..200 {
        for _ in 0..random.usize(..4) {
            let door = &mut doors[random.usize(..40)];
            match random.u8(..6) {
                0 => {
                    door.key_x = -20.0 * random.f32();
                    game.edit::<Transform>(door.first_key).translation.x = door.key_x;
                }
                1 => {
                    door.is_key_enabled = false;
                    game.entity(door.first_key).insert(Disabled);
                }
                2 => {
                    door.is_key_enabled = true;
                    game.entity(door.first_key).remove::<Disabled>();
                }
                3 => {
                    door.height = f32::from(random.u8(..3));
                    game.edit::<Transform>(door.path).translation.y = door.height;
                }
                4 => _ = game.entity(door.path).remove::<Path>().insert(ChildOf(level)),
                _ => {
                    game.entity(door.path).despawn();
                    *door = spawn(&mut game);
                }
            }
        }
        game.step(FRAME);
        for door in &doors {
            is_at(game.at(door.follower), [if door.is_key_enabled { door.key_x } else { 50.0 }, door.height, 0.0]);
        }
    }
}
