//! A train that takes the siding if the points are set for it as it reaches them.

use super::stage::{Builder, Click, LIT, RAIL, Scenery, outline};
use bevy::prelude::*;
use bevy_keypath::{Key, Plan, prelude::*};

const POINTS: Vec2 = Vec2::new(370.0, -150.0);

#[derive(Resource)]
pub struct Railway {
    ring: Entity,
    siding: Entity,
    takes_the_siding: bool,
}

pub fn spawn(builder: &mut Builder) {
    let mut track = |keys: Keyframes| builder.commands.spawn(Shape::from(keys.with_spline(Spline::Rounded(45.0)))).id();
    let mut ring =
        Keyframes::through([[220.0, 0.0], [220.0, -200.0], [370.0, -200.0], [370.0, 200.0], [220.0, 200.0]]).closed();
    ring.keys.insert(3, Key::new(POINTS).named("points"));
    let siding = [[370.0, -150.0], [370.0, -120.0], [450.0, -50.0], [450.0, 50.0], [370.0, 120.0], [370.0, 150.0]];
    let (ring, siding) = (track(ring), track(Keyframes::through(siding)));
    builder.commands.insert_resource(Railway { ring, siding, takes_the_siding: true });

    let motion = Motion::default().at_speed(150.0).repeating(Repeat::Loop).facing(Facing::Tangent2d);
    let mut leader = builder
        .follower(builder.sprite("car", 42.0), Vec2::ZERO, (Follows(ring), motion))
        .observe(|key: On<KeyReached>, railway: Res<Railway>, mut commands: Commands| {
            if key.name.as_deref() == Some("points") && railway.takes_the_siding {
                commands.entity(key.entity).queue(Plan::new().join(railway.siding).play_to_end().join(railway.ring));
            }
        })
        .id();
    for _ in 0..4 {
        let wagon = Sprite::from_color(Color::srgb_u8(96, 175, 255), Vec2::new(30.0, 16.0));
        leader = builder.follower(wagon, Vec2::ZERO, Behind::new(leader, 37.0)).id();
    }
}

pub fn switch(click: Res<Click>, mut railway: ResMut<Railway>) {
    railway.takes_the_siding ^= click.0.is_some_and(|at| at.x > 190.0);
}

pub fn draw(mut scenery: ResMut<Scenery>, railway: Res<Railway>, paths: Query<&Path>) {
    let Ok([ring, siding]) = paths.get_many([railway.ring, railway.siding]) else { return };
    [ring, siding].into_iter().for_each(|track| scenery.0.line(&outline(track), 5.0, RAIL));
    let (track, from) = if railway.takes_the_siding {
        (siding, 0.0)
    } else {
        (ring, ring.nearest(POINTS.extend(0.0).as_dvec3()).distance)
    };
    let blade: Vec<Vec2> =
        (0..20).map(|step| track.position(from + 5.0 * f64::from(step)).truncate().as_vec2()).collect();
    scenery.0.line(&blade, 7.0, LIT);
    scenery.0.dot(POINTS, 8.0, LIT);
}
