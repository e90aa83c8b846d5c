//! [`Recording`]: many points that are to become a few keys.

use super::{
    fair, grow, prune, selection,
    trace::{Knot, Trace},
    window::Spline,
};
use crate::{
    IntoPoint, Key, Keyframes, Motion, Path, Rule,
    error::{Result, require},
    limits,
    motion::Timetable,
    path::Segment,
};
use bevy::math::DVec3;

/// Points in order of travel, as drawn, logged or read from a table.
///
/// ```
/// # use bevy_keypath::fit::Recording;
/// let wave = (0..1000).map(|step| f64::from(step) / 100.0).map(|x| [x, x.sin()]);
/// let fitted = Recording::new(wave).fit(0.01)?;
/// assert!(fitted.keyframes.keys.len() < 15 && fitted.error <= 0.01);
/// # Ok::<(), bevy_keypath::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Recording {
    pub(super) points: Vec<DVec3>,
    pub(super) times: Option<Vec<f64>>,
    pub(super) channels: Vec<(Vec<f64>, f64)>,
    pub(super) closed: bool,
}

/// Keys that stand for a [`Recording`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fitted {
    /// The keys. They have times if the recording had.
    pub keyframes: Keyframes,
    /// No point is further than this from the path, or if timed, from the follower at the point's time.
    pub error: f64,
}

impl Recording {
    /// An open recording without times.
    pub fn new(points: impl IntoIterator<Item = impl IntoPoint>) -> Self {
        Self { points: points.into_iter().map(IntoPoint::into_point).collect(), ..Self::default() }
    }

    /// Points along `path`, so close that the lines between them stay within `tolerance` of it.
    pub fn from_path(path: &Path, tolerance: f64) -> Self {
        let (low, high) = path.bounds();
        let tolerance = tolerance.max(1e-9 * low.distance(high));
        let mut points = vec![path.position(0.0)];
        for segment in path.segments() {
            let mut from = 0.0;
            for to in segment.kinks().into_iter().chain([1.0]) {
                flatten(segment, from, to, tolerance, &mut points);
                from = to;
            }
        }
        Self { points, closed: path.is_closed(), ..Self::default() }
    }

    /// Gives each point its time in seconds. The keys then keep the timing, counted from the first point.
    pub fn with_times(self, times: impl IntoIterator<Item = f64>) -> Self {
        Self { times: Some(times.into_iter().collect()), ..self }
    }

    /// Adds a value for each point, such as pen pressure, that draws keys in [`select`](Self::select).
    /// The coordinates each have a `weight` of 1.
    pub fn with_channel(mut self, values: impl IntoIterator<Item = f64>, weight: f64) -> Self {
        self.channels.push((values.into_iter().collect(), weight));
        self
    }

    /// Joins the last point to the first.
    pub fn closed(self) -> Self {
        Self { closed: true, ..self }
    }

    /// The points.
    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    /// As few keys as can be found, such that every point is within `tolerance` of the path, and the path within
    /// `tolerance` of the lines between the points. The ends stay exactly where they are.
    ///
    /// Without times, the curvature is made as even as the tolerance allows, so that a speed that follows it does not
    /// stutter. For that, the end keys of an open path may get a `tangent`.
    ///
    /// With times, every point is within `tolerance` of a [`Rule::KeyTimes`] follower at its own time.
    /// The work grows about linearly with the number of points.
    pub fn fit(&self, tolerance: f64) -> Result<Fitted> {
        self.fit_with_progress(tolerance, |_| {})
    }

