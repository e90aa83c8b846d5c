//! Random sequences, held against themselves at other frame rates and speeds, through seeks, reloads and rollback.

use super::{
    FINE, TURN, UNEVEN, check_all,
    games::{Passes, Road, Step, TURNS, road, steps},
    playing::{PACE, Scenery, plan, repeat},
};
use crate::support::*;
use bevy::prelude::*;
use proptest::{collection::vec, option, prelude::*, sample::select, test_runner::TestCaseResult};
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
struct Show {
    roads: Vec<Road>,
    parts: Vec<Part>,
}

/// A wave, or with a count of 0 an actor.
#[derive(Clone, Debug)]
struct Part {
    road: usize,
    passes: Passes,
    steps: Option<Vec<Step>>,
    start: f64,
    count: u32,
    every: f64,
    /// How many parts before this one is the wave that it comes after.
    after: Option<usize>,
    lane: f64,
}

fn part() -> impl Strategy<Value = Part> {
    let passes = select(&[Passes::Once, Passes::Once, Passes::Twice, Passes::PingPong][..]);
    let times = (select(&[0.0, 0.13, 0.77][..]), 0..4u32, select(&[0.0, 0.07, 0.59][..]));
    (0..3usize, passes, option::of(steps()), times, option::of(1..3usize), select(&[0.0, 2.0][..])).prop_map(
        |(road, passes, steps, (start, count, every), after, lane)| Part {
            road,
            passes,
            steps,
            start,
            count,
            every,
            after,
            lane,
        },
    )
}

fn check_shows(check: impl Fn(&Show) -> TestCaseResult) {
    let show = (vec(road(), 3), vec(part(), 1..5)).prop_map(|(roads, parts)| Show { roads, parts });
    check_all(show, check);
}

#[derive(Deref, DerefMut)]
struct Theatre {
    #[deref]
    stage: Stage,
    scenery: Scenery,
}

impl Show {
    fn sequence(&self, scenery: &Scenery) -> Sequence {
        let mut builder = Sequence::builder().cue(0.31, "early").cue(2.93, "late");
        for (index, part) in self.parts.iter().enumerate() {
            let [name, road] = [format!("part{index}"), format!("road{}", part.road)];
            let motion = speed(3.0 * PACE).facing(Facing::Tangent2d).repeating(repeat(part.passes));
            builder =
                builder.motion(&name, motion).plan(&name, plan(part.steps.as_deref().unwrap_or_default(), scenery));
            if part.count == 0 {
                builder = builder.actor(
                    Actor::new(&name).with_path(road).with_motion(&name).with_plan(&name).starting_at(part.start),
                );
                continue;
            }
            let mut wave =
                Wave::new(&name, road).with_motion(&name).starting_at(part.start).with_count(part.count, part.every);
            if let Some(earlier) =
                part.after.and_then(|back| index.checked_sub(back)).filter(|&earlier| self.parts[earlier].count > 0)
            {
                wave = wave.after(format!("part{earlier}"));
            }
            builder = builder
                .wave(if part.steps.is_some() { wave.with_plan(&name) } else { wave }.with_lanes([0.0, part.lane]));
        }
        builder.build().unwrap()
    }

    fn open(&self) -> Theatre {
        let mut game = Game::new();
        let scenery = Scenery::new(&mut game, &self.roads);
        let sequence = self.sequence(&scenery);
        let mut stage = Stage::in_game(game, sequence.clone());
        sequence.actors().for_each(|actor| _ = stage.bind(actor));
        for (index, &path) in scenery.paths.iter().enumerate() {
            stage.game.edit::<Bindings>(stage.sequence).bind(format!("road{index}"), path);
        }
        Theatre { stage, scenery }
    }

    /// Everyone's place after each turn, and the story in order of time.
    fn play(&self, frames: &[f64], meddle: impl Fn(&mut Theatre, usize)) -> Outcome {
        let mut theatre = self.open();
        let play_turn = |turn: usize| {
            theatre.step(0.0);
            meddle(&mut theatre, turn);
            frames.iter().for_each(|&seconds| _ = theatre.step(seconds));
            theatre.places()
        };
        let places = (0..TURNS).map(play_turn).collect();
        Outcome { places, story: by_subject(theatre.story()) }
    }

