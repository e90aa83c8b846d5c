//! Carriages go where their engine went.

use super::*;

#[test]
fn a_carriage_stays_behind_on_a_track_that_was_drawn_the_other_way() {
    let mut game = game_with_plans();
    let (first, second) = (game.spawn(along_x(&[0.0, 100.0])), game.spawn(along_x(&[200.0, 100.0])));
    let plan = Plan::new().play_to_end().join(second).go_to(Seek::Progress(0.0));
    let engine = game.spawn((Follows(first), speed(10.0), planned(plan)));
    let carriage = game.spawn(Behind::new(engine, 12.0));
    is_at(game.steps(99, 0.1).at(carriage), [87.0, 0.0, 0.0]);
    is_at(game.steps(2, 0.1).at(engine), [101.0, 0.0, 0.0]);
    is_at(game.at(carriage), [89.0, 0.0, 0.0]);
}

#[test]
fn a_carriage_whose_leader_has_died_still_tells_its_distance() {
    let mut game = game_with_plans();
    let road = game.spawn(along_x(&[0.0, 1000.0]));
    let leader = game.spawn((Follows(road), speed(100.0)));
    let second = game.spawn(Behind::new(leader, 30.0));
    game.steps(20, 0.1).entity(leader).despawn();
    is_at(game.steps(2, 0.1).at(second), [170.0, 0.0, 0.0]);
    is_about(game.get::<Playback>(second).distance(), 170.0, 1e-3);
}

#[test]
fn being_behind_something_that_is_no_follower_either_moves_or_is_listed_as_a_fault() {
    let mut game = game_with_plans();
    let head = game.spawn(Transform::default());
    let segment = game.spawn(Behind::new(head, 20.0));
    for frame in 0..60 {
        game.entity(head).insert(Transform::from_xyz(3.0 * frame as f32, 0.0, 0.0));
        game.step(FRAME);
    }
    assert!(game.at(segment).x > 0.0 || !game.errors().is_empty(), "it stands still, and nothing says why");
}

#[test]
fn a_restarted_train_starts_as_it_did_the_first_time() {
    let mut game = game_with_plans();
    let path = game.spawn(along_x(&[0.0, 100.0]));
    let engine = game.spawn((Follows(path), speed(10.0).repeating(Repeat::Loop)));
    let carriage = game.spawn(Behind::new(engine, 5.0));
    is_at(game.step(0.1).at(carriage), [-4.0, 0.0, 0.0]);
    game.steps(12, 1.0).playback(engine).restart();
    is_at(game.step(0.1).at(carriage), [-4.0, 0.0, 0.0]);
}

#[test]
fn a_carriage_added_at_a_junction_goes_through_it_without_a_jump() {
    let mut game = game_with_plans();
    let (first, second) = (game.spawn(along_x(&[0.0, 100.0])), game.spawn(polyline(&[[100.0, 0.0], [100.0, 200.0]])));
    let engine = game.spawn((Follows(first), speed(60.0), planned(Plan::new().play_to_end().join(second))));
    let carriage = game.spawn(Behind::new(engine, 20.0));
    let last = game.steps(105, FRAME).spawn(Behind::new(carriage, 20.0));
    is_about(longest_step(game.step(FRAME), last, 60), 1.0, 0.1);
}

fn crosses_after_an_edit(edited: &[f64]) {
    let mut game = game_with_plans();
    let (first, second) = (game.spawn(along_x(&[0.0, 100.0])), game.spawn(along_x(&[100.0, 200.0])));
    let engine = game.spawn((Follows(first), speed(60.0), planned(Plan::new().play_to_end().join(second))));
    let carriage = game.spawn((Behind::new(engine, 40.0), FollowerPose::default()));
    game.steps(120, FRAME).entity(second).insert(along_x(edited));
    for _ in 0..60 {
        let step = longest_step(&mut game, carriage, 1);
        assert!(
            step < 2.0 || game.get::<FollowerPose>(carriage).has_jumped,
            "it moved {step} to {}",
            game.at(carriage)
        );
    }
}

#[test]
fn a_carriage_crosses_a_junction_steadily_after_the_next_path_is_edited() {
    crosses_after_an_edit(&[100.0, 200.0, 300.0]);
}

