//! Formats against the spec's conversion rules. The instructions are tested through the machine, in tests/semantics.

use super::*;

fn format(name: &str) -> Format {
    Format::from_name(name).expect(name)
}

fn floats(values: [f32; 4]) -> [u32; 4] {
    values.map(f32::to_bits)
}

fn encode(name: &str, channels: [u32; 4]) -> Vec<u32> {
    format(name).encode(channels.map(Word::new))[..format(name).words() as usize]
        .iter()
        .map(|word| word.bits)
        .collect()
}

fn decode(name: &str, words: &[u32]) -> [u32; 4] {
    format(name)
        .decode(
            &words
                .iter()
                .map(|&bits| Word::new(bits))
                .collect::<Vec<_>>(),
        )
        .map(|word| word.bits)
}

#[test]
fn names_give_the_layout() {
    let shape = |name| (format(name).words(), format(name).channels());
    assert_eq!(
        ["R8_UINT", "R16G16B16A16_FLOAT", "R32G32B32_SINT"].map(shape),
        [(1, 1), (2, 4), (3, 3)]
    );
    assert_eq!(
        Format::from_name("dxgi_format_r32_uint"),
        Some(format("R32_UINT"))
    );
    assert_eq!(Format::from_name("BC1_UNORM"), None);
    let atomic: Vec<&str> = Format::ALL
        .iter()
        .filter(|format| format.takes_atomics())
        .map(|f| f.name())
        .collect();
    assert_eq!(atomic, ["R32_UINT", "R32_SINT"]);
}

#[test]
fn the_plain_format_has_32_bits_a_channel() {
    use lanewise_program::program::ReturnType::*;
    let names = [(Uint, 1), (Sint, 2), (Float, 3), (Unorm, 4)]
        .map(|(returns, n)| Format::plain(returns, n).name());
    assert_eq!(
        names,
        [
            "R32_UINT",
            "R32G32_SINT",
            "R32G32B32_FLOAT",
            "R32G32B32A32_FLOAT"
        ]
    );
}

#[test]
fn missing_channels_have_defaults() {
    assert_eq!(decode("R16G16_UINT", &[0x0002_0007]), [7, 2, 0, 1]);
    assert_eq!(
        decode("R24_UNORM_X8_TYPELESS", &[u32::MAX]),
        floats([1.0, 0.0, 0.0, 1.0])
    );
    assert_eq!(decode("A8_UNORM", &[0x33]), floats([0.0, 0.0, 0.0, 0.2]));
    assert_eq!(
        format("R32_SINT").outside().map(|word| word.bits),
        [0, 0, 0, 1]
    );
    assert_eq!(format("R8G8B8A8_UNORM").outside(), [Word::ZERO; 4]);
}

#[test]
fn normalized_channels_clamp_and_round() {
    assert_eq!(
        encode("R8G8B8A8_UNORM", floats([0.5, f32::NAN, 7.0, -1.0])),
        [0x00ff_0080]
    );
    assert_eq!(
        encode("R8G8B8A8_SNORM", floats([-0.5, f32::NAN, 7.0, -7.0])),
        [0x817f_00c0]
    );
    assert_eq!(
        decode("R8G8B8A8_SNORM", &[0x807f_0081]),
        floats([-1.0, 0.0, 1.0, -1.0])
    );
    assert_eq!(
        encode("B8G8R8A8_UNORM", floats([1.0, 0.0, 0.2, 0.0])),
        [0x00ff_0033]
    );
    assert_eq!(
        encode("B5G6R5_UNORM", floats([1.0, 0.0, 0.0, 1.0])),
        [0xf800]
    );
    assert_eq!(
        encode("R10G10B10A2_UNORM", floats([0.0, 1.0, 0.0, 0.4])),
        [0x400f_fc00]
    );
}

#[test]
fn srgb_curves_colour_and_not_alpha() {
    assert_eq!(
        encode("R8G8B8A8_UNORM_SRGB", floats([0.5, 0.002, 1.0, 0.5])),
        [0x80ff_07bc]
    );
    assert_eq!(
        decode("R8G8B8A8_UNORM_SRGB", &[0x33ff_00ff]),
        floats([1.0, 0.0, 1.0, 0.2])
    );
}

