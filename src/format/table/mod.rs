//! Tables of points, as spreadsheets, loggers and people write them.

// Each module imports only from those above it.
mod columns;
mod number;
mod rewritten;
mod rows;

mod dialect;
mod json_lists;
mod vectors;

mod cells;

mod extras;
mod times;

mod read;

pub(super) use read::Table;
