use super::*;

/// A line along x with a junction at 10, and a branch that goes up from there in a space of its own.
fn points(game: &mut Game) -> [Entity; 2] {
    let branch = lines([Key::new(x(0.0)).named("b"), Key::new(x(2.0)), Key::new(x(50.0))]);
    let place = Transform::from_xyz(10.0, 0.0, 0.0).with_rotation(Quat::from_rotation_z(std::f32::consts::FRAC_PI_2));
    [game.spawn(Shape::from(floors())), game.spawn((Shape::from(branch), place))]
}

fn up_the_branch(distance: f64) -> [f64; 2] {
    [distance.min(10.0), (distance - 10.0).max(0.0)]
}

#[test]
fn the_rest_of_the_frame_is_kept_over_two_paths() {
    for is_chosen_ahead in [true, false] {
        let mut game = Game::new();
        let next = game.spawn(along_x(&[10.0, 40.0]));
        let car = game.on_line((
            steady(),
            planned(if is_chosen_ahead { Plan::new().play_to_end().join(next) } else { Plan::new() }),
        ));
        game.entity(car).observe(move |_: On<Finished>, mut playback: Single<&mut Playback>| {
            playback.set_plan(Plan::new().join(next))
        });
        near(game.steps(10, 0.24).at(car), x(24.0), 1e-5);
        assert_eq!(
            (game.get::<Follows>(car).0, game.heard(car).as_str()),
            (next, if is_chosen_ahead { "0 1 lap 0" } else { "0 1 lap finish 0" })
        );
    }
}

#[test]
fn a_train_turns_off_at_a_junction_chosen_ahead_or_on_the_spot() {
    for is_chosen_ahead in [true, false] {
        at_every_rate(|run| {
            let [line, branch] = points(run);
            let engine = run.spawn((
                Follows(line),
                steady(),
                planned(if is_chosen_ahead { Plan::new().play_to("b").join(branch) } else { Plan::new() }),
            ));
            run.entity(engine).observe(move |key: On<KeyReached>, mut commands: Commands| {
                if key.name.as_deref() == Some("b") && !is_chosen_ahead {
                    commands.entity(key.entity).queue(Plan::new().join(branch));
                }
            });
            let first = run.spawn(Behind::new(engine, 0.5));
            let last = run.spawn(Behind::new(first, 7.0));
            let seat = run.spawn((Shape::from(lines([x(0.0), x(1e-5)].map(Key::new))), ChildOf(last)));
            let rider = run.spawn(Follows(seat));
            run.step(0.0);
            let gaps = [0.0, 0.5, 7.5, 7.5];
            run.expect_all(3.0, &[engine, first, last, rider], |index, time| up_the_branch(10.0 * time - gaps[index]));
            // The junction has one name on both paths, so it is reported once.
            assert_eq!([engine, first, last].map(|member| run.heard(member)), ["0 1 1"; 3]);
        });
    }
}

#[test]
fn one_long_frame_takes_a_train_over_many_short_paths() {
    at_every_rate(|run| {
        let pieces: Vec<Entity> =
            (0..30).map(|piece| run.spawn(along_x(&[f64::from(piece), f64::from(piece + 1)]))).collect();
        let plan = pieces[1..].iter().fold(Plan::new(), |plan, &piece| plan.play_to_end().join(piece));
        let engine = run.spawn((Follows(pieces[0]), steady(), planned(plan)));
        let carriage = run.spawn(Behind::new(engine, 4.25));
        run.step(0.0);
        run.expect_all(3.5, &[engine, carriage], |index, time| x((10.0 * time).min(30.0) - 4.25 * index as f64));
        assert_eq!(run.heard(engine), "0 1 lap ".repeat(30) + "finish");
        assert_eq!(run.heard(carriage), "0 1 lap ".repeat(25) + "0");
    });
}

