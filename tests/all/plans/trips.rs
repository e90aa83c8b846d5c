use super::*;

fn on(run: &mut Run, shape: impl Into<Shape>, bundle: impl Bundle) -> Entity {
    let path = run.spawn(shape.into());
    run.spawn((Follows(path), bundle))
}

#[test]
fn it_stops_exactly_and_can_be_sent_back() {
    at_every_rate(|run| {
        let lift = on(run, floors(), (steady(), planned(Plan::new().go_to("c"))));
        run.expect(3.0, lift, |time| x(10.0 * time.min(2.0)));
        assert_eq!((run.at(lift).x, run.heard(lift).as_str()), (20.0, "0 1 2 arrive"));
        assert!(!run.playback(lift).has_plan());
        run.order(lift, Plan::new().go_to(Seek::Distance(3.0)).wait(0.5).go_to(Seek::KeyIndex(3)));
        run.expect(9.0, lift, |time| x((20.0 - 10.0 * (time - 3.0)).max(3.0).max(3.0 + 10.0 * (time - 5.2)).min(30.0)));
        // The path's end is a place like any other.
        assert_eq!(run.heard(lift), "1 arrive 1 2 3 arrive");
    });
}

#[test]
fn it_can_be_sent_elsewhere_on_the_way_or_told_to_play_on() {
    at_every_rate(|run| {
        let lift = on(run, floors(), (steady(), planned(Plan::new().go_to("d"))));
        run.until(1.5);
        run.order(lift, Plan::new().go_to("a").play_on());
        run.expect(7.0, lift, |time| x((10.0 * (time - 3.0).abs()).min(30.0)));
        assert_eq!(run.heard(lift), "0 1 1 0 arrive 1 2 3 lap finish");
    });
}

#[test]
fn it_keeps_the_holds_on_the_way_but_not_the_one_that_it_sets_off_from() {
    at_every_rate(|run| {
        let keys = lines([0.0, 10.0, 20.0].map(|at| Key::new(x(at)).with_hold(1.0)));
        let guard = on(run, keys, (steady(), planned(Plan::new().go_to(Seek::KeyIndex(2)).go_to(Seek::Progress(0.0)))));
        let out = |time: f64| 10.0 * (time.min(1.0) + (time - 2.0).clamp(0.0, 1.0));
        run.expect(7.0, guard, |time| x(out(time.min(6.0 - time).max(0.0))));
        assert_eq!(run.heard(guard), "0 1 2 arrive 1 0 arrive");
    });
}

#[test]
fn it_takes_the_short_way_round_whatever_its_motion_repeats() {
    for repeat in [Repeat::Once, Repeat::Loop, Repeat::PingPong, Repeat::Times(2)] {
        at_every_rate(|run| {
            let plan = Plan::new()
                .go_to(Seek::KeyIndex(3))
                .go_to(Seek::KeyIndex(0))
                .go_to(Trip::to(Seek::Distance(25.0)).forwards());
            let engine = on(run, square(), (steady().repeating(repeat), planned(plan)));
            let carriage = run.spawn(Behind::new(engine, 2.0));
            let distance = |time: f64| (10.0 * ((time - 1.0).abs() - 1.0)).min(25.0);
            run.expect_all(5.0, &[engine, carriage], |index, time| on_the_square(distance(time) - 2.0 * index as f64));
            assert_eq!(run.heard(engine), "0 3 arrive lap 0 arrive 1 2 arrive", "{repeat:?}");
        });
    }
}

