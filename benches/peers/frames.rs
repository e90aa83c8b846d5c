//! Whole frames of a headless `App`.

use crate::{
    Ratio,
    crowds::{FOLLOWERS, With, crowd, floor, headless, tweening, units},
    is_wanted, race, work,
};
use bevy::prelude::*;
use bevy_keypath::prelude::*;
use std::time::{Duration, Instant};

/// Frames in a row for each contender, so that it is timed with its own data in the cache.
const RUN: usize = 10;

type Row = (&'static str, fn() -> App);

fn rows() -> Vec<Row> {
    use Facing::{Fixed, Flip2d, MinimalTwist, Tangent2d, Upright};
    use With::*;
    fn of(facing: Facing, features: &[With]) -> App {
        crowd(FOLLOWERS, facing, features)
    }
    vec![
        ("tweening", tweening),
        ("bare", || of(Fixed, &[NoKeyEvents])),
        ("facing", || of(Tangent2d, &[])),
        ("keeping-z", || of(Tangent2d, &[KeepingZ])),
        ("side-offset", || of(Tangent2d, &[SideOffset])),
        ("parent", || of(Tangent2d, &[Parent])),
        ("flip", || of(Flip2d, &[])),
        ("sprite", || of(Tangent2d, &[Parent, KeepingZ])),
        ("set-speed", || of(Tangent2d, &[SetSpeed])),
        ("pose-only", || of(Tangent2d, &[PoseOnly])),
        ("upright", || of(Upright, &[])),
        ("twist-bank", || of(MinimalTwist, &[Bank])),
        ("driven", || of(Tangent2d, &[Driven])),
        ("trains", || of(Tangent2d, &[Trains])),
        ("mix-2d", || of(Flip2d, &[ManyParents, KeepingZ, SideOffset, SetSpeed, Trains])),
        ("mix-3d", || of(MinimalTwist, &[Bank, Parent, SideOffset, PoseOnly, Driven, Trains])),
        ("look-at", || of(Upright, &[LookAt])),
        ("many-paths", || of(Tangent2d, &[ManyPaths])),
        ("paused", || of(Tangent2d, &[Paused])),
        ("origins", || of(Fixed, &[NoKeyEvents, Origin])),
        ("origins-facing", || of(Tangent2d, &[Origin])),
        ("trips", || of(Tangent2d, &[Trip])),
        ("limited-trips", || of(Tangent2d, &[LimitedTrip])),
        ("units", || units(0, false)),
        ("units-with-key-entities", || units(0, true)),
        ("units-replaced", || units(100, false)),
    ]
}

fn milliseconds<const N: usize>(mut apps: [&mut App; N]) -> [f64; N] {
    let mut runs = apps.each_mut().map(|app| move || (0..RUN).for_each(|_| app.update()));
    runs.iter_mut().for_each(|warm_up| warm_up());
    race(21, runs.each_mut().map(|run| run as &mut dyn FnMut())).map(|seconds| seconds * 1e3 / RUN as f64)
}

/// Each row beside the floor.
pub fn run() -> Vec<Ratio> {
    let mut least = floor(FOLLOWERS);
    let time = |(name, app): Row| {
        let [ours, least] = milliseconds([&mut app(), &mut least]);
        println!("frame, {name}: {ours:.2} ms; the floor: {least:.2} ms");
        (name, ours / least)
    };
    rows().into_iter().filter(|(name, _)| is_wanted(name)).map(time).collect()
}

/// What is not a steady frame's time.
pub fn run_extremes() -> Vec<Ratio> {
    let sprites = &mut crowd(10 * FOLLOWERS, Facing::Tangent2d, &[With::Parent, With::KeepingZ]);
    let [million, least] = milliseconds([sprites, &mut floor(10 * FOLLOWERS)]);
    println!("frame, 1,000,000 sprites: {million:.2} ms; the floor: {least:.2} ms");
    rebuilds();
    vec![("million", million / least)]
}

fn rebuilds() {
    let nudge_keys = |app: &mut App| {
        for mut shape in app.world_mut().query::<&mut Shape>().iter_mut(app.world_mut()) {
            if let Shape::Keyframes(keyframes) = &mut *shape {
                keyframes.keys[1].at.x += 0.01;
            }
        }
    };
    let mut app = crowd(1_000, Facing::Fixed, &[With::ManyPaths]);
    let eight = work::eight();
    let mut in_the_plugin = || {
        nudge_keys(&mut app);
        app.update();
    };
    let mut in_turn =
        || drop((0..1_000).map(|_| work::timetable(&eight, Rule::curvature(0.5))).collect::<Vec<Timetable>>());
    let [together, alone] = race(11, [&mut in_the_plugin, &mut in_turn]);
    println!(
        "1,000 changed paths: a frame takes {:.1} ms; building them in turn {:.1} ms",
        together * 1e3,
        alone * 1e3
    );

    let mut app = headless();
    app.add_plugins(KeypathPlugin::default());
    let path = app.world_mut().spawn(Shape::from(work::winding(100_000))).id();
    let follower = app.world_mut().spawn((Follows(path), Motion::new(Rule::curvature(0.5)))).id();
    let (start, mut longest) = (Instant::now(), Duration::ZERO);
    while app.world().get::<Playback>(follower).is_some_and(|playback| playback.timetable().is_none()) {
        let frame = Instant::now();
        app.update();
        longest = longest.max(frame.elapsed());
        std::thread::sleep(Duration::from_millis(5));
    }
    println!(
        "a 100,000-key path builds in the background in {:.0?}; the longest frame meanwhile is {longest:.1?}",
        start.elapsed()
    );
}