#[test]
fn a_train_that_stops_on_the_points_can_back_out() {
    at_every_rate(|run| {
        let [line, branch] = points(run);
        let plan = Plan::new().play_to("b").join(branch).go_to(Seek::Distance(5.0)).go_to(Seek::Distance(1.0));
        let engine = run.spawn((Follows(line), steady(), planned(plan)));
        let [near, far] = [3.0, 8.0].map(|gap| run.spawn(Behind::new(engine, gap)));
        let distance = |time: f64| (10.0 * time).min((30.0 - 10.0 * time).max(11.0));
        run.expect_all(2.5, &[engine, near, far], |index, time| up_the_branch(distance(time) - [0.0, 3.0, 8.0][index]));
    });
}

#[test]
fn an_observer_can_spawn_the_next_path_and_the_next() {
    at_every_rate(|run| {
        let runner = run.on_line(steady());
        run.entity(runner).observe(|end: On<Finished>, mut commands: Commands, mut laid: Local<f32>| {
            *laid += 10.0;
            let next = commands.spawn((along_x(&[0.0, 10.0]), Transform::from_xyz(*laid, 0.0, 0.0))).id();
            commands.entity(end.entity).queue(Plan::new().join(next));
        });
        run.expect(6.5, runner, |time| x(10.0 * time));
    });
}

#[test]
fn it_merges_into_the_middle_of_a_loop_and_goes_round_for_a_junction_that_it_has_passed() {
    at_every_rate(|run| {
        let (ring, spur) = (run.spawn(square()), run.spawn(polyline(&[[15.0, -5.0], [15.0, 5.0], [10.0, 5.0]])));
        let exit = run.spawn(along_x(&[10.0, 99.0]));
        let plan = Plan::new().play_to_end().join(ring).play_to(Seek::KeyIndex(1)).join(exit);
        let car = run.spawn((Follows(spur), steady().repeating(Repeat::Loop), planned(plan)));
        run.until(1.5);
        run.expect(6.0, car, |time| if time < 5.0 { on_the_square(10.0 * time) } else { x(10.0 * time - 40.0) });
    });
}

#[test]
fn it_joins_from_anywhere_with_no_step_in_place_velocity_or_rotation() {
    at_every_rate(|run| {
        let path = run.spawn((along_x(&[0.0, 50.0]), Transform::from_scale(Vec3::splat(2.0))));
        let join = Join::path(path).at(Seek::Distance(5.0)).over(2.0).with_velocity([0.0, 8.0]);
        let start = Transform::from_xyz(-6.0, 12.0, 0.0).with_rotation(Quat::from_rotation_z(2.0));
        let ship = run.spawn((
            start,
            speed(5.0).facing(Facing::Tangent2d),
            FollowerPose::default(),
            planned(Plan::new().join(join)),
        ));
        // The cubic from its place and velocity to those that the path has two seconds on.
        let [from, to, leaving, coming] = [[-6.0, 12.0], [30.0, 0.0], [0.0, 16.0], [20.0, 0.0]].map(DVec2::from);
        let curve = kurbo::CubicBez::new(
            <(f64, f64)>::from(from),
            (from + leaving / 3.0).into(),
            (to - coming / 3.0).into(),
            to.into(),
        );
        run.each_frame(3.0, |game, time| {
            use kurbo::{ParamCurve, ParamCurveDeriv};
            let share = (time / 2.0).min(1.0);
            let (place, slope) = (curve.eval(share), curve.deriv().eval(share));
            near(game.at(ship), [place.x + 10.0 * (time - 2.0).max(0.0), place.y], 2e-4);
            near(game.get::<FollowerPose>(ship).velocity, [slope.x / 2.0, slope.y / 2.0], 2e-3);
            let angle = 2.0 * (1.0 - share * share * (3.0 - 2.0 * share));
            near(game.rotation(ship) * Vec3::X, DVec2::from_angle(angle), 2e-3);
        });
    });
}

#[test]
fn a_change_of_lane_is_smooth_for_a_whole_train() {
    at_every_rate(|run| {
        let [slow, fast] = [0.0, 4.0].map(|y| run.spawn(polyline(&[[0.0, y], [100.0, y]])));
        let engine = run.spawn((
            Follows(slow),
            steady(),
            planned(Plan::new().play_to(Seek::Distance(10.0)).join(Join::path(fast).over(1.0))),
        ));
        let carriage = run.spawn(Behind::new(engine, 3.0));
        run.expect_all(3.0, &[engine, carriage], |index, time| {
            let along = 10.0 * time - 3.0 * index as f64;
            let share = (along / 10.0 - 1.0).clamp(0.0, 1.0);
            [along, 4.0 * share * share * (3.0 - 2.0 * share)]
        });
    });
}