#[test]
fn a_lift_speeds_up_and_brakes_within_its_limits() {
    at_every_rate(|run| {
        let to = |floor: &str| Plan::new().go_to(Trip::to(floor).with_limits(4.0, 2.0, 1.0));
        let lift = on(run, floors(), (FollowerPose::default(), Playback::default().paused()));
        run.until(1.0);
        run.order(lift, to("d"));
        // 4 to speed up, 18 at speed and 8 to brake.
        run.expect(5.0, lift, |time| x(accelerating(0.0, 0.0, &[[2.0, 2.0], [4.5, 0.0]], time - 1.0)));
        near(run.get::<FollowerPose>(lift).velocity, x(4.0), 1e-4);
        // At 12 it cannot stop for the floor at 10. It turns at 20, and the way back is too short for its top speed.
        run.order(lift, to("b"));
        let peak = (40.0_f64 / 3.0).sqrt();
        run.expect(16.0, lift, |time| {
            x(accelerating(12.0, 4.0, &[[4.0, -1.0], [peak / 2.0, -2.0], [peak, 1.0]], time - 5.0))
        });
        assert_eq!((run.at(lift).x, run.get::<FollowerPose>(lift).velocity), (10.0, Vec3::ZERO));
        assert_eq!(run.heard(lift), "0 1 2 1 arrive");
    });
}

#[test]
fn one_that_is_too_fast_slows_overshoots_and_never_leaves_the_path() {
    at_every_rate(|run| {
        let [slowed, overshot, cornered] = [(); 3].map(|()| on(run, floors(), steady()));
        run.until(0.5);
        run.order(slowed, Plan::new().go_to(Trip::to("d").with_limits(5.0, 1.0, 5.0)));
        run.order(overshot, Plan::new().go_to(Trip::to("b").with_limits(20.0, 5.0, 5.0)));
        run.order(cornered, Plan::new().go_to(Trip::to("d").with_limits(20.0, 1.0, 0.1)));
        let stages: [&[[f64; 2]]; 3] =
            [&[[1.0, -5.0], [3.0, 0.0], [1.0, -5.0]], &[[3.0, -5.0], [1.0, 5.0]], &[[5.0, -2.0]]];
        run.expect_all(7.0, &[slowed, overshot, cornered], |index, time| {
            x(accelerating(5.0, 10.0, stages[index], time - 0.5))
        });
    });
}

#[test]
fn asking_for_the_same_place_on_every_frame_changes_nothing() {
    at_every_rate(|run| {
        let plan = || Plan::new().go_to(Trip::to("c").with_limits(4.0, 2.0, 2.0));
        let lift = on(run, floors(), (steady().facing(Facing::Tangent2d).turning_around(), planned(plan())));
        run.each_frame(8.0, |game, time| {
            near(game.at(lift), x(accelerating(0.0, 0.0, &[[2.0, 2.0], [3.0, 0.0], [2.0, -2.0]], time)), 1e-4);
            assert_eq!(game.rotation(lift), Quat::IDENTITY);
            game.playback(lift).set_plan(plan());
        });
    });
}

#[test]
fn a_stretch_is_looped_or_patrolled() {
    at_every_rate(|run| {
        let looped = on(
            run,
            floors(),
            (steady(), planned(Plan::new().forever(Plan::new().seek("b").play_to(Seek::Distance(23.1234))))),
        );
        let patrol =
            on(run, floors(), (steady(), planned(Plan::new().seek("b").forever(Plan::new().go_to("d").go_to("b")))));
        let place = |index: usize, time: f64| {
            x([10.0 + (10.0 * time) % 13.1234, 30.0 - (10.0 * (time % 4.0) - 20.0).abs()][index])
        };
        run.expect_all(7.5, &[looped, patrol], place);
        assert_eq!(run.heard(patrol), "2 3 arrive 2 1 arrive 2 3 arrive 2");
        run.step(4e6 + 0.25);
        near(run.at(patrol), x(12.5), 1e-4);
    });
}

#[test]
fn an_observer_sends_it_on_from_the_very_instant() {
    at_every_rate(|run| {
        let lift = on(run, floors(), steady());
        run.entity(lift).observe(|key: On<KeyReached>, mut playback: Single<&mut Playback>, mut times: Local<u8>| {
            *times += u8::from(key.key == 2);
            if key.key == 2 && *times == 1 {
                playback.set_plan(Plan::new().go_to("c"));
            }
        });
        run.entity(lift).observe(|arrived: On<Arrived>, mut playback: Single<&mut Playback>| {
            if arrived.name.as_deref() == Some("c") {
                playback.extend_plan(Plan::new().wait(0.3).go_to("a"));
            }
        });
        run.expect(5.0, lift, |time| x((10.0 * time).min(20.0).min(43.0 - 10.0 * time).max(0.0)));
        assert_eq!(run.heard(lift), "0 1 2 arrive 1 0 arrive");
    });
}

