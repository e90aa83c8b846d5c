//! A checksum of all that each follower does.

use bevy::prelude::*;
use bevy_keypath::{Arrived, Forecast, prelude::*};
use std::fmt::{self, Display};

const TICKS: u32 = 80;

/// An index in the [`Record`].
#[derive(Component, Clone, Copy)]
pub struct Recorded(usize);

#[derive(Resource, Default)]
pub struct Record {
    tick: u32,
    followers: Vec<Entry>,
    events: Checksum,
    event_count: u32,
}

#[derive(Default)]
struct Entry {
    name: String,
    checksum: Checksum,
    has_moved: bool,
    /// That of its path on the last tick.
    length: f64,
}

#[derive(Default)]
struct Checksum(u64);

impl Checksum {
    fn add(&mut self, numbers: impl IntoIterator<Item = f64>) {
        for number in numbers {
            assert!(number.is_finite());
            self.0 = (self.0.rotate_left(5) ^ number.to_bits()).wrapping_mul(0x517c_c1b7_2722_0a95);
        }
    }
}

impl Record {
    pub fn tick(&self) -> u32 {
        self.tick
    }

    pub fn is_complete(&self) -> bool {
        self.tick == TICKS
    }

    pub fn enrol(&mut self, name: String) -> Recorded {
        self.followers.push(Entry { name, ..default() });
        Recorded(self.followers.len() - 1)
    }
}

impl Display for Record {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        // A long last frame may have spawned some after the last tick.
        for Entry { name, checksum, has_moved, length } in self.followers.iter().filter(|entry| entry.checksum.0 != 0) {
            writeln!(out, "{name}\t{length}\t{has_moved}\t{:016x}", checksum.0)?;
        }
        writeln!(out, "events\t{}\t\t{:016x}", self.event_count, self.events.0)
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Record>()
        .add_systems(FixedPostUpdate, note_followers.run_if(|record: Res<Record>| !record.is_complete()))
        .add_observer(|key: On<KeyReached>, notes: Notes| note_event(notes, key.entity, key.key as f64))
        .add_observer(|lap: On<LapCompleted>, notes: Notes| note_event(notes, lap.entity, -1.0))
        .add_observer(|finish: On<Finished>, notes: Notes| note_event(notes, finish.entity, -2.0))
        .add_observer(|arrival: On<Arrived>, notes: Notes| note_event(notes, arrival.entity, -3.0));
}

type Notes<'w, 's> = (ResMut<'w, Record>, Query<'w, 's, &'static Recorded>);

fn note_event((mut record, recorded): Notes, follower: Entity, kind: f64) {
    if let (Ok(&Recorded(index)), false) = (recorded.get(follower), record.is_complete()) {
        let tick = record.tick;
        record.events.add([tick.into(), index as f64, kind]);
        record.event_count += 1;
    }
}

fn note_followers(
    mut record: ResMut<Record>,
    followers: Query<(Entity, &Recorded, &Playback, &Transform, Option<&FollowerPose>)>,
    forecast: Forecast,
) {
    let is_time_to_look_ahead = record.tick == 10;
    for (follower, &Recorded(index), playback, transform, pose) in &followers {
        let (entry, pose) = (&mut record.followers[index], pose.copied().unwrap_or_default());
        let vectors = [transform.translation, transform.scale, pose.position, pose.velocity, pose.angular_velocity];
        let rotations = [transform.rotation, pose.rotation].map(Quat::to_array);
        entry.checksum.add(
            vectors.map(<[f32; 3]>::from).as_flattened().iter().chain(rotations.as_flattened()).map(|&x| x.into()),
        );
        entry.checksum.add([playback.time(), playback.distance(), f64::from(pose.has_jumped)]);
        if let Some(own) = playback.pose() {
            let numbers = [own.position, own.tangent, own.velocity].map(<[f32; 3]>::from);
            entry
                .checksum
                .add(numbers.as_flattened().iter().chain(&own.rotation.to_array()).map(|&x| f64::from(x) + 0.0));
        }
        entry.checksum.add(playback.value("fov").ok().flatten());
        if is_time_to_look_ahead && !entry.name.starts_with("latecomer") {
            let places = forecast.pose(follower, 0.37).into_iter().flat_map(|pose| pose.position.to_array());
            entry.checksum.add(places.map(f64::from));
        }
        entry.has_moved |= playback.progress() > 0.0;
        entry.length = playback.timetable().map_or(0.0, |timetable| timetable.path().length());
    }
    record.tick += 1;
}
