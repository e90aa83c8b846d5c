//! Trains at junctions: backing, pushed carriages, lanes, rings and edits.

use super::*;

/// Along x to (100, 0), and then up.
fn corner(game: &mut Game) -> [Entity; 2] {
    [game.spawn(along_x(&[0.0, 90.0, 100.0])), game.spawn(polyline(&[[100.0, 0.0], [100.0, 10.0], [100.0, 300.0]]))]
}

fn round_the_corner(distance: f32) -> [f32; 3] {
    [distance.min(100.0), (distance - 100.0).max(0.0), 0.0]
}

#[test]
fn a_train_backs_through_a_junction_that_it_has_cleared() {
    for frames in [1, 7, 300] {
        let mut game = game_with_plans();
        let [first, second] = corner(&mut game);
        let plan = Plan::new().play_to_end().join(second).go_to(Seek::Distance(200.0)).go_to(Seek::Distance(5.0));
        let engine = game.spawn((Follows(first), speed(100.0), planned(plan)));
        let carriage = game.spawn(Behind::new(engine, 20.0));
        game.step(0.0).steps(frames, 3.5 / frames as f64).steps(frames, 2.0 / frames as f64);
        is_at(game.at(carriage), round_the_corner(85.0));
        assert_eq!(game.heard(carriage), "0 1 2 lap 0 1 1 0 2 1");
    }
}

#[test]
fn a_train_that_joins_in_mid_path_and_backs_stays_on_the_track() {
    // With room for it beyond the junction it stays on the main line, and otherwise it backs into the spur.
    for (goal, last_place) in [(50.0, [30.0, 0.0, 0.0]), (0.0, [20.0, 0.0, 0.0]), (105.0, [100.0, -15.0, 0.0])] {
        let mut game = game_with_plans();
        let (spur, main) = (game.spawn(polyline(&[[100.0, -60.0], [100.0, 0.0]])), game.spawn(along_x(&[0.0, 300.0])));
        let plan = Plan::new().play_to_end().join(main).go_to(Seek::Distance(200.0)).go_to(Seek::Distance(goal));
        let engine = game.spawn((Follows(spur), speed(60.0), planned(plan)));
        let carriage = game.spawn(Behind::new(engine, 20.0));
        game.step(0.0);
        for _ in 0..420 {
            assert!(longest_step(&mut game, carriage, 1) < 1.001);
            let place = game.at(carriage);
            assert!((place.x - 100.0).abs() < 1e-3 || (place.y.abs() < 1e-3 && place.x > -1e-3), "it is at {place}");
        }
        is_at(game.at(carriage), last_place);
    }
}

#[test]
fn a_carriage_ahead_of_its_engine_or_beside_the_track_takes_a_junction_without_a_step() {
    for (gap, side, wanted) in [(-15.0, 0.0, [100.0, 155.0, 0.0]), (15.0, 4.0, [104.0, 125.0, 0.0])] {
        let mut game = game_with_plans();
        let [first, second] = corner(&mut game);
        let engine = game.spawn((Follows(first), speed(60.0), planned(Plan::new().play_to_end().join(second))));
        let carriage = game.spawn((Behind::new(engine, gap), Placement::offset(side, 0.0), FollowerPose::default()));
        game.step(0.0);
        for _ in 0..240 {
            // It makes the step up over twice its length, at up to 0.75 of its speed.
            assert!(longest_step(&mut game, carriage, 1) < 2.1);
            assert!(!game.get::<FollowerPose>(carriage).has_jumped);
        }
        is_at(game.at(carriage), wanted);
    }
}