#[test]
fn integer_channels_clamp() {
    assert_eq!(
        encode("R8G8B8A8_UINT", [255, 256, u32::MAX, 1]),
        [0x01ff_ffff]
    );
    assert_eq!(
        encode(
            "R16G16B16A16_SINT",
            [-1, -40_000, 40_000, 2].map(|n: i32| n as u32)
        ),
        [0x8000_ffff, 0x0002_7fff]
    );
    assert_eq!(decode("R8G8_SINT", &[0x7f80]), [-128i32 as u32, 127, 0, 1]);
}

#[test]
fn small_floats_round_toward_zero() {
    assert_eq!(
        encode("R16G16_FLOAT", floats([-1.0009, 1e9, 0.0, 0.0])),
        [0x7bff_bc00]
    );
    assert_eq!(
        encode("R11G11B10_FLOAT", floats([1.015, -2.0, 1e9, 0.0])),
        [0x3c0 | 0x3df << 22]
    );
    assert_eq!(
        decode("R11G11B10_FLOAT", &[0x3e0 | 0x7c0 << 11 | 1 << 22]),
        { floats([1.5, f32::INFINITY, 1.0 / 524_288.0, 1.0]) }
    );
    assert_eq!(encode("R32_FLOAT", [1, 0, 0, 0]), [1]);
}

#[test]
fn every_stored_value_survives_a_load_and_a_store() {
    for name in [
        "R8_UNORM",
        "R16_UNORM",
        "R16_SNORM",
        "R16_SINT",
        "B5G5R5A1_UNORM",
        "R8G8B8A8_UNORM_SRGB",
    ] {
        let values = if name == "R8_UNORM" { 0x100 } else { 0x1_0000 };
        // SNORM has two spellings of −1.
        for stored in (0..values)
            .step_by(if values > 0x100 { 17 } else { 1 })
            .filter(|&stored| stored != 0x8000)
        {
            assert_eq!(encode(name, decode(name, &[stored])), [stored], "{name}");
        }
    }
}

#[test]
fn undefined_marks_follow_the_words() {
    let undefined = Word::undefined(Cause::new(Origin::Header, 0));
    let halves = format("R16G16B16A16_UINT");
    assert_eq!(
        halves
            .decode(&[Word::ZERO, undefined])
            .map(Word::is_defined),
        [true, true, false, false]
    );
    assert_eq!(
        halves.encode([Word::ZERO, undefined, Word::ZERO, Word::ZERO])[..2],
        [undefined, Word::ZERO]
    );
    assert_eq!(
        format("R32_UINT").encode([Word::new(3), undefined, undefined, undefined])[0],
        Word::new(3)
    );
}

#[test]
fn a_palette_stretches_integers_and_leaves_colours() {
    let counts = [0, 5, 20].map(Word::new);
    let palette = Palette::fit(format("R32_UINT"), &counts);
    assert_eq!(
        [0, 1, 2].map(|texel| palette.colour(&counts[texel..])),
        [0, 64, 255].map(|grey| Some([grey; 3]))
    );
    assert_eq!(
        palette.colour(&[Word::undefined(Cause::new(Origin::Header, 0))]),
        None
    );
    for name in ["R8G8B8A8_UNORM", "R8G8B8A8_UNORM_SRGB"] {
        let texel = [Word::new(0x0030_2010)];
        assert_eq!(
            Palette::fit(format(name), &texel).colour(&texel),
            Some([0x10, 0x20, 0x30])
        );
    }
}

#[test]
fn a_step_past_any_edge_of_a_cube_can_be_taken_back() {
    let past = |[x, y]: [u32; 2]| {
        [[-1, 0], [1, 0], [0, -1], [0, 1]].map(|[dx, dy]| [i64::from(x) + dx, i64::from(y) + dy])
    };
    for face in 0..6 {
        for texel in (0..9).map(|index| [index % 3, index / 3]) {
            for (next_face, next) in past(texel).map(|step| cube::resolve(face, step, 3).unwrap()) {
                assert_ne!((next_face, next), (face, texel));
                assert!(
                    past(next)
                        .iter()
                        .any(|&step| cube::resolve(next_face, step, 3) == Some((face, texel)))
                );
            }
        }
    }
}

#[test]
fn a_sampler_names_what_it_takes() {
    let error = Sampler::default().set("filter", "cubic").unwrap_err();
    assert_eq!(
        error,
        "a sampler's `filter` is one of \"point\", \"linear\""
    );
}
