//! Finishing, one by one, the steps that broke off or that an observer has had taken again.

use super::{
    cached::with_state,
    couplings::Couplings,
    diversions::{align, give_way},
    outbox::{Halted, Pending},
    placing_again::{ancestry, place_these},
    serving::{Outcome, Span},
    surroundings::{GLANCE, Scenery, Surroundings},
    survey::Survey,
};
use crate::{
    follow::{Need, PendingEvent, Playback, Reporter, Runner, Work},
    plugin::{
        builds::for_each_in_parallel,
        components::{Diverted, Follows},
        placing::Space,
        timetables::Timetables,
    },
    portable::{compose, short_turn},
};
use bevy::{
    ecs::{entity::EntityHashSet, system::SystemState},
    prelude::*,
};
use std::mem::take;

/// Finishes the steps that broke off in the crowd's step.
pub(crate) fn settle_halts(world: &mut World) {
    let halts = take(&mut world.resource_mut::<Pending>().of_leaders.halts);
    if halts.is_empty() {
        return;
    }
    // Those that track come last, since their targets may be among the others.
    let (mut trackers, others): (Vec<Halted>, Vec<Halted>) =
        halts.into_iter().partition(|halted| halted.halt.need == Need::Target);
    settle_these(world, &others);
    while !trackers.is_empty() {
        let halted: EntityHashSet = trackers.iter().map(|tracker| tracker.follower).collect();
        let (waiting, ready): (Vec<Halted>, Vec<Halted>) =
            trackers.into_iter().partition(|tracker| waits_for_one_of(world, tracker.follower, &halted));
        // Those that track each other cannot all come last.
        let (now, later) = if ready.is_empty() { (waiting, ready) } else { (ready, waiting) };
        settle_these(world, &now);
        trackers = later;
    }
    forget_timetables(world);
}

/// Whether the target or the path of `tracker` rides on another of the `halted` followers.
fn waits_for_one_of(world: &World, tracker: Entity, halted: &EntityHashSet) -> bool {
    let Some(playback) = world.get::<Playback>(tracker) else { return false };
    let couplings = world.resource::<Couplings>();
    let needed = playback.tracked_target().into_iter().chain(playback.own_path());
    let mut leaders = needed
        .flat_map(|entity| ancestry(world, entity))
        .map(|entity| couplings.of(entity).map_or(entity, |coupling| coupling.engine));
    leaders.any(|leader| leader != tracker && halted.contains(&leader))
}

fn settle_these(world: &mut World, halts: &[Halted]) {
    if halts.is_empty() {
        return;
    }
    let begin = |halted: &Halted| Errand::begin(world, halted.follower, Span { seconds: halted.halt.left, end: 0.0 });
    let mut errands: Vec<Errand> = halts.iter().filter_map(begin).collect();
    // None of them changes the world, so building their paths and timetables can be shared among threads.
    with_scenery(world, |world, scenery| for_each_in_parallel(&mut errands, |errand| errand.run(world, scenery)));
    for mut errand in errands {
        world.resource_mut::<Pending>().of_leaders.events.append(&mut errand.events);
        errand.finish(world);
    }
    place_these(world, halts.iter().map(|halted| halted.follower).collect());
}

/// Spends `span` on a follower's plan. If that waits for a path, this returns the seconds left.
pub(super) fn settle(
    world: &mut World,
    follower: Entity,
    span: Span,
    work: &mut Work,
    events: &mut Vec<PendingEvent>,
) -> Option<f64> {
    let mut errand = Errand::begin(world, follower, span)?;
    errand.work = *work;
    with_scenery(world, |world, scenery| errand.run(world, scenery));
    *work = errand.work;
    events.append(&mut errand.events);
    errand.finish(world)
}

/// What `follower` would meet in `seconds` from the state `playback`. The world stays as it is.
pub(super) fn rehearse(world: &mut World, follower: Entity, playback: Playback, seconds: f64) -> Vec<PendingEvent> {
    let mut errand = Errand::new(follower, playback, Span { seconds, end: seconds });
    with_scenery(world, |world, scenery| errand.run(world, scenery));
    errand.events
}

/// A follower whose state has been taken out of the world, to spend some seconds with the world at hand.
struct Errand {
    follower: Entity,
    playback: Playback,
    span: Span,
    was_sent_home: bool,
    work: Work,
    events: Vec<PendingEvent>,
    /// `None` unless the follower has taken the step.
    outcome: Option<Outcome>,
}