#[test]
fn an_engine_that_has_been_pushing_draws_its_carriages_through_a_junction() {
    let mut game = game_with_plans();
    let (road, siding) = (game.spawn(along_x(&[0.0, 200.0])), game.spawn(polyline(&[[100.0, 0.0], [100.0, 200.0]])));
    let plan = Plan::new().go_to(Seek::Distance(100.0)).join(siding);
    let engine = game.spawn((Follows(road), speed(60.0), planned(plan).starting_at(Seek::Distance(160.0))));
    let carriage = game.spawn(Behind::new(engine, 20.0));
    assert!(longest_step(game.step(0.0), carriage, 120) < 1.001);
    is_at(game.at(carriage), [100.0, 40.0, 0.0]);
}

#[test]
fn carriages_hear_keys_across_a_rings_seam_under_any_repeat() {
    for repeat in [Repeat::Once, Repeat::Times(2), Repeat::PingPong] {
        let mut game = game_with_plans();
        let square =
            Keyframes::through([[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0]]).with_spline(Spline::Linear);
        let ring = game.spawn(Shape::from(square.closed()));
        let engine = game.spawn((Follows(ring), steady().repeating(repeat)));
        let carriage = game.spawn(Behind::new(engine, 15.0));
        assert_eq!(game.step(0.0).steps(30, 0.1).heard(carriage), "3 0 1", "{repeat:?}");
    }
}

#[test]
fn carriages_hear_of_a_trip_that_turns_round_within_a_frame() {
    let mut game = game_with_plans();
    let road = game.spawn(along_x(&[0.0, 30.0, 100.0]));
    let plan = Plan::new().go_to(Seek::Distance(60.0)).go_to(Seek::Distance(20.0));
    let engine = game.spawn((Follows(road), speed(100.0), planned(plan)));
    let carriage = game.spawn(Behind::new(engine, 10.0));
    assert_eq!(game.step(0.0).step(2.0).heard(carriage), "0 1 1");
}

#[test]
fn a_carriage_goes_with_an_old_path_that_is_edited_or_moved() {
    let changes: [fn(&mut Game, Entity); 2] = [
        |game, path| _ = game.entity(path).insert(polyline(&[[0.0, 0.5], [90.0, 0.5], [100.0, 0.5]])),
        |game, path| game.edit::<Transform>(path).translation.y = 0.5,
    ];
    for change in changes {
        let mut game = game_with_plans();
        let [first, second] = corner(&mut game);
        let engine = game.spawn((Follows(first), speed(60.0), planned(Plan::new().play_to_end().join(second))));
        let carriage = game.spawn(Behind::new(engine, 40.0));
        change(game.step(0.0).steps(110, FRAME), first);
        is_at(game.step(FRAME).at(carriage), [71.0, 0.5, 0.0]);
        assert!(longest_step(&mut game, carriage, 69) < 1.4);
        is_at(game.at(carriage), round_the_corner(140.0));
        assert_eq!(game.heard(carriage), "0 1 2 lap 0 1");
    }
}

#[test]
fn a_snake_that_is_sent_elsewhere_on_every_frame_draws_its_tail_along_its_own_way() {
    let mut game = game_with_plans();
    let head = game.spawn((Transform::default(), speed(60.0), Playback::default()));
    let tail = game.spawn(Behind::new(head, 30.0));
    let mut way = Vec::new();
    for frame in 0..300 {
        let goal = game.at(head).truncate() + Vec2::from_angle(0.02 * frame as f32) * 200.0;
        game.playback(head).set_plan(Plan::new().go_through([goal]));
        way.push(game.step(FRAME).at(head));
        let to_segment = |pair: &[Vec3]| {
            let (along, from_start) = (pair[1] - pair[0], game.at(tail) - pair[0]);
            from_start.distance(along * (from_start.dot(along) / along.length_squared()).clamp(0.0, 1.0))
        };
        let miss = way.windows(2).map(to_segment).fold(f32::INFINITY, f32::min);
        assert!(frame < 40 || miss < 0.02, "in frame {frame} it is {miss} off the way");
    }
}

