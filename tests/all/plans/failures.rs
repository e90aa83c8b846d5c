use super::*;

#[test]
fn a_plan_that_cannot_be_carried_out_leaves_it_where_it_is_and_says_why() {
    let mut game = Game::new();
    game.hear_plans();
    let (path, gone, stone) = (game.spawn(Shape::from(floors())), game.line(), game.spawn(Transform::IDENTITY));
    game.entity(gone).despawn();
    let (plan, nan) = (Plan::new, f64::NAN);
    let cases = [
        (plan().go_to("cc"), "did you mean `c`"),
        (plan().play_to(Seek::KeyIndex(4)), "from 0 to 3"),
        (plan().seek(Seek::Distance(nan)), "NaN"),
        (plan().go_to(Trip::to("d").with_limits(1.0, 0.0, 1.0)), "`accelerate`"),
        (plan().go_to(Trip::to("a").forwards()), "behind"),
        (plan().wait(-1.0), "`wait`"),
        (plan().change_speed(nan, 1.0), "change_speed"),
        (plan().join(gone), "despawned"),
        (plan().join(stone), "is no path"),
        (plan().join(Join::path(path).at("e")), "no key named"),
        (plan().join(Join::path(path).over(nan)), "`over`"),
        (plan().go_through([[1.0, 0.0], [nan, 0.0]]), "point 1"),
        (plan().go_through(Waypoints::new([x(1.0)]).with_spline(Spline::Rounded(nan))), "radius"),
        (plan().go_through(Vec::<Vec2>::new()), "there are none"),
        (plan().track(gone), "despawned"),
        (plan().forever(plan()), "takes no time"),
        (plan().forever(plan().join(path)), "takes no time"),
    ];
    for (plan, words) in cases {
        let unit = game.spawn((Follows(path), steady()));
        game.step(0.5).playback(unit).set_plan(plan);
        near(game.steps(3, 0.5).at(unit), x(5.0), 1e-5);
        let errors = game.errors();
        assert!(
            errors.len() == 1 && errors[0].contains(words) && errors[0].contains(&unit.to_string()),
            "{errors:?} lacks {words}"
        );
        assert_eq!(game.heard(unit), "0 fail");
        game.playback(unit).set_plan(Plan::new().play_on());
        near(game.step(0.2).at(unit), x(7.0), 1e-5);
        assert_eq!(game.errors(), [""; 0]);
    }
}

#[test]
fn it_says_when_its_path_goes_or_it_passes_its_place_or_something_else_moves_it() {
    let mut game = Game::new();
    let trip = || planned(Plan::new().go_to(Seek::Progress(1.0)));
    let (stranded, late) = (game.on_line(trip()), game.on_line(steady()));
    let path = game.step(0.5).get::<Follows>(stranded).0;
    game.entity(path).despawn();
    game.playback(late).set_plan(Plan::new().play_to(Seek::Distance(1.0)));
    game.spawn((Behind::new(late, 1.0), trip()));
    near(game.step(1.0).at(stranded), x(1.0), 1e-5);
    let errors = game.errors().join("\n");
    assert!(["despawned", "had passed", "`Behind`"].iter().all(|words| errors.contains(words)), "{errors}");
}

#[test]
fn it_waits_at_the_junction_for_a_path_that_is_not_ready() {
    let mut game = Game::new();
    let next = game.spawn(MotionPath::default());
    let car = game.on_line((steady(), FollowerPose::default(), planned(Plan::new().play_to_end().join(next))));
    assert_eq!(
        (game.steps(3, 0.7).at(car).x, game.get::<FollowerPose>(car).velocity, game.errors().len()),
        (10.0, Vec3::ZERO, 0)
    );
    game.entity(next).insert(along_x(&[10.0, 30.0]));
    near(game.step(0.5).at(car), x(15.0), 1e-5);
}
