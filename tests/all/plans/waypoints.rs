use super::*;

fn paths(game: &mut Game) -> usize {
    game.world_mut().query::<&Path>().iter(game.world()).count()
}

fn send(game: &mut Game, unit: Entity, plan: Plan) {
    game.world_mut().commands().entity(unit).queue(plan);
    game.world_mut().flush();
}

#[test]
fn a_unit_sets_off_from_where_it_stands_and_its_path_is_cleaned_up() {
    at_every_rate(|run| {
        let parent = run.spawn(Transform::from_xyz(1.0, 1.0, 0.0));
        let unit = run.spawn((Transform::from_xyz(2.0, -1.0, 7.0), ChildOf(parent), steady().repeating(Repeat::Loop)));
        // The first point lies just behind it, and one comes twice.
        send(run, unit, Plan::new().go_through([[0.0, 0.0], [10.0, 0.0], [10.0, 0.0], [10.0, 10.0]]));
        run.expect(1.0, unit, |time| [(3.0 + 10.0 * time).min(10.0), (10.0 * time - 7.0).max(0.0), 7.0]);
        assert_eq!(paths(run), 1);
        run.expect(3.0, unit, |time| [10.0, (10.0 * time - 7.0).min(10.0), 7.0]);
        run.step(0.0);
        assert_eq!((run.heard(unit).as_str(), paths(run)), ("2 3 4 arrive", 0));

        run.edit::<Transform>(unit).translation.x = 49.0;
        send(run, unit, Plan::new().wait(0.5).go_through([[50.0, 0.0]]).go_through([[60.0, 0.0]]));
        run.expect(5.0, unit, |time| [(10.0 * time + 5.0).max(50.0), (45.0 - 10.0 * time).clamp(0.0, 10.0), 7.0]);
        assert_eq!(paths(run), 1);
        run.entity(unit).despawn();
        assert_eq!(paths(run), 0);
    });
}

#[test]
fn a_rounded_way_is_as_long_as_its_legs_and_arcs() {
    at_every_rate(|run| {
        let waypoints = Waypoints::new([[10.0, 0.0], [10.0, 10.0]]).with_spline(Spline::Rounded(4.0));
        let unit = run.spawn((Transform::IDENTITY, steady(), planned(Plan::new().go_through(waypoints))));
        run.expect(2.5, unit, |time| {
            let (distance, angle) = (10.0 * time, ((10.0 * time - 6.0) / 4.0).clamp(0.0, std::f64::consts::FRAC_PI_2));
            [
                distance.min(6.0) + 4.0 * angle.sin(),
                (4.0 - 4.0 * angle.cos() + (distance - 6.0 - 4.0 * angle).max(0.0)).min(10.0),
            ]
        });
    });
}

#[test]
fn it_keeps_its_velocity_when_it_is_sent_another_way() {
    at_every_rate(|run| {
        let unit = run.spawn((
            Transform::IDENTITY,
            steady().facing(Facing::Tangent2d),
            planned(Plan::new().go_through([x(50.0)])),
        ));
        run.until(1.0);
        run.order(unit, Plan::new().go_through(Waypoints::new([[10.0, 50.0]]).over(1.0)));
        run.expect(3.0, unit, |time| {
            let swing = 10.0 * (time - 1.0) * (2.0 - time).max(0.0).powi(2);
            [10.0 + swing, 10.0 * (time - 1.0) - swing]
        });
        assert_eq!(paths(run), 1);
    });
}

#[test]
fn under_limits_new_waypoints_go_on_from_its_speed() {
    at_every_rate(|run| {
        let to = |end: f64| Plan::new().go_through(Waypoints::new([x(end)]).with_limits(4.0, 2.0, 2.0));
        let unit = run.spawn((Transform::IDENTITY, planned(to(10.0))));
        let tail = run.spawn(Behind::new(unit, 1.5));
        let place = |index: usize, time: f64| {
            x(accelerating(-1.5 * index as f64, 0.0, &[[2.0, 2.0], [3.0, 0.0], [2.0, -2.0]], time))
        };
        for again in [1.0, 1.2, 2.2, 6.0] {
            run.expect_all(again, &[unit, tail], place);
            run.order(unit, to(20.0));
        }
        run.expect_all(8.0, &[unit, tail], place);
    });
}

#[test]
fn a_game_that_changes_follows_takes_over() {
    let mut game = Game::new();
    let road = game.spawn(polyline(&[[0.0, 5.0], [10.0, 5.0]]));
    let [moved, freed] =
        [(); 2].map(|()| game.spawn((Transform::IDENTITY, steady(), planned(Plan::new().go_through([x(50.0)])))));
    game.step(1.0).entity(moved).insert(Follows(road));
    game.entity(freed).remove::<Follows>();
    game.steps(2, 0.25);
    near(game.at(moved), [5.0, 5.0], 1e-5);
    near(game.at(freed), x(10.0), 1e-5);
    assert_eq!((paths(&mut game), game.errors().len()), (1, 0));
}

#[test]
fn a_copy_gets_a_path_of_its_own_and_finished_waypoints_can_be_rolled_back() {
    let mut game = Game::new();
    let unit = game.spawn((Transform::IDENTITY, steady(), planned(Plan::new().go_through([x(20.0)]))));
    let saved = ron::to_string(game.step(0.5).get::<Playback>(unit)).unwrap();
    let copy = game.entity(unit).clone_and_spawn();
    game.step(0.25).entity(unit).despawn();
    near(game.step(0.25).at(copy), x(10.0), 1e-5);
    assert_eq!(paths(game.steps(3, 1.0)), 0);
    *game.playback(copy) = ron::from_str(&saved).unwrap();
    near(game.step(0.25).at(copy), x(7.5), 1e-5);
}

#[test]
fn an_offset_is_not_added_again_with_each_list_of_waypoints() {
    let mut game = Game::new();
    let unit = game.spawn((
        Transform::from_xyz(0.0, 0.0, 5.0),
        steady().facing(Facing::Tangent2d),
        Placement::offset(2.0, 1.0),
    ));
    for goal in [10.0, 10.0, 20.0, 20.0, 20.0] {
        send(&mut game, unit, Plan::new().go_through([x(goal)]));
        near(game.steps(4, 0.5).at(unit), [goal, -2.0, 5.0], 1e-5);
    }
}
