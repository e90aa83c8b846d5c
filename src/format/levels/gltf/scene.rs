//! Finding the routes among a glTF file's nodes.

use super::{
    accessors::{Accessors, damaged, item},
    animation::{self, Link},
    lines::{self, Lines},
    nodes::Tree,
    tracks::Track,
};
use crate::{
    error::{Error, Result},
    format::{
        json,
        levels::{
            edges::BRANCHES,
            found::{self, Found, qualified},
        },
        linked::LinkedFiles,
        options::ImportOptions,
        routes::{Route, Routes},
        text::{self, quoted},
    },
    shape::Shape,
};
use gltf::json::{
    Index, Root,
    animation::{Property, Sampler},
    validation::Checked::{Invalid, Valid},
};
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

const GLB_HEADER: usize = 12;
/// Extensions that hide or move what routes are made of, and the export option that brings each.
const UNREAD: [(&str, &str); 3] = [
    ("EXT_meshopt_compression", "compression"),
    ("KHR_meshopt_compression", "compression"),
    ("KHR_animation_pointer", "animation pointers"),
];

/// What is looked at before the rest is trusted to be glTF 2.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Preamble {
    asset: Version,
    #[serde(default)]
    extensions_used: Vec<String>,
    #[serde(default)]
    extensions_required: Vec<String>,
}

#[derive(Deserialize)]
struct Version {
    version: String,
}

pub(crate) fn read_glb(
    bytes: &[u8],
    options: &ImportOptions,
    linked: &mut LinkedFiles,
    notes: &mut Vec<String>,
) -> Result<Routes> {
    let stated = bytes.get(8..).and_then(<[u8]>::first_chunk).map_or(0, |&length| u32::from_le_bytes(length) as usize);
    let Some(bytes) = bytes.get(..stated).filter(|_| stated >= GLB_HEADER) else {
        return Err(damaged(
            "the header",
            &format!("gives a length of {stated} bytes, but the file has {}", bytes.len()),
        ));
    };
    let glb = gltf::Glb::from_slice(bytes)
        .map_err(|fault| damaged("the binary glTF", &format!("cannot be read ({fault})")))?;
    read(&text::decode(&glb.json)?.0, glb.bin.as_deref(), options, linked, notes)
}

pub(crate) fn read(
    text: &str,
    binary: Option<&[u8]>,
    options: &ImportOptions,
    linked: &mut LinkedFiles,
    notes: &mut Vec<String>,
) -> Result<Routes> {
    let root = parse(text)?;
    let mut reader = Reader {
        root: &root,
        tree: Tree::of(&root)?,
        samplers: samplers(&root)?,
        bones: root.skins.iter().flat_map(|skin| &skin.joints).map(Index::value).collect(),
        accessors: Accessors::new(&root, binary, linked),
        lines: HashMap::new(),
        found: Found::default(),
        work: 0,
    };
    for extension in ["KHR_animation_pointer", "EXT_mesh_gpu_instancing"] {
        if root.extensions_used.iter().any(|used| used == extension) {
            reader.found.note(format!("what {extension} adds is left out"));
        }
    }
    let nodes = 0..root.nodes.len();
    for node in nodes.clone() {
        reader.animations(node, true, options)?;
        reader.edges(node)?;
    }
    for node in nodes {
        reader.animations(node, false, options)?;
        let reason = format!(
            "{} does not move and has no loose edges; animate it, or export it with Loose Edges",
            reader.title(node)
        );
        reader.found.refuse(&[reader.tree.name(node), &node.to_string()], None, reason);
    }
    reader.found.into_routes("animate a node, or export a mesh of edges with Loose Edges switched on", notes)
}

fn parse(text: &str) -> Result<Root> {
    let Preamble { asset, extensions_used, extensions_required } = json::parse(text, "glTF file")?;
    if !asset.version.starts_with('2') {
        return Err(Error::new(format!("glTF version {} is not read; export it as glTF 2.0", quoted(&asset.version))));
    }
    let unread = |extensions: &[String]| {
        let (name, option) = UNREAD.into_iter().find(|(name, _)| extensions.iter().any(|used| used == name))?;
        Some(Error::new(format!("the extension {name} is not read; export the model without {option}")))
    };
    match unread(&extensions_required) {
        Some(error) => Err(error),
        None => json::parse(text, "glTF file").map_err(|error| unread(&extensions_used).unwrap_or(error)),
    }
}

/// For each node and each animation that moves it, the samplers of its translation, rotation and scale.
type Samplers = HashMap<usize, BTreeMap<usize, [Option<Index<Sampler>>; 3]>>;

fn samplers(root: &Root) -> Result<Samplers> {
    let mut samplers = Samplers::new();
    for (number, animation) in root.animations.iter().enumerate() {
        for channel in &animation.channels {
            let properties = [Property::Translation, Property::Rotation, Property::Scale];
            if channel.target.path == Invalid {
                let fault = "has a channel for something other than translation, rotation, scale and weights";
                return Err(damaged(format!("animations[{number}]"), fault));
            }
            let Some(property) = properties.into_iter().position(|known| channel.target.path == Valid(known)) else {
                continue;
            };
            item(&root.nodes, "nodes", channel.target.node)?;
            samplers.entry(channel.target.node.value()).or_default().entry(number).or_default()[property] =
                Some(channel.sampler);
        }
    }
    Ok(samplers)
}

