//! Moves things along paths in Bevy: a spline through keyframes, a speed that can depend on the path's shape,
//! and files that reload while the game runs.
//!
//! ```text
//! keyframe entities, files → Shape → Path → (+ Motion) → Timetable → (+ Playback) → Transform
//! ```
//!
//! # Quick start
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_keypath::prelude::*;
//!
//! fn main() {
//!     App::new().add_plugins((DefaultPlugins, KeypathPlugin::default())).add_systems(Startup, setup).run();
//! }
//!
//! fn setup(mut commands: Commands) {
//!     let keys = children![Keyframe::at(-200.0, 0.0), Keyframe::at(0.0, 120.0).named("gate"), Keyframe::at(200.0, 0.0)];
//!     let path = commands.spawn((MotionPath::default(), keys)).id();
//!     let motion = Motion::new(Rule::curvature(0.5)).lasting(4.0).repeating(Repeat::Loop).facing(Facing::Tangent2d);
//!     commands.spawn((Follows(path), motion)).observe(|reached: On<KeyReached>| info!("{:?}", reached.name));
//! }
//! ```
//!
//! To take either from a file, use [`PathHandle`] in place of the keys, or [`MotionHandle`] in place of the motion:
//!
//! ```ron
//! (rule: Curvature(power: 0.5), pace: Duration(4), repeat: Loop, facing: Tangent2d)
//! ```
//!
//! # Where to look
//!
//! | To | See |
//! |---|---|
//! | Make a path | [`MotionPath`] and [`Keyframe`], [`Shape`], [`PathHandle`] |
//! | Give it straight legs, or make an exact circle | [`Spline`], [`Helix`] |
//! | Put holds, speeds, rotations or values on it | [`Key`], [`PathMark`], [`Playback::value`] |
//! | Say how fast | [`Motion`], [`Rule`], [`Pace`], [`Repeat`] |
//! | Play, pause, seek or drive | [`Playback`], [`Seek`], [`DrivenDistance`], [`Behind`] |
//! | Stop at a place, change paths, go through waypoints or track a target | [`Plan`], [`Arrived`], [`PlanFailed`] |
//! | Take a plan from a file | [`PlanHandle`], [`CueReached`] |
//! | Play a level's waves, or a cutscene | [`SequenceHandle`], [`SequencePlayer`], [`MemberBorn`], [`Bindings`] |
//! | Make one route of several paths | [`Chain`] |
//! | Play one pattern from many places | [`PathOrigin`] |
//! | Know where it will be, or lead a shot | [`Forecast`] |
//! | Turn or offset a follower | [`Facing`], [`LookAt`], [`Placement`] |
//! | Hear what it passes | [`KeyReached`], [`LapCompleted`], [`Finished`] |
//! | Save or roll back a follower | [`Playback`] |
//! | Feed a physics body | [`FollowerPose`], [`PoseOnly`], [`manual::physics`] |
//! | Ask about a path, with or without an `App` | [`Path`], [`Timetable`], [`bake`] |
//! | Take routes from Tiled, LDtk or Blender | [`RouteHandle`], [`Routes`] |
//! | Read tables and SVG, and fit keys to them | [`PathFile`], [`fit`] |
//!
//! The [`manual`] covers all of it, with recipes and pictures.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | none | The engine, the plugin and the asset loaders. No renderer or window. |
//! | `gizmos` | `PathGizmo`, which draws paths, keys, frame marks and curvature combs. |
//! | `svg` | Paths from SVG. |
//! | `tiled`, `ldtk`, `gltf`, `obj` | Routes from those levels and models. |
//! | `libm` | The same bits on every platform, for [lockstep](manual::lockstep). |
//! | `editor` | The `editor` module, an egui editor for any game. Includes `gizmos`. |
//! | `cli` | The `keypath` program, without a window. Includes every format. |
//! | `studio` | All but `libm`, with the demo's window and hot reload. |
//!
//! # System order
//!
//! The [`KeypathSystems`] run in `PostUpdate`, after animations and before transforms are propagated: `BuildPaths`, `BuildTimetables`,
//! `Move`, `SendEvents`. So what `Update` changes shows in the same frame. Observers run in `SendEvents`; a message
//! reader in `Update` sees the events a frame later. [`KeypathPlugin::in_schedule`] moves all four.
//!
//! # Questions
//!
//! **Why is nothing moving?** Look in the log or in [`KeypathErrors`]. A follower also waits while its files load, and
//! while its path has fewer than two keys. Keys must be direct children of the [`MotionPath`]. The default motion
//! runs once, for five seconds.
//!
//! **Why does saving a file change nothing?** Hot reload needs Bevy's `file_watcher` feature. A [`Motion`] component
//! wins over a [`MotionHandle`] on the same entity.
//!
//! **Why is my sprite behind the background?** It took the path's z. Add `Placement::default().keeping_z()`.
//!
//! **Why does it point sideways?** Sprites are taken to face +X, and 3D models −Z. Set [`Motion::forward`].
//!
//! **Why does it slide backwards on a ping-pong?** Rotation follows the path. Set [`Motion::turn_around`].
//!
//! **Why is it upside down?** [`Facing::Upright`] goes over a vertical stretch as a coaster does. [`Facing::Yaw`] never tips.
//!
//! **Why does the curve swing wide or loop?** A long gap lies beside a short one. Add a key, or use
//! [`KnotSpacing::Centripetal`]. `keypath check` points at such segments. For straight legs, use [`Spline::Linear`].
//!
//! **Why is spawning a crowd slow?** Each different [`Motion`] builds its own timetable. Give them all one, and vary
//! their [`Playback`] instead.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

