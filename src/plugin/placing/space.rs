//! Where an entity is in this very frame, which `GlobalTransform` does not know until the frame's end.

use crate::{
    hash::{mix, pair},
    motion::Timetable,
    plugin::{entity_table::EntityTable, timetables::Slot},
    portable::{compose, short_turn},
};
use bevy::{math::DVec3, prelude::*};
use std::num::NonZeroU16;

/// The indices of [`Spaces::extra_slots`] start here.
pub(super) const FIRST_EXTRA_SLOT: u32 = 1 << 31;

/// A map from one space to another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Mapping {
    pub matrix: Mat3A,
    pub translation: Vec3A,
    pub rotation: Quat,
    /// Whether it scales alike along every axis, and so bends no direction.
    pub is_even: bool,
}

impl Mapping {
    pub const IDENTITY: Self =
        Self { matrix: Mat3A::IDENTITY, translation: Vec3A::ZERO, rotation: Quat::IDENTITY, is_even: true };

    #[inline(always)]
    pub fn point(&self, point: Vec3A) -> Vec3A {
        self.matrix * point + self.translation
    }

    /// The forward and up of a follower with `rotation` once an uneven scale has bent them, before the mapping's rotation.
    pub fn bend(&self, rotation: Quat, timetable: &Timetable) -> (DVec3, DVec3) {
        let bent = |own: Vec3A| (self.rotation.conjugate() * (self.matrix * (rotation * own))).as_dvec3();
        let orientation = timetable.orientation();
        (bent(orientation.own_forward), bent(orientation.own_up).normalize_or(DVec3::Y))
    }
}

/// An entity's own space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Space {
    pub(super) to_world: Mapping,
    pub(super) from_world: Mapping,
    /// In `f64`, so that the way between two spaces far from the world's origin is still precise.
    pub origin: DVec3,
    /// A hash of the transforms that it was made from.
    pub(super) stamp: u64,
    /// Whether it rides on a follower that has jumped in this step.
    pub has_jumped: bool,
}

impl Space {
    pub const WORLD: Self = Self {
        to_world: Mapping::IDENTITY,
        from_world: Mapping::IDENTITY,
        origin: DVec3::ZERO,
        stamp: 0,
        has_jumped: false,
    };

    pub fn child(&self, &Transform { translation, rotation, scale }: &Transform) -> Self {
        let (outer, turn) = (&self.to_world, Mat3A::from_quat(rotation));
        let origin = self.origin + outer.matrix.as_dmat3() * translation.as_dvec3();
        let to_world = Mapping {
            matrix: outer.matrix * turn * Mat3A::from_diagonal(scale),
            translation: origin.as_vec3a(),
            rotation: compose(outer.rotation, rotation),
            is_even: outer.is_even && scale.x > 0.0 && scale.abs_diff_eq(Vec3::splat(scale.x), 1e-5 * scale.x),
        };
        let matrix = Mat3A::from_diagonal(scale.recip()) * turn.transpose() * self.from_world.matrix;
        let from_world = Mapping {
            matrix,
            translation: matrix * -to_world.translation,
            rotation: to_world.rotation.conjugate(),
            ..to_world
        };
        let ([x, y, z], [i, j, k, w], [wide, high, deep]) =
            (translation.to_array(), rotation.to_array(), scale.to_array());
        let pairs = [[x, y], [z, i], [j, k], [w, wide], [high, deep]];
        Self {
            to_world,
            from_world,
            origin,
            stamp: pairs.iter().map(|[one, other]| pair(one.to_bits(), other.to_bits())).fold(self.stamp, mix),
            has_jumped: self.has_jumped,
        }
    }

    /// The same space, once it has been turned about `pivot` and that has been moved to `to`.
    pub fn carried(&self, pivot: DVec3, turn: Quat, to: DVec3) -> Self {
        let (matrix, origin) = (Mat3A::from_quat(turn), to + turn.as_dquat() * (self.origin - pivot));
        let (rotation, back, translation) =
            (compose(turn, self.to_world.rotation), self.from_world.matrix * matrix.transpose(), origin.as_vec3a());
        Self {
            to_world: Mapping { matrix: matrix * self.to_world.matrix, translation, rotation, ..self.to_world },
            from_world: Mapping {
                matrix: back,
                translation: back * -translation,
                rotation: rotation.conjugate(),
                ..self.to_world
            },
            origin,
            ..*self
        }
    }

