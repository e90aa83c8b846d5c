//! `keypath bake` and `keypath plot` for sequences, which play in a game with no window.

mod bake;
mod game;
mod plot;

pub use bake::bake;
pub use game::open_sequence;
pub use plot::plot;