#[test]
fn a_carriage_does_not_jump_when_its_engine_changes_paths_during_a_glide() {
    let mut game = game_with_plans();
    let lanes = [0.0, 40.0, 80.0].map(|y| game.spawn(polyline(&[[0.0, y], [600.0, y]])));
    let engine = game.spawn((Follows(lanes[0]), speed(20.0)));
    let carriage = game.spawn(Behind::new(engine, 10.0));
    game.steps(60, FRAME).playback(engine).set_plan(Plan::new().join(lanes[1]));
    game.steps(70, FRAME).playback(engine).set_plan(Plan::new().join(lanes[2]));
    let step = longest_step(&mut game, carriage, 200);
    assert!(step < 2.0, "it moved {step} in a frame");
}

fn trail_stays_short(freeze: fn(&mut Game, Entity)) {
    let mut game = game_with_plans();
    let head = game.spawn((Transform::default(), speed(60.0), Playback::default()));
    game.spawn(Behind::new(head, 20.0));
    let size_after = |game: &mut Game, frames: usize| {
        for _ in 0..frames {
            game.playback(head).set_plan(Plan::new().go_through([[400.0, 0.0]]));
            game.step(FRAME);
        }
        ron::to_string(game.get::<Playback>(head)).unwrap().len()
    };
    let moving = size_after(&mut game, 100);
    freeze(&mut game, head);
    let standing = size_after(&mut game, 600);
    assert!(standing < 2 * moving, "its state grew from {moving} to {standing} bytes");
}

#[test]
fn a_standing_train_that_is_rerouted_on_every_frame_does_not_grow() {
    trail_stays_short(|game, _| game.world_mut().resource_mut::<Time<Virtual>>().pause());
}

#[test]
fn a_carriage_that_moves_steadily_reports_no_jump() {
    let mut game = game_with_plans();
    let ring = game.spawn(Shape::from(Helix::circle(50.0)));
    let playback = planned(Plan::new().go_to(Seek::Progress(0.2))).starting_at(Seek::Progress(0.8));
    let engine = game.spawn((Follows(ring), speed(60.0), playback));
    let carriage = game.spawn((Behind::new(engine, 10.0), FollowerPose::default()));
    assert_eq!(jumps(game.step(FRAME), carriage, 200), 0);
}

#[test]
fn a_carriages_keyed_rotation_has_no_step_at_a_hold() {
    let mut game = game_with_plans();
    let road = game.spawn(shape_of(
        "Keyframes(keys: [(at: (0, 0), rotation: 0), (at: (50, 0), hold: 2), (at: (100, 0), rotation: 90)])",
    ));
    let engine = game.spawn((Follows(road), speed(50.0).facing(Facing::Keyed2d)));
    let carriage = game.spawn(Behind::new(engine, 10.0));
    let headings: Vec<f32> = (0..240).map(|_| heading(game.step(FRAME), carriage)).collect();
    let turn = headings.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
    assert!(turn < 5.0, "it turned {turn} degrees in a frame");
}

#[test]
fn a_huge_gap_leaves_a_transform_made_of_numbers() {
    let mut game = game_with_plans();
    let road = game.spawn(along_x(&[0.0, 100.0]));
    let engine = game.spawn(Follows(road));
    let carriage = game.spawn(Behind::new(engine, 10.0));
    game.steps(2, FRAME).entity(carriage).insert(Behind::new(engine, 1e300));
    let transform = game.steps(2, FRAME).get::<Transform>(carriage);
    assert!(transform.is_finite(), "{transform:?}");
}

#[test]
fn a_pilot_beyond_the_last_waypoint_says_that_it_jumps_when_the_path_begins_to_loop() {
    let mut game = Game::new();
    let plan = Plan::new().go_through([[100.0, 0.0]]).wait(0.5).play_on();
    let engine = game.spawn((Transform::default(), speed(100.0).repeating(Repeat::Loop), planned(plan)));
    let pilot = game.spawn((Behind::new(engine, -10.0), FollowerPose::default()));
    is_at(game.step(0.0).step(1.4).at(pilot), [110.0, 0.0, 0.0]);
    is_at(game.step(0.2).at(pilot), [20.0, 0.0, 0.0]);
    assert!(game.get::<FollowerPose>(pilot).has_jumped);
}
