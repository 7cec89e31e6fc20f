//! What needs no instruction. The kernels are tested from their text, in the reader's `tests/kernels.rs`.

use super::SATURATE;

#[test]
fn a_kernel_fills_every_lane_of_a_wave_of_any_width() {
    for width in [1, 3, 32, 64] {
        let input: Vec<u32> = (0..width)
            .map(|lane| (lane as f32 - 0.5).to_bits())
            .collect();
        let mut out = vec![7; width];
        SATURATE(&mut out, &[&input]);
        let expected = [0.0, 0.5]
            .into_iter()
            .chain(std::iter::repeat(1.0))
            .map(f32::to_bits);
        assert_eq!(out, expected.take(width).collect::<Vec<_>>());
    }
}
