//! Tiled's XML, for maps and templates.

use super::map::{Chunk, Layer, Map, Object, Point, Template};
use crate::{
    error::{Error, Result},
    format::{
        text::{Places, quoted},
        xml,
    },
};
use roxmltree::Node;

pub(super) fn map(text: &str) -> Result<Map> {
    read(text, "map", |reader, map| {
        let word = |name: &str| map.attribute(name).unwrap_or("").to_owned();
        Ok(Map {
            orientation: word("orientation"),
            staggeraxis: word("staggeraxis"),
            width: reader.required(map, "width")?,
            height: reader.required(map, "height")?,
            tilewidth: reader.required(map, "tilewidth")?,
            tileheight: reader.required(map, "tileheight")?,
            hexsidelength: reader.number(map, "hexsidelength")?.unwrap_or(0.0),
            layers: reader.layers(map)?,
        })
    })
}

pub(super) fn template(text: &str) -> Result<Template> {
    read(text, "template", |reader, template| match child(template, "object") {
        Some(object) => Ok(Template { object: reader.object(object)? }),
        None => Err(reader.fault(template, "the template has no object; save it again from Tiled".into())),
    })
}

fn read<T>(text: &str, root: &str, convert: impl FnOnce(&mut Reader, Node) -> Result<T>) -> Result<T> {
    xml::check_nesting(text)?;
    let (body, _) = xml::body(text);
    let document = xml::parse(body).map_err(|fault| xml::explain(&fault, text, "XML"))?;
    let mut reader = Reader { places: Places::new(text), skipped: text.len() - body.len() };
    match document.root_element() {
        node if node.has_tag_name(root) => convert(&mut reader, node),
        node => {
            let found = quoted(node.tag_name().name());
            Err(reader
                .fault(node, format!("this is no Tiled {root}: it starts with {found}, where `{root}` is needed")))
        }
    }
}

fn child<'a, 'text>(node: Node<'a, 'text>, name: &str) -> Option<Node<'a, 'text>> {
    node.children().find(|child| child.has_tag_name(name))
}

fn finite(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

struct Reader<'a> {
    places: Places<'a>,
    /// The blank bytes before the document.
    skipped: usize,
}

impl Reader<'_> {
    fn place(&mut self, node: Node) -> (usize, usize) {
        self.places.of(self.skipped + node.range().start)
    }

    fn fault(&mut self, node: Node, message: String) -> Error {
        let (line, column) = self.place(node);
        Error::new(message).at(line, column)
    }

    fn number(&mut self, node: Node, name: &str) -> Result<Option<f64>> {
        let Some(text) = node.attribute(name) else { return Ok(None) };
        let message = || format!("`{name}` is {}, where a finite number such as 1.5 is needed; mend it", quoted(text));
        finite(text).map(Some).ok_or_else(|| self.fault(node, message()))
    }

    fn required(&mut self, node: Node, name: &str) -> Result<f64> {
        self.number(node, name)?
            .ok_or_else(|| self.fault(node, format!("`{name}` is missing; save the map again from Tiled")))
    }

    fn layers(&mut self, parent: Node) -> Result<Vec<Layer>> {
        let layers =
            parent.children().filter(|node| ["group", "objectgroup", "layer"].contains(&node.tag_name().name()));
        layers.map(|layer| self.layer(layer)).collect()
    }

    fn layer(&mut self, layer: Node) -> Result<Layer> {
        let objects = layer.children().filter(|node| node.has_tag_name("object"));
        let chunks =
            child(layer, "data").into_iter().flat_map(|data| data.children()).filter(|node| node.has_tag_name("chunk"));
        Ok(Layer {
            name: layer.attribute("name").unwrap_or("").into(),
            offsetx: self.number(layer, "offsetx")?.unwrap_or(0.0),
            offsety: self.number(layer, "offsety")?.unwrap_or(0.0),
            parallaxx: self.number(layer, "parallaxx")?,
            parallaxy: self.number(layer, "parallaxy")?,
            layers: self.layers(layer)?,
            objects: objects.map(|object| self.object(object)).collect::<Result<_>>()?,
            chunks: chunks.map(|chunk| self.chunk(chunk)).collect::<Result<_>>()?,
        })
    }

    fn chunk(&mut self, chunk: Node) -> Result<Chunk> {
        let mut number = |name: &str| self.required(chunk, name);
        Ok(Chunk { x: number("x")?, y: number("y")?, width: number("width")?, height: number("height")? })
    }

    fn object(&mut self, object: Node) -> Result<Object> {
        let word = |name: &str| object.attribute(name).map(String::from);
        Ok(Object {
            place: Some(self.place(object)),
            id: self.number(object, "id")?.map(|id| id as u64),
            name: word("name"),
            class: word("class"),
            r#type: word("type"),
            x: self.number(object, "x")?.unwrap_or(0.0),
            y: self.number(object, "y")?.unwrap_or(0.0),
            rotation: self.number(object, "rotation")?,
            polyline: child(object, "polyline").map(|outline| self.points(outline)).transpose()?,
            polygon: child(object, "polygon").map(|outline| self.points(outline)).transpose()?,
            template: word("template"),
            ellipse: child(object, "ellipse").is_some(),
            point: child(object, "point").is_some(),
            gid: self.number(object, "gid")?.map(|gid| gid as u64),
        })
    }

    fn points(&mut self, outline: Node) -> Result<Vec<Point>> {
        let point = |pair: &str| {
            let point = pair.split_once(',').and_then(|(x, y)| Some(Point { x: finite(x)?, y: finite(y)? }));
            point.ok_or_else(|| self.fault(outline, format!("{} is no point such as `8,-1.5`; mend it", quoted(pair))))
        };
        outline.attribute("points").unwrap_or("").split_whitespace().map(point).collect()
    }
}
