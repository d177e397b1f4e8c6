//! The appearance of a layer that has a user's own texture files.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use glam::{Vec2, Vec3};

use super::canvas::{Canvas, sky_seen};
use super::dice::Dice;
use super::map::Map;
use super::picture::{Levels, Picture};
use super::recent::Recent;
use super::{Appearance, Texture, Textures, recipes};
use crate::formats::FileStamp;
use crate::node::{Layer, MAX_LAYERS, Material, TextureFiles};

/// The roughness of a material that has no roughness file.
const PLAIN_ROUGHNESS: f32 = 0.85;
/// A height file has no unit. From black to white is taken to be this many texels, which is 4% of its width.
const HEIGHT_RANGE_TEXELS: f32 = 20.0;
/// No albedo is less than this, so that a channel that is black throughout still has a mean for a tint to move.
const LEAST_ALBEDO: f32 = 1e-4;
/// A normal that lies flatter than this, or points into the ground, is taken to be this upright.
const LEAST_NORMAL_Z: f32 = 0.05;

type AppearanceKey = (Material, TextureFiles, [Option<FileStamp>; 4], f64);
type PictureKey = (PathBuf, Option<FileStamp>, Levels);

/// Each of these takes 4 MiB.
static APPEARANCES: Recent<AppearanceKey, Appearance, { MAX_LAYERS + 8 }> = Recent::new();
/// Each of these takes 3 MiB. They spare us decoding again while a user drags a layer's size.
static PICTURES: Recent<PictureKey, Result<Arc<Picture>, String>, 12> = Recent::new();

/// Returns how the layer looks without its tint. It is made anew whenever one of its files changes.
pub(super) fn appearance(layer: &Layer) -> Appearance {
    let TextureFiles { albedo, normal, roughness, height } = &layer.files;
    let stamps = [albedo, normal, roughness, height].map(|path| path.as_deref().and_then(FileStamp::of));
    APPEARANCES.get((layer.material, layer.files.clone(), stamps, layer.texture_size_m), || load(layer))
}

fn load(layer: &Layer) -> Appearance {
    let mut problems = Vec::new();
    let mut read = |path: &Option<PathBuf>, levels| {
        cached_picture(path.as_deref()?, levels).map_err(|problem| problems.push(problem)).ok()
    };
    let pictures = Pictures {
        albedo: read(&layer.files.albedo, Levels::Srgb),
        normal: read(&layer.files.normal, Levels::Plain),
        roughness: read(&layer.files.roughness, Levels::Plain),
        height: read(&layer.files.height, Levels::Plain),
    };
    let mut albedo = layer.material.mean_albedo();
    let textures = match pictures.repeats_across() {
        _ if layer.files.albedo.is_some() && pictures.albedo.is_none() => Arc::clone(&PLAIN),
        None => Textures::built_in(layer.material),
        Some(repeats) => {
            let canvas = pictures.canvas();
            let close = pictures.texture(&canvas, layer.texture_size_m as f32 * repeats as f32);
            if pictures.albedo.is_some() {
                albedo = canvas.mean_albedo();
                Arc::new(Textures::new(close, MOTTLING.clone()))
            } else {
                let built_in = Textures::built_in(layer.material);
                Arc::new(Textures::new(pictures.fill_in(close, &built_in.close), built_in.wide.clone()))
            }
        }
    };
    Appearance { textures, albedo, problems }
}

fn cached_picture(path: &Path, levels: Levels) -> Result<Arc<Picture>, String> {
    let read = || Picture::read(path, levels).map(Arc::new).map_err(|error| error.to_string());
    PICTURES.get((path.to_owned(), FileStamp::of(path), levels), read)
}

static MOTTLING: LazyLock<Texture> = LazyLock::new(|| recipes::mottling(&mut Dice::new(0)));

/// The textures of a layer whose albedo cannot be read, which are the same everywhere.
static PLAIN: LazyLock<Arc<Textures>> = LazyLock::new(|| {
    let plain = Canvas::flat(Vec3::ONE.extend(PLAIN_ROUGHNESS)).finish(MOTTLING.size_m, 0.0, 0.0);
    Arc::new(Textures::new(plain.clone(), plain))
});

/// Those of a layer's files that could be read.
struct Pictures {
    albedo: Option<Arc<Picture>>,
    normal: Option<Arc<Picture>>,
    roughness: Option<Arc<Picture>>,
    height: Option<Arc<Picture>>,
}

impl Pictures {
    /// Returns how many copies of the first picture lie side by side in a texture, if there is a picture.
    fn repeats_across(&self) -> Option<usize> {
        let all = [&self.albedo, &self.normal, &self.roughness, &self.height];
        all.into_iter().flatten().next().map(|picture| picture.repeats_across)
    }

    fn canvas(&self) -> Canvas {
        let texel = |picture: &Option<Arc<Picture>>, i: usize, plain: f32| {
            picture.as_ref().map_or(Vec3::splat(plain), |picture| picture.texels[i])
        };
        let albedo = |i| texel(&self.albedo, i, 1.0).max(Vec3::splat(LEAST_ALBEDO));
        let range = HEIGHT_RANGE_TEXELS / self.height.as_ref().map_or(1, |picture| picture.repeats_across) as f32;
        // Green is read because that is where glTF's packed maps keep the roughness.
        Canvas {
            paint: Map::from_fn(|i| albedo(i).extend(texel(&self.roughness, i, PLAIN_ROUGHNESS).y)),
            height: Map::from_fn(|i| texel(&self.height, i, 0.0).y * range),
        }
    }

    fn texture(&self, canvas: &Canvas, size_m: f32) -> Texture {
        let slope = |i| match &self.normal {
            Some(picture) => {
                // OpenGL's green points up the picture, so a green normal belongs to ground that rises down the rows.
                let normal = picture.texels[i] * 2.0 - 1.0;
                Vec2::new(-normal.x, normal.y) / normal.z.max(LEAST_NORMAL_Z)
            }
            None => canvas.height.slope(i),
        };
        canvas.encode(size_m, slope, &sky_seen(&canvas.height))
    }

    /// Returns `own` with the albedo of `built_in`, and whatever else of it no picture gives.
    fn fill_in(&self, mut own: Texture, built_in: &Texture) -> Texture {
        let (no_height, no_roughness) = (self.height.is_none(), self.roughness.is_none());
        let no_slope = no_height && self.normal.is_none();
        let copy = |to: &mut [[u8; 4]], from: &[[u8; 4]], wanted: [bool; 4]| {
            for (to, from) in to.iter_mut().zip(from) {
                *to = [0, 1, 2, 3].map(|channel| if wanted[channel] { from[channel] } else { to[channel] });
            }
        };
        copy(&mut own.albedo_and_height, &built_in.albedo_and_height, [true, true, true, no_height]);
        copy(
            &mut own.slope_and_roughness,
            &built_in.slope_and_roughness,
            [no_slope, no_slope, no_roughness, no_height],
        );
        own
    }
}
