//! Leaving resting followers alone.

use super::{
    block::{BLOCK, Block, NOWHERE},
    columns::Columns,
    components::Placement,
    space::Spaces,
};
use crate::hash::mix;

/// One that rests is placed again only when something that its place depends on changes, so a game may move it meanwhile.
pub(super) fn leave_out_the_unmoved(block: &mut Block, columns: &mut Columns, spaces: Spaces) {
    let count = columns.entities.len().min(BLOCK);
    let may_rest = !columns.is_driven() && columns.poses.is_none() && columns.look_ats.is_none();
    if !block.stepped[..count].iter().fold(false, |any, stepped| any | stepped.is_still()) {
        return;
    }
    let (pair, are_plain) = (|high: u32, low: u32| u64::from(high) << 32 | u64::from(low), spaces.are_plain());
    for index in (0..count).filter(|&index| block.stepped[index].is_still()) {
        // Taking up another timetable marks the playback as changed.
        let controls = pair(columns.playbacks.changed[index].get(), columns.assignments[index].stamp[0]);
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
        let [bytes @ .., _, _, _] = hash.to_le_bytes();
        let place = (may_rest && !columns.playbacks.values[index].is_waiting()).then_some(bytes);
        if std::mem::replace(&mut columns.imprints[index].resting_place, place) == place && place.is_some() {
            block.slots[index] = NOWHERE;
        }
    }
}
