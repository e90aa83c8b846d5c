//! Entities with fields of points in LDtk projects. Only the fields that a route needs are read.

use super::found::{self, Found, qualified};
use crate::{
    error::Result,
    format::{
        json,
        linked::LinkedFiles,
        routes::{Route, Routes},
        text::{at_offset, offset_in, quoted},
    },
};
use bevy::math::DVec2;
use serde::Deserialize;
use serde_json::value::RawValue;
use std::collections::HashSet;

#[derive(Deserialize)]
struct Project<'a> {
    #[serde(default)]
    defs: Definitions,
    #[serde(borrow)]
    levels: Vec<Level<'a>>,
    #[serde(default, borrow)]
    worlds: Vec<World<'a>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Definitions {
    entities: Vec<EntityDefinition>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct EntityDefinition {
    field_defs: Vec<FieldDefinition>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct FieldDefinition {
    uid: i64,
    editor_display_mode: String,
}

#[derive(Deserialize)]
struct World<'a> {
    #[serde(default)]
    identifier: String,
    #[serde(borrow)]
    levels: Vec<Level<'a>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Level<'a> {
    #[serde(default)]
    identifier: String,
    #[serde(default)]
    iid: String,
    px_hei: f64,
    /// None if the level has a file of its own.
    #[serde(borrow)]
    layer_instances: Option<Vec<Layer<'a>>>,
    external_rel_path: Option<String>,
}

#[derive(Deserialize)]
struct Layer<'a> {
    #[serde(rename = "__identifier", default)]
    identifier: String,
    #[serde(rename = "__gridSize")]
    grid_size: f64,
    #[serde(rename = "__pxTotalOffsetX", default)]
    offset_x: f64,
    #[serde(rename = "__pxTotalOffsetY", default)]
    offset_y: f64,
    #[serde(rename = "entityInstances", default, borrow)]
    entities: Vec<Entity<'a>>,
}

#[derive(Deserialize)]
struct Entity<'a> {
    #[serde(rename = "__identifier")]
    identifier: String,
    #[serde(default)]
    iid: String,
    #[serde(rename = "__grid")]
    cell: [f64; 2],
    #[serde(rename = "fieldInstances", default, borrow)]
    fields: Vec<Field<'a>>,
}

#[derive(Deserialize)]
struct Field<'a> {
    #[serde(rename = "__identifier")]
    identifier: String,
    #[serde(rename = "__type")]
    kind: String,
    #[serde(rename = "__value", borrow)]
    value: Option<&'a RawValue>,
    #[serde(rename = "defUid")]
    definition: Option<i64>,
}

#[derive(Deserialize)]
struct Point {
    cx: f64,
    cy: f64,
}

impl Field<'_> {
    /// Its points, with `None` for each that was never placed. `text` is the file that it is in.
    fn points(&self, text: &str) -> Result<Vec<Option<Point>>> {
        let Some(value) = self.value.map(RawValue::get) else { return Ok(Vec::new()) };
        let points = match self.kind.as_str() {
            "Point" => json::parse(value, "LDtk point").map(|point| vec![point]),
            "Array<Point>" => json::parse(value, "list of LDtk points"),
            _ => Ok(Vec::new()),
        };
        points.map_err(|error| at_offset(error, text, offset_in(text, value)))
    }
}

impl Entity<'_> {
    /// Entities have no names of their own, so designers give them a field for that.
    fn name(&self) -> String {
        let is_name =
            |field: &&Field| ["name", "id", "label"].iter().any(|name| field.identifier.eq_ignore_ascii_case(name));
        self.fields
            .iter()
            .filter(is_name)
            .find_map(|field| serde_json::from_str(field.value?.get()).ok())
            .unwrap_or_default()
    }
}

struct Reader {
    found: Found,
    /// The definitions of the fields that are shown as loops.
    loops: HashSet<i64>,
}

pub(super) fn read(text: &str, linked: &mut LinkedFiles, notes: &mut Vec<String>) -> Result<Routes> {
    let project: Project = json::parse(text, "LDtk project")?;
    let fields = project.defs.entities.iter().flat_map(|entity| &entity.field_defs);
    let loops = fields.filter(|field| field.editor_display_mode == "PointPathLoop").map(|field| field.uid).collect();
    let mut reader = Reader { found: Found::default(), loops };

    let in_worlds =
        project.worlds.iter().flat_map(|world| world.levels.iter().map(|level| (&*world.identifier, level)));
    let (mut read_already, mut outcome) = (HashSet::new(), Ok(()));
    for (world, level) in project.levels.iter().map(|level| ("", level)).chain(in_worlds) {
        match level.external_rel_path.as_ref().filter(|_| level.layer_instances.is_none()) {
            // Going on after a fault lets all the level files be asked for in one pass.
            Some(link) if read_already.insert(link) => {
                outcome =
                    outcome.and(linked.read(link, |text| reader.level(&json::parse(text, "LDtk level")?, world, text)));
            }
            Some(_) => {}
            None => reader.level(level, world, text)?,
        }
    }
    outcome?;
    reader.found.into_routes("give an entity a field of points, and place some", notes)
}

impl Reader {
    fn level(&mut self, level: &Level, world: &str, text: &str) -> Result<()> {
        for layer in level.layer_instances.iter().flatten() {
            let centre = |cell: DVec2| {
                let pixel = (cell + 0.5) * layer.grid_size + DVec2::new(layer.offset_x, layer.offset_y);
                DVec2::new(pixel.x, level.px_hei - pixel.y).extend(0.0)
            };
            for entity in &layer.entities {
                let (name, kind, iid) = (entity.name(), &*entity.identifier, &*entity.iid);
                let mut has_route = false;
                for field in &entity.fields {
                    let points = field.points(text)?;
                    let placed = points.iter().flatten().map(|point| DVec2::new(point.cx, point.cy));
                    let cells: Vec<DVec2> = [entity.cell.into()].into_iter().chain(placed).collect();
                    if cells.len() < 2 {
                        continue;
                    }
                    let [in_level, of_name, of_kind, of_iid] = [
                        (&*level.identifier, kind),
                        (&name, &field.identifier),
                        (kind, &field.identifier),
                        (iid, &field.identifier),
                    ]
                    .map(|(outer, inner)| qualified(outer, inner));
                    let names = [&name, &of_name, kind, &in_level, &of_kind, iid, &of_iid];
                    let outer = [&*field.identifier, &layer.identifier, &level.identifier, &level.iid, world];
                    let closed = field.definition.is_some_and(|definition| self.loops.contains(&definition));
                    let mut route = Route::new(
                        names.into_iter().chain(outer),
                        found::legs(cells.iter().copied().map(centre), closed),
                    );
                    if cells.len() <= points.len() {
                        route.notes.push(format!(
                            "the points of {} that were never placed are left out",
                            quoted(&field.identifier)
                        ));
                    }
                    self.found.add(route)?;
                    has_route = true;
                }
                if !has_route {
                    let reason =
                        format!("this {} has no points; give it a field of points, and place some", quoted(kind));
                    self.found.refuse(&[&name, kind, iid], None, reason);
                }
            }
        }
        Ok(())
    }
}