    /// [`fit`](Self::fit), calling `progress` now and then with the share of the work done.
    pub fn fit_with_progress(&self, tolerance: f64, mut progress: impl FnMut(f64)) -> Result<Fitted> {
        self.check()?;
        limits::check_positive(tolerance, "tolerance")?;
        let trace = Trace::new(self, tolerance)?;
        let knots = grow::until_within_tolerance(&trace, &mut |share| progress(0.2 * share))?;
        let knots = prune::thin_out(&trace, knots, &mut |share| progress(0.2 + 0.6 * share));
        let knots = fair::even_out(&trace, knots, &mut |share| progress(0.8 + 0.2 * share));
        let misses = (knots.len() > 1).then(|| Spline::new(&trace, &knots).worst_misses(&trace, &knots, 0.0));
        let error =
            misses.map_or(trace.samples[0].spread, |misses| misses.iter().map(|miss| miss.size).fold(0.0, f64::max));
        progress(1.0);
        let distinct = &knots[..knots.len() - usize::from(self.closed && knots.len() > 1)];
        let key = |knot: &Knot| Key {
            time: trace.is_timed().then_some(knot.time),
            tangent: knot.is_aimed.then_some(knot.slope),
            ..Key::new(knot.at)
        };
        let keys = distinct.iter().map(key);
        Ok(Fitted { keyframes: Keyframes { closed: self.closed, ..Keyframes::new(keys) }, error })
    }

    /// `count` of the points as keys, by Harada's selection: at equal shares of ∫|g″|^½, so bends get more.
    /// It promises no tolerance, and noise misleads it.
    pub fn select(&self, count: usize) -> Result<Fitted> {
        self.check()?;
        let start = self.times.as_ref().map_or(0.0, |times| times[0]);
        let key = |index: usize| Key {
            time: self.times.as_ref().map(|times| times[index] - start),
            ..Key::new(self.points[index])
        };
        let keys = selection::among_samples(self, count)?.into_iter().map(key);
        let keyframes = Keyframes { closed: self.closed, ..Keyframes::new(keys) };

        let path = keyframes.build()?;
        let timetable = self.times.as_ref().map(|_| Timetable::new(&path, &Motion::new(Rule::KeyTimes))).transpose()?;
        let miss = |(index, point): (usize, &DVec3)| match timetable.as_ref().zip(self.times.as_ref()) {
            Some((timetable, times)) => path.position(timetable.distance(times[index] - start)).distance(*point),
            None => path.nearest(*point).position.distance(*point),
        };
        Ok(Fitted { error: self.points.iter().enumerate().map(miss).fold(0.0, f64::max), keyframes })
    }

    fn check(&self) -> Result<()> {
        let count = self.points.len();
        require!(count > 0, "points", "there are no points to fit");
        limits::check_count(count, "points")?;
        for (index, &point) in self.points.iter().enumerate() {
            limits::check_point(point, index).map_err(|error| error.within("points"))?;
        }
        for (values, weight) in &self.channels {
            require!(values.len() == count, "channel", "a channel has {} values for {count} points", values.len());
            limits::check_not_negative(*weight, "weight")?;
            values.iter().try_for_each(|&value| limits::check_finite(value, "channel"))?;
        }
        let Some(times) = &self.times else { return Ok(()) };
        require!(!self.closed, "closed", "a timed fit cannot be closed, as the way back to the start has no time");
        require!(times.len() == count, "times", "there are {} times for {count} points", times.len());
        for (index, &time) in times.iter().enumerate() {
            limits::check_finite(time, "time")?;
            require!(
                time >= times[index.saturating_sub(1)],
                format!("points.{index}"),
                "time runs backwards here; sort the points by time"
            );
        }
        Ok(())
    }
}

fn flatten(segment: &Segment, from: f64, to: f64, tolerance: f64, points: &mut Vec<DVec3>) {
    let (start, end) = (segment.position(from), segment.position(to));
    let is_near = |share: f64| {
        let point = segment.position(from + share * (to - from));
        point.distance(super::trace::nearest_on_line(start, end, point).0) <= 0.9 * tolerance
    };
    if to - from < 1e-5 || points.len() > limits::KEYS || [0.25, 0.5, 0.75].into_iter().all(is_near) {
        points.push(end);
    } else {
        flatten(segment, from, 0.5 * (from + to), tolerance, points);
        flatten(segment, 0.5 * (from + to), to, tolerance, points);
    }
}
