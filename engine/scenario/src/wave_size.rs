//! The wave size of a Shader Model 6 scenario.
//!
//! The header's `wave` always wins. Without it, `[WaveSize]` chooses. A size that Direct3D would not give the shader
//! still runs, with a warning.

use crate::Pass;
use lanewise_program::finding::Finding;
use lanewise_program::program::WaveSize;

/// `stated_on` is the line on which the header gives `wave`; otherwise `wave` is the default.
pub fn choose(
    passes: &[Pass],
    wave: u32,
    stated_on: Option<u32>,
    warnings: &mut Vec<Finding>,
) -> u32 {
    let declared = passes.iter().find_map(|pass| pass.program.wave_size());
    let wave = match (stated_on, declared) {
        (None, Some(size)) => size.choose(wave),
        _ => wave,
    };
    for program in passes.iter().map(|pass| &pass.program) {
        // A key that is given on the command line stands on no line.
        let line = stated_on
            .filter(|&line| line > 0)
            .unwrap_or(program.profile_span.line);
        match program.wave_size() {
            Some(size) if !size.allows(wave) || !WaveSize::is_legal(wave) => {
                let message = format!(
                    "The shader declares `WaveSize({size})`, but runs here with a wave size of {wave}."
                );
                warnings.push(Finding::usage(
                    line,
                    message,
                    format!("Set `wave = {}`.", size.choose(wave.next_power_of_two())),
                ));
            }
            None if program.has_wave_operations() && !WaveSize::is_legal(wave) => {
                let message =
                    format!("Direct3D never runs wave operations with a wave size of {wave}.");
                warnings.push(Finding::usage(
                    line,
                    message,
                    "Set `wave` to 4, 8, 16, 32 or 64.",
                ));
            }
            _ => {}
        }
    }
    wave
}
