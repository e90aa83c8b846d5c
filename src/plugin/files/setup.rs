//! Registering the assets and their loaders.

use super::{loaders, named};
use bevy::prelude::*;

/// It does nothing without an asset server, or a second time.
pub(crate) fn register(app: &mut App) {
    if app.world().contains_resource::<AssetServer>() && !app.world().contains_resource::<loaders::Loads>() {
        loaders::register(app);
        named::register(app);
    }
}
