//! What is wrong at the moment, for showing on screen.

use crate::error::Error;
use bevy::{asset::UntypedAssetId, prelude::*};
use std::{collections::BTreeMap, mem::discriminant};

/// The faults in files, paths, motions, sequences, followers and plans that are not yet mended. Each is also logged once.
///
/// While a fault stands, followers keep the last good path and motion. It leaves this list with the next good save.
/// The resource is marked as changed only when the list is.
#[derive(Resource, Debug, Default)]
pub struct KeypathErrors(BTreeMap<Culprit, Error>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Culprit {
    File(UntypedAssetId),
    Route(Entity),
    Path(Entity),
    Chain(Entity),
    Timetable(usize),
    Sequence(Entity),
    Follower(Entity),
    Plan(Entity),
}

impl KeypathErrors {
    /// The faults, those of files first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Error> {
        self.0.values()
    }

    /// Whether all is well.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// Makes `faults` the only ones whose culprits are of the same kind as `kind`.
pub(super) fn publish(
    errors: &mut impl DetectChangesMut<Inner = KeypathErrors>,
    kind: Culprit,
    faults: impl IntoIterator<Item = (Culprit, Error)>,
) {
    let faults: BTreeMap<Culprit, Error> = faults.into_iter().collect();
    let listed = &mut errors.bypass_change_detection().0;
    let is_of_kind = |culprit: &Culprit| discriminant(culprit) == discriminant(&kind);
    if listed.iter().filter(|(culprit, _)| is_of_kind(culprit)).eq(&faults) {
        return;
    }
    // Dragging a key changes a message's numbers on every frame, which is no news.
    let words = |error: &Error| error.message().replace(|letter: char| !letter.is_alphabetic(), "");
    for (culprit, error) in &faults {
        match culprit {
            _ if listed.get(culprit).is_some_and(|known| words(known) == words(error)) => {}
            // Bevy logs a failed load itself.
            Culprit::File(_) => {}
            Culprit::Path(entity) => error!("path {entity}: {error}"),
            _ => error!("{error}"),
        }
    }
    listed.retain(|culprit, _| !is_of_kind(culprit));
    listed.extend(faults);
    errors.set_changed();
}
