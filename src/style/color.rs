//! Colours.

use crate::error::{Error, Result};

/// Red, green, blue and alpha, not premultiplied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Color(pub [u8; 4]);

impl Color {
    pub const NONE: Self = Self([0; 4]);
    pub const WHITE: Self = Self::hex(0xffffff);

    /// The ground of dark maps.
    pub const NIGHT: Self = Self::hex(0x14171a);

    pub const fn hex(rgb: u32) -> Self {
        let [_, red, green, blue] = rgb.to_be_bytes();
        Self([red, green, blue, u8::MAX])
    }

    pub fn parse(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("none") {
            return Ok(Self::NONE);
        }

        let color = csscolorparser::parse(text)
            .ok()
            .filter(|color| color.to_array().iter().all(|part| part.is_finite()));
        color.map(|color| Self(color.to_rgba8())).ok_or_else(|| {
            Error::usage(format!(
                "{text:?} is not a CSS colour; give one such as navy, #336699, rgb(0 0 0 / 50%) \
                 or none"
            ))
        })
    }

    pub fn alpha(self) -> u8 {
        self.0[3]
    }

    pub fn opacity(self) -> f32 {
        f32::from(self.alpha()) / 255.0
    }

    pub fn is_visible(self) -> bool {
        self.alpha() > 0
    }

    pub fn faded(self, opacity: f64) -> Self {
        let [red, green, blue, alpha] = self.0;
        Self([red, green, blue, (f64::from(alpha) * opacity).round() as u8])
    }

    /// `share` is that of `other`, from 0 to 1.
    pub fn mix(self, other: Self, share: f64) -> Self {
        Self(std::array::from_fn(|at| {
            (f64::from(self.0[at]) * (1.0 - share) + f64::from(other.0[at]) * share).round() as u8
        }))
    }

    /// Whether it is more than half opaque, and somewhat darker than middle grey.
    pub fn is_dark(self) -> bool {
        let [red, green, blue, alpha] = self.0.map(f64::from);
        // The weights are those of ITU-R BT.601, rounded.
        let luma = 0.3 * red + 0.59 * green + 0.11 * blue;
        alpha > 127.0 && luma < 110.0
    }

    /// What it looks like on an opaque `ground`.
    pub fn over(self, ground: Self) -> Self {
        let [red, green, blue, _] = self.0;
        ground.mix(Self([red, green, blue, u8::MAX]), self.opacity().into())
    }

    /// The contrast ratio of WCAG 2, from 1 to 21.
    pub fn contrast(self, other: Self) -> f64 {
        let [a, b] = [self, other].map(|color| color.luminance() + 0.05);
        a.max(b) / a.min(b)
    }

    fn luminance(self) -> f64 {
        let linear = |channel: u8| match f64::from(channel) / 255.0 {
            dark @ ..=0.040_45 => dark / 12.92,
            light => ((light + 0.055) / 1.055).powf(2.4),
        };
        0.2126 * linear(self.0[0]) + 0.7152 * linear(self.0[1]) + 0.0722 * linear(self.0[2])
    }

    /// `#rrggbb`, without the alpha.
    pub fn to_hex(self) -> String {
        format!("#{:06x}", u32::from_be_bytes(self.0) >> 8)
    }
}
