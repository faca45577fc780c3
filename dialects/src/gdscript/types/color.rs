use super::color_names::NAMED;
use super::components;

/// Red, green, blue and opacity, each usually from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, primop::Object)]
#[primop(contents = [f32; 4])]
pub struct Color {
    /// Red.
    pub r: f32,
    /// Green.
    pub g: f32,
    /// Blue.
    pub b: f32,
    /// Opacity.
    pub a: f32,
}

components!(4 [r, g, b, a] <=> Color { r, g, b, a });

/// Opaque black.
impl Default for Color {
    fn default() -> Self {
        [0.0, 0.0, 0.0, 1.0].into()
    }
}

impl Color {
    /// From 0xRRGGBBAA.
    pub(in crate::gdscript) fn from_rgba(packed: u32) -> Self {
        packed.to_be_bytes().map(|byte| f32::from(byte) / 255.0).into()
    }

    /// From `#RGB`, `#ARGB`, `#RRGGBB` or `#AARRGGBB`. Other text gives the default.
    pub(in crate::gdscript) fn from_hex(text: &str) -> Self {
        let digits = text.strip_prefix('#').unwrap_or(text);
        let (bits, factor) = match digits.len() {
            3 | 4 => (8, 0x11),
            6 | 8 => (4, 1),
            _ => return Self::default(),
        };
        // The opacity starts full, and a fourth channel shifts it out.
        let append = |argb: u32, digit: char| Some((argb << bits) | (digit.to_digit(16)? * factor));
        let argb = digits.chars().try_fold(0xff, append);
        argb.map_or_else(Self::default, |argb| Self::from_rgba(argb.rotate_left(8)))
    }

    pub(in crate::gdscript) fn from_name(name: &str) -> Option<Self> {
        let key = name.replace([' ', '-', '_', '\'', '.'], "").to_ascii_lowercase();
        if key == "transparent" {
            return Some([1.0, 1.0, 1.0, 0.0].into());
        }
        let (_, percents) = NAMED[NAMED.binary_search_by_key(&&*key, |(name, _)| name).ok()?];
        let [r, g, b] = percents.map(|percent| f32::from(percent) / 100.0);
        Some(Self { r, g, b, a: 1.0 })
    }
}
