//! A game that does nothing but play one sequence.

use crate::{
    arguments::{Method, Pass},
    output::{Failure, Outcome, note, refuse_to_overwrite},
};
use bevy::{ecs::entity::EntityHashMap, prelude::*};
use bevy_keypath::{
    Bindings, CueReached, ImportOptions, KeypathPlugin, MemberBorn, MemberGone, Members, PlanFailed, Sequence,
    SequenceFinished, SequencePlayer, WaveCleared,
};
use std::{path::Path, time::Duration};

/// Without `--until`, a sequence that has not ended after this many seconds is played no further.
const LONGEST: f64 = 3_600.0;
const MOST_FRAMES: f64 = 1e8;

/// Reads a sequence. With no game at hand, a name that is all but one of its own counts as a fault.
pub fn open_sequence(file: &Path) -> Outcome<Sequence> {
    let sequence = Sequence::open(file)?;
    let slips: Vec<String> = sequence.likely_slips().iter().map(ToString::to_string).collect();
    if slips.is_empty() { Ok(sequence) } else { Err(Failure(slips.join("\n"))) }
}

/// Something that the sequence or one of its followers has sent.
pub struct Happening {
    pub time: f64,
    /// Empty for the sequence itself.
    pub who: String,
    pub event: &'static str,
    pub name: String,
}

#[derive(Resource, Default)]
struct Log {
    names: EntityHashMap<String>,
    happenings: Vec<Happening>,
    /// The time at the end of the frame that is being played.
    now: f64,
    failure: Option<String>,
}

impl Log {
    fn add(&mut self, time: f64, entity: Entity, event: &'static str, name: &str) {
        let who = self.names.get(&entity).cloned().unwrap_or_default();
        self.happenings.push(Happening { time, who, event, name: name.into() });
    }
}

pub struct Game {
    app: App,
    file: String,
    pub sequence: Sequence,
    player: Entity,
    actors: Vec<Entity>,
}

impl Game {
    pub fn open(pass: &Pass, output: Option<&Path>) -> Outcome<Self> {
        let file = pass.path.display().to_string();
        let has_options_for_a_path =
            pass.motion.is_some() || pass.method != Method::Exact || pass.import.options() != ImportOptions::default();
        if has_options_for_a_path || pass.frames.is_some() {
            return Err(Failure(format!(
                "{file}: a sequence names its own paths and motions; give it only --fps and --until"
            )));
        }
        let sequence = open_sequence(&pass.path)?;
        refuse_to_overwrite(output, sequence.linked_files().chain([pass.path.as_path()]))?;
        sequence.check_paths(|_| false)?;
        for name in sequence.targets_to_bind() {
            note(format_args!("{file}: warning: here no game binds the target {name:?}, so it stands at the origin"));
        }
        Ok(Self::new(sequence, file))
    }

    fn new(sequence: Sequence, file: String) -> Self {
        let mut app = App::new();
        app.add_plugins(KeypathPlugin::default()).init_resource::<Time>();
        keep_a_log(&mut app);
        let world = app.world_mut();
        let mut bindings = Bindings::new();
        let mut actors = Vec::new();
        for name in sequence.actors() {
            let actor = world.spawn(Transform::default()).id();
            world.resource_mut::<Log>().names.insert(actor, name.into());
            bindings.bind(name, actor);
            actors.push(actor);
        }
        for name in sequence.targets_to_bind() {
            bindings.bind(name, world.spawn(Transform::default()).id());
        }
        let player = world.spawn((sequence.clone(), bindings)).id();
        Self { app, file, sequence, player, actors }
    }

    /// The seconds to play: those asked for, or else up to the sequence's end.
    pub fn duration(&self, pass: &Pass) -> Outcome<f64> {
        if let Some(until) = pass.until {
            return Ok(until);
        }
        let mut trial = Self::new(self.sequence.clone(), self.file.clone());
        trial.leap(SequencePlayer::skip_to_end)?;
        let end = trial.take_happenings().into_iter().find(|happening| happening.event == "finished");
        if end.is_none() {
            // A plan that fails may be why.
            trial.leap(|player| player.seek(player.time() + LONGEST))?;
        }
        end.map(|end| end.time).filter(|&end| end <= LONGEST).ok_or_else(|| {
            Failure(format!(
                "{}: it does not end by itself within an hour; say how long to play it by --until",
                self.file
            ))
        })
    }

