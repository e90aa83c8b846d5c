//! [`PathFile`]: any file that holds a path.

use super::{
    contents::{Body, Contents},
    linked::LinkedFiles,
    options::ImportOptions,
    ron::{self, unused::unused_fields},
    routes::with_options,
    table::Table,
};
use crate::{
    error::{Error, Result},
    fit::Recording,
    motion::Motion,
    path::Path,
    shape::Shape,
};

/// A path read from RON, a table, an SVG, a level or a model, which remembers enough of the file to point errors at
/// its lines. [`Routes`](crate::Routes) lists what there is to choose from.
///
/// ```
/// # use bevy_keypath::{ImportOptions, PathFile};
/// let file = PathFile::from_bytes("lap.csv", b"x_m;y_m\n0;0\n1,5;2\n", &ImportOptions::default())?;
/// assert!((file.build()?.length() - 2.5).abs() < 1e-12);
/// # Ok::<(), bevy_keypath::Error>(())
/// ```
pub struct PathFile {
    name: String,
    shape: Shape,
    notes: Vec<String>,
    origin: Origin,
    linked: Vec<std::path::PathBuf>,
}

enum Origin {
    Ron {
        text: String,
    },
    /// Each key is one of these rows.
    Table {
        table: Box<Table>,
        rows: Vec<u32>,
    },
    Route {
        place: Option<(usize, usize)>,
    },
}

impl PathFile {
    /// The extensions of the files that this build reads, without their dots, for a file dialog.
    pub fn extensions() -> impl Iterator<Item = &'static str> {
        let kinds: [(bool, &[&str]); 6] = [
            (true, &["ron", "csv", "tsv", "txt", "dat", "json"]),
            (cfg!(feature = "svg"), &["svg"]),
            (cfg!(feature = "tiled"), &["tmx", "tmj"]),
            (cfg!(feature = "ldtk"), &["ldtk"]),
            (cfg!(feature = "gltf"), &["gltf", "glb"]),
            (cfg!(feature = "obj"), &["obj"]),
        ];
        kinds.into_iter().filter(|(is_read, _)| *is_read).flat_map(|(_, endings)| endings).copied()
    }

    /// Reads a file, and any that it refers to. Its name and contents tell its kind.
    pub fn open(file: impl AsRef<std::path::Path>, options: &ImportOptions) -> Result<Self> {
        Self::choose(Contents::open(file.as_ref(), options)?, options)
    }

    /// Reads the contents of the file called `name`. No other file is read.
    pub fn from_bytes(name: &str, bytes: &[u8], options: &ImportOptions) -> Result<Self> {
        Self::choose(Contents::read(name, bytes, options, &mut LinkedFiles::default())?, options)
    }

    /// Takes the route that the options ask for.
    pub(crate) fn choose(
        Contents { name, mut notes, body, linked }: Contents,
        options: &ImportOptions,
    ) -> Result<Self> {
        let in_file = |error: Error| error.in_file(&name);
        let (shape, origin) = match body {
            Body::Ron { shape, text } => (shape, Origin::Ron { text }),
            Body::Table(table) => {
                let rows = table.choose(options, &mut notes).map_err(in_file)?;
                let shape = table.keyframes(&rows, &mut notes).into();
                (with_options(shape, options, &mut notes), Origin::Table { table, rows })
            }
            Body::Routes(mut routes) => {
                let index = routes.choose(options, &mut notes).map_err(in_file)?;
                let mut route = routes.all.swap_remove(index);
                route.shape().map_err(|error| in_file(route.locate(error)))?;
                notes.append(&mut route.notes);
                (with_options(route.shape?, options, &mut notes), Origin::Route { place: route.place })
            }
        };
        Ok(Self { name, shape, notes, origin, linked })
    }

    /// The shape that it holds. An SVG's path is a [`Bezier`](crate::Bezier), and other imports are keys.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The shape, without the rest.
    pub fn into_shape(self) -> Shape {
        self.shape
    }

    /// What the user should know about how it was read, such as which columns and units were taken.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The templates, level files and buffers that it refers to.
    pub fn linked_files(&self) -> impl Iterator<Item = &std::path::Path> {
        self.linked.iter().map(AsRef::as_ref)
    }

    /// A warning, with its line, for each kind of field in a RON file that its spline ignores. Given any `motions`,
    /// also for those that none of them reads.
    pub fn warnings(&self, motions: &[&Motion]) -> Vec<Error> {
        let warnings = if self.is_imported() { Vec::new() } else { unused_fields(&self.shape, motions) };
        warnings.into_iter().map(|warning| self.locate(warning)).collect()
    }

    /// Whether it is of any kind but RON. Those are read but never written.
    pub fn is_imported(&self) -> bool {
        !matches!(self.origin, Origin::Ron { .. })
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
        match &self.origin {
            Origin::Ron { text } => ron::read::locate(error, text),
            Origin::Table { table, rows } => {
                match error.field().split('.').nth(1).and_then(|key| rows.get(key.parse::<usize>().ok()?)) {
                    Some(&row) => table.at_row(error, row),
                    None => error,
                }
            }
            &Origin::Route { place: Some((line, column)) } => error.at(line, column),
            Origin::Route { place: None } => error,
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
        let (Origin::Table { table, rows }, Shape::Keyframes(keyframes)) = (&self.origin, &self.shape) else {
            return None;
        };
        let recording = Recording::new(keyframes.keys.iter().map(|key| key.at));
        let recording = if keyframes.closed { recording.closed() } else { recording };
        Some(match timed.then(|| table.times(rows)) {
            None => Ok(recording),
            Some(Ok(times)) => Ok(recording.with_times(times.seconds)),
            Some(Err(fault)) => Err(self.locate(fault)),
        })
    }

    /// The values in one of a table's columns, by its name or its number from 1.
    pub fn column(&self, name: &str) -> Result<Vec<f64>> {
        let Origin::Table { table, rows } = &self.origin else {
            return Err(Error::new("only a table has columns").in_file(&self.name));
        };
        table.column(name, rows).map_err(|error| error.in_file(&self.name))
    }
}

impl std::fmt::Debug for PathFile {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("PathFile").field("name", &self.name).field("notes", &self.notes).finish_non_exhaustive()
    }
}
