//! Leaving resting followers alone.

use super::{
    block::{BLOCK, Block, NOWHERE},
    columns::Columns,
    components::Placement,
    space::Spaces,
};
use crate::hash::{mix, pair};
use std::num::NonZeroU32;

/// One that rests is placed again only when something that its place depends on changes, so a game may move it meanwhile.
pub(super) fn leave_out_the_unmoved(block: &mut Block, columns: &mut Columns, spaces: Spaces) {
    let count = columns.entities.len().min(BLOCK);
    let may_rest = !columns.is_driven() && columns.poses.is_none() && columns.look_ats.is_none();
    if !block.stepped[..count].iter().fold(false, |any, stepped| any | stepped.is_still()) {
        return;
    }
    let are_plain = spaces.are_plain();
    // Slices of one known length spare the loop its bounds checks.
    let playbacks = &columns.playbacks.values[..count];
    let changed = &columns.playbacks.changed[..count];
    let assignments = &columns.assignments[..count];
    let imprints = &mut columns.imprints[..count];
    for index in 0..count {
        if !block.stepped[index].is_still() {
            continue;
        }
        // Taking up another timetable marks the playback as changed.
        let controls = pair(changed[index].get(), assignments[index].stamp[0]);
        let mut hash = mix(mix(u64::from(block.slots[index]), controls), block.stepped[index].at.to_bits());
        if let Some(&Placement { side, above, keep_z, base_scale }) = columns.placements.map(|all| &all[index]) {
            let [x, y, z] = base_scale.to_array().map(f32::to_bits);
            hash = mix(mix(mix(hash, pair(side.to_bits(), above.to_bits())), pair(x, y)), pair(z, keep_z.into()));
        }
        if let Some(origins) = columns.origins {
            hash = mix(hash, origins[index].stamp());
        }
        if !are_plain {
            let parent = columns.parents.map_or(0, |parents| spaces.anchors.index_of(parents[index].parent()));
            hash ^= spaces.get(spaces.of_slot(block.slots[index])).stamp ^ spaces.get(parent).stamp.rotate_left(1);
        }
        let place = NonZeroU32::new(hash as u32).filter(|_| may_rest && !playbacks[index].is_waiting());
        if imprints[index].resting_place != place {
            imprints[index].resting_place = place;
        } else if place.is_some() {
            block.slots[index] = NOWHERE;
        }
    }
}
