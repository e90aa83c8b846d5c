//! The `KeyTimes` rule.

use super::{
    eased::{Eased, EasedStretch, first_reach},
    law::Law,
    schedule::{Schedule, Visit},
};
use crate::{
    compat::curve::EaseFunction,
    error::{Error, Result, brief},
    path::{Mark, Path},
};

/// The law, holds included, and when each key is visited.
pub(crate) fn solve(path: &Path) -> Result<(Law, Vec<Visit>)> {
    let marks = path.marks();
    let mut times: Vec<Option<f64>> = marks.iter().map(|mark| mark.time).collect();
    let mut anchor = (0, times[0].unwrap_or(0.0));
    let (mut moved, mut moving_time) = (0.0, 0.0);
    let mut stretches = Vec::new();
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
            return Err(too_early(&marks[..=index], time, earliest));
        }
        match marks[anchor.0].cues().and_then(|cues| cues.ease).filter(|_| distance > 0.0) {
            Some(function) => {
                let between = (&marks[anchor.0..=index], &mut times[anchor.0..=index]);
                ease_between(function, between, [anchor.1, time - earliest], &mut stretches);
            }
            None => {
                _ = spread(&mut times, anchor, index, if distance > 0.0 { (time - earliest) / distance } else { 0.0 })
            }
        }
        if distance > 0.0 {
            (moved, moving_time) = (moved + distance, moving_time + time - earliest);
        }
        anchor = (index, time);
    }

    // After the last timed key it carries on at the mean speed so far.
    let left = path.length() - marks[anchor.0].distance;
    if left > 0.0 && moved == 0.0 {
        return Err(Error::new(
            "KeyTimes needs a key past the start that has a time; add one such as `time: 2`, to a key or a mark",
        )
        .within("keys"));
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

    let law = if stretches.is_empty() { Law::Schedule(schedule) } else { Law::Eased(Eased::new(schedule, stretches)) };

    let mut left_last: f64 = 0.0;
    let visits = marks.iter().zip(times).map(|(mark, time)| {
        let arrive = time.unwrap_or_else(|| law.time_at(path, mark.distance)).max(left_last);
        left_last = arrive + mark.hold;
        Visit { arrive, leave: left_last }
    });
    let visits = visits.collect();
    Ok((law, visits))
}

/// Eases from the first of `marks`, reached at `start`, to the last in `moving` seconds. A hold between stops it dead.
fn ease_between(
    function: EaseFunction,
    (marks, times): (&[Mark], &mut [Option<f64>]),
    [start, moving]: [f64; 2],
    stretches: &mut Vec<EasedStretch>,
) {
    let (last, distances) = (marks.len() - 1, [marks[0].distance, marks[marks.len() - 1].distance]);
    let (mut leave, mut share) = (start + marks[0].hold, 0.0);
    for (index, mark) in marks.iter().enumerate().skip(1).filter(|&(index, mark)| index == last || mark.hold > 0.0) {
        let covered = (mark.distance - distances[0]) / (distances[1] - distances[0]);
        let next = if covered < 1.0 { first_reach(function, covered).max(share) } else { 1.0 };
        let arrive = *times[index].get_or_insert(leave + (next - share) * moving);
        if next > share && arrive > leave {
            stretches.push(EasedStretch {
                function,
                times: [leave, arrive],
                shares: [share, next],
                distances,
                reaches: mark.distance,
            });
        }
        (leave, share) = (arrive + mark.hold, next);
    }
}

/// The last of `marks` is at fault.
fn too_early(marks: &[Mark], time: f64, earliest: f64) -> Error {
    let (before, last) = (&marks[..marks.len() - 1], &marks[marks.len() - 1]);
    let (kind, index) = Mark::listing(marks, before.len());
    let name = last.name.as_ref().map_or(String::new(), |name| format!(" ({name:?})"));
    let timed_mark = before.iter().rfind(|mark| mark.time.is_some()).and_then(|mark| mark.listed_at);
    let others = timed_mark.map_or("the keys and holds".into(), |index| format!("mark {index} and the holds"));
    let (time, earliest) = (brief(time), brief(earliest));
    Error::new(format!(
        "{kind} {index}{name} has time {time}, but {others} before it take until {earliest}; give it a later time"
    ))
    .within(format!("{kind}s.{index}.time"))
}
