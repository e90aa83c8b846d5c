//! The names that drawing programs show for layers and objects. `usvg` keeps only ids, so names go by those.

use roxmltree::{Document, Node};
use std::collections::HashMap;

/// Starts an id that was not in the file.
const MADE_UP: &str = "keypath:";

pub(super) fn made_up_id(node: Node) -> String {
    format!("{MADE_UP}{}", node.id().get())
}

pub(super) fn is_made_up(id: &str) -> bool {
    id.starts_with(MADE_UP)
}

/// Inkscape's label, Illustrator's or Affinity's name, or a title.
fn label<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    let is_label = |name: &str, namespace: &str| {
        ["data-name", "aria-label"].contains(&name)
            || (name == "label" && namespace.contains("inkscape"))
            || (name == "id" && namespace.contains("serif"))
    };
    let attribute = node.attributes().find(|attribute| is_label(attribute.name(), attribute.namespace().unwrap_or("")));
    attribute
        .map(|attribute| attribute.value())
        .or_else(|| node.children().find(|child| child.has_tag_name("title"))?.text())
}

#[derive(Default)]
pub(super) struct Labels<'a> {
    by_id: HashMap<String, &'a str>,
    /// Ids for the labelled elements that have none, and where in the text each belongs.
    missing_ids: Vec<(usize, String)>,
}

impl<'a> Labels<'a> {
    pub fn of(document: &'a Document) -> Self {
        let mut labels = Self::default();
        for (node, label) in document.root_element().descendants().skip(1).filter_map(|node| Some((node, label(node)?)))
        {
            let id = node.attribute("id").map_or_else(|| made_up_id(node), String::from);
            // An element that an entity stands for lies before the others in the text, and may come many times.
            let start = node.range().start;
            if !node.has_attribute("id") && start > document.root_element().range().start {
                let name_end =
                    document.input_text()[start..].find(|letter: char| letter.is_whitespace() || "/>".contains(letter));
                labels.missing_ids.extend(name_end.map(|end| (start + end, id.clone())));
            }
            labels.by_id.entry(id).or_insert(label);
        }
        labels
    }

    pub fn of_id(&self, id: &str) -> Option<&'a str> {
        self.by_id.get(id).copied()
    }

    pub fn needs_ids(&self) -> bool {
        !self.missing_ids.is_empty()
    }

    /// The document's text, with an id on every labelled element.
    pub fn with_ids(&self, text: &str) -> String {
        let (mut with_ids, mut copied) = (String::new(), 0);
        for (offset, id) in &self.missing_ids {
            with_ids.extend([&text[copied..*offset], " id='", id, "'"]);
            copied = *offset;
        }
        with_ids + &text[copied..]
    }
}
