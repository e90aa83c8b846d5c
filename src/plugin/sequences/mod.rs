//! Playing plan files and sequences, by spawning followers and using their controls.

// Each module imports only from those above it.
mod bindings;
mod events;
mod members;

mod cast;

mod progress;

mod actors;

mod plan_handle;
mod player;

mod staging;

mod advance;

mod agenda;

mod leaving;

mod entering;

mod settling;

mod revising;

mod leaping;

mod systems;

pub use bindings::Bindings;
pub use events::{MemberBorn, MemberGone, SequenceFinished, WaveCleared};
pub use members::{Member, Members};
pub use plan_handle::PlanHandle;
pub use player::SequencePlayer;
pub use staging::{SequenceHandle, SequencePath};

pub(super) use actors::Borrowed;
pub(super) use members::Ledger;
pub(super) use plan_handle::{PlanPath, apply_plan_files};
pub(super) use systems::{advance_clocks, conduct, has_sequences, play};
