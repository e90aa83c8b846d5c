//! Handing a file to the reader of its kind.

use super::{
    kind::{self, GLB_SIGNATURE, Level},
    levels,
    linked::LinkedFiles,
    options::ImportOptions,
    ron,
    routes::{Route, Routes},
    table::Table,
    text, xml,
};
use crate::{
    error::{Error, Result},
    shape::Shape,
};

/// All that a file holds, before a route is chosen.
pub(crate) struct Contents {
    pub(super) name: String,
    pub(super) notes: Vec<String>,
    pub(super) body: Body,
    pub(super) linked: Vec<std::path::PathBuf>,
}

pub(super) enum Body {
    Ron { shape: Shape, text: String },
    Table(Box<Table>),
    Routes(Routes),
}

impl Contents {
    pub(super) fn open(file: &std::path::Path, options: &ImportOptions) -> Result<Self> {
        Self::read(&file.display().to_string(), &text::read_file(file)?, options, &mut LinkedFiles::beside(file))
    }

    pub fn read(name: &str, bytes: &[u8], options: &ImportOptions, linked: &mut LinkedFiles) -> Result<Self> {
        let mut notes = Vec::new();
        let body = Body::read(name, bytes, options, linked, &mut notes).map_err(|error| error.in_file(name))?;
        let for_tables = options.columns.is_some() || options.time_unit.is_some() || options.decimal.is_some();
        let has_idle_options = match &body {
            Body::Ron { .. } => *options != ImportOptions::default(),
            Body::Table(table) => !table.has_routes() && (options.part.is_some() || options.id.is_some()),
            Body::Routes(_) => for_tables,
        };
        if has_idle_options {
            notes.push("some of the import options do not apply to this kind of file, and were ignored".into());
        }
        Ok(Self { name: name.into(), notes, body, linked: linked.on_disk() })
    }

    /// The routes of a file that has several to choose from, or that names its one.
    pub fn labelled_routes(&self) -> Option<Routes> {
        match &self.body {
            Body::Table(table) if table.has_routes() => Some(table.routes()),
            Body::Routes(routes) => Some(routes.clone()),
            _ => None,
        }
    }

    pub fn into_routes(self, options: &ImportOptions) -> Routes {
        let mut routes = match self.body {
            Body::Ron { shape, text } => {
                let shape = shape.build().map(|_| shape).map_err(|error| ron::read::locate(error, &text));
                Routes::new("route", vec![Route::new([""; 0], shape)]).finish(&self.name, &ImportOptions::default())
            }
            Body::Table(table) => table.routes().finish(&self.name, options),
            Body::Routes(routes) => routes.finish(&self.name, options),
        };
        routes.notes = self.notes;
        routes
    }
}

impl Body {
    fn read(
        name: &str,
        bytes: &[u8],
        options: &ImportOptions,
        linked: &mut LinkedFiles,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        text::check_size(bytes.len() as u64)?;
        if bytes.starts_with(GLB_SIGNATURE) {
            return levels::read_glb(bytes, options, linked, notes).map(Self::Routes);
        }
        let (text, guess) = text::decode(bytes).map_err(|error| match kind::foreign(name, bytes, None) {
            Some((what, cure)) => Error::new(format!("this is {what}, not a text file that holds a path; {cure}")),
            None => error,
        })?;
        notes.extend(guess.map(String::from));
        let (ending, foreign) = (kind::ending(name), kind::foreign(name, bytes, Some(&text)));
        // Blender prints its vectors between angle brackets.
        let is_xml = text.trim_start().starts_with('<') && !text.trim_start().starts_with("<Vector");
        let body = if ending == "ron" || ron::read::looks_like_ron(&text) {
            ron::read::shape(&text).map(|shape| Self::Ron { shape, text })
        } else if let Some(level) = Level::of(name, &text) {
            levels::read(level, &text, options, linked, notes).map(Self::Routes)
        } else if ending == "svg" || is_xml {
            read_svg(&text, notes).map(Self::Routes)
        } else {
            Table::read(text, options, notes).map(|table| Self::Table(Box::new(table)))
        };
        let Some((what, cure)) = foreign else { return body };
        let refusal = Error::new(format!("this is {what}, which is not read; {cure}"));
        if let Ok(Self::Table(table)) = &body {
            // Brackets are everywhere in such files, and finding vectors in them means nothing.
            if table.was_rewritten() {
                return Err(refusal);
            }
            notes.insert(0, format!("this looks like {what}, and was read as a plain table; if that is wrong, {cure}"));
        }
        body.map_err(|_| refusal)
    }
}

fn read_svg(text: &str, notes: &mut Vec<String>) -> Result<Routes> {
    if let Some(root) = xml::root_name(text).filter(|root| *root != "svg" && !text.contains("<svg")) {
        let root = text::quoted(root);
        return Err(Error::new(format!(
            "this is XML that starts with {root}, not an SVG drawing or a Tiled map; export its points as CSV"
        )));
    }
    #[cfg(feature = "svg")]
    return super::svg::read::read(text, notes);
    #[cfg(not(feature = "svg"))]
    {
        _ = notes;
        Err(kind::needs_feature("SVG", "svg"))
    }
}

impl Routes {
    /// Reads a file of any kind. Of the options, `part` and `id` choose nothing here.
    pub fn open(file: impl AsRef<std::path::Path>, options: &ImportOptions) -> Result<Self> {
        Ok(Contents::open(file.as_ref(), options)?.into_routes(options))
    }
}
