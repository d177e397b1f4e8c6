//! Decodes and paints the small pictures in the interface.
//!
//! egui-wgpu destroys the textures that a frame has freed before it submits that frame's commands, and wgpu panics if
//! those use one. So every texture that is made or painted here is kept until the next frame.

use std::sync::Arc;

use eframe::egui::{self, Color32, ColorImage, Rect, TextureHandle};

/// A snapshot's picture comes from a graph file, which could claim any size for it.
const MAX_SIDE_PX: u32 = 1024;

/// The textures that must not be freed yet, each with the time of the frame that used it.
#[derive(Clone, Default)]
struct InUse(Vec<(f64, TextureHandle)>);

/// Lets go of the textures that earlier frames used. Call it at the start of every frame.
pub fn begin_frame(ctx: &egui::Context) {
    let now_s = ctx.input(|input| input.time);
    ctx.data_mut(|data| data.get_temp_mut_or_default::<InUse>(egui::Id::NULL).0.retain(|(time_s, _)| *time_s == now_s));
}

fn keep_for_this_frame(ctx: &egui::Context, texture: &TextureHandle) {
    let entry = (ctx.input(|input| input.time), texture.clone());
    ctx.data_mut(|data| data.get_temp_mut_or_default::<InUse>(egui::Id::NULL).0.push(entry));
}

/// Makes a texture. Call it only on the interface's thread, during a frame.
pub fn load(ctx: &egui::Context, image: Arc<ColorImage>) -> TextureHandle {
    let texture = ctx.load_texture("picture", image, egui::TextureOptions::LINEAR);
    keep_for_this_frame(ctx, &texture);
    texture
}

/// Paints a texture in the middle of `rect`, as large as fits.
pub fn paint_fitted(ui: &egui::Ui, texture: &TextureHandle, rect: Rect, tint: Color32) {
    keep_for_this_frame(ui.ctx(), texture);
    let size = texture.size_vec2() * (rect.size() / texture.size_vec2()).min_elem();
    let image = egui::Image::new((texture.id(), size)).tint(tint).rounding(3.0);
    image.paint_at(ui, Rect::from_center_size(rect.center(), size));
}

/// Returns a JPEG as a texture, or `None` if it is damaged. It calls `jpeg` and decodes only once for each `id`.
pub fn from_jpeg(ctx: &egui::Context, id: egui::Id, jpeg: impl FnOnce() -> Vec<u8>) -> Option<TextureHandle> {
    if let Some(cached) = ctx.data(|data| data.get_temp::<Option<TextureHandle>>(id)) {
        return cached;
    }
    let mut reader = image::ImageReader::with_format(std::io::Cursor::new(jpeg()), image::ImageFormat::Jpeg);
    let mut limits = image::Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIDE_PX), Some(MAX_SIDE_PX));
    reader.limits(limits);
    let texture = reader.decode().ok().map(|picture| {
        let image = ColorImage::from_rgb([picture.width() as usize, picture.height() as usize], &picture.into_rgb8());
        load(ctx, Arc::new(image))
    });
    ctx.data_mut(|data| data.insert_temp(id, texture.clone()));
    texture
}
