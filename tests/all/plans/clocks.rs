use super::*;

#[test]
fn speed_changes_steadily_even_through_zero() {
    at_every_rate(|run| {
        let path = run.spawn(along_x(&[0.0, 12.0, 100.0]));
        let car = run.spawn((Follows(path), steady()));
        run.until(1.0);
        run.playback(car).change_speed(3.0, 2.0);
        run.expect(3.5, car, |time| x(accelerating(10.0, 10.0, &[[2.0, 10.0], [9.0, 0.0]], time - 1.0)));
        run.playback(car).change_speed(-1.0, 1.0);
        run.expect(6.0, car, |time| x(accelerating(65.0, 30.0, &[[1.0, -40.0], [9.0, 0.0]], time - 3.5)));
        assert_eq!((run.playback(car).speed(), run.heard(car).as_str()), (-1.0, "0 1"));
        run.playback(car).change_speed(5.0, 1.0);
        run.playback(car).set_speed(-1.0);
        run.expect(7.0, car, |time| x(60.0 - 10.0 * (time - 6.0)));
    });
}

#[test]
fn speed_changes_from_a_key_by_plan_or_by_observer_and_scales_a_trip() {
    at_every_rate(|run| {
        let path = run.spawn(Shape::from(floors()));
        let by_plan =
            run.spawn((Follows(path), steady(), planned(Plan::new().play_to("b").change_speed(0.5, 1.0).go_to("c"))));
        let by_observer = run.spawn((Follows(path), steady(), planned(Plan::new().go_to("c"))));
        run.entity(by_observer).observe(|key: On<KeyReached>, mut playbacks: Query<&mut Playback>| {
            if key.key == 1 {
                playbacks.get_mut(key.entity).unwrap().change_speed(0.5, 1.0);
            }
        });
        run.expect_all(4.0, &[by_plan, by_observer], |_, time| {
            x(accelerating(0.0, 10.0, &[[1.0, 0.0], [1.0, -5.0], [0.5, 0.0]], time))
        });
    });
}

#[test]
fn a_delay_comes_before_the_start_and_again_after_a_restart() {
    at_every_rate(|run| {
        let bullet = run.on_line((steady(), planned(Plan::new().wait(0.7))));
        run.expect(0.6, bullet, |_| x(0.0));
        assert_eq!(run.heard(bullet), "");
        run.expect(2.0, bullet, |time| x((10.0 * (time - 0.7)).clamp(0.0, 10.0)));
        run.playback(bullet).restart();
        run.expect(4.0, bullet, |time| x((10.0 * (time - 2.7)).clamp(0.0, 10.0)));
        assert_eq!(run.heard(bullet), "0 1 lap finish 0 1 lap finish");
    });
}

#[test]
fn a_counted_ping_pong_finishes_after_its_last_hold() {
    for (count, events) in [(1, "0 1 lap finish"), (2, "0 1 lap 0 lap finish"), (3, "0 1 lap 0 lap 1 lap finish")] {
        at_every_rate(|run| {
            let path = run.spawn(Shape::from(lines([0.0, 10.0].map(|at| Key::new(x(at)).with_hold(0.5)))));
            let motion = steady().repeating(Repeat::PingPongTimes(count));
            let [guard, mirror] = [1.0, -1.0]
                .map(|speed| run.spawn((Follows(path), motion.clone(), Playback::default().with_speed(speed))));
            let (carriage, end) = (run.spawn(Behind::new(guard, 1.0)), 1.5 * f64::from(count) + 0.5);
            let place = |time: f64| 10.0 * (((time % 3.0) - 0.5).clamp(0.0, 1.0) - ((time % 3.0) - 2.0).max(0.0));
            let all = |index: usize, time: f64| {
                x([place(time.min(end)), place((end - time).max(0.0)), place(time.min(end)) - 1.0][index])
            };
            run.expect_all(end - 0.01, &[guard, mirror, carriage], all);
            assert!(!run.playback(guard).is_finished());
            run.expect_all(end + 1.0, &[guard, mirror, carriage], all);
            assert_eq!(run.heard(guard), events);
            run.entity(path).insert(along_x(&[0.0, 20.0]));
            near(run.step(0.1).at(guard), x(20.0 * f64::from(count % 2)), 1e-5);
        });
    }
    refused(Motion::from_ron("(repeat: PingPongTimes(0))"), &["PingPongTimes(0)", "1 or more"]);
}

#[test]
fn real_time_goes_on_through_a_pause_on_any_schedule() {
    for plugin in [KeypathPlugin::default(), KeypathPlugin::default().in_schedule(FixedUpdate)] {
        for hertz in [Some(30.0), Some(144.0), None] {
            let run = &mut Run {
                game: Game::with(plugin.clone()),
                hertz,
                random: fastrand::Rng::with_seed(1),
                now: Duration::ZERO,
            };
            run.insert_resource(Time::<Fixed>::from_hz(64.0));
            let cursor = run.on_line((steady(), planned(Plan::new().wait(0.25)).on_real_time()));
            let (tail, enemy) = (run.spawn(Behind::new(cursor, 1.0)), run.on_line(steady()));
            run.world_mut().resource_mut::<Time<Virtual>>().pause();
            let place = |time: f64| (10.0 * (time - 0.25)).clamp(0.0, 10.0);
            run.expect_all(0.75, &[cursor, tail, enemy], |index, time| x([place(time), place(time) - 1.0, 0.0][index]));
            run.world_mut().resource_mut::<Time<Virtual>>().unpause();
            run.expect(1.5, cursor, |time| x(place(time)));
            assert_eq!(run.heard(cursor), "0 1 lap finish");
        }
    }
}

#[test]
fn elapsed_time_is_set_through_laps_and_plans_in_silence() {
    at_every_rate(|run| {
        let next = run.spawn(along_x(&[10.0, 110.0]));
        let looping = run.on_line(steady().repeating(Repeat::Loop));
        let travelling =
            run.on_line((steady(), planned(Plan::new().wait(1.0).play_to_end().change_speed(2.0, 0.0).join(next))));
        for (now, elapsed) in [(0.5, 3.25), (1.0, 0.5), (1.4, 2.55)] {
            run.until(now);
            for follower in [looping, travelling] {
                run.heard(follower);
                run.playback(follower).set_elapsed(elapsed);
            }
            let place = |index: usize, time: f64| {
                [10.0 * (time % 1.0), 10.0 * ((time - 1.0).max(0.0) + (time - 2.0).max(0.0))][index]
            };
            run.expect_all(now + 0.3, &[looping, travelling], |index, time| x(place(index, time - now + elapsed)));
            assert_eq!(
                (run.playback(looping).laps(), run.heard(looping) + &run.heard(travelling)),
                (elapsed as u64, String::new())
            );
        }
    });
}