#[test]
fn a_carriage_added_to_a_train_under_way_hears_the_same_at_any_frame_rate() {
    for frames in [1, 50] {
        let mut game = game_with_plans();
        let road = game.spawn(along_x(&[0.0, 20.0, 50.0, 200.0]));
        let engine = game.spawn((Follows(road), speed(100.0)));
        let carriage = game.step(0.5).spawn(Behind::new(engine, 10.0));
        assert_eq!(game.steps(frames, 0.5 / frames as f64).heard(carriage), "2");
    }
}

#[test]
fn a_train_backs_out_of_its_sidings_the_way_that_it_came() {
    for (frames, repeat) in [(1, Repeat::Once), (7, Repeat::Loop), (300, Repeat::Once)] {
        let mut game = game_with_plans();
        let main = game.spawn(along_x(&[0.0, 70.0, 100.0, 300.0]));
        // The loop is shorter than the train, which thus stands on three paths as it passes.
        let spur = game.spawn(polyline(&[[100.0, 0.0], [100.0, 10.0], [100.0, 40.0]]));
        let siding = game.spawn(polyline(&[[100.0, 10.0], [200.0, 10.0]]));
        let way_in = Plan::new().go_to(Seek::KeyIndex(2)).join(spur).go_to(Seek::KeyIndex(1)).join(siding);
        let plan = way_in.go_to(Seek::Distance(60.0)).go_to(Seek::KeyIndex(0)).wait(1.0);
        let plan = plan.join(spur).go_to(Seek::KeyIndex(0)).join(main).go_to(Seek::Distance(50.0));
        let engine = game.spawn((Follows(main), speed(100.0).repeating(repeat), planned(plan)));
        let carriages = [5.0, 25.0].map(|gap| game.spawn((Behind::new(engine, gap), FollowerPose::default())));
        game.step(0.0).steps(frames, 3.0 / frames as f64);
        is_at(game.at(carriages[0]), [100.0, 5.0, 0.0]);
        is_at(game.at(carriages[1]), [85.0, 0.0, 0.0]);
        game.heard(carriages[1]);
        game.steps(frames, 0.35 / frames as f64);
        is_at(game.at(carriages[0]), [100.0, 0.0, 0.0]);
        is_at(game.at(carriages[1]), [80.0, 0.0, 0.0]);
        for _ in 0..frames {
            assert!(!game.step(1.0 / frames as f64).get::<FollowerPose>(carriages[1]).has_jumped);
        }
        is_at(game.at(carriages[0]), [45.0, 0.0, 0.0]);
        is_at(game.at(carriages[1]), [25.0, 0.0, 0.0]);
        assert_eq!(game.heard(carriages[1]), "1");
    }
}

#[test]
fn a_carriage_hears_every_key_after_a_path_that_it_has_left_is_despawned() {
    let mut game = game_with_plans();
    let (first, second) = (game.spawn(along_x(&[0.0, 100.0])), game.spawn(along_x(&[100.0, 300.0, 400.0, 900.0])));
    let engine = game.spawn((Follows(first), speed(100.0), planned(Plan::new().play_to_end().join(second))));
    let carriage = game.spawn(Behind::new(engine, 20.0));
    game.steps(150, FRAME).heard(carriage);
    game.entity(first).despawn();
    assert_eq!(game.steps(150, FRAME).heard(carriage), "1 2");
}

#[test]
fn carriages_that_are_pushed_back_past_the_first_waypoint_do_not_turn_up_at_the_last() {
    let mut game = game_with_plans();
    let plan = Plan::new().go_through([[60.0, 0.0]]).go_to(Seek::KeyIndex(0));
    let engine = game.spawn((Transform::default(), speed(60.0).repeating(Repeat::Loop), planned(plan)));
    let carriage = game.spawn(Behind::new(engine, 20.0));
    assert!(longest_step(game.step(0.0), carriage, 150) < 1.001);
    is_at(game.at(carriage), [-20.0, 0.0, 0.0]);
}