impl Errand {
    fn begin(world: &mut World, follower: Entity, span: Span) -> Option<Self> {
        let is_overruled = |diverted: &Diverted| diverted.is_overruled_by(world.get::<Follows>(follower));
        if world.get::<Diverted>(follower).is_some_and(is_overruled) {
            give_way(world, follower);
        }
        let playback = take(world.get_mut::<Playback>(follower)?.into_inner());
        Some(Self::new(follower, playback, span))
    }

    fn new(follower: Entity, playback: Playback, span: Span) -> Self {
        let was_sent_home = playback.is_sent_home();
        Self { follower, playback, span, was_sent_home, work: Work::default(), events: Vec::new(), outcome: None }
    }

    fn run(&mut self, world: &World, scenery: &Scenery) {
        let follower = self.follower;
        // An observer may have disabled the follower, or handed it to an engine or to the game.
        if !scenery.settings.get(follower).is_ok_and(|settings| !settings.is_behind && !settings.is_driven) {
            return;
        }
        let mut readiness = scenery.readiness(follower, &self.playback);
        let reporter = Reporter { follower, events: &mut self.events, audience: scenery.survey.audience };
        let mut runner = Runner::new(&mut self.playback, reporter, scenery.couplings.train_size(follower));
        runner.work = self.work;
        let surroundings = Surroundings {
            scenery,
            space_at: &|entity, when| space_at(world, entity, when),
            transform_of: &|entity| transform_of(world, entity),
        };
        self.outcome = Some(surroundings.serve(&mut runner, &mut readiness, self.span));
        self.work = runner.work;
    }

    /// Puts the state back, and the follower on the path that it has come to. Returns any seconds left unspent.
    fn finish(self, world: &mut World) -> Option<f64> {
        let Self { follower, playback, was_sent_home, outcome, .. } = self;
        let is_diverted = playback.waypoint_path().is_some() || world.get::<Diverted>(follower).is_some();
        let joined = playback.timetable().filter(|_| playback.own_path().is_some()).cloned();
        *world.get_mut::<Playback>(follower)? = playback;
        let outcome = outcome?;
        let has_changed_paths = outcome.has_changed_paths || was_sent_home;
        if let Some(timetable) = joined.filter(|_| has_changed_paths) {
            world.resource_mut::<Timetables>().retired.add_joined(timetable);
        }
        if is_diverted || has_changed_paths {
            align(world, follower);
        }
        outcome.unspent
    }
}

/// Lets go of the timetables that were built for this frame's junctions. Those in use live on in their followers.
pub(super) fn forget_timetables(world: &mut World) {
    with_scenery(world, |_, scenery| scenery.forget());
}

fn with_scenery<T>(world: &mut World, work: impl FnOnce(&World, &Scenery) -> T) -> Option<T> {
    with_state(world, |world, state: &mut SystemState<Scenery>| Some(work(world, &state.get(world).ok()?)))
}

/// The transforms of an entity's ancestors, the outermost first, and then its own.
fn lineage(world: &World, entity: Entity) -> impl Iterator<Item = Transform> {
    let transforms: Vec<Transform> = ancestry(world, entity).map_while(|entity| world.get(entity).copied()).collect();
    transforms.into_iter().rev()
}

/// An entity's transform in the world, in this very frame.
pub(crate) fn transform_of(world: &World, entity: Entity) -> Transform {
    let within = |parent: Transform, child: Transform| {
        parent.mul_transform(child).with_rotation(compose(parent.rotation, child.rotation))
    };
    lineage(world, entity).reduce(within).unwrap_or_default()
}

/// Earlier in this step an entity was further back on its way from the last, if that is known.
fn space_at(world: &World, entity: Entity, when: f64) -> Option<Space> {
    world.get::<Transform>(entity)?;
    let space = lineage(world, entity).fold(Space::WORLD, |space, transform| space.child(&transform));
    let Some((anchors, per_second)) = world.resource::<Survey>().last_step() else { return Some(space) };
    let Some(before) = anchors.space_of(entity).filter(|before| when != 0.0 && **before != space) else {
        return Some(space);
    };
    // Of the seconds that a seek or a rehearsal goes through, nothing is known.
    let share_back = (-when * f64::from(per_second)).clamp(0.0, 1.001 + GLANCE * f64::from(per_second));
    let whole_turn = short_turn(compose(before.rotation(), space.rotation().conjugate()));
    let turn = Quat::from_scaled_axis((whole_turn * share_back as f32).into());
    Some(space.carried(space.origin, turn, space.origin.lerp(before.origin, share_back)))
}
