//! Tables of points, as spreadsheets, loggers and people write them.

mod columns;
mod dialect;
mod number;
pub(super) mod read;
mod rows;
