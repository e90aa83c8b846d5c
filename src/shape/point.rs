//! Points as users give them: in Rust as any vector, in files as `(x, y)` or `(x, y, z)`.

use bevy::math::{DVec2, DVec3, Vec2, Vec3};
use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{self, SeqAccess, Visitor},
};

/// Anything that gives a 2D or 3D point: Bevy's vectors in either precision, or an array of `f64`.
pub trait IntoPoint {
    /// The point, with z = 0 if it was 2D.
    fn into_point(self) -> DVec3;

    /// Whether it has no z of its own.
    fn is_2d(&self) -> bool {
        false
    }
}

macro_rules! into_point {
    ($($kind:ty, $is_2d:literal => |$point:ident| $convert:expr),+ $(,)?) => {$(
        impl IntoPoint for $kind {
            fn into_point(self) -> DVec3 {
                let $point = self;
                $convert
            }

            fn is_2d(&self) -> bool {
                $is_2d
            }
        }
    )+};
}
into_point! {
    DVec3, false => |point| point,
    DVec2, true => |point| point.extend(0.0),
    Vec3, false => |point| point.as_dvec3(),
    Vec2, true => |point| point.as_dvec2().extend(0.0),
    [f64; 3], false => |point| DVec3::from(point),
    [f64; 2], true => |point| DVec2::from(point).extend(0.0),
}

/// A vector type that files hold as a point.
pub(crate) trait Stored: IntoPoint + Copy {
    fn from_point(point: DVec3) -> Result<Self, &'static str>;
}

impl Stored for DVec3 {
    fn from_point(point: DVec3) -> Result<Self, &'static str> {
        Ok(point)
    }
}

impl Stored for DVec2 {
    fn from_point(point: DVec3) -> Result<Self, &'static str> {
        if point.z == 0.0 { Ok(point.truncate()) } else { Err("this kind of shape is flat; write the point as (x, y)") }
    }
}

struct Point<T>(T);

impl<T: Stored> Serialize for Point<T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let DVec3 { x, y, z } = self.0.into_point();
        if z == 0.0 { (x, y).serialize(out) } else { (x, y, z).serialize(out) }
    }
}

impl<'de, T: Stored> Deserialize<'de> for Point<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        T::from_point(input.deserialize_tuple(3, Coordinates)?).map(Self).map_err(de::Error::custom)
    }
}

pub(super) struct Coordinates;

impl<'de> Visitor<'de> for Coordinates {
    type Value = DVec3;

    fn expecting(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("a point, (x, y) or (x, y, z)")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut numbers: A) -> Result<DVec3, A::Error> {
        let (mut point, mut count) = (DVec3::ZERO, 0);
        while let Some(number) = numbers.next_element::<f64>()? {
            if count < 3 {
                point[count] = number;
            }
            count += 1;
        }
        if matches!(count, 2 | 3) {
            return Ok(point);
        }
        Err(de::Error::custom(format!(
            "a point is (x, y) or (x, y, z) with decimal points, but this has {count} numbers"
        )))
    }
}

pub(crate) fn serialize<T: Stored, S: Serializer>(point: &T, out: S) -> Result<S::Ok, S::Error> {
    Point(*point).serialize(out)
}

pub(crate) fn deserialize<'de, T: Stored, D: Deserializer<'de>>(input: D) -> Result<T, D::Error> {
    Point::deserialize(input).map(|point| point.0)
}

/// The same for a list of points.
pub(crate) mod list {
    use super::{Deserialize, Deserializer, Point, Serializer, Stored};

    pub(crate) fn serialize<T: Stored, S: Serializer>(points: &[T], out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(points.iter().map(|&point| Point(point)))
    }

    pub(crate) fn deserialize<'de, T: Stored, D: Deserializer<'de>>(input: D) -> Result<Vec<T>, D::Error> {
        Ok(Vec::<Point<T>>::deserialize(input)?.into_iter().map(|point| point.0).collect())
    }
}

/// The same for a point that may be left out.
pub(crate) mod optional {
    use super::{Deserialize, Deserializer, Point, Serialize, Serializer, Stored};

    pub(crate) fn serialize<T: Stored, S: Serializer>(point: &Option<T>, out: S) -> Result<S::Ok, S::Error> {
        point.map(Point).serialize(out)
    }

    pub(crate) fn deserialize<'de, T: Stored, D: Deserializer<'de>>(input: D) -> Result<Option<T>, D::Error> {
        Ok(Option::<Point<T>>::deserialize(input)?.map(|point| point.0))
    }
}

/// Whether two points differ by no more than rounding.
pub(crate) fn coincide(a: DVec3, b: DVec3) -> bool {
    (a - b).abs().max_element() <= (4.0 * f64::EPSILON * a.abs().max_element()).max(1e-24)
}
