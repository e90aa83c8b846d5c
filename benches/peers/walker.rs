//! The follower that a game would write by hand: straight legs, a steady speed and a heading.

use crate::crowds::headless;
use bevy::prelude::*;
use std::sync::Arc;

pub const SPEED: f32 = 100.0;

#[derive(Component)]
pub struct Walker {
    pub points: Arc<[Vec2]>,
    pub origin: Vec2,
    /// The index of the point that it makes for.
    pub next: usize,
    pub speed: f32,
}

impl Walker {
    pub fn new(points: impl Into<Arc<[Vec2]>>, next: usize) -> Self {
        Self { points: points.into(), origin: Vec2::ZERO, next, speed: SPEED }
    }
}

/// Makes walkers despawn at their last point.
#[derive(Resource)]
pub struct AreSpent;

pub fn by_hand() -> App {
    let mut app = headless();
    app.add_plugins(TransformPlugin).add_systems(Update, walk);
    app
}

fn walk(
    mut commands: Commands,
    time: Res<Time>,
    are_spent: Option<Res<AreSpent>>,
    mut walkers: Query<(Entity, &mut Walker, &mut Transform)>,
) {
    for (entity, mut walker, mut transform) in &mut walkers {
        let Some(&goal) = walker.points.get(walker.next) else {
            if are_spent.is_some() {
                commands.entity(entity).despawn();
            }
            continue;
        };
        let way = goal + walker.origin - transform.translation.xy();
        let stride = walker.speed * time.delta_secs();
        transform.rotation = Quat::from_rotation_z(way.to_angle());
        transform.translation += way.clamp_length_max(stride).extend(0.0);
        if way.length() <= stride {
            walker.next += 1;
        }
    }
}
