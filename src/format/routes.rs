//! The routes in a file that can hold several, and choosing among them.

use super::{
    options::ImportOptions,
    text::{listed, quoted},
};
use crate::{
    error::{Error, Result, suggestion},
    shape::{Bezier, Keyframes, Shape, Spline},
};
use bevy::reflect::TypePath;
use std::collections::{HashMap, HashSet};

/// A group's name is copied to all that is in it, so one that nobody would type is left out.
pub(super) const LONGEST_NAME: usize = 1_000;
const MOST_LISTED: usize = 12;

/// One of a file's [`Routes`].
#[derive(Clone, Debug)]
pub struct Route {
    name: String,
    part: Option<usize>,
    /// Its own names and ids, then those of what it is in.
    pub(super) names: Vec<String>,
    pub(super) shape: Result<Shape>,
    /// What to tell the user who takes it.
    pub(super) notes: Vec<String>,
    pub(super) place: Option<(usize, usize)>,
    /// It has no part number, and is taken only by name.
    pub(super) is_aside: bool,
}

impl Route {
    pub(super) fn new(names: impl IntoIterator<Item = impl AsRef<str>>, shape: Result<Shape>) -> Self {
        let mut kept: Vec<String> = Vec::new();
        for name in names {
            let name = name.as_ref().trim();
            if (1..=LONGEST_NAME).contains(&name.len()) && !kept.iter().any(|known| known == name) {
                kept.push(name.into());
            }
        }
        Self { name: String::new(), part: None, names: kept, shape, notes: Vec::new(), place: None, is_aside: false }
    }

    /// A name that picks this route and no other, such as `guard`, the tool's own id, or failing those `part 2`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// All that it answers to: its own names and ids, its class, and its groups, layers or level.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    /// Its number, for [`ImportOptions::part`]. Some, such as a guide that an SVG never draws, have none.
    pub fn part(&self) -> Option<usize> {
        self.part
    }

    /// Its shape, or why this one route cannot be read.
    pub fn shape(&self) -> Result<&Shape> {
        self.shape.as_ref().map_err(Error::clone)
    }

    pub(crate) fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(super) fn locate(&self, error: Error) -> Error {
        match self.place.filter(|_| error.line_and_column().is_none()) {
            Some((line, column)) => error.at(line, column),
            None => error,
        }
    }
}

/// Every route in a level, a model, a drawing or a table. A path file has one.
///
/// It is an asset too, which loads beside other crates' assets from the same file, and takes [`ImportOptions`] as its
/// settings. A [`RouteHandle`](crate::RouteHandle) puts one of its routes on an entity.
///
/// ```no_run
/// # use bevy_keypath::{ImportOptions, Routes};
/// for route in Routes::open("assets/castle.tmx", &ImportOptions::default())?.iter() {
///     println!("{} is {} long", route.name(), route.shape()?.build()?.length());
/// }
/// # Ok::<(), bevy_keypath::Error>(())
/// ```
#[derive(Clone, Debug, Default, TypePath)]
#[type_path = "bevy_keypath"]
pub struct Routes {
    pub(super) all: Vec<Route>,
    /// What a user might ask for that is no route. Each one's shape is the reason.
    pub(super) refused: Vec<Route>,
    /// The route that the file itself singles out.
    pub(super) preferred: Option<usize>,
    pub(super) notes: Vec<String>,
    /// What messages call a route.
    noun: &'static str,
    file: String,
}

impl Routes {
    pub(super) fn new(noun: &'static str, mut all: Vec<Route>) -> Self {
        all.sort_by_key(|route| route.is_aside);
        let mut bearers: HashMap<&str, (usize, usize)> = HashMap::new();
        for (index, name) in
            all.iter().enumerate().flat_map(|(index, route)| route.names().map(move |name| (index, name)))
        {
            bearers.entry(name).or_insert((index, 0)).1 += 1;
        }
        let name_of = |(index, route): (usize, &Route)| {
            let own = route.names().find(|name| bearers[name] == (index, 1));
            own.or_else(|| route.names().find(|name| bearers[name].0 == index))
                .map_or(format!("part {index}"), String::from)
        };
        let names: Vec<String> = all.iter().enumerate().map(name_of).collect();
        for (index, (route, name)) in all.iter_mut().zip(names).enumerate() {
            (route.name, route.part) = (name, (!route.is_aside).then_some(index));
        }
        Self { all, noun, ..Self::default() }
    }

    /// Names the file in every error, and applies the options that bear on all routes.
    pub(super) fn finish(mut self, file: &str, options: &ImportOptions) -> Self {
        self.file = file.into();
        for route in self.all.iter_mut().chain(&mut self.refused) {
            let shape = std::mem::replace(&mut route.shape, Ok(Keyframes::default().into()));
            route.shape = match shape {
                Ok(shape) => Ok(with_options(shape, options, &mut route.notes)),
                Err(error) => Err(route.locate(error).in_file(file)),
            };
        }
        self
    }