#[test]
fn what_would_have_come_after_a_new_plan_reaches_no_message_reader() {
    let mut game = Game::new();
    let path = game.spawn(Shape::from(floors()));
    let unit = game.spawn((Follows(path), steady()));
    game.entity(unit).observe(|key: On<KeyReached>, mut playback: Single<&mut Playback>| {
        if key.key == 1 {
            playback.set_plan(Plan::new().stop());
        }
    });
    game.step(9.0);
    let keys: Vec<usize> =
        game.world().resource::<Messages<KeyReached>>().iter_current_update_messages().map(|key| key.key).collect();
    assert_eq!((keys, game.at(unit).x), (vec![0, 1], 10.0));
    assert!(game.world().resource::<Messages<Finished>>().is_empty() && !game.playback(unit).is_finished());
}

#[test]
fn observers_that_keep_each_other_busy_do_not_hang_the_frame() {
    let mut game = Game::new();
    let lift = game.on_line(planned(Plan::new().go_to(Seek::Progress(0.5))));
    game.entity(lift).observe(|_: On<Arrived>, mut playback: Single<&mut Playback>| {
        playback.set_plan(Plan::new().go_to(Seek::Progress(0.5)))
    });
    near(game.steps(3, 4.0).at(lift), x(5.0), 1e-5);
}

#[test]
fn a_trip_and_a_stop_go_with_their_key_through_an_edit() {
    for trip in [Trip::to(Seek::KeyIndex(2)), Trip::to(Seek::KeyIndex(2)).with_limits(10.0, 50.0, 50.0)] {
        let mut game = Game::new();
        let path = game.spawn(Shape::from(floors()));
        let lift = game.spawn((Follows(path), steady(), planned(Plan::new().go_to(trip))));
        let with_c_at = |at: f64| {
            let mut keys = floors();
            keys.keys[2].at.x = at;
            keys.keys.insert(0, Key::new(x(-10.0)).named("cellar"));
            Shape::from(keys)
        };
        game.step(0.5).entity(path).insert(with_c_at(25.0));
        assert_eq!(game.steps(40, 0.1).at(lift).x, 25.0);
        game.entity(path).insert(with_c_at(15.0));
        assert_eq!(game.steps(2, 0.1).at(lift).x, 15.0);
    }
}

#[test]
fn asking_again_keeps_a_hold_and_an_overshoot_is_no_jump() {
    at_every_rate(|run| {
        let keys = lines([Key::new(x(0.0)), Key::new(x(10.0)).with_hold(1.0), Key::new(x(20.0))]);
        let guard = on(run, keys, (steady(), planned(Plan::new().go_to(Seek::KeyIndex(2)))));
        run.each_frame(3.5, |game, time| {
            near(game.at(guard), x(10.0 * (time.min(1.0) + (time - 2.0).clamp(0.0, 1.0))), 1e-4);
            game.playback(guard).set_plan(Plan::new().go_to(Seek::KeyIndex(2)));
        });
    });
    let mut game = Game::new();
    let lift = game.on_line(Motion::new(Rule::Ease(EaseFunction::BackOut)).lasting(1.0));
    let before = game.step(0.6).at(lift);
    assert!(before.x > 10.5);
    game.playback(lift).set_plan(Plan::new().go_to(Trip::to(Seek::Progress(0.5)).with_limits(5.0, 9.0, 9.0)));
    near(game.step(1e-4).at(lift), before, 1e-3);
    near(game.step(9.0).at(lift), x(5.0), 0.0);
}
