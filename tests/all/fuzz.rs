//! Mutated files must be read or refused, and never panic, hang or give NaN.
//!
//! `KEYPATH_FUZZ=1000000 cargo test --features cli fuzz` runs it for longer, from `KEYPATH_SEED`.

use crate::{
    saves::stages::{Fixture, Scenery},
    support::*,
};
use bevy::prelude::{Entity, Transform};
use fastrand::Rng;

const SPLICES: &[&str] = &[
    "0",
    "-1",
    "1e15",
    "-1e15",
    "1e-15",
    "1e-300",
    "1e300",
    "NaN",
    "inf",
    "99999999999999999999",
    "1e-7",
    "0.5",
    "1e9",
    "(",
    ")",
    "[",
    "]",
    ",",
    ";",
    ":",
    "\"",
    "//",
    "/*",
    "#",
    "\n",
    "\r",
    "\t",
    " ",
    "é",
    "\u{feff}",
    "−",
    "Some(",
    "r#\"",
    "closed: true,",
    "hold: 1e9,",
    "time: 0,",
    "scale: 0,",
    "x",
    "t",
    "^",
    "/",
    "tan(",
    "sqrt(",
    "curvature",
    "<g>",
    "z",
    "A1 1 0 11",
    "12:30:00",
];

fn mutate(random: &mut Rng, seed: &str) -> Vec<u8> {
    let mut bytes = seed.as_bytes().to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..=bytes.len());
        let is_number = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
        match random.u8(..6) {
            0 => drop(bytes.drain(at..(at + random.usize(1..12)).min(bytes.len()))),
            1 => bytes.insert(at, random.u8(..)),
            2 => drop(bytes.splice(at..at, random.choice(SPLICES).unwrap().bytes())),
            _ => {
                let start = at + bytes[at..].iter().take_while(|byte| !is_number(byte)).count();
                let end = start + bytes[start..].iter().take_while(|byte| is_number(byte)).count();
                bytes.splice(start..end, random.choice(&SPLICES[..13]).unwrap().bytes());
            }
        }
    }
    bytes
}

/// False if the motion is refused.
fn exercise(path: &Path, motion: &Motion) -> bool {
    let Ok(timetable) = Timetable::new(path, motion) else { return false };
    for frame in frames(path, motion, 8) {
        let pose = timetable.pose(frame.time);
        assert!(
            frame.position.is_finite()
                && frame.speed.is_finite()
                && frame.curvature.is_finite()
                && frame.time.is_finite()
        );
        assert!(timetable.position(frame.time).is_finite() && pose.velocity.is_finite() && pose.rotation.is_finite());
    }
    true
}

/// `read` says whether the input was played. Some must be and some must not, or the run shows nothing.
fn fuzz(seeds: &[String], read: impl Fn(&[u8], &mut Rng) -> bool) {
    let number = |name: &str, usual: u64| std::env::var(name).map_or(usual, |value| value.parse().unwrap());
    let rounds = number("KEYPATH_FUZZ", 1500);
    let mut played = 0;
    for round in 0..rounds {
        let mut random = Rng::with_seed(number("KEYPATH_SEED", 0) + round);
        let seed = random.choice(seeds).unwrap();
        let bytes = mutate(&mut random, seed);
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| read(&bytes, &mut random)));
        assert!(outcome.is_ok(), "round {round}: {}", String::from_utf8_lossy(&bytes));
        played += u64::from(outcome.unwrap());
    }
    assert!(played > rounds / 50 && played < rounds, "{played} of {rounds} inputs were played");
}

fn texts(folders: [&str; 2], ending: &str) -> Vec<String> {
    let files = folders.into_iter().flat_map(files_in).filter(|file| file.to_string_lossy().ends_with(ending));
    files.map(|file| std::fs::read_to_string(file).unwrap()).collect()
}

fn read_path(name: &str, bytes: &[u8], random: &mut Rng) -> bool {
    match PathFile::from_bytes(name, bytes, &ImportOptions::default()).and_then(|file| file.build()) {
        Ok(path) => {
            let rules = [random::rules(random), vec![Rule::KeyTimes]].concat();
            exercise(&path, &Motion::new(random.choice(rules).unwrap()).facing(Facing::Upright))
        }
        Err(error) => {
            assert_eq!(error.file(), Some(name));
            false
        }
    }
}

#[test]
fn path_files() {
    fuzz(&texts(["assets/paths", "tests/formats"], ".path.ron"), |bytes, random| {
        read_path("a.path.ron", bytes, random)
    });
}

/// Inputs on which longer runs have failed.
#[test]
fn past_finds() {
    let finds = ["Tap(pieces: [Turn(angle: 90, degree: 2, radii: [1e-15, 60, 150, 90], knots: [0.3])])"];
    for (find, seed) in finds.into_iter().flat_map(|find| (0..40).map(move |seed| (find, seed))) {
        read_path("a.path.ron", find.as_bytes(), &mut Rng::with_seed(seed));
    }
}

#[test]
fn motion_files() {
    fuzz(&texts(["assets/motions", "tests/formats"], ".motion.ron"), |bytes, random| {
        let motion = Motion::from_ron(&String::from_utf8_lossy(bytes));
        motion.is_ok_and(|motion| exercise(&random::shape(random).build().unwrap(), &motion))
    });
}

