//! Between linear light, which USD has, and sRGB, which readers of PLY, OBJ and images expect.

/// Steps of linear light that are fine enough to reach every byte of sRGB.
const STEPS: usize = 4096;

pub(super) fn linear_to_srgb(light: f32) -> f32 {
    if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

pub(super) fn srgb_to_linear(level: f32) -> f32 {
    if level <= 0.040_45 { level / 12.92 } else { ((level + 0.055) / 1.055).powf(2.4) }
}

/// A number from 0 to 1, as formats demand of colours and factors.
pub(super) fn clamp_unit(number: f32) -> f32 {
    if number.is_nan() { 0.0 } else { number.clamp(0.0, 1.0) }
}

/// Turns linear colours into sRGB through a table, since a cloud can have billions.
pub(super) struct Srgb(Vec<u8>);

impl Srgb {
    pub(super) fn new() -> Self {
        let byte = |step| (255.0 * linear_to_srgb(step as f32 / STEPS as f32)).round() as u8;
        Self((0..=STEPS).map(byte).collect())
    }

    pub(super) fn bytes(&self, color: [f32; 3]) -> [u8; 3] {
        color.map(|light| self.0[((light * STEPS as f32 + 0.5) as usize).min(STEPS)])
    }
}
