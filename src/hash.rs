//! A quick hash for telling whether something is as it was. It is the same on every platform and in every run.

/// Folds `value` into `hash`.
#[inline(always)]
pub(crate) fn mix(hash: u64, value: u64) -> u64 {
    // Both halves of the wide product, so that every bit of the input reaches every bit of the result.
    let product = u128::from(hash.rotate_left(23) ^ value ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// Two small numbers as one value to mix in.
#[inline(always)]
pub(crate) fn pair(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}
