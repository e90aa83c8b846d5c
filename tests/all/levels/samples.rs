//! Small files of each kind.

use serde_json::{Value, json};

pub const TMX: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<map version="1.10" orientation="orthogonal" width="10" height="5" tilewidth="16" tileheight="20" infinite="0">
 <tileset firstgid="1" source="absent.tsx"/>
 <group name="Yard" offsetx="4" offsety="-2">
  <objectgroup name="Routes" offsetx="1" offsety="7">
   <object id="3" name="pond" x="5" y="5"><polygon points="0,0 9,0 9,9"/></object>
   <object id="4" name="well" x="1" y="1" width="5" height="5"><ellipse/></object>
   <object id="7" name="relève" type="Patrol" x="20" y="30" rotation="90"><polyline points="0,0 10,0 10,-5"/></object>
  </objectgroup>
 </group>
</map>"#;

pub const TMJ: &str = r#"{"type": "map", "orientation": "orthogonal", "width": 10, "height": 5, "tilewidth": 16, "tileheight": 20,
"layers": [{"name": "Ground", "data": [1, 2]}, {"name": "Yard", "offsetx": 4, "offsety": -2, "layers": [
 {"name": "Routes", "offsetx": 1, "offsety": 7, "objects": [
  {"id": 3, "name": "pond", "x": 5, "y": 5, "polygon": [{"x": 0, "y": 0}, {"x": 9, "y": 0}, {"x": 9, "y": 9}]},
  {"id": 4, "name": "well", "x": 1, "y": 1, "ellipse": true},
  {"id": 7, "name": "relève", "class": "Patrol", "x": 20, "y": 30, "rotation": 90,
   "polyline": [{"x": 0, "y": 0}, {"x": 10, "y": 0}, {"x": 10, "y": -5}]}]}]}]}"#;

pub const OBJ: &str = "mtllib absent.mtl\no Floor\nv 0 0 0\nv 1 0 0\nv 0 0 1\nf 1 2 3\n\
                       o Rail # a remark\nv 0 1 0\nv 3 1 4 1.0\nv 3 2 4\nl 6/1 5/1\nl -2 \\\n -3\n";

pub fn ldtk_level(name: &str, last_column: u32) -> Value {
    let entity = |iid: &str, fields: Value| json!({"__identifier": "Guard", "iid": format!("{name}-{iid}"), "__grid": [1, 2], "fieldInstances": fields});
    let field = |name: &str, kind: &str, uid: u32, value: Value| json!({"__identifier": name, "__type": kind, "defUid": uid, "__value": value});
    let points = json!([{"cx": 3, "cy": 2}, null, {"cx": last_column, "cy": 0}]);
    let entities = [
        entity("a", json!([field("patrol", "Array<Point>", 1, json!([])), field("home", "Point", 3, Value::Null)])),
        entity(
            "b",
            json!([field("Name", "String", 4, json!("Ada")), field("patrol", "Array<Point>", 1, points.clone())]),
        ),
        entity(
            "c",
            json!([field("round", "Array<Point>", 2, points), field("home", "Point", 3, json!({"cx": 0, "cy": 0}))]),
        ),
    ];
    let layer = json!({"__identifier": "Actors", "__gridSize": 8, "__pxTotalOffsetX": 1, "__pxTotalOffsetY": 2, "entityInstances": entities});
    json!({"identifier": name, "pxHei": 50, "worldX": 999, "layerInstances": [layer], "externalRelPath": null})
}

pub fn ldtk(levels: Value) -> Value {
    let fields =
        json!([{"uid": 1, "editorDisplayMode": "PointPath"}, {"uid": 2, "editorDisplayMode": "PointPathLoop"}]);
    json!({"defs": {"entities": [{"fieldDefs": fields}]}, "levels": levels, "worlds": []})
}

/// A glTF file being put together. Node 1, `Camera`, is inside node 0, `Rig`.
pub struct Model {
    pub json: Value,
    pub buffer: Vec<u8>,
}

impl Model {
    pub fn new() -> Self {
        let nodes = json!([{"name": "Rig", "children": [1]}, {"name": "Camera"}]);
        let animations = json!([{"name": "Shot", "samplers": [], "channels": []}]);
        let json = json!({"asset": {"version": "2.0"}, "nodes": nodes, "animations": animations, "accessors": [], "bufferViews": []});
        Self { json, buffer: Vec::new() }
    }

