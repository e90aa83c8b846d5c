//! What makes an entity a path, and what its path was built from.

use crate::{
    error::{Error, Result},
    path::Path,
    shape::Shape,
};
use bevy::{
    ecs::{
        change_detection::Tick,
        component::{ComponentCloneBehavior, ComponentId, Mutable, RequiredComponentsRegistrator, StorageType},
    },
    prelude::*,
    tasks::Task,
};
use std::sync::Arc;

/// The result on every path entity. One inserted by hand makes a path too.
impl Component for Path {
    const STORAGE_TYPE: StorageType = StorageType::Table;
    type Mutability = Mutable;

    fn register_required_components(_: ComponentId, required: &mut RequiredComponentsRegistrator) {
        required.register_required(Transform::default);
    }

    fn clone_behavior() -> ComponentCloneBehavior {
        ComponentCloneBehavior::clone::<Self>()
    }
}

/// Makes its entity a path, which is rebuilt when the shape changes. It wins over a
/// [`MotionPath`](crate::MotionPath) beside it.
impl Component for Shape {
    const STORAGE_TYPE: StorageType = StorageType::Table;
    type Mutability = Mutable;

    fn register_required_components(_: ComponentId, required: &mut RequiredComponentsRegistrator) {
        required.register_required(Transform::default);
        required.register_required(Source::default);
    }

    fn clone_behavior() -> ComponentCloneBehavior {
        ComponentCloneBehavior::clone::<Self>()
    }
}

/// What a path entity was last built from, so that a change that changes nothing costs no build. It is never saved
/// or cloned.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub(crate) struct Source {
    pub shape: Option<Arc<Shape>>,
    /// A hash of when its components and its keys had last changed, when `shape` was read from them.
    pub(super) stamp: u64,
    /// Whether nothing but its keys' rotations had changed by then.
    pub(super) is_only_turned: bool,
    pub(super) built: Option<Path>,
    pub(super) fault: Option<Box<Error>>,
    pub(super) task: Option<Task<Result<Path>>>,
    pub(super) file: Option<Box<AppliedFile>>,
}

/// The file whose shape was last put on the entity.
pub(super) struct AppliedFile {
    /// A route has none.
    pub asset: Option<AssetId<Shape>>,
    /// The latest revision that it is known to be up to date with.
    pub revision: u64,
    pub handle_changed: Tick,
    /// The same for this file in every run.
    pub hash: u64,
}
