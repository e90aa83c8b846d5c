//! Which path entities need a closer look in this step. In most steps that is none.

use super::{
    keyframe::{Keyframe, MotionPath, PathMarks},
    source::Source,
};
use crate::{
    hash::{mix, pair},
    path::Path,
    plugin::{entity_table::EntityTable, shadow::Shadow},
    shape::Shape,
};
use bevy::{
    ecs::{
        change_detection::{ContiguousRef, Tick},
        system::SystemParam,
    },
    prelude::*,
};

/// Rows are kept small, since reading them is all that a step with no change costs.
#[derive(Clone, Copy, PartialEq)]
struct Row {
    /// The path entity that this row bears on.
    path: Entity,
    /// A hash of the entity, which of its components it has, and when those last changed.
    stamp: u64,
}

impl Row {
    #[inline(always)]
    fn of_key(key: Entity, child_of: &ChildOf, [keyframe, transform]: [Tick; 2]) -> Self {
        Self { path: child_of.parent(), stamp: mix(key.to_bits(), pair(keyframe.get(), transform.get())) }
    }

    /// A component that the path lacks has the tick 0.
    #[inline(always)]
    fn of_path(path: Entity, [shape, motion_path, marks, children]: [u32; 4], has_path: bool) -> Self {
        Self { path, stamp: mix(mix(has_path.into(), pair(shape, motion_path)), pair(marks, children)) }
    }
}

#[derive(Resource, Default)]
pub(crate) struct Doubts {
    keys: Shadow<Row>,
    paths: Shadow<Row>,
    /// Those that have a fault, are being built, or have yet to be seen with their `Path`.
    pub(super) unsettled: Vec<Entity>,
    found: EntityTable<()>,
}

type KeyColumns = (Entity, &'static ChildOf, Ref<'static, Keyframe>, Ref<'static, Transform>);
type Part<T> = Option<Ref<'static, T>>;
type PathColumns = (Entity, Part<Shape>, Part<MotionPath>, Part<PathMarks>, Part<Children>, Has<Path>);

/// All that paths are built from.
#[derive(SystemParam)]
pub(crate) struct Authored<'w, 's> {
    keys: Query<'w, 's, KeyColumns>,
    paths: Query<'w, 's, PathColumns, With<Source>>,
}

impl Doubts {
    /// The entities that may be paths which are not as they were at the last call, each once.
    pub(super) fn find(&mut self, authored: &Authored) -> impl Iterator<Item = Entity> {
        self.found.clear();
        self.compare_paths(authored);
        self.compare_keys(authored);
        for path in self.unsettled.drain(..) {
            self.found.add(path);
        }
        self.found.rows.iter().map(|&(path, ())| path)
    }

    fn compare_keys(&mut self, authored: &Authored) {
        let doubt = |row: Row| self.found.add(row.path);
        let Ok(tables) = authored.keys.contiguous_iter() else {
            // A disabling component in a sparse set leaves gaps in the tables.
            let rows = authored.keys.iter().map(|(key, child_of, keyframe, transform)| {
                Row::of_key(key, child_of, [keyframe.last_changed(), transform.last_changed()])
            });
            return self.keys.compare([rows], doubt);
        };
        let tables = tables.map(|(keys, parents, keyframes, transforms)| {
            let ticks = keyframes.changed_ticks_slice().iter().zip(transforms.changed_ticks_slice());
            let rows = keys.iter().zip(parents).zip(ticks);
            rows.map(|((&key, child_of), (&keyframe, &transform))| Row::of_key(key, child_of, [keyframe, transform]))
        });
        self.keys.compare(tables, doubt);
    }

    fn compare_paths(&mut self, authored: &Authored) {
        let doubt = |row: Row| self.found.add(row.path);
        let Ok(tables) = authored.paths.contiguous_iter() else {
            let rows = authored.paths.iter().map(|(path, shape, motion_path, marks, children, has_path)| {
                Row::of_path(path, [tick(shape), tick(motion_path), tick(marks), tick(children)], has_path)
            });
            return self.paths.compare([rows], doubt);
        };
        let tables = tables.map(|(paths, shapes, motion_paths, marks, children, has_path)| {
            let columns = [ticks(shapes), ticks(motion_paths), ticks(marks), ticks(children)];
            paths.iter().enumerate().map(move |(row, &path)| {
                let changed = columns.map(|column| column.get(row).map_or(0, |tick| tick.get()));
                Row::of_path(path, changed, has_path)
            })
        });
        self.paths.compare(tables, doubt);
    }
}

fn tick<T>(component: Option<Ref<T>>) -> u32 {
    component.map_or(0, |component| component.last_changed().get())
}

fn ticks<'w, T>(column: Option<ContiguousRef<'w, T>>) -> &'w [Tick] {
    column.map_or(&[], |column| column.changed_ticks_slice())
}