    /// The routes, in file order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Route> {
        self.all.iter()
    }

    /// The first route that answers to `name`. The error lists those that there are.
    pub fn get(&self, name: &str) -> Result<&Route> {
        self.called(name).map(|routes| &self.all[routes[0]]).map_err(|error| error.in_file(&self.file))
    }

    /// What the user should know about how the file was read.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// An error about one of its routes, with the file and the place.
    pub(crate) fn locate(&self, route: &Route, error: Error) -> Error {
        route.locate(error).in_file(&self.file)
    }

    /// Each asset label with its shape: every name, and every part number that is not also a name.
    pub(crate) fn labelled(&self) -> impl Iterator<Item = (String, &Shape)> {
        let named = self.all.iter().flat_map(|route| route.names().map(move |name| (name.to_owned(), route)));
        let unnamed = self.all.iter().map(|route| (route.name.clone(), route));
        let numbered = self.all.iter().filter_map(|route| Some((route.part?.to_string(), route)));
        let mut seen = HashSet::new();
        let distinct = named.chain(unnamed).chain(numbered).filter(move |(label, _)| seen.insert(label.clone()));
        distinct.filter_map(|(label, route)| Some((label, route.shape.as_ref().ok()?)))
    }

    /// The names of the routes that cannot be read and of what is no route, each with the reason.
    pub(crate) fn refusals(&self) -> impl Iterator<Item = (String, Error)> {
        let faults =
            self.refused.iter().chain(&self.all).filter_map(|route| Some((route, route.locate(route.shape().err()?))));
        faults.flat_map(|(route, fault)| route.names().map(move |name| (name.into(), fault.clone())))
    }

    /// The indices of the one or more routes that answer to `name`.
    fn called(&self, name: &str) -> Result<Vec<usize>> {
        let name = name.trim();
        let answers = |route: &Route| route.name == name || route.names().any(|own| own == name);
        let found: Vec<usize> = (0..self.all.len()).filter(|&index| answers(&self.all[index])).collect();
        if !found.is_empty() {
            return Ok(found);
        }
        if let Some(refused) = self.refused.iter().find(|route| answers(route)) {
            refused.shape().map_err(|error| refused.locate(error))?;
        }
        let known: Vec<&str> = self.all.iter().flat_map(Route::names).take(10_000).collect();
        let cure = match known.len() {
            0 => "none has one, so use --part".into(),
            _ => {
                let mut seen = HashSet::new();
                let firsts = self.all.iter().filter_map(|route| route.names().next());
                let names = firsts.chain(self.all.iter().map(Route::name)).filter(|name| seen.insert(*name));
                format!("there are {}", listed(names, MOST_LISTED))
            }
        };
        Err(Error::new(format!(
            "no {} has the id or name {};{} {cure}",
            self.noun,
            quoted(name),
            suggestion(name, &known)
        )))
    }

    /// The index of the route that the options ask for. If they leave a choice, a note says so.
    pub(super) fn choose(&self, options: &ImportOptions, notes: &mut Vec<String>) -> Result<usize> {
        let among = match &options.id {
            Some(id) => self.called(id)?,
            None => match self.all.iter().filter_map(Route::part).collect::<Vec<usize>>() {
                parts if parts.is_empty() => (0..self.all.len()).collect(),
                parts => parts,
            },
        };
        let (count, last) = (among.len(), among.len().saturating_sub(1));
        let part = options.part.or(self.preferred.filter(|_| options.id.is_none())).unwrap_or(0);
        let Some(&index) = among.get(part) else {
            return Err(Error::new(format!("there is no part {part}; there are {count}, so use --part 0 to {last}")));
        };
        if options.part.is_none() && count > 1 {
            let named =
                || among.iter().map(|&index| &self.all[index]).filter(|route| route.names.contains(&route.name));
            let or_id = match named().next() {
                Some(_) => format!(", or --id with one such as {}", listed(named().map(Route::name), MOST_LISTED)),
                None => String::new(),
            };
            notes.push(format!(
                "there are {count} parts, and part {part} was taken; choose with --part 0 to {last}{or_id}"
            ));
        }
        Ok(index)
    }
}

/// The shape as `closed` and `spline` would have it.
pub(super) fn with_options(shape: Shape, options: &ImportOptions, notes: &mut Vec<String>) -> Shape {
    let shape = match shape {
        Shape::Keyframes(keyframes) if options.closed => keyframes.closed().into(),
        Shape::Bezier(curve) if options.closed => Bezier { closed: true, ..curve }.into(),
        shape => shape,
    };
    let Some(spline) = options.spline else { return shape };
    if let Shape::Bezier(_) = shape {
        notes.push("the spline goes through the drawing's nodes, and their handles are left out".into());
    }
    with_spline(shape, spline)
}

/// `spline` through the shape's keys, or a Bézier's nodes. Other shapes have no points to go through.
pub(crate) fn with_spline(shape: Shape, spline: Spline) -> Shape {
    match shape {
        Shape::Keyframes(keyframes) => keyframes.with_spline(spline).into(),
        Shape::Bezier(Bezier { points, closed, marks, .. }) => {
            Keyframes { closed, spline, marks, ..Keyframes::through(points.into_iter().step_by(3)) }.into()
        }
        shape => shape,
    }
}
