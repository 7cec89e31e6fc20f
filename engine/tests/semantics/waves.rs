//! Wave and quad operations in assembly: who takes part, what each lane gets, and what is undefined.

use lanewise::isa::Operation;

use crate::harness::{Ran, Shader, shader};

/// A `cs_6_6` shader in which `r0.x` is the thread's id.
fn kernel(threads: u32, header: &str, body: &str) -> Shader {
    let body = format!("dcl_thread_group {threads}, 1, 1; {body}")
        .replace("ID;", "mov r0.x, vThreadID.x;");
    shader("cs_6_6", header, &body)
}

/// Four lanes hold these words in `r1.x`, and run one instruction that writes `r2.x`.
fn across(values: &str, instruction: &str) -> Ran {
    let rows: Vec<String> = values
        .split(' ')
        .map(|value| format!("{{ {value}, 0, 0, 0 }}"))
        .collect();
    let table = format!("dcl_immediateConstantBuffer {{ {} }}", rows.join(", "));
    kernel(
        4,
        "",
        &format!("{table}; ID; mov r1.x, icb[r0.x].x; {instruction}"),
    )
    .run()
}

fn pixels(rows: &str, body: &str) -> Ran {
    let position = "dcl_input_ps_siv linear noperspective v0.xyzw, position";
    shader(
        "ps_6_7",
        &format!("draw = [{rows}]"),
        &format!("{position}; {body}"),
    )
    .run()
}

#[test]
fn a_reduction_gives_every_lane_the_same_value() {
    for (mnemonic, values, expected) in [
        ("wave_iadd", "1 2 3 -1", "5"),
        ("wave_imul", "2 3 4 -1", "-24"),
        ("wave_imin", "2 -3 4 1", "-3"),
        ("wave_imax", "2 -3 4 1", "4"),
        ("wave_umin", "2 -3 4 1", "1"),
        ("wave_umax", "2 -3 4 1", "-3"),
        ("wave_and", "7 6 14 15", "6"),
        ("wave_or", "1 2 2 8", "11"),
        ("wave_xor", "1 2 2 8", "9"),
        ("wave_add", "0.5 1.0 2.0 -4.0", "-0.5"),
        ("wave_mul", "0.5 3.0 2.0 -4.0", "-12.0"),
        ("wave_min", "0.5 -1.0 2.0 -4.0", "-4.0"),
        ("wave_max", "0.5 -1.0 2.0 -4.0", "2.0"),
        ("wave_any", "0 0 5 0", "-1"),
        ("wave_any", "0 0 0 0", "0"),
        ("wave_all", "1 2 5 8", "-1"),
        ("wave_all", "1 0 5 8", "0"),
        ("wave_countbits", "1 0 5 8", "3"),
        ("wave_ballot", "1 0 5 8", "13"),
        ("wave_all_ieq", "3 3 3 3", "-1"),
        ("wave_all_ieq", "0.0 0.0 -0.0 0.0", "0"),
        ("wave_all_eq", "0.0 0.0 -0.0 0.0", "-1"),
        ("wave_read_first", "9 8 7 6", "9"),
    ] {
        let ran = across(values, &format!("{mnemonic} r2.x, r1.x"));
        ran.gives("r2.x", &format!("{expected} ").repeat(4))
            .is_clean();
    }
}

#[test]
fn a_prefix_leaves_the_lanes_own_value_out() {
    for (mnemonic, values, expected) in [
        ("wave_prefix_iadd", "1 2 3 4", "0 1 3 6"),
        ("wave_prefix_imul", "2 3 4 5", "1 2 6 24"),
        ("wave_prefix_add", "0.5 1.0 2.0 4.0", "0.0 0.5 1.5 3.5"),
        ("wave_prefix_mul", "0.5 3.0 2.0 4.0", "1.0 0.5 1.5 3.0"),
        ("wave_prefix_countbits", "7 0 7 7", "0 1 1 2"),
    ] {
        across(values, &format!("{mnemonic} r2.x, r1.x")).gives("r2.x", expected);
    }
}

