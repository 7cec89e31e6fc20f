//! Quads, helpers, discard, derivatives and inputs.

use crate::harness::{Ran, pixel};

/// `r0.xy` is the pixel's column and row.
fn draw(rows: &str, code: &str) -> Ran {
    pixel(
        &format!("draw = [{rows}]; u1 = [0, 0]"),
        &format!("dcl_uav_raw u1; ftou r0.xy, v0.xyxx; {code}"),
    )
    .run()
}

const TICKET: &str = "imm_atomic_iadd r1.x, u1, l(0), l(1)";

#[test]
fn position_is_the_centre_of_the_pixel() {
    let ran = pixel("", "mov r0.xyzw, v0.xyzw").run();
    ran.gives("r0.xy", "0.5 0.5 1.5 0.5 0.5 1.5 1.5 1.5")
        .gives("r0.w", "1.0 1.0 1.0 1.0")
        .is_clean();
}

#[test]
fn pixels_are_numbered_by_primitive_quad_and_place_and_empty_quads_do_not_run() {
    draw(r##""....# ..... .#", "..#""##, TICKET)
        .gives("r0.xy", "4 0 5 0 4 1 5 1  0 2 1 2 0 3 1 3  2 0 3 0 2 1 3 1")
        .gives("r1.x", "0 ? ? ?  ? 1 ? ?  2 ? ? ?")
        .is_clean();
}

#[test]
fn a_wave_is_whole_quads_whatever_its_size() {
    for wave in [1, 3, 6, 64] {
        let ran = pixel(
            &format!(r#####"wave = {wave}; draw = ["#### ####"]"#####),
            "deriv_rty_fine r0.x, v0.y",
        )
        .run();
        assert_eq!(
            ran.gives("r0.x", &"1.0 ".repeat(8))
                .0
                .machine()
                .layout()
                .wave
                % 4,
            0
        );
    }
}

#[test]
fn a_helper_loads_but_makes_no_write_and_races_with_nothing() {
    let ran = draw(
        r##""#. ..""##,
        "iadd r1.x, r0.x, l(7); store_raw u1.x, l(0), r1.x; ld_raw r1.y, l(4), u1.xxxx",
    );
    ran.leaves("u1", "7 0").gives("r1.y", "0 0 0 0").is_clean();
}

#[test]
fn a_helper_gets_zero_bits_marked_undefined_and_leaves_the_counter() {
    for (atomic, first, count) in [("alloc", 5, "6"), ("consume", 4, "4")] {
        let body = format!("dcl_uav_structured u1, 4; imm_atomic_{atomic} r0.x, u1");
        let ran = pixel(r##"draw = ["#"]; u1 = { len = 1, counter = 5 }"##, &body).run();
        ran.gives("r0.x", &format!("{first} ? ? ?"))
            .counts("u1", count)
            .is_clean();
        assert_eq!(ran.registers("r0.x")[1].bits, 0);
    }
}

#[test]
fn a_helper_cannot_spoil_memory() {
    draw(r##""#""##, "store_raw u1.x, r0.x, l(7)")
        .leaves("u1", "7 0")
        .is_clean();
    draw(r##""#""##, &format!("{TICKET}; store_raw u1.x, r1.x, l(7)"))
        .leaves("u1", "7 0")
        .is_clean();
}

#[test]
fn a_helpers_undefined_value_matters_only_to_the_end_of_a_loop() {
    draw(
        r##""#""##,
        &format!("{TICKET}; if_z r1.x; ld_raw r1.y, r1.x, u1.yyyy; endif"),
    )
    .is_clean();
    draw(
        r##""#""##,
        &format!("loop; {TICKET}; if_z r1.x; nop; endif; break; endloop"),
    )
    .is_clean();
    for exit in [
        "breakc_z r1.x",
        "if_z r1.x; break; endif",
        "retc_z r1.x",
        "if_nz r1.x; else; break; endif",
        "continuec_nz r1.x; break",
    ] {
        draw(r##""#""##, &format!("loop; {TICKET}; {exit}; endloop")).finds("error undefined");
    }
}

#[test]
fn writes_before_a_discard_stand_and_later_ones_do_not_happen() {
    draw(
        r###""## ##""###,
        &format!("atomic_iadd u1, l(4), l(1); discard_z r0.x; {TICKET}; iadd r2.x, r0.y, l(5)"),
    )
    .leaves("u1", "2 4")
    .gives("r1.x", "? 0 ? 1")
    .gives("r2.x", "5 5 6 6")
    .is_clean();
}

#[test]
fn discard_takes_only_active_lanes_and_lasts() {
    draw(
        r###""## ##""###,
        &format!("if_nz r0.y; discard_nz r0.x; endif; discard_nz l(0); {TICKET}"),
    )
    .gives("r1.x", "0 1 2 ?");
}

#[test]
fn helpers_and_discarded_pixels_feed_derivatives() {
    let code = "discard_nz r0.y; mul r1.x, v0.x, v0.y; deriv_rtx_fine r2.x, r1.x; deriv_rty_coarse r2.y, r1.x";
    draw(r##""#. #.""##, code)
        .gives("r2.xy", "0.5 0.5 0.5 0.5 1.5 0.5 1.5 0.5")
        .is_clean();
}

#[test]
fn a_derivative_is_undefined_if_a_pixel_that_it_uses_is() {
    let code = "and r0.z, r0.x, r0.y; if_z r0.z; mov r1.x, v0.x; endif; deriv_rtx_fine r2.x, r1.x; deriv_rtx_coarse r2.y, r1.x";
    draw(r###""## ##""###, code).gives("r2.xy", "1.0 1.0 1.0 1.0 ? 1.0 ? 1.0");
}

#[test]
fn a_derivative_of_uav_data_warns() {
    draw(
        r###""## ##""###,
        "ld_raw r1.x, l(0), u1.xxxx; add r1.y, r1.x, v0.x; deriv_rtx r2.x, r1.y",
    )
    .gives("r2.x", "1.0 1.0 1.0 1.0")
    .finds("warning usage");
    draw(
        r###""## ##""###,
        "ld_raw r1.x, l(0), u1.xxxx; mov r1.x, v0.x; deriv_rtx r2.x, r1.x",
    )
    .is_clean();
}

#[test]
fn two_primitives_on_one_pixel_race() {
    let store =
        "dcl_input_ps_sgv constant v1.x, primitive_id; dcl_uav_raw u1; store_raw u1.x, l(0), v1.x";
    pixel(r##"draw = ["#", "#"]; u1 = [9]"##, store)
        .run()
        .leaves("u1", "1")
        .finds("error race");
}

#[test]
fn system_values() {
    let body = "dcl_input_ps_sgv constant v1.x, primitive_id; dcl_input_ps_sgv constant v1.y, is_front_face
        dcl_input vCoverage; mov r0.xy, v1.xyxx; mov r0.z, vCoverage.x; sampleinfo_uint r0.w, rasterizer.x";
    pixel(r##"draw = [".", ".# #."]"##, body)
        .run()
        .gives("r0.xyzw", "1 -1 0 1  1 -1 1 1  1 -1 1 1  1 -1 0 1")
        .is_clean();
}

#[test]
fn the_header_sets_inputs_for_each_primitive_and_across_the_target() {
    let body = "dcl_input_ps constant v1.x; dcl_input_ps linear v2.xy; dcl_input_ps linear v3.x
        mov r0.x, v1.x; mov r1.xy, v2.xyxx; mov r2.x, v3.x; eval_snapped r3.x, v2.x, l(8, 0, 0, 0)";
    pixel(
        r##"draw = ["#", "#"]; v1 = [[3], [4]]; v2 = { value = [1.0, 0.0], ddx = [2.0, 0.0], ddy = [0.0, 4.0] }"##,
        body,
    )
    .run()
    .gives("r0.x", "3 3 3 3 4 4 4 4")
    .gives("r1.xy", &"2.0 2.0 4.0 2.0 2.0 6.0 4.0 6.0 ".repeat(2))
    .gives("r2.x", &"0 ".repeat(8))
    .gives("r3.x", &"1.0 3.0 ".repeat(4))
    .is_clean();
}

#[test]
fn a_render_target_must_lie_below_every_uav() {
    let body = |slot| {
        format!(
            "dcl_uav_raw u{slot}; dcl_output o1.xyzw; mov o1.xyzw, l(0); atomic_or u{slot}, l(0), l(1)"
        )
    };
    pixel("", &body(2)).run().is_clean();
    pixel("", &body(1)).run().finds("warning usage");
}

#[test]
fn early_depth_changes_nothing_without_a_depth_buffer() {
    let body = "dcl_globalFlags refactoringAllowed | forceEarlyDepthStencil; dcl_uav_raw u1; atomic_iadd u1, l(0), l(1)";
    pixel("u1 = [0]", body).run().leaves("u1", "4").is_clean();
}
