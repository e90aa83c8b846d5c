//! Gathering the routes of one file, within limits.

use crate::{
    error::{Error, Result},
    format::routes::{LONGEST_NAME, Route, Routes},
    limits,
    shape::{Keyframes, Shape, Spline},
};
use bevy::math::DVec3;

const MOST_ROUTES: usize = 100_000;
const MOST_NOTES: usize = 5;

#[derive(Default)]
pub(super) struct Found {
    routes: Vec<Route>,
    refused: Vec<Route>,
    notes: Vec<String>,
    notes_left_out: usize,
    /// Templates and instances repeat their points, so a small file could otherwise fill the memory.
    keys: usize,
}

impl Found {
    pub fn add(&mut self, route: Route) -> Result<()> {
        if let Ok(Shape::Keyframes(keyframes)) = &route.shape {
            self.keys += keyframes.keys.len();
        }
        if self.keys > limits::KEYS || self.routes.len() == MOST_ROUTES {
            return Err(route.locate(too_many()));
        }
        self.routes.push(route);
        Ok(())
    }

    /// Something that is no route, with what to tell the user who asks for it.
    pub fn refuse(&mut self, names: &[&str], place: Option<(usize, usize)>, reason: impl Into<String>) {
        if self.refused.len() < MOST_ROUTES {
            let mut refused = Route::new(names, Err(Error::new(reason)));
            refused.place = place;
            self.refused.push(refused);
        }
    }

    /// A note about the whole file.
    pub fn note(&mut self, note: String) {
        match self.notes.len() {
            _ if self.notes.contains(&note) => {}
            MOST_NOTES => self.notes_left_out += 1,
            _ => self.notes.push(note),
        }
    }

    /// `if_none` says what a route is in this kind of file, and how to make one.
    pub fn into_routes(mut self, if_none: &str, notes: &mut Vec<String>) -> Result<Routes> {
        if self.routes.is_empty() {
            let cause = self.notes.first().map_or(String::new(), |note| format!(" ({note})"));
            return Err(Error::new(format!("there is no route in it{cause}; {if_none}")));
        }
        notes.append(&mut self.notes);
        notes.extend(
            (self.notes_left_out > 0).then(|| format!("there are {} more notes like those", self.notes_left_out)),
        );
        let mut routes = Routes::new("route", self.routes);
        routes.refused = self.refused;
        Ok(routes)
    }
}

pub(super) fn too_many() -> Error {
    let keys = limits::KEYS;
    Error::new(format!(
        "the file passes the limit of {MOST_ROUTES} routes or {keys} points in all; export only those that you need"
    ))
}

/// Straight legs through the points.
pub(super) fn legs(points: impl ExactSizeIterator<Item = DVec3>, closed: bool) -> Result<Shape> {
    limits::check_count(points.len(), "points")?;
    // Adding zero turns −0 into 0.
    let keyframes = Keyframes { closed, spline: Spline::Linear, ..Keyframes::through(points.map(|point| point + 0.0)) };
    keyframes.keys.iter().try_for_each(|key| limits::check_point(key.at, "at"))?;
    Ok(keyframes.into())
}

/// `outer/inner`, or nothing if either has no name.
pub(super) fn qualified(outer: &str, inner: &str) -> String {
    let is_usable = |name: &str| (1..LONGEST_NAME).contains(&name.len());
    if is_usable(outer) && is_usable(inner) { format!("{outer}/{inner}") } else { String::new() }
}
