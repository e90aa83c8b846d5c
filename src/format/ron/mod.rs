//! RON files. Those of paths and motions are the only ones that are written as well as read.

mod cures;
mod layout;
mod outline;
pub(super) mod read;
pub(super) mod unused;
mod write;
