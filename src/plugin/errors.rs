//! What is wrong at the moment, for showing on screen.

use crate::Error;
use bevy::{asset::UntypedAssetId, prelude::*};
use std::collections::BTreeMap;

/// The faults in files, paths and motions that are not yet mended. Each is also logged once.
///
/// While a fault stands, followers keep the last good path and motion. It leaves this list with the next good save.
#[derive(Resource, Debug, Default)]
pub struct KeypathErrors(BTreeMap<Culprit, Error>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Culprit {
    File(UntypedAssetId),
    Path(Entity),
    Track(usize),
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

    pub(super) fn report(&mut self, culprit: Culprit, error: Error) {
        // Dragging a key changes a message's numbers on every frame, which is no news.
        let words = |error: &Error| error.message().replace(|letter: char| !letter.is_alphabetic(), "");
        let is_news = self.0.get(&culprit).is_none_or(|known| words(known) != words(&error));
        match culprit {
            Culprit::Path(entity) if is_news => error!("path {entity}: {error}"),
            Culprit::Track(_) if is_news => error!("{error}"),
            // Bevy logs a failed load itself.
            _ => {}
        }
        self.0.insert(culprit, error);
    }

    /// Drops the faults of files that nothing uses any more, which Bevy does not announce if they never loaded.
    pub(super) fn forget_unused_files(&mut self, server: &AssetServer) {
        self.0.retain(|culprit, _| !matches!(*culprit, Culprit::File(id) if !server.is_managed(id)));
    }

    pub(super) fn clear(&mut self, culprit: Culprit) {
        self.0.remove(&culprit);
    }
}
