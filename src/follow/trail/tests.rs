use super::{upkeep::Remap, *};
use crate::{
    motion::{
        Repeat,
        steering::{Deviation, Glide},
    },
    path::Path,
    shape::Keyframes,
};
use bevy::math::Vec3A;

fn line(xs: &[f64]) -> Path {
    Keyframes::through(xs.iter().map(|&x| [x, 0.0])).build().unwrap()
}

fn at(total: f64) -> EngineState {
    EngineState { total, lap: 0, repeat: Repeat::Once, jumps: 0, may_finish: true }
}

fn trail_for(train_length: f64) -> Trail {
    let mut trail = Trail::NONE;
    trail.train_length = train_length;
    trail
}

/// Leaves the present path at `exit`, and enters the next at `entry`.
fn turn_off(trail: &mut Trail, exit: f64, entry: f64, glide: Option<Glide>) {
    let junction = Junction::default();
    let section = Section {
        id: 0,
        path: line(&[0.0, 100.0]),
        entity: None,
        repeat: Repeat::Once,
        junction,
        ends_lap: false,
        timetable: None,
    };
    trail.leave(section, exit, 0);
    trail.enter(Junction { glide, ..junction }, entry, 0, 1.0);
}

/// The section and the distance of the place `gap` behind an engine at `total`.
fn locate(trail: &Trail, total: f64, gap: f64) -> (u64, f64) {
    let view = trail.view(&trail.place(at(total)));
    let place = view.locate(gap);
    (view.stretch(place.index).section, place.point.total)
}

#[test]
fn without_a_junction_a_trail_is_the_path() {
    assert_eq!([7.0, 0.0, -7.0].map(|gap| locate(&Trail::NONE, 5.0, gap)), [(0, -2.0), (0, 5.0), (0, 12.0)]);
}

#[test]
fn a_gap_is_measured_back_through_each_junction_whichever_way_the_paths_were_drawn() {
    let mut trail = trail_for(50.0);
    turn_off(&mut trail, 60.0, 90.0, None);
    turn_off(&mut trail, 80.0, 20.0, None);
    let found = [3.0, 8.0, 14.0, 45.0, -2.0].map(|gap| locate(&trail, 25.0, gap));
    assert_eq!(found, [(2, 22.0), (1, 83.0), (1, 89.0), (0, 30.0), (2, 27.0)]);
}

#[test]
fn passing_the_entry_the_other_way_is_logged_and_draws_the_carriages_after() {
    let mut trail = trail_for(10.0);
    turn_off(&mut trail, 60.0, 50.0, None);
    trail.note_travel(55.0, at(46.0), Passage::Moved);
    assert_eq!(trail.log.iter().map(|entry| entry.place.state.total).collect::<Vec<_>>(), [50.0, 46.0]);
    assert_eq!([3.0, 10.0].map(|gap| locate(&trail, 46.0, gap)), [(1, 49.0), (0, 54.0)]);
}

#[test]
fn a_glide_with_no_way_along_the_path_takes_up_its_own_length() {
    let mut trail = trail_for(100.0);
    turn_off(&mut trail, 60.0, 0.0, Glide::new(Deviation { offset: Vec3A::Y * 40.0, ..Deviation::default() }, 2.0));
    let mut stretches = 0;
    while let Some(seconds) = trail.seconds_to_next_stretch() {
        assert!(trail.glide_on(seconds));
        trail.lay_stretch(0.0, 0);
        stretches += 1;
    }
    let view = trail.view(&trail.place(at(0.0)));
    assert_eq!(stretches, 16);
    assert!((view.locate(20.0).point.glided - 1.0).abs() < 1e-9);
    assert!((view.locate(45.0).point.total - 55.0).abs() < 1e-9);
}

#[test]
fn a_trail_keeps_two_lengths_of_its_train_and_no_path_that_it_has_not_moved_on() {
    let mut trail = trail_for(10.0);
    for _ in 0..100 {
        turn_off(&mut trail, 5.0, 0.0, None);
        turn_off(&mut trail, 0.0, 0.0, None);
        trail.begin_frame();
    }
    assert_eq!(trail.sections().len(), 5);
    assert_eq!(locate(&trail, 1.0, 18.0), (192, 3.0));
    assert_eq!(trail.broken_invariant(), None);
}

#[test]
fn a_mark_takes_a_trail_back_to_that_instant() {
    let mut trail = trail_for(10.0);
    turn_off(&mut trail, 60.0, 50.0, None);
    let (mark, before) = (trail.mark(), format!("{trail:?}"));
    trail.note(at(52.0), Passage::Moved);
    turn_off(&mut trail, 52.0, 0.0, None);
    trail.forget();
    trail.rewind(mark);
    assert_eq!(format!("{trail:?}"), before);
}

#[test]
fn an_entry_keeps_its_place_when_keys_are_added_before_it() {
    let mut trail = trail_for(10.0);
    turn_off(&mut trail, 60.0, 30.0, None);
    let (old, new) = (line(&[0.0, 100.0]), line(&[-20.0, 0.0, 100.0]));
    trail.remap_live_section(&Remap { old: Some(&old), old_length: 100.0, new: &new, map: None });
    assert!((trail.entry().unwrap() - 50.0).abs() < 1e-6);
}
