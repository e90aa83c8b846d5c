//! A mesh's line primitives, as chains of points.

use super::accessors::{Accessors, damaged};
use crate::{
    error::Result,
    format::levels::{
        edges::{self, Chain},
        found::too_many,
    },
    limits,
};
use bevy::math::DVec3;
use gltf::json::{
    mesh::{Mesh, Mode, Semantic},
    validation::Checked::Valid,
};
use std::collections::{BTreeMap, HashMap};

#[derive(Default)]
pub(super) struct Lines {
    pub vertices: Vec<DVec3>,
    pub chains: Vec<Chain>,
}

/// `index` is the mesh's own.
pub(super) fn read(mesh: &Mesh, index: usize, accessors: &mut Accessors) -> Result<Lines> {
    let (mut vertices, mut edges): (Vec<DVec3>, Vec<[usize; 2]>) = (Vec::new(), Vec::new());
    // Primitives may share their vertices.
    let mut first_vertex = HashMap::new();
    for (number, primitive) in mesh.primitives.iter().enumerate() {
        let Valid(mode @ (Mode::Lines | Mode::LineStrip | Mode::LineLoop)) = primitive.mode else { continue };
        let fault = |what: &str| damaged(format_args!("meshes[{index}].primitives[{number}]"), what);
        let &positions =
            primitive.attributes.get(&Valid(Semantic::Positions)).ok_or_else(|| fault("has no POSITION"))?;
        let coordinates = accessors.numbers(positions, 3)?;
        let (count, first) = (coordinates.len() / 3, *first_vertex.entry(positions.value()).or_insert(vertices.len()));
        if first == vertices.len() {
            vertices.extend(coordinates.chunks(3).map(DVec3::from_slice));
        }
        let mut order: Vec<usize> = match primitive.indices {
            Some(indices) => accessors.numbers(indices, 1)?.iter().map(|&index| index as usize).collect(),
            None => (0..count).collect(),
        };
        if order.iter().any(|&vertex| vertex >= count) {
            return Err(fault(&format!("has an index past its {count} vertices")));
        }
        if mode == Mode::Lines && order.len() % 2 == 1 {
            return Err(fault("ends with half an edge"));
        }
        order.extend(order.first().copied().filter(|_| mode == Mode::LineLoop));
        let pairs = order.windows(2).step_by(if mode == Mode::Lines { 2 } else { 1 });
        edges.extend(pairs.map(|pair| [first + pair[0], first + pair[1]]));
        if edges.len() > limits::KEYS {
            return Err(too_many());
        }
    }
    weld_ends(&vertices, &mut edges);
    Ok(Lines { vertices, chains: edges::chains(edges) })
}

/// Exporters repeat a vertex for each edge or normal, so two loose ends at one place are joined.
fn weld_ends(vertices: &[DVec3], edges: &mut [[usize; 2]]) {
    let mut degrees: BTreeMap<usize, usize> = BTreeMap::new();
    edges.iter().flatten().for_each(|&vertex| *degrees.entry(vertex).or_default() += 1);
    let (mut waiting, mut welded) = (HashMap::new(), HashMap::new());
    for (vertex, _) in degrees.into_iter().filter(|&(_, degree)| degree == 1) {
        let place = (vertices[vertex] + 0.0).to_array().map(f64::to_bits);
        match waiting.remove(&place) {
            Some(other) => welded.insert(vertex, other),
            None => waiting.insert(place, vertex),
        };
    }
    edges.iter_mut().flatten().for_each(|vertex| *vertex = welded.get(vertex).copied().unwrap_or(*vertex));
}
