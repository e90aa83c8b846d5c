//! Bees that find their ways through a maze, and a tower that leads its shots at them.

use super::stage::{Builder, Click, LIT, RAIL, Scenery, WALL, outline};
use bevy::{platform::collections::HashMap, prelude::*};
use bevy_keypath::{Arrived, Forecast, Plan, Waypoints, prelude::*};
use std::collections::VecDeque;

const ROWS: [&str; 9] = [
    "....#....",
    ".##.#.##.",
    ".#.....#.",
    ".#.#.#.#.",
    "...#T#...",
    "##.###.#.",
    "...#...#.",
    ".###.###.",
    ".........",
];
const CELL: f32 = 46.0;
const MIDDLE: Vec2 = Vec2::new(-230.0, 0.0);
const SHOT_SPEED: f64 = 240.0;
const STEPS: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];

#[derive(Component)]
pub struct Bee;

/// A hit, and the seconds for which it still shows.
#[derive(Component)]
pub struct Spark(Vec2, f32);

fn centre(cell: IVec2) -> Vec2 {
    MIDDLE + Vec2::new(cell.x as f32 - 4.0, 4.0 - cell.y as f32) * CELL
}

fn cell_at(point: Vec2) -> IVec2 {
    ((point - MIDDLE) / CELL * Vec2::new(1.0, -1.0) + 4.0).round().as_ivec2()
}

fn is_open(cell: IVec2) -> bool {
    ROWS.get(cell.y as usize).and_then(|row| row.as_bytes().get(cell.x as usize)) == Some(&b'.')
}

/// The open cells, the nearest to `goal` first, and for each the next one on the way there.
fn flood(goal: IVec2) -> (Vec<IVec2>, HashMap<IVec2, IVec2>) {
    let (mut order, mut next, mut queue) = (Vec::new(), HashMap::default(), VecDeque::from([goal]));
    while let Some(cell) = queue.pop_front() {
        order.push(cell);
        for other in STEPS.map(|step| cell + step) {
            if is_open(other) && other != goal && next.try_insert(other, cell).is_ok() {
                queue.push_back(other);
            }
        }
    }
    (order, next)
}

fn way_to(from: Vec2, goal: IVec2) -> Plan {
    let next = flood(goal).1;
    let mut cells: Vec<IVec2> = std::iter::successors(Some(cell_at(from)), |cell| next.get(cell).copied()).collect();
    // It is in the first already.
    cells.drain(..usize::from(cells.len() > 1));
    let waypoints = Waypoints::new(cells.into_iter().map(centre)).with_spline(Spline::Rounded(20.0));
    Plan::new().go_through(waypoints.with_limits(170.0, 500.0, 400.0))
}

pub fn spawn(builder: &mut Builder) {
    for column in 0..3 {
        let (at, sprite) = (centre(IVec2::new(column, 8)), builder.sprite("bee", 34.0));
        builder.follower(sprite, at, (Bee, Motion::default().facing(Facing::Tangent2d)));
    }
}

/// They wander off by themselves until the first click.
pub fn send(
    click: Res<Click>,
    mut commands: Commands,
    bees: Query<(Entity, &Transform, Option<&Playback>), With<Bee>>,
    mut tour: Local<(usize, bool)>,
) {
    let clicked = click.0.map(cell_at).filter(|&cell| is_open(cell));
    let are_idle = bees.iter().all(|(.., playback)| playback.is_none_or(|playback| !playback.has_plan()));
    *tour = (tour.0 + usize::from(are_idle), tour.1 || clicked.is_some());
    let corner = [[0, 8], [8, 0], [0, 0], [8, 8]].map(IVec2::from)[tour.0 % 4];
    let Some(goal) = clicked.or((are_idle && !tour.1).then_some(corner)) else { return };
    for ((bee, place, _), goal) in bees.iter().zip(flood(goal).0) {
        commands.entity(bee).queue(way_to(place.translation.truncate(), goal));
    }
}

pub fn fire(
    time: Res<Time>,
    forecast: Forecast,
    bees: Query<(Entity, &ChildOf), With<Bee>>,
    mut commands: Commands,
    mut reloaded: Local<f32>,
) {
    if time.elapsed_secs() < *reloaded {
        return;
    }
    let chances =
        bees.iter().filter_map(|(bee, stage)| Some((stage, forecast.intercept(bee, MIDDLE, SHOT_SPEED, 1.2)?)));
    let Some((stage, hit)) = chances.min_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds)) else { return };
    *reloaded = time.elapsed_secs() + 0.5;
    let (look, place) =
        (Sprite::from_color(Color::srgb_u8(255, 110, 180), Vec2::splat(8.0)), hit.pose.position.truncate());
    commands
        .spawn((
            look,
            Transform::from_translation(MIDDLE.extend(2.0)),
            stage.clone(),
            Motion::default().at_speed(SHOT_SPEED),
        ))
        .queue(Plan::new().go_through([place]))
        .observe(move |shot: On<Arrived>, mut commands: Commands| {
            commands.entity(shot.entity).despawn();
            commands.spawn(Spark(place, 0.25));
        });
}

pub fn draw(
    mut scenery: ResMut<Scenery>,
    (bees, paths): (Query<&Follows, With<Bee>>, Query<&Path>),
    (mut sparks, time): (Query<(Entity, &mut Spark)>, Res<Time>),
    mut commands: Commands,
) {
    let ink = &mut scenery.0;
    for cell in (0..81).map(|index| IVec2::new(index % 9, index / 9)) {
        let (half, color) =
            (Vec2::X * (0.5 * CELL - 1.0), if is_open(cell) { Color::srgb_u8(22, 26, 38) } else { WALL });
        ink.line(&[centre(cell) - half, centre(cell) + half], CELL - 2.0, color);
    }
    ink.dot(MIDDLE, 15.0, Color::srgb_u8(255, 110, 180));
    for path in bees.iter().filter_map(|follows| paths.get(follows.0).ok()) {
        ink.line(&outline(path), 1.5, RAIL);
        ink.dot(path.position(path.length()).truncate().as_vec2(), 4.0, LIT);
    }
    for (entity, mut spark) in &mut sparks {
        spark.1 -= time.delta_secs();
        ink.dot(spark.0, 28.0 - 40.0 * spark.1, Color::srgba(1.0, 0.43, 0.7, 3.0 * spark.1.max(0.0)));
        if spark.1 <= 0.0 {
            commands.entity(entity).despawn();
        }
    }
}
