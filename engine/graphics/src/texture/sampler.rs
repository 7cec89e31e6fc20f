//! Sampler state (7.18.3), and the header's names for it.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Filter {
    Point,
    #[default]
    Linear,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum AddressMode {
    Wrap,
    Mirror,
    #[default]
    Clamp,
    Border,
    MirrorOnce,
}

/// The orders of reference and texel under which a comparison passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Comparison(u8);

const LESS: u8 = 1;
const EQUAL: u8 = 2;
const GREATER: u8 = 4;
const UNORDERED: u8 = 8;

const FILTERS: [(&str, Filter); 2] = [("point", Filter::Point), ("linear", Filter::Linear)];

const ADDRESS_MODES: [(&str, AddressMode); 5] = [
    ("wrap", AddressMode::Wrap),
    ("mirror", AddressMode::Mirror),
    ("clamp", AddressMode::Clamp),
    ("border", AddressMode::Border),
    ("mirror_once", AddressMode::MirrorOnce),
];

const COMPARISONS: [(&str, Comparison); 8] = [
    ("never", Comparison(0)),
    ("less", Comparison(LESS)),
    ("equal", Comparison(EQUAL)),
    ("less_equal", Comparison(LESS | EQUAL)),
    ("greater", Comparison(GREATER)),
    ("not_equal", Comparison(LESS | GREATER | UNORDERED)),
    ("greater_equal", Comparison(GREATER | EQUAL)),
    ("always", Comparison(LESS | EQUAL | GREATER | UNORDERED)),
];

/// An `s#`. By default it filters linearly, clamps, and compares by `less_equal`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampler {
    pub(super) filter: Filter,
    pub(super) address: [AddressMode; 3],
    pub(super) compare: Comparison,
    pub border: [f32; 4],
}

impl Default for Sampler {
    fn default() -> Sampler {
        let compare = Comparison(LESS | EQUAL);
        Sampler {
            filter: Filter::default(),
            address: Default::default(),
            compare,
            border: [0.0; 4],
        }
    }
}

impl Sampler {
    /// What [`Sampler::set`] takes. The header also has `border`.
    pub const KEYS: &[&str] = &[
        "filter",
        "address",
        "address_u",
        "address_v",
        "address_w",
        "compare",
    ];

    /// Sets one key of the header, or says what it takes.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        match key {
            "filter" => self.filter = choose(key, value, &FILTERS)?,
            "address" => self.address = [choose(key, value, &ADDRESS_MODES)?; 3],
            "address_u" => self.address[0] = choose(key, value, &ADDRESS_MODES)?,
            "address_v" => self.address[1] = choose(key, value, &ADDRESS_MODES)?,
            "address_w" => self.address[2] = choose(key, value, &ADDRESS_MODES)?,
            "compare" => self.compare = choose(key, value, &COMPARISONS)?,
            _ => {
                return Err(format!(
                    "a sampler has no `{key}`; it has {} and border",
                    Sampler::KEYS.join(", ")
                ));
            }
        }
        Ok(())
    }
}

fn choose<T: Copy>(key: &str, value: &str, choices: &[(&str, T)]) -> Result<T, String> {
    choices
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(value))
        .map(|&(_, choice)| choice)
        .ok_or_else(|| {
            let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
            format!("a sampler's `{key}` is one of \"{}\"", names.join("\", \""))
        })
}

impl Comparison {
    pub fn passes(self, reference: f32, texel: f32) -> bool {
        let order = reference
            .partial_cmp(&texel)
            .map_or(UNORDERED, |order| 1 << (order as i8 + 1));
        self.0 & order != 0
    }
}

impl AddressMode {
    /// Drops the whole tiles of a coordinate, so that it fits fixed point (7.18.6).
    pub fn reduce(self, coordinate: f32) -> f32 {
        match self {
            AddressMode::Wrap => coordinate - coordinate.floor(),
            AddressMode::Mirror => (coordinate / 2.0).fract() * 2.0,
            // Wide enough that no offset, up to gather4_po's 32 texels, comes back inside.
            _ => coordinate.clamp(-64.0, 64.0),
        }
    }

    /// Brings a texel's position inside `0..len`, or gives `None` for the border (7.18.9).
    pub fn resolve(self, texel: i64, len: u32) -> Option<u32> {
        let len = i64::from(len.max(1));
        let inside = match self {
            AddressMode::Wrap => texel.rem_euclid(len),
            AddressMode::Mirror => texel
                .rem_euclid(2 * len)
                .min((-1 - texel).rem_euclid(2 * len)),
            AddressMode::Clamp => texel.clamp(0, len - 1),
            AddressMode::MirrorOnce => texel.max(-1 - texel).min(len - 1),
            AddressMode::Border => Some(texel).filter(|texel| (0..len).contains(texel))?,
        };
        Some(inside as u32)
    }
}