    fn push(list: &mut Value, item: Value) -> usize {
        list.as_array_mut().unwrap().push(item);
        list.as_array().unwrap().len() - 1
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len()});
        self.buffer.extend(bytes);
        Self::push(&mut self.json["bufferViews"], view)
    }

    pub fn accessor(&mut self, bytes: &[u8], component: u32, kind: &str, count: usize) -> usize {
        let accessor =
            json!({"bufferView": self.view(bytes), "componentType": component, "type": kind, "count": count});
        Self::push(&mut self.json["accessors"], accessor)
    }

    pub fn floats<const N: usize>(&mut self, elements: &[[f32; N]]) -> usize {
        let bytes: Vec<u8> = elements.iter().flatten().flat_map(|number| number.to_le_bytes()).collect();
        self.accessor(&bytes, 5126, ["SCALAR", "VEC2", "VEC3", "VEC4"][N - 1], elements.len())
    }

    pub fn animate<const N: usize>(
        mut self,
        node: usize,
        [path, interpolation]: [&str; 2],
        times: &[f32],
        values: &[[f32; N]],
    ) -> Self {
        let (input, output) = (self.floats(times.as_chunks::<1>().0), self.floats(values));
        let animation = &mut self.json["animations"][0];
        let sampler = Self::push(
            &mut animation["samplers"],
            json!({"input": input, "output": output, "interpolation": interpolation}),
        );
        Self::push(&mut animation["channels"], json!({"sampler": sampler, "target": {"node": node, "path": path}}));
        self
    }

    /// Gives `Camera` a mesh. With no indices, the vertices are taken in turn.
    pub fn lines(mut self, mode: u32, vertices: &[[f32; 3]], indices: &[u8]) -> Self {
        let mut primitive = json!({"mode": mode, "attributes": {"POSITION": self.floats(vertices)}});
        if !indices.is_empty() {
            primitive["indices"] = self.accessor(indices, 5121, "SCALAR", indices.len()).into();
        }
        (self.json["meshes"], self.json["nodes"][1]["mesh"]) = (json!([{"primitives": [primitive]}]), 0.into());
        self
    }

    pub fn with_uri(&self, uri: Option<&str>) -> String {
        let mut json = self.json.clone();
        json["buffers"] = json!([{"byteLength": self.buffer.len(), "uri": uri}]);
        json.to_string()
    }

    pub fn embedded(&self) -> String {
        let escaped: String = self.buffer.iter().map(|byte| format!("%{byte:02x}")).collect();
        self.with_uri(Some(&format!("data:application/octet-stream,{escaped}")))
    }

    pub fn glb(&self) -> Vec<u8> {
        let chunk = |kind: &[u8], mut bytes: Vec<u8>, padding: u8| {
            bytes.resize(bytes.len().next_multiple_of(4), padding);
            [&(bytes.len() as u32).to_le_bytes(), kind, &bytes].concat()
        };
        let body = [chunk(b"JSON", self.with_uri(None).into(), b' '), chunk(b"BIN\0", self.buffer.clone(), 0)].concat();
        [&b"glTF"[..], &2_u32.to_le_bytes(), &(12 + body.len() as u32).to_le_bytes(), &body].concat()
    }
}

/// `Camera` goes straight along x for a second.
pub fn slide(length: f32) -> Model {
    Model::new().animate(1, ["translation", "LINEAR"], &[0.0, 1.0], &[[0.0; 3], [length, 0.0, 0.0]])
}

/// A name and the bytes of one file of each kind, which between them use every feature.
pub fn all() -> Vec<(&'static str, Vec<u8>)> {
    let model =
        (slide(3.0).animate(0, ["rotation", "STEP"], &[0.0, 0.5], &[[0.0, 0.0, 0.0, 1.0], [0.0, 0.6, 0.0, 0.8]]))
            .animate(0, ["scale", "CUBICSPLINE"], &[0.0, 2.0], &[[1.0; 3]; 6])
            .lines(1, &[[0.0; 3], [1.0; 3], [2.0, 0.0, 1.0]], &[0, 1, 2, 1]);
    vec![
        ("a.tmx", TMX.into()),
        ("a.tmx", TMX.replace("orthogonal", "isometric").into()),
        ("a.tmj", TMJ.replace("orthogonal", "hexagonal").into()),
        ("a.obj", OBJ.into()),
        ("a.ldtk", ldtk(json!([ldtk_level("Keep", 3)])).to_string().into()),
        ("a.gltf", model.embedded().into()),
        ("a.glb", model.glb()),
    ]
}
