//! Small values as people write them in plan and sequence files.

use crate::{
    error::{Error, brief},
    follow::Seek,
    shape::{Bezier, Helix, Hierarchy, IntoPoint, Keyframes, Shape, Tap},
};
use bevy::math::DVec3;
use ron::value::RawValue;
use serde::{
    Deserialize, Deserializer,
    de::{self, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor, value::MapAccessDeserializer},
};
use std::{fmt, marker::PhantomData};

/// A key's name, or one of the other kinds of [`Seek`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Place(pub Seek);

impl Place {
    pub fn check_share(&self) -> crate::Result<()> {
        match self.0 {
            Seek::Progress(share) if !(0.0..=1.0).contains(&share) => Err(Error::new(format!(
                "the `Progress` is {}; it is a share from 0 to 1, so half-way is 0.5",
                brief(share)
            ))),
            _ => Ok(()),
        }
    }
}

impl<'de> Deserialize<'de> for Place {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        // `ron` does not tell a visitor the name before a bracket unless it is asked for an enum.
        let raw = Box::<RawValue>::deserialize(input)?;
        let place = raw.into_rust::<String>().map(Seek::Key).or_else(|_| raw.into_rust::<Seek>());
        place.map(Self).map_err(|_| {
            let found: String = raw.trim().get_ron().chars().take(40).filter(|letter| !letter.is_control()).collect();
            de::Error::custom(format!(
                "`{found}` is no place; write a key's name in double quotes, `Distance(120)`, `Progress(0.5)`, \
                 `Time(2)` or `KeyIndex(3)`"
            ))
        })
    }
}

/// `(x, y)` or `(x, y, z)`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub at: DVec3,
    pub is_2d: bool,
}

impl IntoPoint for Point {
    fn into_point(self) -> DVec3 {
        self.at
    }

    fn is_2d(&self) -> bool {
        self.is_2d
    }
}

impl<'de> Deserialize<'de> for Point {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_tuple(3, PointVisitor)
    }
}

struct PointVisitor;

impl<'de> Visitor<'de> for PointVisitor {
    type Value = Point;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a point, (x, y) or (x, y, z)")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Point, A::Error> {
        let numbers: Vec<f64> = std::iter::from_fn(|| input.next_element().transpose()).collect::<Result<_, _>>()?;
        match numbers[..] {
            [x, y] => Ok(Point { at: DVec3::new(x, y, 0.0), is_2d: true }),
            [x, y, z] => Ok(Point { at: DVec3::new(x, y, z), is_2d: false }),
            _ => Err(de::Error::custom(format!(
                "a point is (x, y) or (x, y, z) with decimal points, but this has {} numbers",
                numbers.len()
            ))),
        }
    }
}

/// Named entries in the order that they were written, with any name that was written twice.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Table<T>(pub Vec<(String, T)>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Table<T> {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Table<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_map(TableVisitor(PhantomData))
    }
}

struct TableVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for TableVisitor<T> {
    type Value = Table<T>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a table, as in {\"name\": …}")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<Table<T>, A::Error> {
        std::iter::from_fn(|| input.next_entry().transpose()).collect::<Result<_, _>>().map(Table)
    }
}

/// A shape as a path file has it, with one pair of brackets after its kind.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct InlineShape(pub Shape);

#[derive(Clone, Copy, Deserialize)]
#[serde(variant_identifier)]
enum ShapeKind {
    Keyframes,
    Hierarchy,
    Tap,
    Bezier,
    Helix,
}

impl<'de> Deserialize<'de> for InlineShape {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_enum("Shape", &["Keyframes", "Hierarchy", "Tap", "Bezier", "Helix"], ShapeVisitor)
    }
}

struct ShapeVisitor;

impl<'de> Visitor<'de> for ShapeVisitor {
    type Value = InlineShape;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a shape, such as Keyframes(keys: [(0, 0), (3, 4)])")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, input: A) -> Result<InlineShape, A::Error> {
        let (kind, fields) = input.variant::<ShapeKind>()?;
        fields.struct_variant(&[], kind).map(InlineShape)
    }
}

impl<'de> Visitor<'de> for ShapeKind {
    type Value = Shape;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a shape's fields")
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Shape, A::Error> {
        let fields = MapAccessDeserializer::new(fields);
        match self {
            Self::Keyframes => Keyframes::deserialize(fields).map(Shape::Keyframes),
            Self::Hierarchy => Hierarchy::deserialize(fields).map(Shape::Hierarchy),
            Self::Tap => Tap::deserialize(fields).map(Shape::Tap),
            Self::Bezier => Bezier::deserialize(fields).map(Shape::Bezier),
            Self::Helix => Helix::deserialize(fields).map(Shape::Helix),
        }
    }
}