#[test]
fn plan_and_sequence_files() {
    let in_a_sequence = |plan: String| {
        let road = r#"{"road": Keyframes(keys: [(0, 0), (at: (9, 1), name: "tower"), (at: (20, 0), name: "gate"), (at: (30, 5), name: "bridge")])}"#;
        format!(
            r#"(paths: {road}, plans: {{"it": {plan}}}, waves: [(name: "a", path: "road", plan: "it", count: 2, every: 1)])"#
        )
    };
    let plans = texts(["assets/plans", "tests/formats-sequences"], ".plan.ron").into_iter().map(in_a_sequence);
    let seeds = plans.chain(texts(["assets/sequences", "tests/formats-sequences"], ".sequence.ron"));
    let without_files = |text: String| text.replace("siding.path.ron", "road").replace("every-step.plan.ron", "rest");
    let game = std::cell::RefCell::new(Game::new());
    fuzz(&seeds.map(without_files).collect::<Vec<String>>(), |bytes, random| {
        let Ok(sequence) = Sequence::from_ron(&String::from_utf8_lossy(bytes)) else { return false };
        let game = &mut *game.borrow_mut();
        let names = sequence.actors().chain(sequence.targets_to_bind());
        let bindings =
            names.fold(Bindings::new(), |bindings, name| bindings.with(name, game.spawn(Transform::default())));
        let player = game.spawn((sequence, bindings));
        game.step(0.7).step(6.0);
        if random.u8(..8) == 0 {
            game.edit::<SequencePlayer>(player).skip_to_end();
        }
        let world = game.step(0.1).world_mut();
        let all: Vec<(Entity, Transform)> =
            world.query::<(Entity, &Transform)>().iter(world).map(|(entity, at)| (entity, *at)).collect();
        for (entity, transform) in all {
            assert!(transform.is_finite());
            _ = world.try_despawn(entity);
        }
        true
    });
}

#[test]
fn saved_states() {
    let fixtures = std::fs::read_to_string(in_project("tests/formats-reflected/playbacks-3.txt")).unwrap();
    let state_of = |line: &str| ron::from_str::<Fixture>(line).unwrap().members.swap_remove(0).ron;
    let game = std::cell::RefCell::new(Game::new());
    let scenery = Scenery::new(&mut game.borrow_mut());
    fuzz(&fixtures.lines().map(state_of).collect::<Vec<_>>(), |bytes, _| {
        let Ok(playback) = ron::from_str::<Playback>(&String::from_utf8_lossy(bytes)) else { return false };
        let game = &mut *game.borrow_mut();
        let engine = game.spawn((Follows(scenery.road), speed(50.0), playback));
        let carriage = game.spawn(Behind::new(engine, 20.0));
        game.step(0.1).step(2.0);
        for member in [carriage, engine] {
            assert!(game.at(member).is_finite() && game.rotation(member).is_finite());
            game.entity(member).despawn();
        }
        true
    });
}

#[test]
fn formulas() {
    let formulas = [
        "300 / (1 + 40 * curvature) + 50 * progress",
        "max(2, abs(x)^0.5 - exp(-3 * slope)) + 1e-3",
        "2 + sin(9 * distance / length)",
    ];
    let path = through(&[[0.0, 0.0], [30.0, 20.0], [90.0, 0.0]]);
    fuzz(&formulas.map(String::from), |bytes, _| {
        exercise(&path, &Motion::new(Rule::Formula(String::from_utf8_lossy(bytes).into())))
    });
}

#[test]
fn tables_and_drawings() {
    let files = [
        "# title\n# t x y z\n0 1.5 2 3\n1 4 5.25 6\n2 7 8 9\n",
        "\"a\";\"x [m]\";y [m];time\n\"q\";1,5;2;12:30:01\nr;3;4,25;12:30:02\n",
        "1,2\n3,4\n5,7\n",
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 9 9'><g transform='scale(2)'><path d='M1 2C3 4 5 6 7 1a2 3 0 0 1 4 4z'/></g></svg>",
    ];
    fuzz(&files.map(String::from), |bytes, random| read_path("a.txt", bytes, random));
}

#[test]
fn printed_vectors_json_and_labels() {
    let files = [
        "t;position;hold;id\n0;Vec3(1.5, 2, 3);1;a\n1;Vec3(4, 5, 6);0;a\n1;(X=1,Y=2,Z=7);;b\n2;[0 1 2];0;b\n",
        ",0,1\n0,1.5,2.5\n1,3.5,4.5\nTotal,5,7\n",
        "x=1 y=2\nx=3 y=5\n",
        r#"{"a": [{"t": 0, "pos": [1, 2]}, {"t": 1, "pos": [3, 4]}], "b": {"x": [1, 2], "y": [3, 5]}, "c": [[1, 2], [3, 4]]}"#,
        "<svg><defs><g><path id='p' d='M1 2H8'/></g></defs><g data-name='a' transform='scale(2)'><polygon points='1,2 3,4 5,1'>\
         <animateMotion path='M0 0V4'/><animateMotion><mpath href='#p'/></animateMotion></polygon></g></svg>",
    ];
    fuzz(&files.map(String::from), |bytes, random| read_path("a.txt", bytes, random));
}

#[cfg(every_format)]
#[test]
fn levels_and_models() {
    for (name, sample) in crate::levels::samples::all() {
        // A binary file's bytes go through the mutations as characters.
        let is_binary = str::from_utf8(&sample).is_err();
        let text = String::from_utf8(sample)
            .unwrap_or_else(|fault| fault.as_bytes().iter().map(|&byte| char::from(byte)).collect());
        fuzz(&[text], |bytes, random| {
            let narrowed: Vec<u8> = String::from_utf8_lossy(bytes).chars().map(|letter| letter as u8).collect();
            read_path(name, if is_binary { &narrowed } else { bytes }, random)
        });
    }
}