#[test]
fn a_gap_between_two_paths_is_no_jump_unless_it_is_asked_for() {
    let mut game = Game::new();
    let next = game.spawn(polyline(&[[11.0, 1.0], [40.0, 1.0]]));
    let [glides, jumps] = [Join::path(next), Join::path(next).over(0.0)]
        .map(|join| game.on_line((steady(), planned(Plan::new().play_to_end().join(join)))));
    game.step(1.001);
    near(game.at(glides), x(10.01), 1e-3);
    near(game.at(jumps), [11.01, 1.0], 1e-4);
    near(game.step(1.0).at(glides), [21.01, 1.0], 1e-4);
}

#[test]
fn restoring_the_state_alone_takes_a_train_back_through_a_junction() {
    let through_text = |playback: &Playback| ron::from_str(&ron::to_string(playback).unwrap()).unwrap();
    for copy in [Playback::clone, through_text] {
        for frames_before in [2, 5, 9] {
            let mut game = Game::new();
            let [line, branch] = points(&mut game);
            let engine = game.spawn((Follows(line), steady()));
            game.entity(engine).observe(move |key: On<KeyReached>, mut commands: Commands| {
                if key.name.is_some() && key.key == 1 {
                    let stop = Trip::to(Seek::Distance(20.0)).with_limits(8.0, 5.0, 5.0);
                    commands
                        .entity(key.entity)
                        .queue(Plan::new().join(Join::path(branch).over(0.5)).go_to(stop).go_through([[30.0, 30.0]]));
                }
            });
            let train = [engine, game.spawn(Behind::new(engine, 6.0))];
            game.steps(frames_before, 0.23);
            let saved = train.map(|member| copy(game.get(member)));
            let mut replay = || {
                for (member, saved) in train.into_iter().zip(&saved) {
                    game.heard(member);
                    *game.playback(member) = saved.clone();
                }
                let mut frame = |_| {
                    game.step(0.23);
                    train.map(|member| (game.at(member), game.heard(member)))
                };
                (0..35).map(&mut frame).collect::<Vec<_>>()
            };
            let first = replay();
            assert_eq!((first[34][0].0, &first), (Vec3::new(30.0, 30.0, 0.0), &replay()));
        }
    }
}

#[test]
fn a_train_that_has_backed_up_draws_its_carriages_through_and_none_of_them_finishes() {
    at_every_rate(|run| {
        let [line, branch] = points(run);
        let engine = run.spawn((
            Follows(line),
            steady(),
            planned(Plan::new().go_to("b").go_to("a").go_to("c").go_to("b").join(branch)),
        ));
        let carriage = run.spawn(Behind::new(engine, 3.0));
        let distance = |time: f64| {
            10.0 * if time < 2.0 {
                1.0 - (time - 1.0).abs()
            } else {
                ((time - 5.0).abs() + 1.0).min(time - 2.0).max(time - 4.0)
            }
        };
        run.expect_all(7.0, &[engine, carriage], |index, time| {
            let along = distance(time) - 3.0 * index as f64;
            if time < 5.0 { x(along) } else { up_the_branch(along) }
        });
        assert!(!run.heard(carriage).contains("finish"));
    });
}

#[test]
fn an_engines_offset_does_not_take_its_carriages_off_the_rails() {
    at_every_rate(|run| {
        let [line, branch] = points(run);
        let engine = run.spawn((
            Follows(line),
            steady(),
            Placement::offset(1.0, 0.0),
            planned(Plan::new().play_to("b").join(branch)),
        ));
        let carriage = run.spawn(Behind::new(engine, 3.0));
        run.expect(2.5, carriage, |time| up_the_branch(10.0 * time - 3.0));
    });
}
