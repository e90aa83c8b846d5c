//! A level's picture, to trace a path over.

use crate::{
    error::{Error, Result},
    format::read_file,
};
use bevy::{
    asset::RenderAssetUsages,
    color::ColorToPacked,
    image::{CompressedImageFormats, Image, ImageSampler, ImageType},
    math::{DVec2, DVec3},
};
use bevy_egui::egui::{Color32, ColorImage, Context, TextureHandle, TextureOptions};
use std::path::Path;

pub const PICTURE_ENDINGS: [&str; 6] = [".png", ".jpg", ".jpeg", ".bmp", ".webp", ".tga"];
/// Every graphics card takes a texture this wide. A larger picture is shown coarser, at its true size.
const MOST_TEXELS: u32 = 4_096;

pub struct Backdrop {
    pub name: String,
    /// In pixels.
    pub size: DVec2,
    /// Where its middle is, in its plane.
    pub centre: DVec2,
    pub units_per_pixel: f64,
    /// Whether it lies on the XZ plane, to be seen from the top.
    pub is_ground: bool,
    pub opacity: f32,
    pixels: Option<ColorImage>,
    texture: Option<TextureHandle>,
}

pub fn is_picture(file: &Path) -> bool {
    let name = file.to_string_lossy().to_lowercase();
    PICTURE_ENDINGS.iter().any(|ending| name.ends_with(ending))
}

impl Backdrop {
    /// It is centred on the origin at one unit a pixel, as a sprite is.
    pub fn open(file: &Path) -> Result<Self> {
        let fault = |cause: &dyn std::fmt::Display| {
            Error::new(format!(
                "this picture cannot be shown ({cause}); save it as a PNG, which needs Bevy's `png` feature"
            ))
            .in_file(file.display().to_string())
        };
        let ending = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let (kind, formats, usage) =
            (ImageType::Extension(&ending), CompressedImageFormats::NONE, RenderAssetUsages::MAIN_WORLD);
        let image = Image::from_buffer(&read_file(file)?, kind, formats, true, ImageSampler::Default, usage)
            .map_err(|cause| fault(&cause))?;
        let step = image.size().max_element().div_ceil(MOST_TEXELS).max(1);
        let [columns, rows] = image.size().to_array().map(|side| side.div_ceil(step));
        let texel = |index: u32| {
            let color =
                image.get_color_at(index % columns * step, index / columns * step).map_err(|cause| fault(&cause))?;
            let [red, green, blue, alpha] = color.to_srgba().to_u8_array();
            Ok(Color32::from_rgba_unmultiplied(red, green, blue, alpha))
        };
        let texels = (0..columns * rows).map(texel).collect::<Result<_>>()?;
        Ok(Self {
            name: file.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            size: image.size().as_dvec2(),
            centre: DVec2::ZERO,
            units_per_pixel: 1.0,
            is_ground: false,
            opacity: 0.6,
            pixels: Some(ColorImage::new([columns as usize, rows as usize], texels)),
            texture: None,
        })
    }

    pub fn texture(&mut self, context: &Context) -> Option<&TextureHandle> {
        if let Some(pixels) = self.pixels.take() {
            self.texture = Some(context.load_texture(&self.name, pixels, TextureOptions::LINEAR));
        }
        self.texture.as_ref()
    }

    /// The place of the point that is these shares of the way across and down.
    pub fn place(&self, across: f64, down: f64) -> DVec3 {
        let flat = self.centre + DVec2::new(across - 0.5, 0.5 - down) * self.size * self.units_per_pixel;
        if self.is_ground { DVec3::new(flat.x, 0.0, -flat.y) } else { flat.extend(0.0) }
    }
}
