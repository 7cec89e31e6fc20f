//! The threads that a pass launches, and their ids.
//!
//! Compute threads count through each group by flattened id, and groups through the dispatch, x fastest (18.6). The
//! other stages are a [`Draw`].
//!
//! From Shader Model 6.6, a quad of a group that is even along x and y is a square of its threads. A shader that uses
//! such quads has its threads counted square by square, so that each quad is four lanes in a row.

use lanewise_graphics::stage::{Draw, Pixel};
use lanewise_program::program::{File, Stage};
use lanewise_scenario::{Pass, Setup};

/// The threads of one pass.
#[derive(Clone, Debug)]
pub struct Launch {
    threads: u32,
    dispatch: [u32; 3],
    thread_group: [u32; 3],
    has_square_quads: bool,
    draw: Draw,
}

impl Launch {
    pub fn new(setup: &Setup, pass: &Pass) -> Launch {
        let program = &pass.program;
        let draw = Draw::new(program, &setup.draw, setup.invocations, &setup.inputs);
        let threads = match program.profile.stage {
            Stage::Compute => volume(pass.dispatch).saturating_mul(volume(program.thread_group)),
            _ => draw.threads(),
        };
        let [width, height, _] = program.thread_group;
        let has_square_quads = program.profile.model >= (6, 6)
            && width.is_multiple_of(2)
            && height.is_multiple_of(2)
            && program
                .code
                .iter()
                .any(|instruction| instruction.operation().uses_quads());
        Launch {
            threads,
            has_square_quads,
            dispatch: pass.dispatch,
            thread_group: program.thread_group,
            draw,
        }
    }

    /// Helpers included.
    pub fn threads(&self) -> u32 {
        self.threads
    }

    /// `None` outside pixel shaders.
    pub fn pixel(&self, thread: u32) -> Option<Pixel> {
        self.draw.pixel(thread)
    }

    /// One component of an input register. `indices` are as written, so `v1` is `[1, 0]` and `v[2][1]` is `[2, 1]`.
    #[inline]
    pub fn input(&self, thread: u32, file: File, indices: [u32; 2], component: u8) -> u32 {
        let axis = usize::from(component & 3);
        let group_size = volume(self.thread_group).max(1);
        let group = || coordinate(thread / group_size, self.dispatch, axis);
        let in_group = || {
            coordinate(
                self.flattened_id(thread % group_size),
                self.thread_group,
                axis,
            )
        };
        match file {
            File::ThreadId if axis < 3 => group() * self.thread_group[axis] + in_group(),
            File::ThreadGroupId => group(),
            File::ThreadIdInGroup => in_group(),
            File::ThreadIdInGroupFlattened => self.flattened_id(thread % group_size),
            _ => self.draw.input(thread, file, indices, axis),
        }
    }

    /// The flattened id of the `nth` thread of a group.
    #[inline]
    fn flattened_id(&self, nth: u32) -> u32 {
        if !self.has_square_quads {
            return nth;
        }
        let width = self.thread_group[0];
        let quad = nth / 4;
        let x = quad % (width / 2) * 2 + nth % 2;
        let y = quad / (width / 2) * 2 + nth / 2 % 2;
        y * width + x
    }

    /// [`Launch::input`] for consecutive threads of one group.
    pub fn inputs(
        &self,
        first: u32,
        file: File,
        indices: [u32; 2],
        component: u8,
        out: &mut [u32],
    ) {
        let input = |thread| self.input(thread, file, indices, component);
        let start = input(first);
        let last = out.len().saturating_sub(1) as u32;
        // An id rises by one at most from a thread to the next, so its two ends show whether it simply counts.
        let counts = matches!(
            file,
            File::ThreadId | File::ThreadIdInGroup | File::ThreadIdInGroupFlattened
        );
        if counts && !self.has_square_quads && input(first + last) == start + last {
            for (out, id) in out.iter_mut().zip(start..) {
                *out = id;
            }
        } else {
            for (out, thread) in out.iter_mut().zip(first..) {
                *out = input(thread);
            }
        }
    }
}

fn volume(size: [u32; 3]) -> u32 {
    size[0].saturating_mul(size[1]).saturating_mul(size[2])
}

/// One coordinate of the `flat`th cell of a grid, x fastest.
fn coordinate(flat: u32, size: [u32; 3], axis: usize) -> u32 {
    let [width, height] = [size[0].max(1), size[1].max(1)];
    match axis {
        0 => flat % width,
        1 => flat / width % height,
        2 => flat / width / height,
        _ => 0,
    }
}