#[test]
fn a_match_partitions_the_wave_for_a_multi_prefix() {
    let partition = "wave_match r3.xyzw, r1.x; iadd r1.x, r0.x, l(3)";
    for (mnemonic, expected) in [
        ("iadd", "0 0 3 8"),
        ("imul", "1 1 3 15"),
        ("and", "-1 -1 3 1"),
        ("or", "0 0 3 7"),
        ("xor", "0 0 3 6"),
        ("countbits", "0 0 1 2"),
    ] {
        across(
            "7 9 7 7",
            &format!("{partition}; wave_multi_prefix_{mnemonic} r2.x, r1.x, r3.xyzw"),
        )
        .gives("r3.xy", "13 0  2 0  13 0  13 0")
        .gives("r2.x", expected);
    }
}

#[test]
fn pairs_of_words_carry_and_compare_as_one_number() {
    let pairs = "ID; mov r1.x, l(0x80000000); iadd r1.y, r0.x, l(-1)";
    for (mnemonic, expected) in [
        ("wave_iadd64", "0x80000000 1  0x80000000 1  0x80000000 1"),
        ("wave_prefix_iadd64", "0 0  0x80000000 -1  0 0"),
        ("wave_imin64", "0x80000000 -1  0x80000000 -1  0x80000000 -1"),
        ("wave_umin64", "0x80000000 0  0x80000000 0  0x80000000 0"),
    ] {
        kernel(3, "", &format!("{pairs}; {mnemonic} r2.zw, r1.xyxy"))
            .run()
            .gives("r2.zw", expected);
    }
    let doubles = "ID; utod r1.xy, r0.x; wave_dadd r1.xy, r1.xyxy; dtou r2.x, r1.xyxy";
    kernel(3, "", doubles).run().gives("r2.x", "3 3 3");
}

#[test]
fn each_wave_has_its_own_lanes_and_the_count_is_the_wave_size() {
    let body = "ID; wave_lane_index r1.x; wave_lane_count r1.y; wave_iadd r1.z, r0.x; wave_is_first_lane r1.w";
    kernel(6, "wave = 4", body).run().gives(
        "r1.xyzw",
        "0 4 6 -1  1 4 6 0  2 4 6 0  3 4 6 0  0 4 9 -1  1 4 9 0",
    );
    kernel(2, "wave = 16", body).run().gives("r1.y", "16 16");
    let ballot = "ID; uge r1.x, r0.x, l(31); wave_ballot r1.xyzw, r1.x";
    kernel(64, "wave = 64", ballot)
        .run()
        .gives("r1.xyzw", &"0x80000000 -1 0 0 ".repeat(64));
}

#[test]
fn masked_lanes_take_no_part_and_reading_one_is_undefined() {
    let body = "if_nz r1.x; wave_iadd r2.x, l(5); wave_is_first_lane r2.y; wave_read_first r2.z, r0.x; wave_read_at r2.w, r0.x, r1.x; endif";
    across("0 3 2 0", body).gives("r2.xyzw", "? ? ? ?  10 -1 1 ?  10 0 1 2  ? ? ? ?");
    across("4 64 -1 0", "wave_read_at r2.x, r0.x, r1.x").gives("r2.x", "? ? ? 0");
    let ran = across(
        "9 9 9 9",
        "wave_read_at r2.x, r0.x, r1.x; if_nz r2.x; endif",
    );
    assert!(
        ran.finding("undefined")
            .message
            .contains("read from a lane")
    );
}

#[test]
fn lanes_that_leave_a_loop_drop_out_of_its_later_turns() {
    let body = "mov r2.x, l(0); loop; wave_iadd r3.x, l(1); iadd r2.x, r2.x, r3.x; wave_read_first r3.x, r1.x; ieq r3.x, r3.x, r1.x; breakc_nz r3.x; endloop";
    across("5 6 5 7", body).gives("r2.x", "4 6 4 7");
}

