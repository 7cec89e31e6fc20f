//! Which panels and controls a playground shows, and how it is laid out.

/// Which panels are shown. Outcomes also appears with the first search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Panels {
    pub source: bool,
    pub lanes: bool,
    pub memory: bool,
    pub timeline: bool,
    pub findings: bool,
    pub outcomes: bool,
}

impl Panels {
    pub const ALL: Panels = Panels {
        source: true,
        lanes: true,
        memory: true,
        timeline: true,
        findings: true,
        outcomes: true,
    };
    pub const EMBED: Panels = Panels {
        timeline: false,
        outcomes: false,
        ..Panels::ALL
    };

    /// Reads names with commas between them, skipping those that it does not know.
    pub fn named(list: &str) -> Panels {
        let has = |name: &str| {
            list.split([',', ' '])
                .any(|entry| entry.eq_ignore_ascii_case(name))
        };
        Panels {
            source: has("source"),
            lanes: has("lanes"),
            memory: has("memory"),
            timeline: has("timeline"),
            findings: has("findings"),
            outcomes: has("outcomes"),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Layout {
    /// Fills its parent's height, and takes keys from the whole page.
    Fill,
    /// Is as tall as its content, takes keys only while focused, and fetches the editor when it is first wanted.
    #[default]
    Inline,
}

/// A control that a lesson may leave out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Run,
    /// With the other buttons that skip ahead.
    NextAccess,
    Play,
    Explore,
    FindBugs,
    /// The full listing, and the choice of stride.
    Assembly,
    /// With the number format and the exports as SVG.
    Registers,
    /// The checked edits that Findings offers.
    Fixes,
}

impl Control {
    /// The control with this name on its button.
    pub fn named(name: &str) -> Option<Control> {
        Some(match name {
            "Run" => Control::Run,
            "Next access" => Control::NextAccess,
            "Play" => Control::Play,
            "Explore" => Control::Explore,
            "Find bugs" => Control::FindBugs,
            "Assembly" => Control::Assembly,
            "Registers" => Control::Registers,
            _ => return None,
        })
    }
}

/// The controls that are left out, with their keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Hidden(u8);

impl Hidden {
    pub fn with(self, control: Control) -> Hidden {
        Hidden(self.0 | 1 << control as u8)
    }

    pub fn has(self, control: Control) -> bool {
        self.with(control) == self
    }
}
