//! Draws a plant from several elevations into one layer of the atlas, so that a single quad can stand in for it.

use glam::{FloatExt, Mat3, UVec2, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::openness::Openness;
use super::plant::Facet;

/// The texels along a side of a layer.
pub(super) const LAYER_TEXELS: u32 = 512;
/// The smallest picture is 4 texels wide at the last of these levels.
pub(super) const MIP_LEVELS: u32 = 6;
/// The left, top, width and height of each picture in the layer. They look from evenly spaced elevations,
/// the last from straight above. The first is the largest, because a walker sees it from close by.
pub(super) const PICTURES: [[u32; 4]; 4] =
    [[0, 0, 384, 512], [384, 0, 128, 256], [384, 256, 128, 128], [384, 384, 128, 128]];
/// The empty border of a picture, as a share of its size, which keeps its neighbours from bleeding into it.
const MARGIN: f32 = 0.02;

/// The smallest trapezoid that holds a picture of a plant. It is symmetric about the foot, and in units of the height.
#[repr(C)]
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Outline {
    pub bottom: f32,
    pub top: f32,
    pub bottom_half_width: f32,
    pub top_half_width: f32,
}

/// The texels of a layer. Every channel is multiplied by the coverage, so empty texels darken nothing when they
/// are filtered.
pub(super) type Texels = Vec<[u8; 4]>;

pub(super) struct Impostor {
    pub outlines: [Outline; PICTURES.len()],
    /// The square root of the albedo, which is darker inside the plant (rgb), and the coverage (a).
    pub color: Texels,
    /// The normal's parts to the right and upwards (rg), the distance in front of the plant's middle
    /// (b), all from -1 to 1, and the share of the sky that is seen (a).
    pub shape: Texels,
}

/// What a facet looks like from every side.
struct Shaded {
    color: [u8; 4],
    own_normal: Vec3,
    open_direction: Vec3,
    sky_share: f32,
}

impl Impostor {
    /// Draws the facets of a plant that is 1 high.
    pub fn of(facets: &[Facet], lowest_elevation_deg: f32) -> Self {
        let openness = Openness::of(facets);
        let shade = |facet: &Facet| {
            let (open_direction, sky_share) = openness.at(facet.centre());
            let open_direction = (open_direction + 1.2 * facet.in_clump).normalize_or(Vec3::Y);
            // The underside of a clump is shaded by leaves that are too close for the voxels to tell.
            let sky_share = sky_share * (1.0 + 0.6 * facet.in_clump.y);
            // The quick path has only the colour, so that holds part of the shade.
            let color = bytes((facet.albedo * 0.3.lerp(1.1, sky_share)).map(f32::sqrt).extend(1.0));
            Shaded { color, own_normal: facet.area_vector().normalize_or(Vec3::Y), open_direction, sky_share }
        };
        let shaded: Vec<_> = facets.iter().map(shade).collect();
        let [mut color, mut shape] = [(); 2].map(|()| vec![[0; 4]; LAYER_TEXELS.pow(2) as usize]);
        let outlines = std::array::from_fn(|picture| {
            let [left, top, width, height] = PICTURES[picture];
            let elevation_deg = lowest_elevation_deg.lerp(90.0, picture as f32 / (PICTURES.len() - 1) as f32);
            let to_view = Mat3::from_rotation_x(elevation_deg.to_radians());
            let triangles: Vec<_> = facets.iter().map(|facet| facet.corners.map(|corner| to_view * corner)).collect();
            let outline = Outline::around(triangles.as_flattened());
            let mut canvas = Canvas::new(UVec2::new(width, height), outline);
            for ((facet, shaded), triangle) in facets.iter().zip(&shaded).zip(triangles) {
                canvas.draw(triangle, facet.is_leaf, shaded, &to_view);
            }
            for (row, nearest) in canvas.nearest.chunks(width as usize).enumerate() {
                let first = ((top + row as u32) * LAYER_TEXELS + left) as usize;
                for ((color, shape), key) in color[first..].iter_mut().zip(&mut shape[first..]).zip(nearest) {
                    [*color, *shape] = canvas.paints[(key & PAINT_MASK) as usize];
                }
            }
            outline
        });
        Self { outlines, color, shape }
    }
}

impl Outline {
    /// Tries a range of slopes for the sides, and returns the outline of least area.
    fn around(points: &[Vec3]) -> Self {
        const BANDS: usize = 48;
        let (low, high) = points.iter().fold((0.0, 0.0), |(low, high), point| (point.y.min(low), point.y.max(high)));
        let (bottom, top) = (low - MARGIN * (high - low), high + MARGIN * (high - low));
        let mut half_widths = [0.0_f32; BANDS];
        let bands_per_unit = BANDS as f32 / (top - bottom);
        for point in points {
            let half_width = &mut half_widths[((point.y - bottom) * bands_per_unit) as usize];
            *half_width = half_width.max(point.x.abs() * (1.0 + 2.0 * MARGIN));
        }
        let widest = half_widths.into_iter().fold(0.0, f32::max);
        let with_widening = |tenths: i32| {
            let widening = 0.1 * tenths as f32 * widest;
            let needed =
                |band: usize| half_widths[band] - widening * (band + usize::from(tenths < 0)) as f32 / BANDS as f32;
            let bottom_half_width = (0..BANDS).map(needed).fold(0.0, f32::max);
            Self { bottom, top, bottom_half_width, top_half_width: bottom_half_width + widening }
        };
        let width = |outline: &Self| outline.bottom_half_width + outline.top_half_width;
        (-11..=4).map(with_widening).min_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or_default()
    }

    /// Returns half of the width that the picture's rectangle in the atlas stands for.
    pub fn half_width(&self) -> f32 {
        self.bottom_half_width.max(self.top_half_width)
    }
}

/// The low bits of a key in [`Canvas::nearest`] number a paint, and the high bits are its depth.
const PAINT_MASK: u32 = 0xffff;

/// One picture while it is drawn. Facets are so small that each has a single depth and a single paint.
struct Canvas {
    size: UVec2,
    /// Where the plant's foot is, in texels.
    foot: Vec2,
    texels_per_unit: Vec2,
    nearest: Vec<u32>,
    /// The colour and shape texels of each facet that was drawn. The first paint is the empty background.
    paints: Vec<[[u8; 4]; 2]>,
}

impl Canvas {
    fn new(size: UVec2, outline: Outline) -> Self {
        let texels_per_unit = size.as_vec2() / Vec2::new(2.0 * outline.half_width(), outline.bottom - outline.top);
        let foot = Vec2::new(outline.half_width(), -outline.top) * texels_per_unit;
        let nearest = vec![0; size.element_product() as usize];
        Self { size, foot, texels_per_unit, nearest, paints: vec![[[0; 4]; 2]] }
    }

    /// Draws a triangle whose x is to the right, y up, and z towards the viewer.
    fn draw(&mut self, triangle: [Vec3; 3], is_leaf: bool, shaded: &Shaded, to_view: &Mat3) {
        let own_normal = *to_view * shaded.own_normal;
        if !is_leaf && own_normal.z <= 0.0 {
            return;
        }
        let depth = (triangle[0].z + triangle[1].z + triangle[2].z) / 3.0 - 0.5 * to_view.y_axis.z;
        let key = ((0.5 + 0.1 * depth) * 65535.0) as u32 * (PAINT_MASK + 1) + self.paints.len() as u32;
        if !self.fill(triangle.map(|corner| self.foot + corner.xy() * self.texels_per_unit), key) {
            return;
        }
        // Foliage is lit mostly as the clump and the crown that it is part of, and only a little as single leaves.
        let own_share = if is_leaf { 0.3 } else { 0.9 };
        let normal = (*to_view * shaded.open_direction).lerp(own_normal * own_normal.z.signum(), own_share);
        let signed = normal.normalize_or(Vec3::Z).with_z(depth);
        self.paints.push([shaded.color, bytes((0.5 + 0.5 * signed).extend(shaded.sky_share))]);
    }

    /// Puts a key in the texels whose centres a triangle covers, unless they hold a nearer one. Returns whether there
    /// are any.
    fn fill(&mut self, [a, b, c]: [Vec2; 3], key: u32) -> bool {
        let first = (a.min(b).min(c) + 0.5).as_uvec2();
        let end = (a.max(b).max(c) + 0.5).as_uvec2().min(self.size);
        let winding = (b - a).perp_dot(c - a).signum();
        // Each lane is the distance inside one edge, times the edge's length.
        let (xs, ys) = (Vec4::new(a.x, b.x, c.x, a.x), Vec4::new(a.y, b.y, c.y, a.y));
        let per_column = (ys - Vec4::new(b.y, c.y, a.y, b.y)) * winding;
        let per_row = (Vec4::new(b.x, c.x, a.x, b.x) - xs) * winding;
        let mut row_start = per_column * (first.x as f32 + 0.5 - xs) + per_row * (first.y as f32 + 0.5 - ys);
        let mut covered = 0;
        for y in first.y..end.y {
            let mut inside = row_start;
            for nearest in &mut self.nearest[(y * self.size.x + first.x) as usize..][..(end.x - first.x) as usize] {
                let drawn = key * u32::from(inside.is_negative_bitmask() == 0);
                *nearest = drawn.max(*nearest);
                covered |= drawn;
                inside += per_column;
            }
            row_start += per_row;
        }
        covered != 0
    }
}

fn bytes(shares: Vec4) -> [u8; 4] {
    // Adding this rounds to an integer and leaves it in the low bits, several times as fast as a cast.
    const ROUNDER: f32 = 12_582_912.0;
    (shares.clamp(Vec4::ZERO, Vec4::ONE) * 255.0 + ROUNDER).to_array().map(|share| share.to_bits() as u8)
}

#[cfg(test)]
mod tests {
    use std::f32::consts::PI;

    use super::super::kind::PlantKind;
    use super::super::plant::{Bark, Plant};
    use super::*;
    use crate::render::mip_levels::with_mip_levels;

    /// Returns the rows of a picture at a mip level.
    fn rows(layer: &Texels, picture: usize, level: usize) -> Vec<Texels> {
        let side = LAYER_TEXELS as usize;
        let first: usize = (0..level).map(|finer| (side >> finer).pow(2)).sum();
        let levels = with_mip_levels(layer, side);
        let [left, top, width, height] = PICTURES[picture].map(|texels| texels as usize >> level);
        let rows = levels[first..].chunks(side >> level);
        rows.skip(top).take(height).map(|row| row[left..left + width].to_vec()).collect()
    }

    fn mean_of(texels: &[[u8; 4]], channel: usize) -> f32 {
        texels.iter().map(|texel| f32::from(texel[channel]) / 255.0).sum::<f32>() / texels.len() as f32
    }

    #[test]
    fn a_ball_covers_a_disc_from_every_elevation_and_its_normals_point_outwards() {
        let mut ball = Plant::new(0);
        let bark = Bark { albedo: Vec3::splat(0.2), mark_albedo: Vec3::ZERO, mark_share: 0.0 };
        ball.add_limb([48, 64], bark, |along| (Vec3::Y * (1.0 - (PI * along).cos()), (PI * along).sin()));
        let impostor = Impostor::of(&ball.into_unit_height(), 0.0);
        for (picture, outline) in impostor.outlines.iter().enumerate() {
            let rectangle = 2.0 * outline.half_width() * (outline.top - outline.bottom);
            let area = mean_of(&rows(&impostor.color, picture, 0).concat(), 3) * rectangle;
            assert!((area / (PI / 4.0) - 1.0).abs() < 0.01, "{picture}: {area}");
        }
        // Over half of a disc of radius 1, the mean distance from the straight edge is 4 / 3π.
        let [color, shape] = [&impostor.color, &impostor.shape]
            .map(|layer| rows(layer, 0, 0).iter().flat_map(|row| &row[row.len() / 2..]).copied().collect::<Texels>());
        let rightwards = 2.0 * mean_of(&shape, 0) / mean_of(&color, 3) - 1.0;
        assert!((rightwards - 4.0 / (3.0 * PI)).abs() < 0.03, "{rightwards}");
    }

    #[test]
    fn mip_levels_keep_the_coverage_and_the_colour() {
        let impostor = Impostor::of(&PlantKind::Birch.grow(0), 0.0);
        for picture in 0..PICTURES.len() {
            let [finest, coarsest] = [0, MIP_LEVELS - 1].map(|level| {
                let texels = rows(&impostor.color, picture, level as usize).concat();
                Vec2::new(mean_of(&texels, 3), mean_of(&texels, 1) / mean_of(&texels, 3))
            });
            assert!(finest.x > 0.15 && finest.abs_diff_eq(coarsest, 0.01), "{picture}: {finest} {coarsest}");
        }
    }

    #[test]
    fn species_have_their_own_silhouettes() {
        // These are the height of the silhouette's centroid, and its area.
        let [spruce, pine, oak, palm, saguaro, shrub] =
            [PlantKind::Spruce, PlantKind::Pine, PlantKind::Oak, PlantKind::Palm, PlantKind::Saguaro, PlantKind::Shrub]
                .map(|kind| {
                    let impostor = Impostor::of(&kind.grow(0), 0.0);
                    let widths: Vec<_> = rows(&impostor.color, 0, 0).iter().rev().map(|row| mean_of(row, 3)).collect();
                    let (count, sum) = (widths.len() as f32, widths.iter().sum::<f32>());
                    let moment: f32 = widths.iter().enumerate().map(|(row, width)| row as f32 * width).sum();
                    (moment / sum / count, sum / count * 2.0 * impostor.outlines[0].half_width())
                });
        // A triangle's centroid is a third of the way up. A crown on a bare trunk has its centroid high.
        assert!((0.33..0.46).contains(&spruce.0) && pine.0 > 0.6 && palm.0 > 0.65, "{spruce:?} {pine:?} {palm:?}");
        assert!(shrub.1 > oak.1 && oak.1 > 1.5 * spruce.1 && spruce.1 > saguaro.1, "{shrub:?} {oak:?} {saguaro:?}");
    }
}
