//! A built [`Path`] in a scene or a save file.

use super::{Coil, Cues, KeyRotation, Mark, Path, Polynomial, Segment, Turn};
use crate::{
    compat::curve::EaseFunction,
    ease,
    error::{Result, require},
    limits,
};
use bevy::math::DVec3;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::collections::BTreeMap;

/// Coefficients may be a good deal larger than the points that they join.
const LARGEST_TERM: f64 = 1e45;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Path")]
struct SavedPath {
    segments: Vec<SavedSegment>,
    end: [f64; 3],
    closed: bool,
    marks: Vec<SavedMark>,
}

#[derive(Serialize, Deserialize)]
enum SavedSegment {
    Polynomial { coefficients: [[f64; 3]; 5], knot_step: f64 },
    Turn { start: [f64; 2], middle_heading: f64, sweep: f64, radius: Vec<f64> },
    Coil { start: [f64; 3], outward: [f64; 3], ahead: [f64; 3], rise: [f64; 3], sweep: f64 },
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct SavedMark {
    distance: f64,
    name: Option<String>,
    time: Option<f64>,
    hold: f64,
    scale: Option<f64>,
    roll: Option<f64>,
    listed_at: Option<u32>,
    speed: Option<f64>,
    #[serde(with = "ease::optional")]
    ease: Option<EaseFunction>,
    rotation: Option<KeyRotation>,
    look_at: Option<[f64; 3]>,
    values: BTreeMap<String, f64>,
}

impl SavedSegment {
    fn of(segment: &Segment) -> Self {
        match segment {
            Segment::Curved(curve) | Segment::Straight(curve) => {
                Self::Polynomial { coefficients: curve.coefficients.map(Into::into), knot_step: curve.knot_step }
            }
            &Segment::Coil(Coil { start, outward, ahead, rise, sweep }) => Self::Coil {
                start: start.into(),
                outward: outward.into(),
                ahead: ahead.into(),
                rise: rise.into(),
                sweep,
            },
            Segment::Turn(turn) => {
                let (start, middle_heading, sweep, radius) = turn.parts();
                Self::Turn { start: start.into(), middle_heading, sweep, radius }
            }
        }
    }

    fn restore(self) -> Option<Segment> {
        let are_sound = |numbers: &[f64]| numbers.iter().all(|number| number.abs() <= LARGEST_TERM);
        match self {
            Self::Polynomial { coefficients, knot_step } => {
                let curve = Polynomial { coefficients: coefficients.map(DVec3::from), knot_step };
                (are_sound(coefficients.as_flattened()) && are_sound(&[knot_step]) && knot_step > 0.0)
                    .then(|| curve.into())
            }
            Self::Coil { start, outward, ahead, rise, sweep } => {
                let coil = Coil {
                    start: start.into(),
                    outward: outward.into(),
                    ahead: ahead.into(),
                    rise: rise.into(),
                    sweep,
                };
                let is_sound = are_sound([start, outward, ahead, rise].as_flattened()) && coil.speed() > 0.0;
                (is_sound && sweep > 0.0 && sweep <= 1.001 * Turn::WIDEST).then_some(Segment::Coil(coil))
            }
            Self::Turn { start, middle_heading, sweep, radius } => {
                let is_sound = are_sound(&[start[0], start[1], middle_heading])
                    && (sweep != 0.0 && sweep.abs() <= 1.001 * Turn::WIDEST)
                    && (are_sound(&radius) && radius.len() <= limits::TAP_DEGREE + 1)
                    && radius.first().is_some_and(|&middle| middle > 0.0);
                is_sound
                    .then(|| Segment::Turn(Box::new(Turn::from_parts((start.into(), middle_heading, sweep, radius)))))
            }
        }
    }
}

impl SavedMark {
    fn of(mark: &Mark) -> Self {
        let Mark { distance, name, time, hold, scale, roll, listed_at, cues } = mark.clone();
        let Cues { speed, ease, rotation, look_at, values } = *cues.unwrap_or_default();
        let (name, look_at) = (name.as_deref().map(Into::into), look_at.map(Into::into));
        Self { distance, name, time, hold, scale, roll, listed_at, speed, ease, rotation, look_at, values }
    }

    fn restore(self, length: f64) -> Result<Mark> {
        let Self { distance, name, time, hold, scale, roll, listed_at, speed, ease, rotation, look_at, values } = self;
        let cues = Cues { speed, ease, rotation, look_at: look_at.map(Into::into), values }.if_any();
        let (distance, name) = (distance.clamp(0.0, length), name.map(Into::into));
        let mark = Mark { distance, name, time, hold, scale, roll, listed_at, cues };
        mark.check().map(|()| mark)
    }
}

impl SavedPath {
    fn restore(self) -> Result<Path> {
        let segments: Option<Vec<Segment>> = self.segments.into_iter().map(SavedSegment::restore).collect();
        require!(segments.is_some(), "segments", "a number here is damaged; save the path again");
        let distances = || self.marks.iter().map(|mark| mark.distance);
        let are_in_order =
            distances().next() == Some(0.0) && distances().is_sorted() && self.marks[0].listed_at.is_none();
        require!(are_in_order, "marks", "their distances must rise from 0; save the path again");
        require!(self.end.iter().all(|number| number.is_finite()), "end", "it is not finite; save the path again");
        Path::measure(segments.unwrap_or_default(), self.end.into(), self.closed, |arc| {
            self.marks.into_iter().map(|mark| mark.restore(arc.total())).collect()
        })
    }
}

impl Serialize for Path {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let saved = SavedPath {
            segments: self.segments().iter().map(SavedSegment::of).collect(),
            end: self.end().into(),
            closed: self.is_closed(),
            marks: self.marks().iter().map(SavedMark::of).collect(),
        };
        saved.serialize(out)
    }
}

impl<'de> Deserialize<'de> for Path {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        SavedPath::deserialize(input)?.restore().map_err(de::Error::custom)
    }
}
