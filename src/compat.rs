//! What differs between the versions of Bevy, apart from one derive on `Shape`. The build script says which one this is.

use bevy::asset::UntypedHandle;
#[cfg(bevy_0_20)]
pub(crate) use bevy::curve::{self, cubic_splines};
#[cfg(not(bevy_0_20))]
pub(crate) use bevy::math::{cubic_splines, curve};

#[cfg(not(bevy_0_20))]
pub(crate) fn may_have_settings(handle: &UntypedHandle) -> bool {
    handle.meta_transform().is_some()
}

/// Its handles no longer tell.
#[cfg(bevy_0_20)]
pub(crate) fn may_have_settings(_: &UntypedHandle) -> bool {
    true
}
