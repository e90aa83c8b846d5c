use super::*;

#[test]
fn each_follower_plays_one_timetable_from_its_own_origin() {
    let turn = Quat::from_rotation_z(0.7);
    at_every_rate(|run| {
        let weave = run.spawn(polyline(&[[0.0, 0.0], [3.0, 4.0], [6.0, 0.0]]));
        let motion = steady().repeating(Repeat::Loop).facing(Facing::Tangent2d);
        let flips = [[false, false], [true, false], [false, true], [true, true]];
        let origins = flips.map(|[x, y]| PathOrigin::at([5.0, -2.0]).with_rotation(turn).flipped(x, y).advancing());
        let bullets =
            origins.map(|origin| run.spawn((Follows(weave), motion.clone(), origin, FollowerPose::default())));
        let tail = run.spawn(Behind::new(bullets[2], 7.0));
        let zigzag = |time: f64| DVec3::new(6.0 * time, 4.0 - (8.0 * (time % 1.0) - 4.0).abs(), 0.0);
        let moved = |[x, y]: [bool; 2], vector: DVec3| {
            turn.as_dquat() * (vector * DVec3::new(if x { -1.0 } else { 1.0 }, if y { -1.0 } else { 1.0 }, 1.0))
        };
        run.each_frame(3.3, |game, time| {
            for (bullet, flips) in bullets.into_iter().zip(flips) {
                near(game.at(bullet), moved(flips, zigzag(time)) + DVec3::new(5.0, -2.0, 0.0), 1e-4);
                if (0.01..0.49).contains(&(time % 0.5)) {
                    let velocity = moved(flips, DVec3::new(6.0, if time % 1.0 < 0.5 { 8.0 } else { -8.0 }, 0.0));
                    near(game.get::<FollowerPose>(bullet).velocity, velocity, 1e-3);
                    near(game.rotation(bullet) * Vec3::X, velocity / 10.0, 1e-3);
                    near(game.rotation(bullet) * Vec3::Z, Vec3::Z, 1e-5);
                }
            }
            if time > 0.7 {
                near(game.at(tail), moved(flips[2], zigzag(time - 0.7)) + DVec3::new(5.0, -2.0, 0.0), 1e-4);
            }
        });
        let marks = bullets.map(|bullet| run.get::<Playback>(bullet).timetable().unwrap().motion() as *const Motion);
        assert_eq!(marks, [marks[0]; 4]);
    });
}

#[test]
fn a_mirrored_pattern_in_3d_is_flown_as_the_mirrored_path_would_be() {
    let mut game = Game::new();
    let path = |sign: f64| {
        Shape::from(Keyframes::through([[0.0, 0.0, 0.0], [sign * 5.0, 2.0, -8.0], [sign * -3.0, 5.0, -15.0]]))
    };
    let [right, left] = [1.0, -1.0].map(|sign| game.spawn(path(sign)));
    let motion = steady().facing(Facing::Upright).with_bank(8.0);
    let mirrored = game.spawn((Follows(right), motion.clone(), PathOrigin::default().flipped(true, false)));
    let plain = game.spawn((Follows(left), motion));
    for _ in 0..20 {
        game.step(0.1);
        near(game.at(mirrored), game.at(plain), 1e-4);
        assert!(game.rotation(mirrored).angle_between(game.rotation(plain)) < 2e-3);
    }
}

#[test]
fn a_paused_follower_goes_with_its_origin() {
    let mut game = Game::new();
    let follower = game.on_line((PathOrigin::default(), Playback::default().paused()));
    game.steps(2, 0.1).edit::<PathOrigin>(follower).translation.y = 3.0;
    near(game.step(0.1).at(follower), [0.0, 3.0], 0.0);
    game.edit::<PathOrigin>(follower).translation.y = f32::NAN;
    near(game.step(0.1).at(follower), [0.0, 3.0], 0.0);
}
