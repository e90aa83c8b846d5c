//! The canvas: the path drawn over the camera's picture, and what the pointer does there.

mod dragging;
mod follower_view;
mod grips;
mod guides;
mod overlay;
mod pen;
mod pointer;
mod points;
mod steering;

pub use pointer::show;
