//! The command line.

use bevy_keypath::{DecimalMark, ImportOptions, Spline, TimeUnit};
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;

/// Motion along paths for Bevy. With no command, it opens the demo.
#[derive(Parser)]
#[command(name = "keypath", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Open a path in the editor
    Edit(Edit),
    /// Print the frames of one pass, or of a sequence, as CSV
    Bake(Bake),
    /// Draw a path with its speed and curvature, or a sequence with who is where when, as SVG
    Plot(Plot),
    /// Turn many points, or a drawing, into a few keys
    Fit(Fit),
    /// Report faults, wobbles and ignored fields in path, motion, plan and sequence files
    Check(Check),
    /// List the routes in a level, a model, a drawing or a table
    List(List),
}

#[derive(Args)]
pub struct Edit {
    /// A path file, a table, an SVG, a level or a model. A new `*.path.ron` name starts a new path
    pub file: Option<PathBuf>,
    /// A motion file to edit with it
    #[arg(long, value_name = "FILE")]
    pub motion: Option<PathBuf>,
    #[command(flatten)]
    pub import: Import,
}

#[derive(Args)]
pub struct Bake {
    #[command(flatten)]
    pub pass: Pass,
    /// Add the follower's rotation as a quaternion, in the columns qx, qy, qz and qw
    #[arg(long)]
    pub rotation: bool,
    /// Add a column `values.NAME` for each value that the keys carry
    #[arg(long)]
    pub values: bool,
    /// For a sequence, print its births, ends and cues instead of its frames
    #[arg(long)]
    pub events: bool,
    /// Write to this file, atomically, instead of standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Plot {
    #[command(flatten)]
    pub pass: Pass,
    /// The SVG file to write, atomically
    #[arg(short, long, value_name = "OUT.svg")]
    pub output: PathBuf,
}

/// One pass of a motion along a path.
#[derive(Args)]
pub struct Pass {
    /// A path file, a table (each row a key), an SVG, a level, a model or a sequence
    pub path: PathBuf,
    /// A motion file [default: constant speed for 5 s]
    #[arg(long, value_name = "FILE")]
    pub motion: Option<PathBuf>,
    /// The number of frames, both ends included [default for plot: 61]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(2..=100_000_000), conflicts_with = "fps")]
    pub frames: Option<u64>,
    /// Frames a second [default for bake: 60]
    #[arg(long, value_name = "F", value_parser = positive)]
    pub fps: Option<f64>,
    /// For a sequence, the seconds to play [default: to its end]
    #[arg(long, value_name = "T", value_parser = not_negative)]
    pub until: Option<f64>,
    /// How frames are found on the curve
    #[arg(long, value_enum, default_value = "exact")]
    pub method: Method,
    #[command(flatten)]
    pub import: Import,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Method {
    /// By arc length
    Exact,
    /// Equal parameter steps in each segment, for comparison
    Parameter,
    /// Steps along the implicit form's slope, for comparison
    Marching,
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("goal").required(true))]
pub struct Fit {
    /// A table of points, or any other file that holds a path
    pub points: PathBuf,
    /// Keep every point within this distance, on as few keys as can be found
    #[arg(long, value_name = "D", value_parser = positive, group = "goal")]
    pub tolerance: Option<f64>,
    /// Choose this many of the points, more of them in bends
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..), group = "goal")]
    pub keys: Option<u32>,
    /// Keep the timing of a table or an animation, for the KeyTimes rule
    #[arg(long)]
    pub timed: bool,
    /// Take the points for samples of a smooth curve, and keep to that instead of the lines between them
    #[arg(long, conflicts_with_all = ["timed", "keys"])]
    pub smooth: bool,
    /// With --keys, let another column draw keys too, as in `pressure=50`. Each coordinate weighs 1
    #[arg(long, value_name = "COLUMN=WEIGHT", value_parser = weighted, conflicts_with = "tolerance")]
    pub weight: Vec<(String, f64)>,
    /// Write to this file, atomically, instead of standard output
    #[arg(short, long, value_name = "OUT.path.ron")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub import: Import,
}

#[derive(Args)]
pub struct Check {
    /// Motion, plan and sequence files, and any that hold paths. A single path is also tried with each motion and plan
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub import: Import,
}

#[derive(Args)]
pub struct List {
    /// A Tiled map, an LDtk project, a glTF or OBJ model, an SVG or a table
    pub file: PathBuf,
    #[command(flatten)]
    pub import: Import,
}

#[derive(Args)]
#[command(next_help_heading = "Tables, drawings, levels and models")]
pub struct Import {
    /// Join the end to the start
    #[arg(long)]
    closed: bool,
    /// Pick x, y and z by name or number from 1 (`east,north`, `2,3,time=1`), or name every column (`t,x,y,_`)
    #[arg(long, value_name = "LIST")]
    columns: Option<String>,
    /// The unit of the table's times
    #[arg(long, value_enum, value_name = "UNIT")]
    time_unit: Option<Unit>,
    /// The table's decimal mark
    #[arg(long, value_enum, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// The route or subpath to take, from 0 in file order
    #[arg(long, value_name = "N")]
    part: Option<usize>,
    /// The name or id of the route to take, or of its group or layer. `keypath list` shows them
    #[arg(long)]
    id: Option<String>,
    /// The curve through the route's points, such as `Linear`, `Cubic` or `Rounded(16)`
    #[arg(long, value_parser = spline)]
    spline: Option<Spline>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Unit {
    S,
    Ms,
    Us,
    Ns,
}

#[derive(Clone, Copy, ValueEnum)]
enum Decimal {
    Point,
    Comma,
}

impl Import {
    pub fn options(&self) -> ImportOptions {
        let mut options = ImportOptions::default();
        (options.closed, options.columns, options.part, options.id) =
            (self.closed, self.columns.clone(), self.part, self.id.clone());
        options.spline = self.spline;
        options.time_unit = self.time_unit.map(|unit| match unit {
            Unit::S => TimeUnit::Seconds,
            Unit::Ms => TimeUnit::Milliseconds,
            Unit::Us => TimeUnit::Microseconds,
            Unit::Ns => TimeUnit::Nanoseconds,
        });
        options.decimal = self.decimal.map(|mark| match mark {
            Decimal::Point => DecimalMark::Point,
            Decimal::Comma => DecimalMark::Comma,
        });
        options
    }
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite() && *number > 0.0).ok_or("it must be a number above zero")
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| (0.0..=1e9).contains(number)).ok_or("it must be a number from 0 to 1e9")
}

/// As a path file has it, in any case. `Rounded=16` spares the shell's quotes.
fn spline(text: &str) -> Result<Spline, &'static str> {
    let capitalised = |word: &str| {
        word.chars().take(1).flat_map(char::to_uppercase).chain(word.to_lowercase().chars().skip(1)).collect()
    };
    let words: Vec<String> =
        text.split(['(', ')', '=', ':', ' ']).filter(|word| !word.is_empty()).map(capitalised).collect();
    let spelt = match &words[..] {
        [kind] if kind == "Cubic" => return Ok(Spline::default()),
        [kind, setting] => format!("{kind}({setting})"),
        words => words.join(" "),
    };
    ron::from_str(&spelt).map_err(|_| "use Linear, Rounded(RADIUS), Cubic, Cubic(Centripetal), S(REACH) or B2(REACH)")
}

fn weighted(text: &str) -> Result<(String, f64), &'static str> {
    let (column, weight) = text.rsplit_once('=').ok_or("write it as COLUMN=WEIGHT")?;
    Ok((column.into(), positive(weight)?))
}