#[test]
fn an_undefined_value_spreads_only_to_the_lanes_that_read_it() {
    let body = "if_nz r1.x; mov r3.x, l(1); endif; wave_prefix_iadd r2.x, r3.x; wave_read_first r2.y, r3.x; wave_or r2.z, r3.x";
    across("1 1 0 1", body).gives("r2.xyz", "0 1 ?  1 1 ?  2 1 ?  ? 1 ?");
}

#[test]
fn every_source_is_read_before_the_result_is_written() {
    let body = "mov r1.y, r0.x; wave_prefix_iadd r1.xy, r1.yxxx";
    across("5 5 5 5", body).gives("r1.xy", "0 0  0 5  1 10  3 15");
}

#[test]
fn quads_work_in_a_compute_shader() {
    let body = "quad_read_x r2.x, r1.x; quad_read_y r2.y, r1.x; quad_read_diagonal r2.z, r1.x; quad_read_at r2.w, r1.x, l(2); quad_any r3.x, r0.x; quad_all r3.y, r0.x";
    across("1 2 3 4", body)
        .gives("r2.xyzw", "2 3 4 3  1 4 3 3  4 1 2 3  3 2 1 3")
        .gives("r3.xy", &"-1 0 ".repeat(4))
        .is_clean();
    across(
        "1 1 1 0",
        "if_nz r1.x; quad_read_x r2.x, r0.x; quad_any r2.y, r0.x; endif",
    )
    .gives("r2.xy", "1 ?  0 ?  ? ?  ? ?");
    across("1.0 3.0 7.0 15.0", "deriv_rtx_fine r2.x, r1.x")
        .gives("r2.x", "2.0 2.0 8.0 8.0")
        .is_clean();
}

#[test]
fn the_quads_of_a_group_with_rows_are_squares() {
    let body = "dcl_thread_group 4, 2, 1; mov r0.x, vThreadIDInGroupFlattened; mov r0.y, vThreadID.y; quad_read_y r0.z, r0.x";
    shader("cs_6_6", "", body).run().gives(
        "r0.xyz",
        "0 0 4  1 0 5  4 1 0  5 1 1  2 0 6  3 0 7  6 1 2  7 1 3",
    );
}

