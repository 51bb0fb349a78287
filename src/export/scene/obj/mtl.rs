//! The material library of an OBJ, with the PBR statements that Blender and others read.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use glam::Vec3;

use crate::error::Result;
use crate::export::scene::AddFile;
use crate::export::scene::color::clamp_unit;
use crate::export::scene::materials::{
    ImageKey, Images, Input, Material, Materials, Packed, Recipe,
};
use crate::geom::TextureWrap;

/// The statement for the value of each input, and the one for its map.
const STATEMENTS: [(Input, &str, &str); 8] = [
    (Input::Diffuse, "Kd", "map_Kd"),
    (Input::Emissive, "Ke", "map_Ke"),
    (Input::Specular, "Ks", "map_Ks"),
    (Input::Opacity, "d", "map_d"),
    (Input::Roughness, "Pr", "map_Pr"),
    (Input::Metallic, "Pm", "map_Pm"),
    (Input::Clearcoat, "Pc", "map_Pc"),
    (Input::ClearcoatRoughness, "Pcr", "map_Pcr"),
];

pub(super) struct Library<'f> {
    /// What the names of its files start with.
    stem: String,
    add_file: AddFile<'f>,
    /// The number of each entry, by its material and the bits of its colour.
    numbers: HashMap<(usize, [u32; 3]), usize>,
    /// The name, the material and the colour of each.
    entries: Vec<(String, usize, [f32; 3])>,
    /// The names of prims that an entry has. A later one gets a number, after a dot.
    taken: HashSet<String>,
    /// The materials with coordinates beyond their images. Some readers take the option that clamps
    /// for a part of the file name, so only these get it.
    pub(super) reaching_out: HashSet<usize>,
    image_names: HashMap<ImageKey, String>,
}

impl<'f> Library<'f> {
    pub(super) fn new(name: &str, add_file: AddFile<'f>) -> Self {
        // Readers split a line at spaces, and differ on everything that is not a letter.
        let is_safe = |it: char| it.is_alphanumeric() || matches!(it, '.' | '-');
        let stem = name.replace(|it| !is_safe(it), "_");
        let stem = if stem.starts_with('-') { format!("_{stem}") } else { stem };
        Self {
            stem,
            add_file,
            numbers: HashMap::new(),
            entries: Vec::new(),
            taken: HashSet::new(),
            reaching_out: HashSet::new(),
            image_names: HashMap::new(),
        }
    }

    pub(super) fn file_name(&self) -> String {
        format!("{}.mtl", self.stem)
    }

    /// The name of the entry for a material in one colour.
    pub(super) fn name(&mut self, number: usize, material: &Material, color: [f32; 3]) -> &str {
        let entry = *self.numbers.entry((number, color.map(f32::to_bits))).or_insert_with(|| {
            let name = material.name.as_deref().unwrap_or("displayColor");
            let is_first = self.taken.insert(name.to_owned());
            let name =
                if is_first { name.to_owned() } else { format!("{name}.{}", self.entries.len()) };
            self.entries.push((name, number, color));
            self.entries.len() - 1
        });
        &self.entries[entry].0
    }

    /// Writes the images, and then the library.
    pub(super) fn finish(mut self, materials: &Materials<'_>) -> Result<()> {
        let mut text = String::new();
        for (name, number, color) in std::mem::take(&mut self.entries) {
            _ = writeln!(text, "newmtl {name}");
            self.describe(number, color, materials, &mut text)?;
            text.push('\n');
        }
        let name = self.file_name();
        (self.add_file)(&name, text.as_bytes())
    }

    fn describe(
        &mut self,
        number: usize,
        color: [f32; 3],
        materials: &Materials<'_>,
        text: &mut String,
    ) -> Result<()> {
        let (material, images) = (materials.get(number), &materials.images);
        for (input, statement, map_statement) in STATEMENTS {
            let (slot, is_color) = (&material[input], statement.starts_with('K'));
            let value = if input == Input::Diffuse { color } else { slot.value };
            // Some readers multiply a map by the value and some replace it, so the value is 1.
            let factors = if slot.map.is_some() { 1.0..=1.0 } else { 0.0..=1.0 };
            let packed = if is_color { Packed::color() } else { Packed::data() };
            let packed = packed.with(0..3, slot.map.as_ref(), value, factors);
            let [r, g, b, _] = packed.factors;
            if matches!(input, Input::Diffuse | Input::Roughness | Input::Opacity)
                || Vec3::new(r, g, b) != Vec3::ZERO
            {
                _ = match is_color {
                    true => writeln!(text, "{statement} {r} {g} {b}"),
                    false => writeln!(text, "{statement} {r}"),
                };
            }
            if let Some(map) = &slot.map {
                let is_clamped = |it| matches!(it, TextureWrap::Clamp | TextureWrap::Black);
                let clamps = map.texture.wrap().into_iter().all(is_clamped);
                let options =
                    if clamps && self.reaching_out.contains(&number) { " -clamp on" } else { "" };
                _ = writeln!(
                    text,
                    "{map_statement}{options} {}",
                    self.image(packed.recipe, images)?
                );
            }
        }
        if let Some(map) = &material[Input::Normal].map {
            let Packed { recipe, factors: [strength, ..] } = Packed::normals(map);
            let options = if strength == 1.0 { String::new() } else { format!(" -bm {strength}") };
            _ = writeln!(text, "norm{options} {}", self.image(recipe, images)?);
        }
        // The exponent of Phong's highlight, for readers that know no roughness.
        let shininess = 1000.0 * (1.0 - clamp_unit(material[Input::Roughness].value[0])).powi(2);
        _ = writeln!(
            text,
            "Ns {}\nNi {}\nillum 2",
            round(shininess),
            if material.ior.is_finite() { material.ior } else { 1.5 }
        );
        Ok(())
    }

    /// The name of the file of an image. It has a checksum in it, so it replaces no other image.
    fn image(&mut self, recipe: Recipe, images: &Images<'_>) -> Result<&str> {
        let key = recipe.key(images, false);
        if !self.image_names.contains_key(&key) {
            let (image, mut checksum) = (key.encode(images)?, flate2::Crc::new());
            checksum.update(&image.bytes);
            let extension = image.format.extensions_str()[0];
            let name = format!("{}_{:08x}.{extension}", self.stem, checksum.sum());
            (self.add_file)(&name, &image.bytes)?;
            self.image_names.insert(key, name);
        }
        Ok(&self.image_names[&key])
    }
}

fn round(number: f32) -> f32 {
    (number * 1e4).round() / 1e4
}
