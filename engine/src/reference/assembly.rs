//! Writes a case in assembly. Its UAVs are `u1` and `u2`, which leaves slot 0 to a pixel shader's render target.

use super::cases::{Case, Memory, Threads};
use lanewise_program::isa::Opcode;

pub fn write(opcode: Opcode, case: Case) -> String {
    let [first, second] = case.address;
    let mut declarations = match case.memory {
        Memory::Raw => "dcl_uav_raw u1\n",
        Memory::Structured => "dcl_uav_structured u1, 8\n",
        Memory::Texture if case.signed => "dcl_uav_typed_texture2d (sint,sint,sint,sint) u1\n",
        Memory::Texture => "dcl_uav_typed_texture2d (uint,uint,uint,uint) u1\n",
        Memory::Shared => "dcl_uav_raw u1\ndcl_tgsm_raw g0, 16\n",
    }
    .to_owned();
    let place = match case.memory {
        _ if case.threads != Threads::One => "u1, r1.xyxx".to_owned(),
        Memory::Raw => format!("u1, l({first})"),
        Memory::Shared => format!("g0, l({first})"),
        _ => format!("u1, l({first}, {second}, 0, 0)"),
    };
    let result = if case.returns { "r0.x, " } else { "" };
    let mut code = format!(
        "{} {result}{place}, {}\n",
        opcode.mnemonic(),
        case.inputs(|value| format!("l({value})"))
    );
    if case.returns {
        declarations += "dcl_uav_raw u2\n";
        code += "store_raw u2.x, l(0), r0.x\n";
    }
    if case.memory == Memory::Shared {
        code = format!(
            "ld_raw r1.xyzw, l(0), u1.xyzw\nstore_raw g0.xyzw, l(0), r1.xyzw\n{code}\
             ld_raw r1.xyzw, l(0), g0.xyzw\nstore_raw u1.xyzw, l(0), r1.xyzw\n"
        );
    }
    case.header("u1", "u2") + &shader(case.threads, &declarations, &code)
}

/// Wraps code in a compute shader of one thread, or in a pixel shader with its pixel's coordinates in `r1.xy`.
pub fn shader(threads: Threads, declarations: &str, code: &str) -> String {
    let discard = match threads {
        Threads::One => {
            let temps = ["r0", "r1"]
                .iter()
                .rposition(|register| code.contains(register));
            let temps = temps
                .map(|last| format!("dcl_temps {}\n", last + 1))
                .unwrap_or_default();
            return format!("cs_5_0\n{declarations}{temps}dcl_thread_group 1, 1, 1\n{code}ret\n");
        }
        Threads::WithHelpers => "",
        Threads::AfterDiscard => "or r1.z, r1.x, r1.y\ndiscard_nz r1.z\n",
    };
    format!(
        "ps_5_0\n{declarations}dcl_input_ps_siv linear noperspective v0.xy, position\ndcl_temps 2\n\
         ftou r1.xy, v0.xyxx\n{discard}{code}ret\n"
    )
}
