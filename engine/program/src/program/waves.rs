//! What a Shader Model 6 program declares about its waves.

use std::fmt;

use super::{Program, Setting};
use crate::diagnostic::{Diagnostic, Span};
use crate::lanes::MAX_LANES;

/// `[WaveSize]`, or `dcl_wave_size`: the wave sizes that a compute shader is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WaveSize {
    pub min: u32,
    pub max: u32,
    pub preferred: Option<u32>,
}

impl WaveSize {
    #[doc(hidden)]
    pub const KEYWORD: &str = "dcl_wave_size";

    /// Whether Direct3D allows waves of this many lanes.
    pub fn is_legal(lanes: u32) -> bool {
        lanes.is_power_of_two() && (4..=128).contains(&lanes)
    }

    /// From one size; a least and a most; or those two and a preferred size.
    pub fn new(numbers: &[u32], span: Span) -> Result<WaveSize, Diagnostic> {
        let refuse = |message: &str, help: &str| Err(Diagnostic::new(span, message).help(help));
        let (min, max, preferred) = match *numbers {
            [only] => (only, only, None),
            [min, max] => (min, max, None),
            [min, max, preferred] => (min, max, Some(preferred)),
            _ => {
                return refuse(
                    "a wave size takes one to three numbers",
                    "give the size, or the least, the most and the preferred size",
                );
            }
        };
        if let Some(wrong) = numbers.iter().find(|&&lanes| !WaveSize::is_legal(lanes)) {
            return refuse(
                &format!("Direct3D has no waves of {wrong} lanes"),
                "use 4, 8, 16, 32 or 64",
            );
        }
        if min > max || preferred.is_some_and(|lanes| lanes < min || lanes > max) {
            return refuse(
                "these wave sizes are out of order",
                "give the least, then the most, then a preferred size between them",
            );
        }
        if min > MAX_LANES as u32 {
            return refuse(
                &format!("waves of {min} lanes are not simulated"),
                &format!("use at most {MAX_LANES}"),
            );
        }
        Ok(WaveSize {
            min,
            max,
            preferred,
        })
    }

    pub fn allows(self, lanes: u32) -> bool {
        (self.min..=self.max).contains(&lanes)
    }

    /// The preferred size, or else the allowed one that is nearest to `usual`.
    pub fn choose(self, usual: u32) -> u32 {
        self.preferred
            .unwrap_or(usual)
            .clamp(self.min, self.max)
            .min(MAX_LANES as u32)
    }

    #[doc(hidden)]
    pub fn setting(self) -> Setting {
        Setting {
            keyword: WaveSize::KEYWORD,
            value: self.to_string(),
            phase: 0,
        }
    }
}

/// The numbers, as a declaration lists them.
impl fmt::Display for WaveSize {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.preferred {
            Some(preferred) => write!(out, "{}, {}, {preferred}", self.min, self.max),
            None if self.min == self.max => write!(out, "{}", self.min),
            None => write!(out, "{}, {}", self.min, self.max),
        }
    }
}

impl Program {
    /// The flag of `dcl_globalFlags` that stands for `[WaveOpsIncludeHelperLanes]`.
    #[doc(hidden)]
    pub const HELPER_LANES_FLAG: &str = "waveOpsIncludeHelperLanes";

    pub fn wave_size(&self) -> Option<WaveSize> {
        let setting = self
            .settings
            .iter()
            .find(|setting| setting.keyword == WaveSize::KEYWORD)?;
        let numbers = setting
            .value
            .split(',')
            .map(|number| number.trim().parse().ok());
        WaveSize::new(&numbers.collect::<Option<Vec<u32>>>()?, Span::default()).ok()
    }

    pub fn wave_ops_include_helper_lanes(&self) -> bool {
        let mut flags = self
            .settings
            .iter()
            .filter(|setting| setting.keyword == "dcl_globalFlags")
            .flat_map(|setting| setting.value.split('|'));
        flags.any(|flag| flag.trim().eq_ignore_ascii_case(Program::HELPER_LANES_FLAG))
    }

    /// Whether some instruction's result depends on the wave or quad that its thread is in.
    pub fn has_wave_operations(&self) -> bool {
        self.code
            .iter()
            .any(|instruction| instruction.operation().wave().is_some())
    }
}
