//! What a pose tells a physics engine.

mod jumps;
mod spins;
