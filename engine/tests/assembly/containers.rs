//! DXBC containers, put together word by word. The fuzzer starts from these too.

pub fn container(chunks: &[(&[u8; 4], &[u32])]) -> Vec<u8> {
    let mut words = vec![
        u32::from_le_bytes(*b"DXBC"),
        0,
        0,
        0,
        0,
        1,
        0,
        chunks.len() as u32,
    ];
    words.resize(8 + chunks.len(), 0);
    for (at, (tag, data)) in chunks.iter().enumerate() {
        words[8 + at] = words.len() as u32 * 4;
        words.extend([u32::from_le_bytes(**tag), data.len() as u32 * 4]);
        words.extend(*data);
    }
    words[6] = words.len() as u32 * 4;
    words.into_iter().flat_map(u32::to_le_bytes).collect()
}

/// Fills in the length of each statement, and of the whole.
pub fn code(version: u32, statements: &[&[u32]]) -> Vec<u32> {
    let mut words = vec![version, 0];
    for statement in statements {
        let is_custom_data = statement[0] & 0x7ff == 53;
        words.push(
            statement[0]
                | if is_custom_data {
                    0
                } else {
                    (statement.len() as u32) << 24
                },
        );
        words.extend(&statement[1..]);
    }
    words[1] = words.len() as u32;
    words
}

pub const CS_5_0: u32 = 0x5_0050;
pub const UAV: u32 = 0x11_e000;
pub const TEMP_X: u32 = 0x10_0012;
pub const LITERAL: u32 = 0x4001;
const ONE_255TH: u32 = 0x3b80_8081;

pub fn shader_code() -> Vec<u32> {
    code(
        CS_5_0,
        &[
            &[106 | 1 << 11],
            &[53 | 3 << 11, 6, 1, 2, 3, 4],
            &[53, 3, 0xdead],
            &[158 | 1 << 16 | 1 << 23, UAV, 1, 12],
            &[95, 0x2_0012],
            &[104, 1],
            &[160, 0x11_f000, 0, 4, 8],
            &[155, 8, 2, 1],
            &[
                56 | 1 << 13,
                TEMP_X,
                0,
                0x80d0_901a,
                0xc1,
                1,
                0x2_000a,
                LITERAL,
                ONE_255TH,
            ],
            &[
                167 | 1 << 31,
                0x8000_6302,
                0x19_9983,
                TEMP_X,
                0,
                LITERAL,
                0,
                LITERAL,
                4,
                0x11_e016,
                1,
            ],
            &[31 | 1 << 18, 0x10_000a, 0],
            &[176, UAV, 1, 0x4002, 1, 4, 0, 0, 0x10_000a, 0],
            &[21],
            &[190 | 1 << 11 | 1 << 13],
            &[62],
        ],
    )
}

/// `RWStructuredBuffer<struct { int key; float2 at; }> tab : register(u1)`, with each record's byte offset.
pub fn definitions() -> Vec<u32> {
    let name = |text: &[u8; 4]| u32::from_le_bytes(*text);
    let records: [(u32, &[u32]); 9] = [
        (0, &[1, 60, 1, 28, 0x4353_0500, 0, 0]),
        (28, &[196, 11, 6, 1, 12, 1, 1, 0]),
        (60, &[196, 1, 84, 12, 0, 3]),
        (84, &[208, 0, 12, 2, 124, 0, 0, 0, 0, 0]),
        (124, &[5, 0x3_0001, 2 << 16, 140]),
        (140, &[200, 164, 0, 204, 180, 4]),
        (164, &[2 << 16, 0x1_0001, 0, 0, 1 | 3 << 16, 0x2_0001, 0, 0]),
        (196, &[name(b"tab\0"), name(b"key\0"), name(b"at\0\0")]),
        (208, &[name(b"$Ele"), name(b"ment"), 0]),
    ];
    records.iter().fold(Vec::new(), |words, (offset, record)| {
        assert_eq!(words.len() * 4, *offset as usize);
        [&words, *record].concat()
    })
}

pub fn named_shader() -> Vec<u8> {
    container(&[
        (b"STAT", &[1, 2]),
        (b"SHEX", &shader_code()),
        (b"RDEF", &definitions()),
    ])
}
