//! [`PathFile`]: any file that holds a path.

use super::{
    options::ImportOptions,
    ron::{read as ron_read, unused::unused_fields},
    table::read::Table,
    text::{self, at_offset},
};
use crate::{
    Key, Keyframes, Motion, Path, Shape,
    error::{Error, Result},
    fit::Recording,
};

/// A path read from RON, a table or an SVG, which remembers enough of the file to point errors at its lines.
///
/// ```
/// # use bevy_keypath::{ImportOptions, PathFile};
/// let file = PathFile::from_bytes("lap.csv", b"x_m;y_m\n0;0\n1,5;2\n", &ImportOptions::default())?;
/// assert!((file.build()?.length() - 2.5).abs() < 1e-12);
/// # Ok::<(), bevy_keypath::Error>(())
/// ```
pub struct PathFile {
    name: String,
    text: String,
    shape: Shape,
    notes: Vec<String>,
    kind: Kind,
}

enum Kind {
    Ron,
    Table(Box<Table>),
    Svg,
}

impl PathFile {
    /// Reads a file. Its name and contents tell its kind.
    pub fn open(file: impl AsRef<std::path::Path>, options: &ImportOptions) -> Result<Self> {
        Self::from_bytes(&file.as_ref().display().to_string(), &text::read_file(file.as_ref())?, options)
    }

    /// Reads the contents of the file called `name`.
    pub fn from_bytes(name: &str, bytes: &[u8], options: &ImportOptions) -> Result<Self> {
        Self::parse(name, bytes, options).map_err(|error| error.in_file(name))
    }

    fn parse(name: &str, bytes: &[u8], options: &ImportOptions) -> Result<Self> {
        let (text, guess) = text::decode(bytes)?;
        let mut notes: Vec<String> = guess.into_iter().map(String::from).collect();
        let extension = name.rsplit('.').next().unwrap_or("").to_lowercase();
        let for_tables = options.columns.is_some() || options.time_unit.is_some() || options.decimal.is_some();
        let for_svg = options.part.is_some() || options.id.is_some();
        let (shape, kind, has_idle_options) = if extension == "ron" || ron_read::looks_like_ron(&text) {
            (ron_read::shape(&text)?, Kind::Ron, for_tables || for_svg || options.closed)
        } else if extension == "svg" || text.trim_start().starts_with('<') {
            (read_svg(&text, options, &mut notes)?, Kind::Svg, for_tables)
        } else {
            let table = Table::read(&text, options, &mut notes)?;
            let times = table.times.as_deref().unwrap_or(&[]);
            let keys =
                table.points.iter().enumerate().map(|(row, &at)| Key { time: times.get(row).copied(), ..Key::new(at) });
            (Keyframes { closed: options.closed, ..Keyframes::new(keys) }.into(), Kind::Table(Box::new(table)), for_svg)
        };
        if has_idle_options {
            notes.push("some of the import options do not apply to this kind of file, and were ignored".into());
        }
        Ok(Self { name: name.into(), text, shape, notes, kind })
    }

    /// The shape that it holds. A table's rows are keys, and an SVG's path is a [`Bezier`](crate::Bezier).
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The shape, without the rest.
    pub fn into_shape(self) -> Shape {
        self.shape
    }

    /// Each route of a file that holds several, with the label that loads it as an asset.
    pub(crate) fn routes(&self) -> Vec<(String, Shape)> {
        #[cfg(feature = "svg")]
        if let Kind::Svg = self.kind {
            let routes = super::svg::read::routes(&self.text).unwrap_or_default();
            return routes.into_iter().map(|(label, curve)| (label, curve.into())).collect();
        }
        Vec::new()
    }

    /// What the user should know about how it was read, such as which columns and units were taken.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// A warning, with its line, for each kind of field in a RON file that its spline ignores. Given any `motions`,
    /// also for those that none of them reads.
    pub fn warnings(&self, motions: &[&Motion]) -> Vec<Error> {
        let warnings = if self.is_imported() { Vec::new() } else { unused_fields(&self.shape, motions) };
        warnings.into_iter().map(|warning| self.locate(warning)).collect()
    }

    /// Whether it is a table or an SVG, which are read but never written.
    pub fn is_imported(&self) -> bool {
        !matches!(self.kind, Kind::Ron)
    }

    /// [`Shape::build`], with errors that name the file and line.
    pub fn build(&self) -> Result<Path> {
        self.shape.build().map_err(|error| self.locate(error))
    }

    /// Gives this file's name, line and column to an error about its shape. One about another file is left alone.
    pub fn locate(&self, error: Error) -> Error {
        if error.file().is_some() || error.line_and_column().is_some() {
            return error.in_file(&self.name);
        }
        match &self.kind {
            Kind::Ron => ron_read::locate(error, &self.text),
            Kind::Table(table) => {
                match error.field().split('.').nth(1).and_then(|row| table.offsets.get(row.parse::<usize>().ok()?)) {
                    Some(&offset) => at_offset(error, &self.text, offset as usize),
                    None => error,
                }
            }
            Kind::Svg => error,
        }
        .in_file(&self.name)
    }

    /// The line and column of the key with this index.
    pub fn place_of_key(&self, key: usize) -> Option<(usize, usize)> {
        self.locate(Error::new("").within(key).within("keys")).line_and_column()
    }

    /// A table's rows as points to fit, with their times if `timed`. `None` for other files: sample those with
    /// [`Recording::from_path`].
    pub fn recording(&self, timed: bool) -> Option<Result<Recording>> {
        let (Kind::Table(table), Shape::Keyframes(keyframes)) = (&self.kind, &self.shape) else { return None };
        let recording = Recording::new(table.points.iter().copied());
        let recording = if keyframes.closed { recording.closed() } else { recording };
        Some(match &table.times {
            _ if !timed => Ok(recording),
            Ok(times) => Ok(recording.with_times(times.iter().copied())),
            Err(fault) => Err(self.locate(fault.clone())),
        })
    }

    /// The values in one of a table's columns, by its name or its number from 1.
    pub fn column(&self, name: &str) -> Result<Vec<f64>> {
        let Kind::Table(table) = &self.kind else {
            return Err(Error::new("only a table has columns").in_file(&self.name));
        };
        table.column(&self.text, name).map_err(|error| error.in_file(&self.name))
    }
}

#[cfg(feature = "svg")]
fn read_svg(text: &str, options: &ImportOptions, notes: &mut Vec<String>) -> Result<Shape> {
    super::svg::read::read(text, options, notes).map(Shape::Bezier)
}

#[cfg(not(feature = "svg"))]
fn read_svg(_: &str, _: &ImportOptions, _: &mut Vec<String>) -> Result<Shape> {
    Err(Error::new("reading SVG needs bevy_keypath's `svg` feature; switch it on in Cargo.toml"))
}

impl std::fmt::Debug for PathFile {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("PathFile").field("name", &self.name).field("notes", &self.notes).finish_non_exhaustive()
    }
}
