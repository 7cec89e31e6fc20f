//! The scale of the picture, and the columns that lanes and cells share. No step changes it, but one into a new pass.

use lanewise::machine::Layout;
use lanewise::program::Stage;
use lanewise::scenario::MemoryModel;

use super::PictureProps;
use crate::playground::state::State;

/// Stands in for the size until the picture has been measured.
const USUAL_SIZE: [u32; 2] = [800, 420];
const NARROW_WIDTH: u32 = 560;
/// From this width the registers are shown unasked.
const ROOMY_WIDTH: u32 = 1200;
/// This follows picture.css.
const SIDE_WIDTH: u32 = 250;
/// In a narrow picture, a group of up to this many threads has shorter strips of wider lanes.
const SMALL_GROUP: u32 = 128;
const MAX_CARDS: u32 = 16;
const MIN_CARD_WIDTH: u32 = 72;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// A large card for each thread.
    Cards,
    /// Pixels, two by two.
    Quads,
    /// A strip for each wave.
    Strips,
}

impl Scale {
    pub fn class(self) -> &'static str {
        match self {
            Scale::Cards => "as-cards",
            Scale::Quads => "as-quads",
            Scale::Strips => "as-strips",
        }
    }
}

/// Sizes are in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    pub scale: Scale,
    /// The room for lanes and cells.
    pub width: u32,
    /// The most that the lanes may take.
    pub lanes_height: u32,
    /// Lanes to a strip, and cells to a row beneath it.
    pub columns: u32,
    /// From one column to the next.
    pub pitch: u32,
    /// The room for labels, left of the first column.
    pub gutter: u32,
    pub shows_registers: bool,
    /// The registers and the accesses in flight have a pane at the right.
    pub has_side: bool,
}

impl Plan {
    pub fn new(
        state: &State,
        size: [u32; 2],
        props: &PictureProps,
        wants_registers: Option<bool>,
    ) -> Plan {
        let [full_width, height] = if size[0] == 0 { USUAL_SIZE } else { size };
        let session = state.session();
        let machine = session.as_ref().map(|session| session.run().machine());
        let is_relaxed = state
            .scenario()
            .is_some_and(|scenario| scenario.setup.memory == MemoryModel::Relaxed);
        let shows_registers = wants_registers.unwrap_or(full_width >= ROOMY_WIDTH);
        let has_room_for_side = full_width >= NARROW_WIDTH + SIDE_WIDTH / 2;
        let has_side = props.lanes && has_room_for_side && (shows_registers || is_relaxed);
        let width = full_width - if has_side { SIDE_WIDTH } else { 0 };

        let (scale, columns) = match machine {
            Some(machine) => {
                let is_pixel = machine.program().profile.stage == Stage::Pixel;
                scale_and_columns(machine.layout(), is_pixel, width)
            }
            None => (Scale::Cards, 1),
        };
        let [left, right] = if width < NARROW_WIDTH {
            [40, 14]
        } else {
            [124, 92]
        };
        let pitch = (width.saturating_sub(left + right) / columns).max(3);
        let spare = width.saturating_sub(left + right + pitch * columns);
        Plan {
            scale,
            width,
            lanes_height: if props.memory {
                height * 46 / 100
            } else {
                height
            },
            columns,
            pitch,
            gutter: left + spare / 2,
            shows_registers,
            has_side,
        }
    }

    pub fn is_narrow(self) -> bool {
        self.width < NARROW_WIDTH
    }

    pub fn style(self) -> String {
        format!(
            "--pitch: {}px; --columns: {}; --gutter: {}px; --lanes-height: {}px",
            self.pitch, self.columns, self.gutter, self.lanes_height
        )
    }
}

fn scale_and_columns(layout: Layout, is_pixel: bool, width: u32) -> (Scale, u32) {
    let has_height_to_spare = layout.group_size <= SMALL_GROUP;
    let usual_columns = if width < NARROW_WIDTH && has_height_to_spare {
        16
    } else {
        32
    };
    if is_pixel {
        return (Scale::Quads, usual_columns / 2);
    }
    if layout.threads <= MAX_CARDS && layout.threads * MIN_CARD_WIDTH <= width {
        return (Scale::Cards, usual_columns / 2);
    }
    // Small waves share a strip.
    let waves = (usual_columns / layout.wave)
        .min(layout.groups * layout.waves_per_group)
        .max(1);
    (Scale::Strips, waves * layout.wave)
}
