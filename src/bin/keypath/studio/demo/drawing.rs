//! The scenery: each path, and its runners' frame marks.

use super::{Demo, Exhibit, Runner, Scene, ink::Ink, scenes::AMBER, yard::Scenery};
use bevy::{math::DVec3, prelude::*};
use bevy_keypath::{Frame, prelude::*};

const PATH: Color = Color::srgb_u8(104, 116, 146);
const BAND: Color = Color::srgb_u8(29, 34, 50);
const POINTS_PER_SEGMENT: usize = 24;
const MOST_POINTS: usize = 8_000;

type Exhibits<'w, 's, 'a> =
    Query<'w, 's, (&'a Exhibit, &'a Path, &'a Transform, Option<&'a Shape>, Option<&'a PathHandle>)>;

pub fn draw(
    demo: Res<Demo>,
    exhibits: Exhibits,
    runners: Query<(&Runner, &Follows, &Placement)>,
    files: Res<Assets<Shape>>,
    mut yard: ResMut<Scenery>,
    canvas: Single<&Mesh2d>,
    mut meshes: ResMut<Assets<Mesh>>,
) -> Result {
    let mut ink = std::mem::take(&mut yard.0);
    let shown = || exhibits.iter().filter(|(exhibit, ..)| exhibit.scene == demo.scene);
    let at_rest = shown().find_map(|(.., handle)| files.get(&handle?.0));
    for (_, path, transform, shape, _) in shown() {
        let flat = |point: DVec3| transform.transform_point(point.as_vec3()).truncate();
        let curve: Vec<Vec2> = path.polyline(POINTS_PER_SEGMENT, MOST_POINTS).map(flat).collect();
        match demo.scene {
            Scene::Eight => ink.line(&curve, 44.0, BAND),
            Scene::Race | Scene::Tap => [(40.0, Color::srgb_u8(150, 158, 178)), (36.0, Color::srgb_u8(40, 45, 61))]
                .into_iter()
                .for_each(|(width, color)| ink.line(&curve, width, color)),
            Scene::Coaster => {
                curve.iter().step_by(8).for_each(|&top| ink.line(&[top, top.with_y(-220.0)], 2.5, BAND));
                ink.line(&curve, 6.0, PATH);
            }
            Scene::Hierarchy => {
                if let Some(Shape::Hierarchy(hierarchy)) = shape {
                    ink.line(
                        &hierarchy.base.iter().map(|point| flat(point.extend(0.0))).collect::<Vec<Vec2>>(),
                        1.0,
                        PATH,
                    );
                }
            }
            Scene::Plans => {}
            Scene::Locality => {
                light_changes(&mut ink, path, shape, at_rest, flat);
                path.marks().iter().for_each(|mark| ink.dot(flat(path.position(mark.distance)), 3.0, Color::WHITE));
            }
        }
        if !matches!(demo.scene, Scene::Race | Scene::Tap) {
            ink.line(&curve, if demo.scene == Scene::Eight { 1.2 } else { 2.0 }, PATH);
        }
    }
    for (runner, follows, placement) in
        runners.iter().filter(|(runner, ..)| runner.scene == demo.scene && demo.scene != Scene::Locality)
    {
        let Ok((_, path, transform, ..)) = exhibits.get(follows.0) else { continue };
        let side = if demo.scene == Scene::Eight { placement.side } else { 0.0 };
        let mark = |frame: &Frame| {
            transform.transform_point(frame.position.as_vec3()).truncate()
                - path.tangent(frame.distance).truncate().as_vec2().perp() * side
        };
        for (frame, exact) in runner.frames[0].iter().zip(&runner.frames[1]) {
            ink.dot(mark(exact), 1.3, runner.color.with_alpha(0.45));
            ink.dot(mark(frame), 2.7, runner.color);
        }
    }
    Ok(meshes.insert(&canvas.0, ink.into_mesh())?)
}

/// Lights each stretch between keys that differs at all from the file's, more thickly the more it does.
fn light_changes(
    ink: &mut Ink,
    path: &Path,
    shape: Option<&Shape>,
    at_rest: Option<&Shape>,
    flat: impl Fn(DVec3) -> Vec2,
) -> Option<()> {
    let Some(Shape::Keyframes(at_rest)) = at_rest else { return None };
    let spline = if let Some(Shape::Keyframes(own)) = shape { own.spline } else { at_rest.spline };
    let [now, before] = [path, &at_rest.clone().with_spline(spline).build().ok()?]
        .map(|path| path.polyline(POINTS_PER_SEGMENT, MOST_POINTS).collect::<Vec<DVec3>>());
    for start in (0..now.len() - 1).step_by(POINTS_PER_SEGMENT) {
        let stretch = start..=start + POINTS_PER_SEGMENT;
        let change = now
            .get(stretch.clone())?
            .iter()
            .zip(before.get(stretch.clone())?)
            .map(|(now, before)| now.distance(*before))
            .fold(0.0, f64::max);
        if change > 0.0 {
            let points: Vec<Vec2> = now[stretch].iter().map(|&point| flat(point)).collect();
            ink.line(&points, (10.0 + 1.6 * change.log10() as f32).max(4.0), AMBER);
        }
    }
    Some(())
}
