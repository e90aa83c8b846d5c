//! A key's named numbers, as files have them.

use serde::{
    Deserializer,
    de::{Error, MapAccess, Visitor},
};
use std::collections::BTreeMap;

/// A plain map would keep the last of two equal names, and lose the other on saving.
pub(super) fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<BTreeMap<String, f64>, D::Error> {
    input.deserialize_map(EachOnce)
}

struct EachOnce;

impl<'de> Visitor<'de> for EachOnce {
    type Value = BTreeMap<String, f64>;

    fn expecting(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("named numbers, such as {\"fov\": 40}")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
        let mut values = BTreeMap::new();
        while let Some((name, value)) = entries.next_entry::<String, f64>()? {
            if values.contains_key(&name) {
                return Err(A::Error::custom(format!("the value {name:?} is given twice; keep one")));
            }
            values.insert(name, value);
        }
        Ok(values)
    }
}
