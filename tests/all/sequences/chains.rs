//! Paths that are made of others.

use super::*;
use fastrand::Rng;

fn chain_of(game: &mut Game, stretches: impl IntoIterator<Item = Stretch>) -> Path {
    let chain = game.spawn(Chain::new(stretches));
    game.step(0.0).get::<Path>(chain).clone()
}

#[test]
fn a_chain_lies_on_its_parts_whatever_their_kinds_directions_and_transforms() {
    let random = &mut Rng::with_seed(24);
    let mut game = Game::new();
    for round in 0..150 {
        let shape = |random: &mut Rng| {
            if random.u8(..5) == 0 {
                Shape::from_ron("Helix(radius: 9, angle: 500, rise: 4)").unwrap()
            } else {
                random::shape(random)
            }
        };
        let shapes = [shape(random), shape(random)];
        let turned =
            Transform::from_xyz(3.0, -2.0, 1.0).with_rotation(Quat::from_rotation_x(0.7)).with_scale(Vec3::splat(2.0));
        let spaces = [Transform::IDENTITY, if round % 2 == 0 { turned } else { Transform::IDENTITY }];
        let shares = [(); 2].map(|()| [(); 2].map(|()| [0.0, 1.0, random.f64(), random.f64()][random.usize(..4)]));
        let stretch = |part: usize| {
            let entity = game.spawn((shapes[part].clone(), spaces[part]));
            Stretch::of(entity).starting_at(Seek::Progress(shares[part][0])).ending_at(Seek::Progress(shares[part][1]))
        };
        let stretches = [0, 1].map(stretch);
        let chain = chain_of(&mut game, stretches);

        let paths = shapes.each_ref().map(|shape| shape.build().unwrap());
        let place = |part: usize, along: f64| {
            let [from, to] = shares[part];
            spaces[part]
                .compute_affine()
                .as_daffine3()
                .transform_point3(paths[part].position((from + (to - from) * along) * paths[part].length()))
        };
        let lengths = [0, 1].map(|part| {
            (shares[part][1] - shares[part][0]).abs() * paths[part].length() * f64::from(spaces[part].scale.x)
        });
        let gap = place(0, 1.0).distance(place(1, 0.0));
        let within = 2e-6 * (paths[0].length() + paths[1].length() + gap);
        close(chain.length(), lengths[0] + gap + lengths[1], within);
        for along in up_to(1.0, 7) {
            near(chain.position(along * lengths[0]), place(0, along), within);
            near(chain.position(lengths[0] + along * gap), place(0, 1.0).lerp(place(1, 0.0), along), within);
            near(chain.position(lengths[0] + gap + along * lengths[1]), place(1, along), within);
        }
        assert!(Timetable::new(&chain, &Motion::new(Rule::curvature(0.5))).is_ok());
        assert!(ron::from_str::<Path>(&ron::to_string(&chain).unwrap()).is_ok());
    }
}

#[test]
fn keys_keep_their_names_holds_and_times_and_two_at_a_joint_are_one() {
    let mut game = Game::new();
    let [first, second] = [
        r#"[(0, 0), (at: (10, 0), name: "well", hold: 0.5, time: 1), (at: (20, 0), name: "gate", hold: 1, time: 3)]"#,
        r#"[(at: (20, 30), name: "keep"), (at: (20, 10), name: "yard", time: 4), (at: (20, 0), hold: 2, time: 7)]"#,
    ]
    .map(|keys| game.spawn(Shape::from_ron(&format!("Keyframes(spline: Linear, keys: {keys})")).unwrap()));
    let chain =
        chain_of(&mut game, [first.into(), Stretch::of(second).starting_at(Seek::Progress(1.0)).ending_at("keep")]);
    let found: Vec<_> =
        chain.marks().iter().map(|mark| (mark.distance.round(), mark.name.as_deref(), mark.hold, mark.time)).collect();
    let wanted = [
        (0.0, None, 0.0, Some(0.0)),
        (10.0, Some("well"), 0.5, Some(1.0)),
        (20.0, Some("gate"), 3.0, Some(3.0)),
        (30.0, Some("yard"), 0.0, Some(6.0)),
        (50.0, Some("keep"), 0.0, Some(10.0)),
    ];
    assert_eq!(found, wanted);
    let rejoined = chain_of(&mut game, [Stretch::of(first).ending_at("well"), Stretch::of(first).starting_at("well")]);
    assert_eq!(rejoined.marks().iter().map(|mark| mark.hold).collect::<Vec<f64>>(), [0.0, 0.5, 1.0]);
}

#[test]
fn a_chain_of_chains_follows_its_parts_in_the_same_frame_and_not_their_common_parent() {
    let mut game = Game::new();
    let ship = game.spawn(Transform::default());
    let outer = game.spawn(ChildOf(ship));
    let [first, second] = [[0.0, 10.0], [10.0, 20.0]].map(|xs| game.spawn((along_x(&xs), ChildOf(ship))));
    let inner = game.spawn((Chain::new([first.into(), second.into()]), ChildOf(ship)));
    game.entity(outer).insert(Chain::new([inner.into()]));
    close(game.step(0.0).length(outer).unwrap(), 20.0, 1e-9);
    game.entity(first).insert(along_x(&[-5.0, 10.0]));
    game.edit::<Transform>(second).translation.x = 3.0;
    close(game.step(0.0).length(outer).unwrap(), 28.0, 1e-9);

    let built = game.entity(outer).get_ref::<Path>().unwrap().last_changed();
    game.edit::<Transform>(ship).rotate_z(0.3);
    assert_eq!(game.step(0.0).entity(outer).get_ref::<Path>().unwrap().last_changed(), built);
}

#[test]
fn a_faulty_chain_says_why_and_keeps_its_last_path() {
    let mut game = Game::new();
    let line = game.line();
    let chain = game.spawn(Chain::new([line.into()]));
    let other = game.spawn(Chain::new([chain.into()]));
    let stranger = game.spawn(());
    let faults = [
        (vec![line.into(), other.into()], "made of itself"),
        (vec![Stretch::of(line).ending_at("gate")], "no key named \"gate\""),
        (vec![Stretch::of(line).ending_at(Seek::Time(1.0))], "no times"),
        (vec![stranger.into()], "is no path"),
        (vec![], "no stretches"),
    ];
    for (stretches, words) in faults {
        game.step(0.0).entity(chain).insert(Chain::new(stretches));
        assert!(game.steps(2, 0.0).errors().iter().any(|error| error.contains(words)), "{:?}", game.errors());
        close(game.length(chain).unwrap(), 10.0, 1e-9);
    }
    game.entity(other).despawn();
    game.entity(chain).despawn();
    assert!(game.step(0.0).errors().is_empty());
}
