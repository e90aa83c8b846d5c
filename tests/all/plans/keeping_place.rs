use super::*;

fn keeping() -> Playback {
    Playback::default().keeping_place()
}

#[test]
fn appending_a_key_leaves_it_where_it_is_and_one_that_had_finished_goes_on() {
    at_every_rate(|run| {
        let path = run.spawn(along_x(&[0.0, 10.0]));
        let [sharing, keeper] =
            [Playback::default(), keeping()].map(|playback| run.spawn((Follows(path), steady(), playback)));
        run.until(0.8);
        run.entity(path).insert(along_x(&[0.0, 10.0, 20.0]));
        run.expect_all(2.5, &[sharing, keeper], |index, time| x((10.0 * time + [8.0, 0.0][index]).min(20.0)));
        run.entity(path).insert(along_x(&[-5.0, 0.0, 10.0, 20.0, 30.0]));
        run.expect(4.0, keeper, |time| x((10.0 * time - 5.0).min(30.0)));
        assert_eq!(run.heard(keeper), "0 1 2 lap finish 4 lap finish");
    });
}

#[test]
fn an_endless_runner_appends_and_drops_keys_for_ever() {
    for as_entities in [true, false] {
        at_every_rate(|run| {
            let corner = |index: u32| [f64::from(index.div_ceil(2)) * 10.0, f64::from(index / 2) * 10.0];
            let path = run.spawn(MotionPath::default().with_spline(Spline::Linear));
            let runner = run.spawn((Follows(path), steady(), keeping()));
            let carriage = run.spawn(Behind::new(runner, 4.0));
            let (mut laid, mut sizes) = (0..0, Vec::new());
            let mut lay = |game: &mut Game, passed: u32| {
                let wanted = passed.saturating_sub(1)..passed + 4;
                if as_entities {
                    for _ in laid.start..wanted.start {
                        let first = game.key(path, 0);
                        game.entity(first).despawn();
                    }
                    (laid.end..wanted.end)
                        .for_each(|index| _ = game.spawn((Keyframe::at_point(corner(index)), ChildOf(path))));
                } else {
                    game.entity(path).insert(polyline(&wanted.clone().map(corner).collect::<Vec<_>>()));
                }
                laid = wanted;
            };
            lay(run, 0);
            run.step(0.0);
            run.each_frame(20.5, |game, time| {
                for (follower, time) in [(runner, time), (carriage, time - 0.4)] {
                    let [from, to] = [0, 1].map(|next| DVec2::from(corner(time as u32 + next)));
                    near(game.at(follower), from.lerp(to, time - f64::from(time as u32)), 1e-3);
                }
                lay(game, time as u32);
                sizes.push(ron::to_string(game.get::<Playback>(runner)).unwrap().len());
            });
            assert_eq!([runner, carriage].map(|follower| run.heard(follower).split(' ').count()), [21, 21]);
            assert!(sizes[sizes.len() - 1] < sizes[sizes.len() / 4] + 200);
        });
    }
}

#[test]
fn it_glides_after_a_curve_that_an_edit_has_moved_from_under_it() {
    let mut game = Game::new();
    let points = [[0.0, 0.0], [10.0, 5.0], [20.0, 0.0], [20.0, 9.0]];
    let path = game.spawn(Shape::from(Keyframes::through(points[..3].iter().copied())));
    let runner = game.spawn((Follows(path), steady(), keeping()));
    let before = game.step(1.7).at(runner);
    assert!(through(&points).nearest(before.as_dvec3()).position.distance(before.as_dvec3()) > 0.5);
    game.entity(path).insert(Shape::from(Keyframes::through(points)));
    near(game.step(0.0).at(runner), before, 1e-4);
    let after = game.step(0.3).at(runner);
    near(after, through(&points).nearest(after.as_dvec3()).position, 1e-4);
}
