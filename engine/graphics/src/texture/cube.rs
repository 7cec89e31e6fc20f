//! The faces of a cube map, in the order +X, −X, +Y, −Y, +Z, −Z (5.3.8, 7.18.7, 7.18.12).

/// For each face, the axis and sign of the directions in which its texels run: rightwards, then downwards.
const FRAMES: [[(usize, f64); 2]; 6] = [
    [(2, -1.0), (1, -1.0)],
    [(2, 1.0), (1, -1.0)],
    [(0, 1.0), (2, 1.0)],
    [(0, 1.0), (2, -1.0)],
    [(0, 1.0), (1, -1.0)],
    [(0, -1.0), (1, -1.0)],
];

/// The face that a direction points at. A tie goes to z, then y.
pub fn face(direction: [f64; 3]) -> usize {
    let [x, y, z] = direction.map(f64::abs);
    let axis = if z >= x && z >= y {
        2
    } else {
        usize::from(y >= x)
    };
    2 * axis + usize::from(direction[axis] < 0.0)
}

/// Where a direction meets the plane of a face, which spans 0 to 1.
pub fn project(direction: [f64; 3], face: usize) -> [f64; 2] {
    FRAMES[face].map(|(axis, sign)| sign * direction[axis] / direction[face / 2].abs() * 0.5 + 0.5)
}

/// The face and position of a texel that may lie one step past an edge. `None` past a corner, where no texel is.
pub fn resolve(face: usize, texel: [i64; 2], side: u32) -> Option<(usize, [u32; 2])> {
    let inside = texel.map(|position| (0..i64::from(side)).contains(&position));
    if inside == [false; 2] {
        return None;
    }
    // In half texels from the cube's centre. A texel past an edge folds down onto the face beyond it.
    let side = f64::from(side);
    let mut centre = [0.0; 3];
    let depth = if inside == [true; 2] {
        side
    } else {
        side - 1.0
    };
    centre[face / 2] = if face.is_multiple_of(2) {
        depth
    } else {
        -depth
    };
    for ((axis, sign), position) in FRAMES[face].into_iter().zip(texel) {
        centre[axis] = sign * (2.0 * position as f64 + 1.0 - side).clamp(-side, side);
    }
    let face = self::face(centre);
    Some((
        face,
        project(centre, face).map(|position| (position * side) as u32),
    ))
}
