use super::*;

#[test]
fn it_trails_a_steady_target_as_a_critically_damped_spring_does() {
    at_every_rate(|run| {
        let (rail, road) = (run.spawn(along_x(&[0.0, 7.0, 100.0])), run.spawn(polyline(&[[0.0, 3.0], [100.0, 3.0]])));
        let player = run.spawn((Follows(road), steady(), Playback::default().paused()));
        let camera = run.spawn((Follows(rail), planned(Plan::new().track(Tracking::of(player).with_lag(0.5)))));
        run.until(1.0);
        run.playback(player).play();
        run.expect(4.0, camera, |time| {
            x(10.0 * (time - 1.5) + (5.0 + 10.0 * (time - 1.0)) * (-4.0 * (time - 1.0)).exp())
        });
        assert_eq!(run.heard(camera), "0 1");
    });
}

#[test]
fn it_keeps_to_its_branch_and_still_gets_round_corners_and_seams() {
    at_every_rate(|run| {
        let hairpin = run.spawn(polyline(&[[0.0, 0.0], [50.0, 0.0], [50.0, 1.0], [0.0, 1.0]]));
        // It drifts across to the far side of the other branch.
        let drift = run.spawn(polyline(&[[0.0, 0.0], [40.0, 1.5]]));
        let (ring, inside) = (
            run.spawn(square()),
            run.spawn((square(), Transform::from_xyz(1.0, 1.0, 0.0).with_scale(Vec3::splat(0.8)))),
        );
        let (walker, runner) = (
            run.spawn((Follows(drift), Motion::default().lasting(10.0))),
            run.spawn((Follows(inside), steady().repeating(Repeat::Loop))),
        );
        let [beside, around] = [(hairpin, walker), (ring, runner)].map(|(rail, target)| {
            run.spawn((Follows(rail), planned(Plan::new().track(Tracking::of(target).with_lag(0.0)))))
        });
        run.each_frame(9.5, |game, time| {
            near(game.at(beside), x(4.0 * time), 1e-4);
            assert!(game.at(around).distance(game.at(runner)) < 1.0001, "{time}");
        });
        assert_eq!(run.playback(around).laps(), 2);
    });
}

#[test]
fn it_keeps_its_offset_stops_at_the_end_and_says_when_its_target_is_gone() {
    let mut game = Game::new();
    let target = game.spawn(Transform::from_xyz(6.0, 2.0, 0.0));
    let camera = game.on_line(planned(Plan::new().track(Tracking::of(target).ahead_by(-2.0))));
    near(game.steps(30, 0.1).at(camera), x(4.0), 1e-4);
    game.edit::<Transform>(target).translation.x = -9.0;
    near(game.steps(30, 0.1).at(camera), x(0.0), 1e-4);
    game.entity(target).despawn();
    assert!(game.step(0.1).errors()[0].contains("despawned"));
}