    fn leap(&mut self, control: impl FnOnce(&mut SequencePlayer)) -> Outcome {
        if let Some(mut player) = self.app.world_mut().get_mut::<SequencePlayer>(self.player) {
            control(&mut player);
        }
        self.play_to(0.0);
        self.outcome()
    }

    /// How many frames there are after the first. Without `--until`, the last one shows the end.
    pub fn last_frame(&self, pass: &Pass, per_second: f64) -> Outcome<u64> {
        let frames = self.duration(pass)? * per_second;
        let frames = if pass.until.is_some() { (frames + 1e-6).floor() } else { (frames - 1e-6).ceil() };
        if frames > MOST_FRAMES || per_second < 1e-9 {
            return Err(Failure(format!(
                "{}: that is more than {MOST_FRAMES:e} frames, or none; change --fps or --until",
                self.file
            )));
        }
        Ok(frames as u64)
    }

    /// Plays one frame that ends at `time`.
    pub fn play_to(&mut self, time: f64) {
        let world = self.app.world_mut();
        world.resource_mut::<Log>().now = time;
        world.resource_mut::<Time>().advance_to(Duration::from_secs_f64(time));
        self.app.update();
    }

    /// The actors, and then the members in order of birth.
    pub fn cast(&self) -> impl Iterator<Item = (&str, EntityRef<'_>)> {
        let world = self.app.world();
        let members = world.get::<Members>(self.player).into_iter().flat_map(Members::iter);
        let names = &world.resource::<Log>().names;
        let named = move |entity: Entity| Some((names.get(&entity)?.as_str(), world.get_entity(entity).ok()?));
        self.actors.iter().copied().chain(members).filter_map(named)
    }

    /// What has happened since the last call, in order of time.
    pub fn take_happenings(&mut self) -> Vec<Happening> {
        let mut happenings = std::mem::take(&mut self.app.world_mut().resource_mut::<Log>().happenings);
        // Rounding must not put a cue before its follower's birth.
        happenings.sort_by(|first, second| (first.time * 1e7).round().total_cmp(&(second.time * 1e7).round()));
        happenings
    }

    /// A failure if any plan has failed.
    pub fn outcome(&self) -> Outcome {
        let failure = self.app.world().resource::<Log>().failure.as_ref();
        failure.map_or(Ok(()), |failure| Err(Failure(format!("{}: {failure}", self.file))))
    }
}

fn keep_a_log(app: &mut App) {
    app.init_resource::<Log>()
        .add_observer(|born: On<MemberBorn>, mut log: ResMut<Log>| {
            log.names.insert(born.member, format!("{}/{}", born.wave, born.index));
            log.add(born.time, born.member, "born", &born.kind);
        })
        .add_observer(|gone: On<MemberGone>, mut log: ResMut<Log>| {
            log.add(gone.time, gone.member, "gone", "");
            log.names.remove(&gone.member);
        })
        .add_observer(|cue: On<CueReached>, mut log: ResMut<Log>| {
            let time = (log.now - cue.seconds_ago).max(0.0);
            log.add(time, cue.entity, "cue", &cue.name);
        })
        .add_observer(|cleared: On<WaveCleared>, mut log: ResMut<Log>| {
            log.add(cleared.time, cleared.sequence, "cleared", &cleared.wave);
        })
        .add_observer(|end: On<SequenceFinished>, mut log: ResMut<Log>| log.add(end.time, end.sequence, "finished", ""))
        .add_observer(|failed: On<PlanFailed>, mut log: ResMut<Log>| {
            let who = log.names.get(&failed.entity).cloned().unwrap_or_default();
            log.failure.get_or_insert_with(|| format!("the plan of {who:?} has failed: {}", failed.error));
        });
}