    /// A target is seen only once a frame.
    fn is_exact(&self) -> bool {
        !self
            .parts
            .iter()
            .flat_map(|part| part.steps.iter().flatten())
            .any(|step| step.is_or_holds(&|step| matches!(step, Step::Track)))
    }
}

#[derive(Debug, PartialEq)]
struct Outcome {
    places: Vec<BTreeMap<String, Vec3>>,
    story: BTreeMap<String, Vec<f64>>,
}

fn by_subject(story: Vec<(f64, String)>) -> BTreeMap<String, Vec<f64>> {
    let mut times: BTreeMap<String, Vec<f64>> = BTreeMap::new();
    story.into_iter().for_each(|(time, what)| times.entry(what).or_default().push(time));
    times
}

fn places_are_alike(found: &BTreeMap<String, Vec3>, wanted: &BTreeMap<String, Vec3>) -> TestCaseResult {
    let is_alike = found.keys().eq(wanted.keys())
        && found.values().zip(wanted.values()).all(|(found, wanted)| found.distance(*wanted) < 0.02);
    prop_assert!(is_alike, "{found:?} is not {wanted:?}");
    Ok(())
}

fn stories_are_alike(found: &BTreeMap<String, Vec<f64>>, wanted: &BTreeMap<String, Vec<f64>>) -> TestCaseResult {
    let is_alike = |(found, wanted): (&Vec<f64>, &Vec<f64>)| {
        found.len() == wanted.len() && found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-4)
    };
    prop_assert!(
        found.keys().eq(wanted.keys()) && found.values().zip(wanted.values()).all(is_alike),
        "{found:?} is not {wanted:?}"
    );
    Ok(())
}

#[test]
fn a_sequence_goes_alike_at_any_frame_rate_and_speed() {
    check_shows(|show| {
        if !show.is_exact() {
            return Ok(());
        }
        let fine = show.play(&FINE, |_, _| {});
        let hurried = show.play(&[0.05, 0.075], |theatre, _| {
            theatre.player().pause();
            theatre.step(0.3);
            theatre.player().play();
            theatre.player().set_speed(4.0);
        });
        for other in [show.play(&[TURN], |_, _| {}), show.play(&UNEVEN, |_, _| {}), hurried] {
            other.places.iter().zip(&fine.places).try_for_each(|(found, wanted)| places_are_alike(found, wanted))?;
            stories_are_alike(&other.story, &fine.story)?;
        }
        Ok(())
    });
}

#[test]
fn a_seek_or_a_skip_lands_where_playing_does() {
    check_shows(|show| {
        if !show.is_exact() {
            return Ok(());
        }
        let played = show.play(&UNEVEN, |_, _| {});
        let mut sought = show.open();
        for turn in [2, 7, 3, 9, 0] {
            sought.player().seek((turn + 1) as f64 * TURN);
            sought.step(0.0);
            places_are_alike(&sought.places(), &played.places[turn])?;
        }
        prop_assert!(sought.story().iter().all(|(_, what)| what.starts_with("born") || what == "end"));

        let mut skipped = show.open();
        skipped.player().skip_to(TURNS as f64 * TURN);
        skipped.step(0.0);
        let is_told = |what: &String| !what.starts_with("born") && !what.starts_with("gone");
        let mut story = skipped.story();
        story.retain(|(_, what)| is_told(what));
        prop_assert!(story.is_sorted_by(|first, second| first.0 <= second.0 + 1e-9), "{story:?}");
        stories_are_alike(&by_subject(story), &played.story.into_iter().filter(|(what, _)| is_told(what)).collect())
    });
}

/// All of one member or actor that a rollback puts back.
struct Memento {
    entity: Entity,
    always: (Name, Playback, Transform, FollowerPose, Motion),
    follows: Option<Follows>,
    member: Option<(Member, Placement)>,
}

