//! Keeping engines' trails in step with the paths that they have left.

use super::{
    sources::{PathLeft, PathsLeft},
    surroundings::Scenery,
};
use crate::{
    follow::Playback,
    path::Path,
    plugin::components::{Behind, Trailers},
};
use bevy::prelude::*;

type Engines<'w, 's> = Query<'w, 's, (Entity, &'static mut Playback), (With<Trailers>, Without<Behind>)>;

/// Lists the paths that carriages may still be on, and hands any edit of those to the trail. Between two ticks it
/// does the latter `ONLY_ON_REAL_TIME`, so that no tick depends on the frames before it.
pub(crate) fn tend_trails<const ONLY_ON_REAL_TIME: bool>(
    mut engines: Engines,
    scenery: Scenery,
    mut paths_left: ResMut<PathsLeft>,
) {
    paths_left.0.clear();
    for (engine, mut playback) in &mut engines {
        let playback = playback.bypass_change_detection();
        if playback.has_left_paths() {
            paths_left.0.extend(playback.paths_left().map(|left| PathLeft { engine, path: left.entity }));
            if !ONLY_ON_REAL_TIME || playback.is_on_real_time() {
                scenery.tend_trail(engine, playback);
            }
        }
    }
    scenery.forget();
}

/// A later version of a path that an engine has left.
struct Edited<'a> {
    section: usize,
    entity: Entity,
    path: &'a Path,
}

impl Scenery<'_, '_> {
    pub fn tend_trail(&self, engine: Entity, playback: &mut Playback) {
        let mut edited = Vec::new();
        let mut has_lost_a_path = false;
        for left in playback.paths_left() {
            match self.curve(left.entity) {
                Ok(Some(path)) if !path.is(left.path) => {
                    edited.push(Edited { section: left.index, entity: left.entity, path })
                }
                Ok(_) => {}
                Err(_) => has_lost_a_path = true,
            }
        }
        for Edited { section, entity, path } in edited {
            let timetable = self.timetable_on(entity, engine, playback).ok().flatten();
            // A shared timetable is on an older version while its build runs in the background.
            playback.replace_path_left(section, path, timetable.filter(|timetable| timetable.path().is(path)));
        }
        if has_lost_a_path {
            playback.forget_cleared_junction();
        }
    }
}
