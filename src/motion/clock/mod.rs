//! Where a follower is in its passes, and what it meets on the way. It needs no `App`.

// Each module imports only from those above it.
mod course;

mod exceptions;

mod passes;

mod continuity;
mod driving;
mod playing;

mod bookmark;

pub(crate) use bookmark::{Bookmark, Heading};
pub(crate) use course::Course;
pub(crate) use driving::Destination;
pub(crate) use exceptions::Exceptions;
pub(crate) use passes::{Clock, Continuity, Happening, Journal, Phase, Report};
pub(crate) use playing::Until;