/// Plays on for a while, and then puts everything back, the followers' states by way of serde.
fn roll_back(theatre: &mut Theatre, turn: usize) {
    let memento = |entity: EntityRef| {
        let always = entity.get_components::<(&Name, &Playback, &Transform, &FollowerPose, &Motion)>().unwrap();
        Memento {
            entity: entity.id(),
            always: (always.0.clone(), always.1.clone(), *always.2, *always.3, always.4.clone()),
            follows: entity.get().copied(),
            member: entity.get::<Member>().map(|&member| (member, *entity.get().unwrap())),
        }
    };
    let mementos: Vec<Memento> =
        theatre.everyone().into_values().map(|entity| memento(theatre.world().entity(entity))).collect();
    let story = theatre.world().resource::<Story>().clone();
    let player = theatre.player().clone();

    theatre.player().set_speed(1.5);
    theatre.steps(2, 0.7);

    let kept: Vec<Entity> = mementos.iter().map(|memento| memento.entity).collect();
    theatre
        .everyone()
        .into_values()
        .filter(|entity| !kept.contains(entity))
        .for_each(|entity| theatre.entity(entity).despawn());
    for Memento { entity, mut always, follows, member } in mementos {
        always.1 = postcard::from_bytes(&postcard::to_allocvec(&always.1).unwrap()).unwrap();
        if theatre.world().get_entity(entity).is_ok() {
            theatre.entity(entity).insert(always);
            continue;
        }
        let revived = theatre.spawn((always, member.unwrap()));
        // The path through a member's waypoints went with it, and comes back with its state.
        if let Some(follows) = follows.filter(|follows| theatre.scenery.paths.contains(&follows.0)) {
            theatre.entity(revived).insert(follows);
        }
    }
    *theatre.player() = match turn % 3 {
        0 => player,
        1 => ron::from_str(&ron::to_string(&player).unwrap()).unwrap(),
        _ => postcard::from_bytes(&postcard::to_allocvec(&player).unwrap()).unwrap(),
    };
    theatre.insert_resource(story);
}

#[test]
fn neither_a_rollback_nor_a_reload_of_the_same_text_changes_a_bit() {
    check_shows(|show| {
        let plain = show.play(&UNEVEN, |_, _| {});
        prop_assert_eq!(&show.play(&UNEVEN, roll_back), &plain, "rolled back");
        let reloaded = show.play(&UNEVEN, |theatre, _| {
            // A reload tries failed plans again.
            if theatre.errors().is_empty() {
                let sequence = show.sequence(&theatre.scenery);
                theatre.reload(sequence);
            }
        });
        prop_assert_eq!(&reloaded, &plain, "reloaded");
        Ok(())
    });
}

#[test]
fn a_reload_of_other_text_makes_nobody_jump_and_nobody_be_born_twice() {
    let shows = (vec(road(), 3), vec(part(), 1..4), vec(part(), 1..4), 1..6usize);
    check_all(shows, |(roads, before, after, turn)| {
        let [before, after] = [before, after].map(|parts| Show { roads: roads.clone(), parts: parts.clone() });
        let mut theatre = before.open();
        theatre.steps(*turn, TURN);
        let everyone = theatre.everyone();
        let places: Vec<Vec3> = everyone.values().map(|&entity| theatre.at(entity)).collect();
        let sequence = after.sequence(&theatre.scenery);
        let unbound: Vec<&str> = sequence.actors().filter(|actor| !everyone.contains_key(*actor)).collect();
        unbound.into_iter().for_each(|actor| _ = theatre.bind(actor));
        theatre.reload(sequence);
        theatre.step(0.0);
        let seeks = after
            .parts
            .iter()
            .flat_map(|part| part.steps.iter().flatten())
            .any(|step| step.is_or_holds(&|step| matches!(step, Step::Seek(_))));
        for ((who, &entity), place) in everyone.iter().zip(places).filter(|((who, _), _)| who.contains('/') && !seeks) {
            let now = theatre.world().get::<Transform>(entity).map_or(place, |transform| transform.translation);
            prop_assert!(now.distance(place) < 0.05, "{who} jumps from {place} to {now}");
        }
        theatre.steps(8, TURN);
        prop_assert!(theatre.places().values().all(|place| place.is_finite()));
        prop_assert!(
            by_subject(theatre.story()).iter().all(|(what, times)| !what.starts_with("born") || times.len() == 1)
        );
        Ok(())
    });
}