#[test]
fn helpers_take_part_in_a_quad_but_not_in_a_wave_unless_included() {
    let body = "wave_lane_index r0.x; wave_iadd r1.x, l(1); quad_read_x r1.y, r0.x; is_helper_lane r1.z; wave_is_first_lane r1.w";
    pixels(r#"".# #.""#, body).gives("r1.xyzw", "? 1 -1 ?  2 0 0 -1  2 3 0 0  ? 2 -1 ?");
    pixels(
        r#"".# #.""#,
        &format!("dcl_globalFlags waveOpsIncludeHelperLanes; {body}"),
    )
    .gives("r1.xw", "4 -1  4 0  4 0  4 0");
    let discards = "wave_lane_index r0.x; discard_z r0.x; wave_ballot r1.x, l(1)";
    pixels(r###""## ##""###, discards).gives("r1.x", "? 14 14 14");
}

#[test]
fn a_wave_operation_orders_no_access() {
    let body = "dcl_uav_raw u0; ID; store_raw u0.x, l(0), r0.x; wave_any r1.x, r0.x";
    kernel(4, "", body).run().finds("error race");
}

#[test]
fn the_declared_wave_size_is_the_default_and_others_warn() {
    let run = |header, sizes| {
        kernel(
            1,
            header,
            &format!("dcl_wave_size {sizes}; wave_lane_count r0.x"),
        )
        .run()
    };
    run("", "16").gives("r0.x", "16").is_clean();
    run("", "4, 8").gives("r0.x", "8").is_clean();
    run("", "16, 128").gives("r0.x", "32").is_clean();
    run("", "4, 128, 128").gives("r0.x", "64").is_clean();
    run("wave = 8", "4, 64, 16").gives("r0.x", "8").is_clean();
    run("wave = 8", "16")
        .gives("r0.x", "8")
        .finds("warning usage");
    kernel(1, "wave = 3", "wave_lane_count r0.x")
        .run()
        .gives("r0.x", "3")
        .finds("warning usage");
    for sizes in ["128", "12", "32, 16", "16, 32, 64", "4, 4, 4, 4"] {
        kernel(1, "", &format!("dcl_wave_size {sizes}")).is_refused_at("dcl_wave_size");
    }
    kernel(1, "wave = 128", "").is_refused_at("wave = 128");
}

#[test]
fn shader_model_5_has_none_of_these() {
    shader(
        "cs_5_1",
        "",
        "dcl_thread_group 1, 1, 1; wave_lane_index r0.x",
    )
    .is_refused_at("wave_lane_index");
    let number = Operation::WaveLaneIndex as u32;
    kernel(1, "", &format!("nop l({number}), r0.x")).is_refused_at("nop");
}

#[test]
fn every_instruction_of_shader_model_6_runs_and_reads_back_from_its_listing() {
    for operation in Operation::ALL
        .iter()
        .filter(|operation| operation.opcode().is_none())
    {
        let info = operation.info();
        let operands: Vec<&str> = (info.operands.iter())
            .map(|role| match role.name {
                "dest" => "r1.xy",
                "memory" => "u0[0]",
                "address" | "lane" => "l(0)",
                _ => "r0.xyxy",
            })
            .collect();
        let line = format!("{} {}", info.mnemonic, operands.join(", "));
        let ran = kernel(
            4,
            "",
            &format!("dcl_uav_raw U0[0:0]; dcl_wave_size 4, 8; mov r0.xy, l(3, 4, 0, 0); {line}"),
        )
        .run();
        let program = ran.is_clean().0.machine().program();
        assert_eq!(program.code[1].operation(), *operation);
        let read_back = lanewise::asm::parse(&lanewise::asm::print(program)).unwrap();
        assert_eq!(
            read_back.without_spans(),
            program.clone().without_spans(),
            "{line}"
        );
    }
}

#[test]
fn integers_of_64_bits_wrap_divide_and_convert() {
    for (instruction, expected) in [
        ("iadd64 r0.xy, l(-1, 1, 0, 0), l(1, 2, 0, 0)", "0 4"),
        ("isub64 r0.xy, l(0, 1, 0, 0), l(1, 0, 0, 0)", "-1 0"),
        ("imul64 r0.xy, l(0x80000000, 1, 0, 0), l(4, 0, 0, 0)", "0 6"),
        ("udiv64 r0.xy, l(0, 3, 0, 0), l(2, 0, 0, 0)", "0x80000000 1"),
        ("urem64 r0.xy, l(0, 1, 0, 0), l(0, 0, 0, 0)", "-1 -1"),
        ("idiv64 r0.xy, l(-7, -1, 0, 0), l(2, 0, 0, 0)", "-3 -1"),
        (
            "idiv64 r0.xy, l(0, 0x80000000, 0, 0), l(-1, -1, 0, 0)",
            "0 0x80000000",
        ),
        ("irem64 r0.xy, l(-7, -1, 0, 0), l(2, 0, 0, 0)", "-1 -1"),
        (
            "ishl64 r0.xy, l(3, 0, 0, 0), l(95, 0, 0, 0)",
            "0x80000000 1",
        ),
        ("ishr64 r0.xy, l(0, -2, 0, 0), l(32, 0, 0, 0)", "-2 -1"),
        ("ushr64 r0.xy, l(0, -2, 0, 0), l(32, 0, 0, 0)", "-2 0"),
        ("ilt64 r0.xy, l(0, -1, 5, 0), l(0, 0, 4, 0)", "-1 0"),
        ("ult64 r0.xy, l(0, -1, 5, 0), l(0, 0, 4, 1)", "0 -1"),
        ("i64tof r0.xy, l(-2, -1, 0, 1)", "-2.0 4294967296.0"),
        ("dtoi64 r0.xy, d(-2.5, 0.0)", "-2 -1"),
    ] {
        kernel(1, "", instruction)
            .run()
            .gives("r0.xy", expected)
            .is_clean();
    }
    kernel(1, "", "iadd64 r0.xy, r0.xyxy, -r0.xyxy").is_refused_at("iadd64");
}