// Each module imports only from those above it.
mod compat;
mod error;
mod hash;
mod limits;
mod portable;

mod ease;

mod path;

mod shape;

mod motion;

pub mod fit;

mod follow;

mod sequence;

mod format;

mod plugin;

#[cfg(feature = "editor")]
#[allow(clippy::disallowed_methods, reason = "no game's state depends on the editor's last bits")]
#[cfg_attr(bevy_0_20, allow(deprecated, reason = "0.19 lacks the camera functions that take over"))]
pub mod editor;

#[cfg(all(doc, not(doctest)))]
pub mod manual;

pub use error::{Error, Result};
pub use follow::{Join, Plan, Playback, Seek, Tracking, Trip, Waypoints};
pub use format::{DecimalMark, ImportOptions, PathFile, Route, Routes, TimeUnit};
pub use motion::{
    CurvatureSource, CustomRule, Facing, Forward, Frame, FrameSpacing, Method, Motion, Pace, Place, Pose, Repeat, Rule,
    Timetable, bake,
};
pub use path::{KeyRotation, Mark, Nearest, Path};
#[cfg(feature = "gizmos")]
pub use plugin::PathGizmo;
pub use plugin::{Arrived, Forecast, Interception, PathOrigin, PlanFailed};
pub use plugin::{
    Behind, DrivenDistance, Finished, FollowerPose, Followers, Follows, KeyReached, Keyframe, KeyframeBundle,
    KeypathErrors, KeypathPlugin, KeypathSystems, LapCompleted, LookAt, MotionHandle, MotionPath, PathHandle,
    PathMarks, Placement, PoseOnly, RouteHandle, Trailers,
};
pub use plugin::{
    Bindings, Chain, CueReached, Member, MemberBorn, MemberGone, Members, PlanHandle, SequenceFinished, SequenceHandle,
    SequencePath, SequencePlayer, Stretch, WaveCleared,
};
pub use sequence::{Actor, PlanFile, Sequence, SequenceBuilder, Wave};
pub use shape::{
    Bezier, ControlPoint, Ends, Helix, Hierarchy, IntoPoint, Key, Keyframes, KnotSpacing, Offset, OffsetFrame,
    PathMark, Reach, Shape, Spline, Tap, TapPiece,
};

/// What a game usually needs. No name in it clashes with Bevy's prelude.
pub mod prelude {
    #[cfg(feature = "gizmos")]
    pub use crate::PathGizmo;
    pub use crate::{
        Behind, DrivenDistance, Facing, Finished, FollowerPose, Follows, Forward, KeyReached, Keyframe, Keyframes,
        KeypathPlugin, KeypathSystems, LapCompleted, LookAt, Motion, MotionHandle, MotionPath, Pace, Path, PathHandle,
        Placement, Playback, PoseOnly, Repeat, Rule, Seek, Shape, Spline, Timetable,
    };
}

/// Compiles the Rust in the README and the manual as tests.
#[cfg(all(doctest, feature = "studio"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/games.md")]
#[doc = include_str!("../docs/plans.md")]
#[doc = include_str!("../docs/plan-files.md")]
#[doc = include_str!("../docs/sequences.md")]
#[doc = include_str!("../docs/rules.md")]
#[doc = include_str!("../docs/shapes.md")]
#[doc = include_str!("../docs/editor.md")]
#[doc = include_str!("../docs/levels.md")]
#[doc = include_str!("../docs/lockstep.md")]
#[doc = include_str!("../docs/web.md")]
struct Manual;