    pub fn rotation(&self) -> Quat {
        self.to_world.rotation
    }

    /// Whether it scales alike along every axis.
    pub fn is_even(&self) -> bool {
        self.to_world.is_even
    }

    /// The place and rotation that a child must have to be at `transform` in the world.
    pub(super) fn transform_from_world(&self, transform: Transform) -> Transform {
        let translation = self.from_world.point(transform.translation.into()).into();
        Transform { translation, rotation: compose(self.from_world.rotation, transform.rotation), ..transform }
    }

    /// How many times longer a length in it may be in the world.
    pub fn stretch(&self) -> f64 {
        let Mat3A { x_axis, y_axis, z_axis } = self.to_world.matrix;
        f64::from(x_axis.length().max(y_axis.length()).max(z_axis.length()))
    }

    pub fn vector_from_world(&self, vector: DVec3) -> DVec3 {
        self.from_world.matrix.as_dmat3() * vector
    }

    fn to(&self, other: &Self) -> Mapping {
        let (out, back) = (&self.to_world, &other.from_world);
        Mapping {
            matrix: back.matrix * out.matrix,
            translation: back.matrix * (self.origin - other.origin).as_vec3a(),
            rotation: compose(back.rotation, out.rotation),
            is_even: out.is_even && back.is_even,
        }
    }
}

/// The spaces that one step places followers in.
#[derive(Clone, Copy)]
pub(crate) struct Spaces<'a> {
    pub anchors: &'a Anchors,
    /// Where targets are looked for.
    pub sights: &'a Anchors,
    /// Those of the step before, with one over the time since, if that came right before this one.
    pub last_step: Option<(&'a Anchors, f32)>,
    pub slots: &'a [Slot],
    /// Those that only the block being placed needs.
    pub extra_slots: &'a [Slot],
    /// The step's number, unless this is between two steps.
    pub step: Option<NonZeroU16>,
}

impl<'a> Spaces<'a> {
    #[inline(always)]
    pub(super) fn slot(&self, index: u32) -> Option<&'a Slot> {
        self.slots.get(index as usize).or_else(|| self.extra_slots.get(index.checked_sub(FIRST_EXTRA_SLOT)? as usize))
    }

    #[inline(always)]
    pub(super) fn get(&self, index: u32) -> &Space {
        &self.anchors.spaces[index as usize]
    }

    /// From the space with one index to that with another.
    #[inline(always)]
    pub(super) fn between(&self, from: u32, to: u32) -> Mapping {
        match [from, to] {
            _ if from == to => Mapping::IDENTITY,
            [0, _] => self.get(to).from_world,
            [_, 0] => self.get(from).to_world,
            _ => self.get(from).to(self.get(to)),
        }
    }

    /// The index of the space of the path in a timetable's slot.
    #[inline(always)]
    pub(super) fn of_slot(&self, slot: u32) -> u32 {
        self.slot(slot).map_or(0, |slot| self.anchors.index_of(slot.path))
    }

    pub(super) fn path_of(&self, slot: u32) -> Entity {
        self.slot(slot).map_or(Entity::PLACEHOLDER, |slot| slot.path)
    }

    /// An entity's space, that of the step before, and one over the time between. A jump is no movement.
    pub(super) fn movement(&self, entity: Entity) -> (&Space, &Space, f32) {
        let now = self.get(self.anchors.index_of(entity));
        let before = self.last_step.and_then(|(anchors, per_second)| Some((anchors.space_of(entity)?, per_second)));
        let (before, per_second) = before.filter(|_| !now.has_jumped).unwrap_or((now, 0.0));
        (now, before, per_second)
    }

    pub(super) fn velocity_of(&self, entity: Entity) -> DVec3 {
        let (now, before, per_second) = self.movement(entity);
        (now.origin - before.origin) * f64::from(per_second)
    }

    /// An entity's angular velocity in the world.
    pub(super) fn spin_of(&self, entity: Entity) -> Vec3A {
        match self.movement(entity) {
            (now, before, _) if now.rotation() == before.rotation() => Vec3A::ZERO,
            (now, before, per_second) => {
                short_turn(compose(now.rotation(), before.rotation().conjugate())) * per_second
            }
        }
    }

    /// From each point in that path's space to the velocity that the path's own movement gives it.
    pub(super) fn drift_of_slot(&self, slot: u32) -> Mapping {
        let (now, before, per_second) = self.movement(self.path_of(slot));
        let matrix = (now.to_world.matrix - before.to_world.matrix) * per_second;
        Mapping { matrix, translation: (now.origin - before.origin).as_vec3a() * per_second, ..Mapping::IDENTITY }
    }

    /// Whether every path and parent lies at the world's origin, unturned and unscaled.
    pub(super) fn are_plain(&self) -> bool {
        self.anchors.are_plain && self.last_step.is_none_or(|(anchors, _)| anchors.are_plain)
    }
}

