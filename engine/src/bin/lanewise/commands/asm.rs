//! `lanewise asm`: the shader as canonical assembly.

use lanewise::scenario::{Language, edit};

use crate::input::Input;
use crate::{Refusal, Verdict, arguments, print};

pub fn asm(options: &arguments::Asm) -> Result<Verdict, Refusal> {
    let input = Input::open(&options.scenario)?;
    let scenario = input.load()?;
    let count = scenario.passes.len();
    let listing = |number: usize| edit::listing(&scenario, input.overrides, number - 1);
    let passes_share_code = match scenario.language {
        Language::Assembly => true,
        Language::Hlsl => false,
    };
    let text = match options.pass {
        Some(number) if (1..=count).contains(&number) => listing(number),
        Some(number) => {
            return Err(print::refusal(
                &format!("there is no pass {number}: the scenario has {count}"),
                None,
            ));
        }
        None if count == 1 || passes_share_code => listing(1),
        None => {
            let titled = |number| {
                format!(
                    "// Pass {number} of {count}; `--pass {number}` prints it alone.\n{}",
                    listing(number)
                )
            };
            (1..=count).map(titled).collect::<Vec<_>>().join("\n")
        }
    };
    print::exactly(&mut |out| out.write_all(text.as_bytes()))?;
    Ok(Verdict::Clean)
}
