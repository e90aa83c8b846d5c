//! A path and a motion being edited: their state, edits, history and files. Nothing here draws.

pub mod arrange;
pub mod clipboard;
pub mod convert;
pub mod corners;
pub mod edits;
pub mod files;
pub mod handles;
mod history;
pub mod identity;
mod marks;
pub mod numbers;
mod outside;
pub mod stops;
pub mod stored;
pub mod timing;

pub use history::Document;
pub use stored::Sender;
