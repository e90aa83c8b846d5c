//! Plans that were saved in version 1 still load.

use super::*;

/// A plan with every kind of step, and then a follower that is 0.5 s into its waypoints.
fn saved() -> [String; 2] {
    let text = std::fs::read_to_string(in_project("tests/formats-reflected/plans.txt")).unwrap();
    text.lines().map(str::to_owned).collect::<Vec<_>>().try_into().unwrap()
}

#[test]
fn every_kind_of_step_loads() {
    let other = Entity::from_raw_u32(7).unwrap();
    let wanted = Plan::new()
        .wait(0.5)
        .go_to(Trip::to("roof").with_limits(3.0, 1.0, 2.0).forwards())
        .play_to(Seek::Progress(0.5))
        .play_to_end()
        .seek(Seek::KeyIndex(1))
        .change_speed(2.0, 0.25)
        .join(Join::path(other).at("gate").over(0.5).with_velocity([1.0, 0.0]))
        .go_through(Waypoints::new([[1.0, 2.0]]).with_spline(Spline::Rounded(2.0)).with_limits(3.0, 1.0, 2.0))
        .track(Tracking::of(other).with_lag(0.25).ahead_by(4.0))
        .stop()
        .forever(Plan::new().play_on().wait(1.0));
    assert_eq!(ron::from_str::<Plan>(&saved()[0]).unwrap(), wanted);
}

#[test]
fn a_follower_carries_on_with_its_plan() {
    // It goes to x = 20 at 10 a second, waits for a second, and goes back.
    let mut game = Game::new();
    let unit = game.spawn((Transform::IDENTITY, steady(), ron::from_str::<Playback>(&saved()[1]).unwrap()));
    for (seconds, wanted) in [(0.25, 7.5), (1.75, 20.0), (1.0, 15.0)] {
        near(game.step(seconds).at(unit), x(wanted), 1e-5);
    }
}
