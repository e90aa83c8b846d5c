//! The two ways to give a follower a motion.

use crate::motion::Motion;
use bevy::{
    ecs::component::{ComponentCloneBehavior, Mutable, StorageType},
    prelude::*,
};

/// A follower's motion. Followers of one path with equal motions share a timetable.
impl Component for Motion {
    const STORAGE_TYPE: StorageType = StorageType::Table;
    type Mutability = Mutable;

    fn clone_behavior() -> ComponentCloneBehavior {
        ComponentCloneBehavior::clone::<Self>()
    }
}

/// Gives a follower the motion of a `*.motion.ron` file. A [`Motion`] component on the same entity wins over it.
#[derive(Component, Clone, Debug, Default, FromTemplate, PartialEq, Reflect)]
#[type_path = "bevy_keypath::plugin::assets"]
pub struct MotionHandle(pub Handle<Motion>);
