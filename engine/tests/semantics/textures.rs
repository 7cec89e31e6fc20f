//! Typed loads and stores, sampling, gathering and size queries.

use crate::harness::{Ran, compute, pixel};

/// Runs `code` on a float texture `t0` and a sampler `s0`.
fn read(dimension: &str, texture: &str, sampler: &str, code: &str) -> Ran {
    let mode = if code.contains("_c") {
        "mode_comparison"
    } else {
        "mode_default"
    };
    let body = format!(
        "dcl_resource_{dimension} (float,float,float,float) t0; dcl_sampler s0, {mode}; {code}"
    );
    compute(
        1,
        &format!("t0 = {{ {texture} }}; s0 = {{ {sampler} }}"),
        &body,
    )
    .run()
}

/// Texels of these sizes that hold 0.0, 1.0, 2.0 and so on.
fn ramp([width, height, depth]: [u32; 3]) -> String {
    let data: Vec<f32> = (0..width * height * depth)
        .map(|texel| texel as f32)
        .collect();
    format!("size = [{width}, {height}, {depth}], data = {data:?}")
}

#[track_caller]
fn samples(dimension: &str, size: [u32; 3], sampler: &str, points: &[(&str, &str)]) {
    for (address, expected) in points {
        let address = format!(
            "{address}{}",
            ", 0".repeat(3 - address.matches(',').count())
        );
        let code = format!("sample_l r0.x, l({address}), t0.xxxx, s0, l(0)");
        read(dimension, &ramp(size), sampler, &code)
            .gives("r0.x", expected)
            .is_clean();
    }
}

const POINT: &str = r#"filter = "point""#;
const LINEAR: &str = r#"filter = "linear""#;

