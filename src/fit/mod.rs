//! Turning recordings into a few good keys, and finding and mending wobbles.
//!
//! [`Recording::fit`] meets a tolerance. The rest are the three tools of Harada's paper on data selection:
//! [`select`] and [`Recording::select`], [`scores`], and [`insert_keys`].

mod denoise;
mod fair;
mod grow;
mod polish;
mod prune;
mod recording;
mod ring;
mod score;
mod selection;
mod trace;
mod window;

pub use recording::{Fitted, Recording};
pub use score::{insert_keys, scores, wobbly_segments};
pub use selection::select;
