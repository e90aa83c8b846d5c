//! The `KeyTimes` rule.

use super::schedule::{Schedule, Visit};
use crate::{
    error::{Error, Result, brief},
    path::{Mark, Path},
};

/// The schedule, holds included, and when each key is visited.
pub(crate) fn solve(path: &Path) -> Result<(Schedule, Vec<Visit>)> {
    let marks = path.marks();
    let mut times: Vec<Option<f64>> = marks.iter().map(|mark| mark.time).collect();
    let mut anchor = (0, times[0].unwrap_or(0.0));
    let (mut moved, mut moving_time) = (0.0, 0.0);
    times[0] = Some(anchor.1);

    // A key that holds needs a time of its own: it gets the one that even speed would give it.
    let spread = |times: &mut [Option<f64>], (from, start): (usize, f64), to: usize, per_distance: f64| {
        let mut waited = marks[from].hold;
        for (mark, time) in marks[from + 1..to].iter().zip(&mut times[from + 1..]).filter(|(mark, _)| mark.hold > 0.0) {
            *time = Some(start + waited + (mark.distance - marks[from].distance) * per_distance);
            waited += mark.hold;
        }
        waited
    };
    for (index, mark) in marks.iter().enumerate().skip(1) {
        let Some(time) = mark.time else { continue };
        let distance = mark.distance - marks[anchor.0].distance;
        let earliest = anchor.1 + marks[anchor.0..index].iter().map(|mark| mark.hold).sum::<f64>();
        let rounding = 1e-14 * earliest;
        if time < earliest - rounding || (distance > 0.0 && time <= earliest + rounding) {
            return Err(too_early(index, mark, time, earliest));
        }
        spread(&mut times, anchor, index, if distance > 0.0 { (time - earliest) / distance } else { 0.0 });
        if distance > 0.0 {
            (moved, moving_time) = (moved + distance, moving_time + time - earliest);
        }
        anchor = (index, time);
    }

    // After the last timed key it carries on at the mean speed so far.
    let left = path.length() - marks[anchor.0].distance;
    if left > 0.0 && moved == 0.0 {
        return Err(
            Error::new("KeyTimes needs a key past the start that has a time; add one such as `time: 2`").within("keys")
        );
    }
    let per_distance = if left > 0.0 { moving_time / moved } else { 0.0 };
    let end = anchor.1 + spread(&mut times, anchor, marks.len(), per_distance) + left * per_distance;

    let stays = marks.iter().zip(&times).filter_map(|(mark, time)| Some((mark, (*time)?)));
    let stays = stays.flat_map(|(mark, time)| [(time, mark.distance), (time + mark.hold, mark.distance)]);
    let mut points: Vec<(f64, f64)> = [(0.0, 0.0)].into_iter().chain(stays).chain([(end, path.length())]).collect();
    points.dedup_by(|next, kept| {
        let is_same_moment = next.0 <= kept.0 * (1.0 + 1e-14) + 1e-30;
        if is_same_moment {
            kept.1 = next.1;
        }
        is_same_moment
    });
    let schedule = if points.len() < 2 {
        Schedule::steady(path.length(), 0.0)
    } else {
        Schedule::through(points, path.is_closed())
    };

    let mut left_last: f64 = 0.0;
    let visits = marks.iter().zip(times).map(|(mark, time)| {
        let arrive = time.unwrap_or_else(|| schedule.time_at(mark.distance)).max(left_last);
        left_last = arrive + mark.hold;
        Visit { arrive, leave: left_last }
    });
    let visits = visits.collect();
    Ok((schedule, visits))
}

fn too_early(index: usize, mark: &Mark, time: f64, earliest: f64) -> Error {
    let name = mark.name.as_ref().map_or(String::new(), |name| format!(" ({name:?})"));
    let (time, earliest) = (brief(time), brief(earliest));
    Error::new(format!(
        "key {index}{name} has time {time}, but the keys and holds before it take until {earliest}; give it a later time"
    ))
    .within(format!("keys.{index}.time"))
}
