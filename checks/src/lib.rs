//! A game that plays the same script natively and in Node, and reports every bit that came of it.

mod cast;
mod game;
mod record;

pub use game::Game;
