//! Sets of the lanes of one wave.

/// A set of lanes: bit `n` stands for lane `n`.
pub type LaneMask = u64;

/// The most lanes in a wave: as many as a mask has bits.
pub const MAX_LANES: usize = LaneMask::BITS as usize;

/// One value for each lane of the widest wave.
pub type PerLane<T> = [T; MAX_LANES];

/// The numbers of the set bits of a mask, ascending.
#[inline]
pub fn lanes_of(mut mask: LaneMask) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros());
        mask &= mask.wrapping_sub(1);
        lane
    })
}

/// The mask of lanes 0 to `count` - 1, for 1 to [`MAX_LANES`] lanes.
#[inline]
pub fn first_lanes(count: u32) -> LaneMask {
    LaneMask::MAX >> (LaneMask::BITS - count)
}

/// Whether a mask holds a lane. No mask holds a lane past the last.
#[inline]
pub fn has_lane(mask: LaneMask, lane: u32) -> bool {
    mask.checked_shr(lane).is_some_and(|mask| mask & 1 == 1)
}