struct Reader<'a> {
    root: &'a Root,
    tree: Tree<'a>,
    samplers: Samplers,
    bones: HashSet<usize>,
    accessors: Accessors<'a>,
    /// Those of each mesh that has been read.
    lines: HashMap<usize, Result<Lines>>,
    found: Found,
    work: usize,
}

impl Reader<'_> {
    fn title(&self, node: usize) -> String {
        if self.tree.name(node).is_empty() { format!("nodes[{node}]") } else { quoted(self.tree.name(node)) }
    }

    fn animations_of(&self, node: usize) -> impl Iterator<Item = usize> {
        self.samplers.get(&node).into_iter().flat_map(BTreeMap::keys).copied()
    }

    /// Adds a route for each animation of the node's own, or else for each that moves it only through its parents.
    fn animations(&mut self, node: usize, own: bool, options: &ImportOptions) -> Result<()> {
        let (name, number) = (self.tree.name(node), node.to_string());
        if !self.tree.lineage(node).any(|node| self.samplers.contains_key(&node)) {
            return Ok(());
        }
        // Every limb of a character and every part of a vehicle moves, and few are wanted as routes.
        let is_limb = self.tree.lineage(node).skip(1).any(|parent| self.bones.contains(&parent));
        let is_asked_for =
            options.id.as_deref().is_some_and(|id| id == number || id == name || id.starts_with(&format!("{name}/")));
        if !is_asked_for && (is_limb || (!own && self.root.nodes[node].mesh.is_some())) {
            let reason = format!(
                "{} is a limb or a carried mesh, which is read only if the `id` option names it",
                self.title(node)
            );
            self.found.refuse(&[name, &number], None, reason);
            return Ok(());
        }
        let mut animations: BTreeSet<usize> = self.animations_of(node).collect();
        if !own {
            let above = self.tree.lineage(node).flat_map(|node| self.animations_of(node));
            animations = above.filter(|animation| !animations.contains(animation)).collect();
        }
        for animation in animations {
            let clip = self.root.animations[animation].name.as_deref().unwrap_or("");
            let mut notes = Vec::new();
            let shape = self.motion(node, animation, &mut notes);
            let is_still =
                matches!(&shape, Ok(Shape::Keyframes(path)) if path.keys.iter().all(|key| key.at == path.keys[0].at));
            let mut route = Route::new([name, &qualified(name, clip), clip, &number], shape);
            (route.is_aside, route.notes) = (is_still, notes);
            let is_left_out =
                |&other: &usize| self.samplers.get(&other).is_some_and(|samplers| !samplers.contains_key(&animation));
            if let Some(other) = self.tree.lineage(node).find(is_left_out) {
                route.notes.push(format!(
                    "{} is moved by another animation, which is left out; to get both, export them as one",
                    self.title(other)
                ));
            }
            self.found.add(route)?;
        }
        Ok(())
    }

    fn motion(&mut self, node: usize, animation: usize, notes: &mut Vec<String>) -> Result<Shape> {
        let list = format!("animations[{animation}].samplers");
        let mut lineage: Vec<Link> = Vec::new();
        for node in self.tree.lineage(node) {
            let samplers =
                self.samplers.get(&node).and_then(|samplers| samplers.get(&animation)).copied().unwrap_or_default();
            let mut track = |property: usize, width: usize| {
                let read = |index: Index<Sampler>| {
                    let sampler = item(&self.root.animations[animation].samplers, &list, index)?;
                    Track::read(sampler, width, &format!("{list}[{index}]"), &mut self.accessors)
                };
                samplers[property].map(read).transpose()
            };
            lineage.push((&self.root.nodes[node], [track(0, 3)?, track(1, 4)?, track(2, 3)?]));
        }
        if lineage.iter().flat_map(|(_, tracks)| tracks).flatten().any(|track| track.times[0] < 0.0) {
            notes.push("the animation starts before time 0, and that part is left out; move its keys later".into());
        }
        animation::keyframes(&lineage, &mut self.work).map(Shape::from)
    }

    fn edges(&mut self, node: usize) -> Result<()> {
        let Some(index) = self.root.nodes[node].mesh else { return Ok(()) };
        let mesh = item(&self.root.meshes, "meshes", index)?;
        let names = [self.tree.name(node), mesh.name.as_deref().unwrap_or(""), &node.to_string()];
        let lines =
            self.lines.entry(index.value()).or_insert_with(|| lines::read(mesh, index.value(), &mut self.accessors));
        let Lines { vertices, chains } = match lines {
            Ok(lines) => lines,
            Err(fault) => return self.found.add(Route::new(names, Err(fault.clone()))),
        };
        let matrix = self.tree.at_rest(node).matrix;
        let is_deformed =
            self.root.nodes[node].skin.is_some() || mesh.weights.iter().flatten().any(|&weight| weight != 0.0);
        for chain in chains {
            let points = chain.vertices.iter().map(|&vertex| matrix.transform_point3(vertices[vertex]));
            let mut route = Route::new(names, found::legs(points, chain.closed));
            route.notes.extend(chain.meets_others.then(|| BRANCHES.into()));
            route.notes.extend(
                is_deformed.then(|| "its skin and shape keys are left out; apply them before exporting".into()),
            );
            self.found.add(route)?;
        }
        Ok(())
    }
}
