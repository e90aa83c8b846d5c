//! The tree of nodes, and where each stands when nothing is animated.

use super::accessors::{damaged, item};
use crate::error::{Error, Result};
use bevy::math::{DAffine3, DMat4, DQuat, DVec3, DVec4, Mat4, Vec3, Vec4};
use gltf::json::{Node, Root};

const DEEPEST: usize = 100;

/// A node's transform. The rotation is kept beside the matrix, from which a zero or uneven scale would hide it.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub matrix: DAffine3,
    pub rotation: DQuat,
}

impl Placed {
    pub const IDENTITY: Self = Self { matrix: DAffine3::IDENTITY, rotation: DQuat::IDENTITY };

    /// `given` may replace the translation, the rotation and the scale, by their indices in that order.
    pub fn of(node: &Node, given: impl Fn(usize) -> Option<DVec4>) -> Self {
        let matrix = node.matrix.map(|matrix| Mat4::from_cols_array(&matrix).as_dmat4());
        let (scale, rotation, translation) = match matrix.filter(|matrix| matrix.determinant().is_normal()) {
            Some(matrix) => matrix.to_scale_rotation_translation(),
            None => (
                node.scale.map_or(DVec3::ONE, |scale| Vec3::from(scale).as_dvec3()),
                node.rotation.map_or(DQuat::IDENTITY, |rotation| DQuat::from_vec4(Vec4::from(rotation.0).as_dvec4())),
                node.translation.map_or(DVec3::ZERO, |translation| Vec3::from(translation).as_dvec3()),
            ),
        };
        let given = [0, 1, 2].map(given);
        let rotation = given[1].unwrap_or(rotation.into()).try_normalize().map_or(DQuat::IDENTITY, DQuat::from_vec4);
        let [translation, scale] = [(given[0], translation), (given[2], scale)]
            .map(|(given, own)| given.map_or(own, |given| given.truncate()));
        let matrix = matrix.filter(|_| given == [None; 3]);
        let matrix = matrix.unwrap_or_else(|| DMat4::from_scale_rotation_translation(scale, rotation, translation));
        Self { matrix: DAffine3::from_mat4(matrix), rotation }
    }

    pub fn inside(self, parent: Self) -> Self {
        Self { matrix: parent.matrix * self.matrix, rotation: parent.rotation * self.rotation }
    }
}

pub(super) struct Tree<'a> {
    pub nodes: &'a [Node],
    parents: Vec<Option<usize>>,
}

impl<'a> Tree<'a> {
    pub fn of(root: &'a Root) -> Result<Self> {
        let mut tree = Self { nodes: &root.nodes, parents: vec![None; root.nodes.len()] };
        for (parent, node) in root.nodes.iter().enumerate() {
            for &child in node.children.iter().flatten() {
                item(&root.nodes, "nodes", child)?;
                if tree.parents[child.value()].replace(parent).is_some_and(|other| other != parent) {
                    return Err(damaged(format_args!("nodes[{child}]"), "has two parents"));
                }
            }
        }
        match (0..root.nodes.len()).find(|&node| tree.lineage(node).nth(DEEPEST).is_some()) {
            Some(node) => Err(Error::new(format!(
                "the parents of nodes[{node}] form a loop, or are nested more than {DEEPEST} deep, which is the limit; flatten them"
            ))),
            None => Ok(tree),
        }
    }

    /// The node, its parent, and so on up.
    pub fn lineage(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.parents[node])
    }

    pub fn name(&self, node: usize) -> &'a str {
        self.nodes[node].name.as_deref().unwrap_or("")
    }

    /// Where it is in the scene.
    pub fn at_rest(&self, node: usize) -> Placed {
        self.lineage(node).fold(Placed::IDENTITY, |placed, node| placed.inside(Placed::of(&self.nodes[node], |_| None)))
    }
}
