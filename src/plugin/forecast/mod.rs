//! Where a follower will be, and where a shot meets it.

mod pose;

mod intercept;

pub use intercept::Interception;
pub use pose::Forecast;
