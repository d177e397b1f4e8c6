//! Makes the smaller copies of a texture that are sampled from afar.

/// Returns a square texture followed by all its mip levels, in which each texel is the mean of four in the last.
pub(super) fn with_mip_levels(texels: &[[u8; 4]], side: usize) -> Vec<[u8; 4]> {
    let mut levels = Vec::with_capacity(texels.len() * 4 / 3 + 1);
    levels.extend_from_slice(texels);
    for side in (1..=side.ilog2()).rev().map(|level| 1_usize << level) {
        let first = levels.len() - side * side;
        for (y, x) in (0..side).step_by(2).flat_map(|y| (0..side).step_by(2).map(move |x| (y, x))) {
            let square = [0, 1, side, side + 1].map(|offset| levels[first + y * side + x + offset]);
            // Halves are rounded up and down by turns, so that the mean does not creep from level to level.
            let rounding = 1 + (x ^ y) as u16 / 2 % 2;
            let sum = |channel: usize| square.iter().map(|texel| u16::from(texel[channel])).sum::<u16>();
            levels.push([0, 1, 2, 3].map(|channel| ((sum(channel) + rounding) / 4) as u8));
        }
    }
    levels
}
