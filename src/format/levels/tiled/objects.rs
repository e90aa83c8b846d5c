//! A map's objects as routes.

use super::{
    grid::Grid,
    map::{Layer, Map, Object, Template},
    tmx,
};
use crate::{
    error::{Error, Result},
    format::{
        json,
        levels::found::{self, Found, qualified},
        linked::LinkedFiles,
        routes::{Route, Routes},
        text::quoted,
    },
};
use bevy::math::DVec2;
use std::collections::HashMap;

fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

pub(crate) fn read(text: &str, linked: &mut LinkedFiles, notes: &mut Vec<String>) -> Result<Routes> {
    let map: Map = if is_xml(text) { tmx::map(text)? } else { json::parse(text, "Tiled map")? };
    let mut reader = Reader { grid: Grid::of(&map)?, linked, templates: HashMap::new(), found: Found::default() };
    reader.layers(&map.layers, &Setting::default())?;
    reader.found.into_routes("draw a polyline or a polygon on an object layer", notes)
}

/// What the layers round an object add up to.
#[derive(Default)]
struct Setting<'a> {
    /// From the innermost.
    names: Vec<&'a str>,
    offset: DVec2,
    has_parallax: bool,
}

struct Reader<'a> {
    grid: Grid,
    linked: &'a mut LinkedFiles,
    templates: HashMap<&'a str, Result<Template>>,
    found: Found,
}

impl<'a> Reader<'a> {
    fn layers(&mut self, layers: &'a [Layer], outer: &Setting<'a>) -> Result<()> {
        for layer in layers {
            let setting = Setting {
                names: [&[layer.name.as_str()], &outer.names[..]].concat(),
                offset: outer.offset + DVec2::new(layer.offsetx, layer.offsety),
                has_parallax: outer.has_parallax
                    || [layer.parallaxx, layer.parallaxy].iter().flatten().any(|&factor| factor != 1.0),
            };
            layer.objects.iter().try_for_each(|object| self.object(object, &setting))?;
            self.layers(&layer.layers, &setting)?;
        }
        Ok(())
    }

    fn object(&mut self, object: &'a Object, setting: &Setting) -> Result<()> {
        let parse = |text: &str| if is_xml(text) { tmx::template(text) } else { json::parse(text, "Tiled template") };
        let template = (object.template.as_deref())
            .map(|link| self.templates.entry(link).or_insert_with(|| self.linked.read(link, parse)).as_ref());
        let base = template.and_then(Result::ok).map_or(object, |template| &template.object);

        let id = object.id.map_or(String::new(), |id| id.to_string());
        let name = object.name.as_ref().or(base.name.as_ref()).map_or("", String::as_str);
        let title = if name.is_empty() { format!("object {id}") } else { quoted(name) };
        let own_names = [name, &qualified(setting.names[0], name), &id, object.class().or(base.class()).unwrap_or("")];
        let fault =
            template.and_then(Result::err).map(|fault| format!("a template cannot be read: {}", fault.message()));

        let Some((points, closed)) = object.outline().or(base.outline()).filter(|(points, _)| !points.is_empty())
        else {
            // Most templates are of tiles, so a missing one does not spoil the map.
            fault.iter().for_each(|fault| self.found.note(fault.clone()));
            let reason = || format!("{title} is {}, which is no route; draw a polyline or a polygon", kind_of(base));
            self.found.refuse(&own_names, object.place, fault.unwrap_or_else(reason));
            return Ok(());
        };
        // Tiled turns the projected shape, clockwise on the screen.
        let Grid { projection, corner } = self.grid;
        let turn = DVec2::from_angle((object.rotation.or(base.rotation).unwrap_or(0.0) % 360.0).to_radians());
        let origin = projection * DVec2::new(object.x, object.y) + setting.offset - corner;
        let pixels = points.iter().map(|point| origin + turn.rotate(projection * DVec2::new(point.x, point.y)));
        let shape = match fault {
            Some(fault) => Err(Error::new(fault)),
            None => found::legs(pixels.map(|pixel| pixel.with_y(-pixel.y).extend(0.0)), closed),
        };
        let shape = shape.map_err(|error| Error::new(format!("in {title}, {}", error.message())));
        let mut route = Route::new(own_names.iter().chain(&setting.names), shape);
        route.place = object.place;
        route.notes.extend(
            setting.has_parallax.then(|| "its layer's parallax is left out; parent the path to that layer".into()),
        );
        self.found.add(route)
    }
}

fn kind_of(object: &Object) -> &'static str {
    match object {
        Object { ellipse: true, .. } => "an ellipse",
        Object { point: true, .. } => "a point",
        Object { gid: Some(_), .. } => "a tile",
        _ if object.outline().is_some() => "a line with no points",
        _ => "a rectangle or a text",
    }
}