#[test]
fn typed_stores_and_loads_convert_by_the_format() {
    let body =
        "dcl_uav_typed_buffer (float,float,float,float) u0; store_uav_typed u0.xyzw, l(1), l(1.0, -2.0, 0.2, 0.5)
        ld_uav_typed r0.xyzw, l(1), u0.wzyx";
    let stores = |format| {
        compute(
            1,
            &format!(r#"u0 = {{ len = 2, format = "{format}" }}"#),
            body,
        )
        .run()
    };
    stores("R8G8B8A8_UNORM")
        .leaves("u0", "0 0x803300ff")
        .gives("r0.yzw", "0.2 0 1.0")
        // The view is declared `float`, and not `unorm`.
        .finds("warning usage");
    stores("R16G16B16A16_FLOAT")
        .leaves("u0", "0 0 0xc0003c00 0x38003266")
        .gives("r0.xzw", "0.5 -2.0 1.0");
    stores("R32G32_FLOAT")
        .leaves("u0", "0 0 1.0 -2.0")
        .gives("r0.xyzw", "1.0 0 -2.0 1.0");
}

#[test]
fn ld_takes_integers_an_offset_and_a_level() {
    let loads = |code| read("texture2darray", &ramp([3, 2, 2]), POINT, code);
    loads("ld r0.xy, l(2, 0, 1, 0), t0.wxxx")
        .gives("r0.xy", "1.0 8.0")
        .is_clean();
    loads("ld_aoffimmi(-1,1,1) r0.x, l(2, 0, 0, 0), t0.xxxx")
        .gives("r0.x", "4.0")
        .is_clean();
    loads("ld_aoffimmi(-1,0,0) r0.x, l(0, 1, 0, 0), t0.xxxx")
        .gives("r0.x", "0")
        .finds("warning out-of-bounds");
    loads("ld r0.xw, l(2, 0, 0, 1), t0.xyzw")
        .gives("r0.xw", "0 1.0")
        .finds("warning out-of-bounds");
    read(
        "buffer",
        "data = [5, 6]",
        POINT,
        "ld r0.x, l(1, 9, 9, 9), t0.xxxx",
    )
    .gives("r0.x", "6")
    .is_clean();
}

#[test]
fn a_point_filter_takes_the_texel_under_the_address() {
    samples(
        "texture2d",
        [4, 2, 1],
        POINT,
        &[
            ("0.49, 0.25", "1.0"),
            ("0.5, 0.5", "6.0"),
            ("1.0, 1.0", "7.0"),
        ],
    );
    samples("texture3d", [2, 2, 2], POINT, &[("0.9, 0.1, 0.9", "5.0")]);
}

#[test]
fn a_linear_filter_blends_between_centres_in_256ths() {
    samples(
        "texture1d",
        [4, 1, 1],
        LINEAR,
        &[
            ("0.375", "1.0"),
            ("0.4375", "1.25"),
            ("0.0", "0"),
            ("0.2", "0.30078125"),
        ],
    );
    samples("texture2d", [2, 2, 1], LINEAR, &[("0.375, 0.625", "1.75")]);
    samples(
        "texture3d",
        [2, 2, 2],
        LINEAR,
        &[("0.5, 0.5, 0.5", "3.5"), ("0.25, 0.25, 0.375", "1.0")],
    );
}

#[test]
fn a_slice_is_rounded_to_even_clamped_and_never_blended() {
    samples(
        "texture1darray",
        [1, 4, 1],
        LINEAR,
        &[("0.5, 1.5", "2.0"), ("0.5, 2.5", "2.0"), ("0.5, -3.0", "0")],
    );
    samples(
        "texture2darray",
        [1, 2, 3],
        LINEAR,
        &[("0.5, 0.5, 0.6", "2.5"), ("0.5, 0.5, 9.0", "4.5")],
    );
}

#[test]
fn address_modes() {
    for (mode, expected) in [
        ("wrap", ["2.0", "1.0", "0"]),
        ("mirror", ["1.0", "2.0", "0"]),
        ("clamp", ["0", "3.0", "3.0"]),
        ("mirror_once", ["1.0", "3.0", "3.0"]),
        ("border", ["9.0", "9.0", "9.0"]),
    ] {
        let sampler = format!(r#"{POINT}, address = "{mode}", border = [9.0, 0.0, 0.0, 0.0]"#);
        let points: Vec<(&str, &str)> = ["-0.3", "1.3", "1000.1"]
            .into_iter()
            .zip(expected)
            .collect();
        samples("texture1d", [4, 1, 1], &sampler, &points);
    }
    samples(
        "texture2d",
        [2, 2, 1],
        r#"address_u = "wrap", address_v = "clamp""#,
        &[("0.0, 0.0", "0.5")],
    );
}

#[test]
fn a_border_colour_is_clamped_to_the_format_and_lacks_its_missing_channels() {
    let sampler = r#"address = "border", border = [3.0, 0.5, 0.5, 0.5]"#;
    let code = "sample_l r0.xyzw, l(0.0, 0, 0, 0), t0.xyzw, s0, l(0)";
    read(
        "texture1d",
        r#"size = [1, 1, 1], format = "R8_UNORM""#,
        sampler,
        code,
    )
    .gives("r0.xyzw", "0.5 0 0 1.0");
}

#[test]
fn an_offset_comes_before_the_address_mode() {
    let code = "sample_l_aoffimmi(-2,1,0) r0.x, l(0.1, 0.1, 0, 0), t0.xxxx, s0, l(0)";
    read(
        "texture2d",
        &ramp([4, 2, 1]),
        &format!(r#"{POINT}, address = "wrap""#),
        code,
    )
    .gives("r0.x", "6.0");
}

#[test]
fn gather_goes_anticlockwise_from_the_lower_left() {
    let gathers = |code| read("texture2d", &ramp([3, 3, 1]), POINT, code);
    gathers("gather4 r0.xyzw, l(0.4, 0.4, 0, 0), t0.xyzw, s0.x").gives("r0.xyzw", "3.0 4.0 1.0 0");
    gathers("gather4 r0.xy, l(0.4, 0.4, 0, 0), t0.xyzw, s0.w").gives("r0.xy", "1.0 1.0");
    gathers("gather4_po r0.xyzw, l(0.4, 0.4, 0, 0), l(65, 63, 0, 0), t0.xyzw, s0.x")
        .gives("r0.xyzw", "1.0 2.0 2.0 1.0");
    gathers("gather4_c r0.xyzw, l(0.4, 0.4, 0, 0), t0.xyzw, s0.x, l(3.0)")
        .gives("r0.xyzw", "1.0 1.0 0 0");
    gathers("gather4_po_c r0.xyzw, l(0.4, 0.4, 0, 0), l(1, 0, 0, 0), t0.xyzw, s0.x, l(5.0)")
        .gives("r0.xyzw", "0 1.0 0 0");
}

#[test]
fn a_comparison_comes_before_the_filter() {
    for (compare, expected) in [
        ("never", "0"),
        ("less", "0.5"),
        ("equal", "0.25"),
        ("greater_equal", "0.5"),
        ("not_equal", "0.75"),
        ("always", "1.0"),
    ] {
        let code = "sample_c_lz r0.x, l(0.5, 0.5, 0, 0), t0.xxxx, s0, l(1.0)";
        read(
            "texture2d",
            &ramp([2, 2, 1]),
            &format!(r#"compare = "{compare}""#),
            code,
        )
        .gives("r0.x", expected);
    }
    let texture = r#"size = [1, 1, 1], format = "R8_UNORM", data = [128]"#;
    let code = "sample_c_lz r0.x, l(0.5, 0.5, 0, 0), t0.xxxx, s0, l(0.5)";
    read("texture2d", texture, r#"compare = "equal""#, code).gives("r0.x", "1.0");
}

#[test]
fn a_cube_is_addressed_by_direction() {
    let points = [
        ("2.0, 1.0, 1.0", "0"),
        ("-2.0, 1.0, 1.0", "5.0"),
        ("1.0, 2.0, 1.0", "11.0"),
        ("1.0, -2.0, 1.0", "13.0"),
        ("1.0, 1.0, 1.0", "17.0"),
        ("1.0, -1.0, -2.0", "22.0"),
    ];
    samples("texturecube", [2, 2, 6], POINT, &points);
    samples(
        "texturecubearray",
        [1, 1, 12],
        POINT,
        &[("0.0, -1.0, 0.0, 1.0", "9.0")],
    );
}

#[test]
fn a_filter_crosses_the_edges_and_corners_of_a_cube() {
    samples(
        "texturecube",
        [1, 1, 6],
        LINEAR,
        &[("-1.0, 0.0, 1.0", "2.5"), ("1.0, 1.0, 1.0", "2.0")],
    );
}

#[test]
fn only_texels_with_weight_make_a_sample_undefined() {
    let code = "sample_l r0.x, l(0.25, 0, 0, 0), t0.xxxx, s0, l(0); sample_l r0.y, l(0.5, 0, 0, 0), t0.xxxx, s0, l(0)";
    read(
        "texture1d",
        r#"size = [2, 1, 1], data = [4.0], fill = "undefined""#,
        LINEAR,
        code,
    )
    .gives("r0.xy", "4.0 ?");
}

#[test]
fn resinfo_gives_the_size_of_level_0() {
    for (dimension, size, expected) in [
        ("texture1d", [4, 1, 1], "4 0 0 1"),
        ("texture1darray", [4, 2, 1], "4 2 0 1"),
        ("texture2d", [4, 2, 1], "4 2 0 1"),
        ("texture3d", [4, 2, 3], "4 2 3 1"),
        ("texturecube", [2, 2, 6], "2 2 0 1"),
        ("texturecubearray", [1, 1, 12], "1 1 2 1"),
    ] {
        read(
            dimension,
            &ramp(size),
            POINT,
            "resinfo_uint r0.xyzw, l(0), t0.xyzw",
        )
        .gives("r0.xyzw", expected)
        .is_clean();
    }
    let code = "resinfo r0.xyzw, l(0), t0.wzyx; resinfo_rcpFloat r1.xyzw, l(0), t0.xyzw; resinfo_rcpFloat r2.xyzw, l(1), t0.xyzw";
    let ran = read("texture2darray", &ramp([4, 2, 3]), POINT, code);
    ran.gives("r0.xyzw", "1.0 3.0 2.0 4.0")
        .gives("r1.xyzw", "0.25 0.5 3.0 1.0")
        .gives("r2.xyzw", "inf inf 0 1.0");
}

#[test]
fn bufinfo_counts_bytes_structures_or_elements() {
    let body = "dcl_uav_raw u0; dcl_resource_structured t0, 12; dcl_uav_typed_buffer (uint,uint,uint,uint) u1
        bufinfo r0.x, u0.xyzw; bufinfo r0.y, t0.xyzw; bufinfo r0.zw, u1.xyzw";
    let header = r#"u0 = { len = 3 }; t0 = { len = 5 }; u1 = { len = 7, format = "R32G32_UINT" }"#;
    compute(1, header, body)
        .run()
        .gives("r0.xyzw", "12 5 7 7")
        .is_clean();
}

#[test]
fn a_multisampled_texture_has_its_declared_samples() {
    let code = "ldms r0.x, l(1, 0, 0, 0), t0.xxxx, l(3); ldms r0.y, l(1, 0, 0, 0), t0.xxxx, l(4); sampleinfo r0.z, t0.x
        samplepos r1.xy, t0.xyzw, l(1); samplepos r1.zw, t0.xxxy, l(4)";
    read("texture2dms(4)", &ramp([2, 1, 1]), POINT, code)
        .gives("r0.xyz", "1.0 ? 4.0")
        .gives("r1.xyzw", "0.375 -0.125 0 0");
}

#[test]
fn a_pixel_shader_samples_at_its_input_and_knows_its_level_of_detail() {
    let body =
        "dcl_resource_texture2d (float,float,float,float) t0; dcl_sampler s0, mode_default; dcl_input_ps linear v1.xy
        sample r0.x, v1.xyxx, t0.xxxx, s0; lod r1.xy, v1.xyxx, t0.xyzw, s0";
    let header = format!(
        "t0 = {{ {} }}; v1 = {{ value = [0.0, 0.0], ddx = [0.5, 0.0], ddy = [0.0, 0.5] }}",
        ramp([8, 2, 1])
    );
    pixel(&header, body)
        .run()
        .gives("r0.x", "1.5 5.5 9.5 13.5")
        .gives("r1.xy", &"0 2.0 ".repeat(4))
        .is_clean();
}
