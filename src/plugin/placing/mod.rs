//! From a follower's state to its `Transform` and its pose.

mod block;
mod columns;
mod components;
mod extra_slots;
mod ground;
mod origin;
mod probe;
mod resting;
mod space;
mod spins;
mod stances;
mod stepped;
mod writing;

pub use components::{FollowerPose, LookAt, Placement, PoseOnly};
pub use origin::PathOrigin;

pub(super) use block::{BLOCK, Block, NOWHERE};
pub(super) use columns::{Column, Columns};
pub(super) use extra_slots::ExtraSlots;
pub(super) use ground::CarriageGround;
pub(super) use probe::Probe;
pub(super) use space::{Anchor, Anchors, Space, Spaces};
pub(super) use stepped::Stepped;
pub(super) use writing::place;
