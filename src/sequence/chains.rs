//! Building a sequence's chains, each after those that it is made of.

use super::{
    draft::WrittenStretch,
    written::{Place, Table},
};
use crate::{
    error::{Error, Result},
    limits,
    path::{Excerpt, Path},
};
use bevy::math::DAffine3;
use std::collections::HashMap;

/// Builds `chains` from `paths` and from each other. One that needs a path of the game's has none.
pub(super) fn build_chains(
    chains: &Table<Vec<WrittenStretch>>,
    paths: &HashMap<&str, &Path>,
) -> Result<Vec<Option<Path>>> {
    let mut builder = Builder {
        chains: &chains.0,
        indices: chains.names().zip(0..).collect(),
        paths,
        built: vec![None; chains.0.len()],
        open: Vec::new(),
        size: 0,
        keys_read: 0,
    };
    (0..chains.0.len()).map(|index| builder.chain(index).map(|built| built.path)).collect()
}

struct Builder<'a> {
    chains: &'a [(String, Vec<WrittenStretch>)],
    indices: HashMap<&'a str, usize>,
    paths: &'a HashMap<&'a str, &'a Path>,
    built: Vec<Option<Built>>,
    /// The chains that wait for the one that is being built.
    open: Vec<usize>,
    /// The keys of all the chains so far.
    size: usize,
    /// The keys of their stretches' whole paths, each of which may have to be looked through.
    keys_read: usize,
}

#[derive(Clone)]
struct Built {
    path: Option<Path>,
    /// Its keys. For a chain that needs a path of the game's, those of its other parts.
    size: usize,
    /// How many chains lie within each other here. A plain path has 0.
    depth: usize,
}

impl Builder<'_> {
    fn chain(&mut self, index: usize) -> Result<Built> {
        if let Some(built) = &self.built[index] {
            return Ok(built.clone());
        }
        let (name, stretches) = &self.chains[index];
        let here = |error: Error| error.within(format_args!("chains.{index}"));
        if self.open.contains(&index) {
            return Err(here(Error::new(format!("the chain {name:?} is made of itself; name other paths in it"))));
        }
        check_depth(self.open.len()).map_err(here)?;
        self.open.push(index);
        let parts = stretches.iter().map(|stretch| self.part(&stretch.path)).collect::<Result<Vec<Built>>>()?;
        self.open.pop();
        let depth = parts.iter().map(|part| part.depth).max().unwrap_or(0);
        check_depth(depth).map_err(here)?;

        let keys_of_parts: usize = parts.iter().map(|part| part.size).sum();
        self.keys_read += keys_of_parts;
        if self.keys_read > limits::KEYS_UNDER_STRETCHES {
            let limit = limits::KEYS_UNDER_STRETCHES;
            return Err(here(Error::new(format!(
                "the stretches' paths have more than {limit} keys in all, which is the limit; use fewer"
            ))));
        }
        let path = link(stretches, &parts).map_err(here)?;
        let size = path.as_ref().map_or(keys_of_parts, key_count);
        self.size += size;
        limits::check_count(self.size, "keys in chains").map_err(here)?;
        Ok(self.built[index].insert(Built { path, size, depth: depth + 1 }).clone())
    }

    fn part(&mut self, name: &str) -> Result<Built> {
        if let Some(&index) = self.indices.get(name) {
            return self.chain(index);
        }
        let path = self.paths.get(name).copied();
        Ok(Built { path: path.cloned(), size: path.map_or(1, key_count), depth: 0 })
    }
}

fn key_count(path: &Path) -> usize {
    path.segments().len().max(path.marks().len())
}

fn check_depth(depth: usize) -> Result<()> {
    if depth < limits::NESTING {
        return Ok(());
    }
    Err(Error::new(format!(
        "chains lie more than {} deep in each other, which is the limit; flatten them",
        limits::NESTING
    )))
}

fn link(stretches: &[WrittenStretch], parts: &[Built]) -> Result<Option<Path>> {
    let mut excerpts = Vec::new();
    for (index, (stretch, part)) in stretches.iter().zip(parts).enumerate() {
        let Some(path) = &part.path else { continue };
        let distance = |place: &Option<Place>, field: &str, otherwise: f64| {
            let distance =
                place.as_ref().map_or(Ok(otherwise), |place| place.check_share().and(place.0.distance_on(path)));
            distance.map_err(|error| error.within(format_args!("{index}.{field}")))
        };
        let from = distance(&stretch.from, "from", 0.0)?;
        let to = distance(&stretch.to, "to", path.length())?;
        excerpts.push(Excerpt { path, from, to, space: DAffine3::IDENTITY });
    }
    (excerpts.len() == stretches.len()).then(|| Path::chained(&excerpts)).transpose()
}
