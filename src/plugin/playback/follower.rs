//! What makes an entity a follower.

use super::controls::Playback;
use bevy::{
    ecs::template::{EntityTemplate, Template, TemplateContext},
    prelude::*,
};

/// Moves this entity along the path entity that it names.
///
/// Its motion is its [`Motion`](crate::Motion) or [`MotionHandle`](crate::MotionHandle), or else the default one. It lands on the
/// path in world space, wherever it is parented.
///
/// If its path or its motion is changed or replaced under way, it keeps its share of the distance and its lap. It still
/// reports each key once and keeps each hold. If the path is despawned, it stays where it is.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Reflect)]
#[relationship(relationship_target = Followers)]
#[require(Playback, Transform)]
#[type_path = "bevy_keypath::plugin::follower"]
pub struct Follows(#[entities] pub Entity);

/// The entities that follow this path. They are not despawned with it.
#[derive(Component, Debug, Default, PartialEq, Eq, Reflect)]
#[relationship_target(relationship = Follows)]
#[type_path = "bevy_keypath::plugin::follower"]
pub struct Followers(Vec<Entity>);

/// Keeps this entity a fixed distance behind a follower, as a carriage is behind an engine.
///
/// It takes the leader's path and motion, and needs no [`Follows`]. The leader may itself be behind another.
/// Until it first enters an open path, it lies on the start's tangent. It gets its own key and lap events.
/// To change the gap, insert a new one.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[relationship(relationship_target = Trailers)]
#[require(Playback, Transform)]
#[type_path = "bevy_keypath::plugin::follower"]
pub struct Behind {
    #[relationship]
    #[entities]
    leader: Entity,
    gap: f64,
}

impl Behind {
    /// `gap` is measured along the path. A negative one puts the entity ahead.
    pub fn new(leader: Entity, gap: f64) -> Self {
        Self { leader, gap: if gap.is_finite() { gap } else { 0.0 } }
    }

    /// The entity that it is behind.
    pub fn leader(&self) -> Entity {
        self.leader
    }

    /// How far behind it is.
    pub fn gap(&self) -> f64 {
        self.gap
    }
}

/// The entities that are directly [`Behind`] this one.
#[derive(Component, Debug, Default, PartialEq, Eq, Reflect)]
#[relationship_target(relationship = Behind)]
#[type_path = "bevy_keypath::plugin::follower"]
pub struct Trailers(Vec<Entity>);

/// Puts a follower at this distance along its path, in place of the clock. Events fire for what it passes.
///
/// Under [`Repeat::Loop`](crate::Repeat::Loop) and `Times`, distances past the length are further laps. Under the
/// others it stops at the ends. Its first value is a jump, and a key fires each time that it is crossed, either way.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_keypath::plugin::follower"]
pub struct DrivenDistance(pub f64);

/// [`Follows`] in `bsn!`.
#[derive(Default)]
pub struct FollowsTemplate(pub EntityTemplate);

impl FromTemplate for Follows {
    type Template = FollowsTemplate;
}

impl Template for FollowsTemplate {
    type Output = Follows;

    fn build_template(&self, context: &mut TemplateContext) -> Result<Follows> {
        self.0.build_template(context).map(Follows)
    }

    fn clone_template(&self) -> Self {
        Self(self.0)
    }
}

/// [`Behind`] in `bsn!`.
#[derive(Default)]
#[non_exhaustive]
pub struct BehindTemplate {
    pub leader: EntityTemplate,
    pub gap: f64,
}

impl BehindTemplate {
    pub fn new(leader: impl Into<EntityTemplate>, gap: f64) -> Self {
        Self { leader: leader.into(), gap }
    }
}

impl FromTemplate for Behind {
    type Template = BehindTemplate;
}

impl Template for BehindTemplate {
    type Output = Behind;

    fn build_template(&self, context: &mut TemplateContext) -> Result<Behind> {
        Ok(Behind::new(self.leader.build_template(context)?, self.gap))
    }

    fn clone_template(&self) -> Self {
        Self { ..*self }
    }
}
