//! What makes an entity a follower.

use super::entity_list::EntityList;
use crate::follow::{Plan, Playback, Tempo};
use bevy::{
    ecs::{
        system::EntityCommand,
        template::{EntityTemplate, Template, TemplateContext},
    },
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
pub struct Followers(EntityList);

/// Keeps this entity a fixed distance behind a follower, as a carriage is behind an engine.
///
/// It goes where the leader has gone, with the leader's motion, and needs no [`Follows`]. The leader may itself be behind another.
/// Until it first enters an open path, it lies on the start's tangent. It gets its own key and lap events.
/// To change the gap, insert a new one.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[relationship(relationship_target = Trailers)]
#[require(Playback, Transform, LastCoupling)]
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
pub struct Trailers(EntityList);

/// Puts a follower at this distance along its path, in place of the clock. Events fire for what it passes.
///
/// Under [`Repeat::Loop`](crate::Repeat::Loop) and `Times`, distances past the length are further laps. Under the
/// others it stops at the ends. Its first value is a jump, and a key fires each time that it is crossed, either way.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_keypath::plugin::follower"]
pub struct DrivenDistance(pub f64);

/// The engine that a carriage was last behind, and the whole gap to it. Neither a copy nor a scene takes this along.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq)]
#[component(clone_behavior = Ignore)]
pub(crate) struct LastCoupling {
    pub engine: Option<Entity>,
    pub gap: f64,
}

/// The path that the plugin last made this entity follow. While `Follows` still says that, the follower's state has
/// the last word, so that rolling that back is enough. Otherwise the game has taken over.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_keypath::plugin::follower"]
pub(crate) struct Diverted(#[entities] pub Option<Entity>);

impl Diverted {
    pub fn is_overruled_by(self, follows: Option<&Follows>) -> bool {
        self.0 != follows.map(|follows| follows.0)
    }
}

/// How long a sequence's actor has yet to wait for its start, and its tempo from then on. Only forecasts read it.
#[derive(Component, Clone, Copy, Debug)]
#[component(clone_behavior = Ignore)]
pub(crate) struct HeldFor {
    pub seconds: f64,
    pub tempo: Tempo,
}

/// Marks the path entity that goes through a follower's waypoints.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[relationship(relationship_target = WaypointPath)]
#[type_path = "bevy_keypath::plugin::follower"]
pub(crate) struct WaypointsOf(#[entities] Entity);

impl WaypointsOf {
    pub fn new(follower: Entity) -> Self {
        Self(follower)
    }
}

/// The path entity that goes through this follower's waypoints. It is despawned with the follower.
#[derive(Component, Debug, PartialEq, Reflect)]
#[relationship_target(relationship = WaypointsOf, linked_spawn)]
#[type_path = "bevy_keypath::plugin::follower"]
pub(crate) struct WaypointPath(Entity);

impl WaypointPath {
    pub fn entity(&self) -> Entity {
        self.0
    }
}

/// [Sets](Playback::set_plan) an entity's plan, after giving it a [`Playback`] if it has none.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_keypath::Plan;
/// fn send(mut commands: Commands, unit: Single<Entity, With<Name>>) {
///     commands.entity(*unit).queue(Plan::new().go_through([Vec2::new(80.0, 0.0), Vec2::new(80.0, 50.0)]));
/// }
/// ```
impl EntityCommand for Plan {
    type Out = ();

    fn apply(self, mut entity: EntityWorldMut) {
        if !entity.contains::<Playback>() || !entity.contains::<Transform>() {
            entity.insert_if_new((Playback::default(), Transform::default()));
        }
        if let Some(mut playback) = entity.get_mut::<Playback>() {
            playback.set_plan(self);
        }
    }
}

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