/// An entity that followers are placed by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Anchor {
    /// An index in [`Anchors::spaces`]. Entities with no transform of their own to speak of share their parent's.
    pub space: u32,
    /// The nearest follower among itself and its ancestors.
    pub carrier: Option<Entity>,
    /// The nearest among its ancestors alone.
    pub outer_carrier: Option<Entity>,
    pub has_transform: bool,
}

impl Anchor {
    pub const WORLD: Self = Self { space: 0, carrier: None, outer_carrier: None, has_transform: false };
}

/// The space of each path, parent and target in one step.
pub(crate) struct Anchors {
    pub table: EntityTable<Anchor>,
    pub spaces: Vec<Space>,
    /// Whether all those that followers are placed by have the world's space.
    pub are_plain: bool,
}

impl Default for Anchors {
    fn default() -> Self {
        Self { table: EntityTable::default(), spaces: vec![Space::WORLD], are_plain: true }
    }
}

impl Anchors {
    pub fn clear(&mut self) {
        self.table.clear();
        self.spaces.truncate(1);
        self.are_plain = true;
    }

    /// Adds an entity whose space is known.
    pub(super) fn insert(&mut self, entity: Entity, space: Space) {
        self.table.push(entity, Anchor { space: self.spaces.len() as u32, ..Anchor::WORLD });
        self.spaces.push(space);
        self.are_plain = false;
    }

    /// Adds an entity's space, or replaces it. For a follower, `has_jumped` says whether its transform has since the last step.
    #[inline]
    pub fn add(&mut self, entity: Entity, parent: Anchor, transform: Option<&Transform>, has_jumped: Option<bool>) {
        let (is_follower, has_jumped) = (has_jumped.is_some(), has_jumped.unwrap_or(false));
        let space = match transform {
            None => 0,
            Some(transform) if *transform == Transform::IDENTITY && !has_jumped => parent.space,
            Some(transform) => {
                let space = self.spaces[parent.space as usize].child(transform);
                self.spaces.push(Space { has_jumped: space.has_jumped || has_jumped, ..space });
                self.spaces.len() as u32 - 1
            }
        };
        self.are_plain &= space == 0;
        let carrier = is_follower.then_some(entity).or(parent.carrier);
        self.table
            .push(entity, Anchor { space, carrier, outer_carrier: parent.carrier, has_transform: transform.is_some() });
    }

    pub fn space_of(&self, entity: Entity) -> Option<&Space> {
        self.table.get(entity).map(|anchor| &self.spaces[anchor.space as usize])
    }

    /// The index of an entity's space; for one that is not there, the world's.
    #[inline(always)]
    pub fn index_of(&self, entity: Entity) -> u32 {
        self.table.get(entity).map_or(0, |anchor| anchor.space)
    }

    /// Where `target` is, unless it is missing or `viewer` carries it.
    pub fn sight(&self, target: Entity, viewer: Entity) -> Option<DVec3> {
        let anchor = self.table.get(target).filter(|anchor| anchor.has_transform)?;
        self.carriers(anchor).all(|carrier| carrier != viewer).then(|| self.spaces[anchor.space as usize].origin)
    }

    /// The followers among an entity and its ancestors.
    pub fn carriers(&self, anchor: &Anchor) -> impl Iterator<Item = Entity> {
        std::iter::successors(anchor.carrier, |&carrier| self.table.get(carrier)?.outer_carrier)
    }
}
