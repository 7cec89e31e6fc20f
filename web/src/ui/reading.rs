//! The ways to read 32 bits.

use lanewise::finding::{Address, Space};
use lanewise::program::Scalar;
use lanewise::scenario::Setup;
use lanewise::texture::{Encoding, Format};
use lanewise::word::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    Unsigned,
    Signed,
    Hex,
    Float,
    Bits,
}

impl Reading {
    pub const ALL: [Reading; 5] = [
        Reading::Unsigned,
        Reading::Signed,
        Reading::Hex,
        Reading::Float,
        Reading::Bits,
    ];

    pub fn name(self) -> &'static str {
        ["Unsigned", "Signed", "Hex", "Float", "Bits"][self as usize]
    }

    pub fn of(scalar: Scalar) -> Reading {
        match scalar {
            Scalar::Uint | Scalar::Bool => Reading::Unsigned,
            Scalar::Int => Reading::Signed,
            Scalar::Float => Reading::Float,
            Scalar::Double => Reading::Hex,
        }
    }

    /// Packed and narrow channels are shown as hex.
    pub fn of_format(format: Format) -> Reading {
        let is_whole = format.name().starts_with("R32");
        match format.encoding() {
            _ if format.words() != format.channels() => Reading::Hex,
            Encoding::Uint => Reading::Unsigned,
            Encoding::Sint if is_whole => Reading::Signed,
            _ if is_whole => Reading::Float,
            _ => Reading::Hex,
        }
    }

    /// As a UAV declares that word. Any other word is read as unsigned.
    pub fn declared(setup: &Setup, address: Address) -> Reading {
        let Space::Uav(uav) = address.space else {
            return Reading::Unsigned;
        };
        let binding = &setup.bindings[usize::from(uav)];
        match (binding.format, binding.field(address.word)) {
            (Some(format), _) => Reading::of_format(format),
            (None, Some(field)) => Reading::of(field.scalar),
            (None, None) => Reading::Unsigned,
        }
    }

    /// The likeliest reading of a register, which has no type.
    pub fn guess(bits: u32) -> Reading {
        if (bits as i32).unsigned_abs() < 1 << 24 {
            Reading::Signed
        } else if (1e-6..1e7).contains(&f32::from_bits(bits).abs()) {
            Reading::Float
        } else {
            Reading::Hex
        }
    }

    pub fn bits(self, bits: u32) -> String {
        match self {
            Reading::Unsigned => bits.to_string(),
            Reading::Signed => (bits as i32).to_string(),
            Reading::Hex => format!("0x{bits:08x}"),
            Reading::Float => format!("{:?}", f32::from_bits(bits)),
            Reading::Bits => bits
                .to_be_bytes()
                .map(|byte| format!("{byte:08b}"))
                .join(" "),
        }
    }

    /// The bits of a typed number. Where floats are shown, `2` means 2.0.
    pub fn parse(self, typed: &str) -> Option<u32> {
        let typed = typed.replace([' ', '_'], "").to_ascii_lowercase();
        if let Some((digits, radix)) = typed
            .strip_prefix("0x")
            .zip(Some(16))
            .or(typed.strip_prefix("0b").zip(Some(2)))
        {
            return u32::from_str_radix(digits, radix).ok();
        }
        if self != Reading::Float
            && typed
                .trim_start_matches(['-', '+'])
                .bytes()
                .all(|byte| byte.is_ascii_digit())
        {
            return typed
                .parse()
                .ok()
                .or(typed.parse().ok().map(i32::cast_unsigned));
        }
        typed.parse().ok().map(f32::to_bits)
    }

    pub fn word(self, word: Word) -> String {
        self.value(word.value())
    }

    pub fn value(self, value: Option<u32>) -> String {
        value.map_or_else(|| "undefined".to_owned(), |bits| self.bits(bits))
    }

    /// For a tight place.
    pub fn short(self, word: Word) -> String {
        word.value()
            .map_or_else(|| "?".to_owned(), |bits| self.bits(bits))
    }

    /// Two words as one 64-bit integer. A large one is in hexadecimal, where its halves can be told apart.
    pub fn pair(self, low: Word, high: Word) -> String {
        match (low.value(), high.value()) {
            (Some(low), Some(0)) if self != Reading::Hex => low.to_string(),
            (Some(low), Some(u32::MAX)) if self == Reading::Signed => {
                (i64::from(low) - (1 << 32)).to_string()
            }
            (Some(low), Some(high)) => format!("{high:#x}_{low:08x}"),
            _ => "?".to_owned(),
        }
    }

    /// The length of [`Reading::short`].
    pub fn short_length(self, word: Word) -> usize {
        match (self, word.value()) {
            (Reading::Unsigned, Some(bits)) => bits.checked_ilog10().unwrap_or(0) as usize + 1,
            _ => self.short(word).len(),
        }
    }
}

/// Every reading of a word but its bits, or why it has none.
pub fn explain(word: Word) -> String {
    let Some(bits) = word.value() else {
        return format!("undefined: {}", word.cause.explain());
    };
    let readings = Reading::ALL[..4]
        .iter()
        .map(|reading| format!("{} {}", reading.name(), reading.bits(bits)));
    readings.collect::<Vec<_>>().join(", ").to_ascii_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_one_word_five_ways() {
        let expected = [
            "3212836864",
            "-1082130432",
            "0xbf800000",
            "-1.0",
            "10111111 10000000 00000000 00000000",
        ];
        assert_eq!(
            Reading::ALL.map(|reading| reading.bits(0xbf80_0000)),
            expected
        );
    }

    #[test]
    fn joins_two_words() {
        let pair = |reading: Reading, low, high| reading.pair(Word::new(low), Word::new(high));
        assert_eq!(pair(Reading::Unsigned, 7, 0), "7");
        assert_eq!(pair(Reading::Unsigned, 7, 2), "0x2_00000007");
        assert_eq!(pair(Reading::Signed, u32::MAX, u32::MAX), "-1");
    }

    #[test]
    fn parses_what_a_person_types() {
        let parsed = ["7", "-1", "0xFF", "1.0", "4294967296", "seven"]
            .map(|typed| Reading::Unsigned.parse(typed));
        assert_eq!(
            parsed,
            [
                Some(7),
                Some(u32::MAX),
                Some(255),
                Some(0x3f80_0000),
                None,
                None
            ]
        );
        assert_eq!(Reading::Float.parse("2"), Some(0x4000_0000));
    }

    #[test]
    fn guesses_what_a_register_holds() {
        let shown = [7, u32::MAX, 0.5_f32.to_bits(), 0x8000_0000]
            .map(|bits| Reading::guess(bits).bits(bits));
        assert_eq!(shown, ["7", "-1", "0.5", "0x80000000"]);
    }
}
