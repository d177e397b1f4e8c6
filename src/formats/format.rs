//! The file formats for terrain, and the extensions that pick them.

use std::path::Path;

use crate::{Error, Result};

/// A file format for terrain.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Png,
    /// 16-bit grey levels with no header.
    R16,
    /// The same as `R16`, under the extension that Unity expects.
    Raw,
    /// 32-bit floats with no header.
    R32,
    Exr,
    Tiff,
    /// ESRI's ASCII grid.
    Asc,
    /// An elevation tile from the Shuttle Radar Topography Mission (SRTM).
    Hgt,
    /// A zip that holds one such tile.
    ZippedHgt,
    Jpeg,
    Glb,
    Obj,
    Stl,
}

/// A format's first extension is the one that it is written with.
const EXTENSIONS: [(&str, Format); 15] = [
    ("png", Format::Png),
    ("r16", Format::R16),
    ("raw", Format::Raw),
    ("r32", Format::R32),
    ("exr", Format::Exr),
    ("tif", Format::Tiff),
    ("tiff", Format::Tiff),
    ("asc", Format::Asc),
    ("hgt", Format::Hgt),
    ("zip", Format::ZippedHgt),
    ("jpg", Format::Jpeg),
    ("jpeg", Format::Jpeg),
    ("glb", Format::Glb),
    ("obj", Format::Obj),
    ("stl", Format::Stl),
];

impl Format {
    pub fn is_mesh(self) -> bool {
        matches!(self, Self::Glb | Self::Obj | Self::Stl)
    }

    /// Returns whether the format can be imported.
    pub fn is_read(self) -> bool {
        !self.is_mesh()
    }

    /// Returns whether the format can be exported.
    pub fn is_written(self) -> bool {
        !matches!(self, Self::Hgt | Self::ZippedHgt | Self::Jpeg)
    }

    /// Returns whether the format stores heights as 16-bit grey levels within a range.
    pub fn is_integer(self) -> bool {
        matches!(self, Self::Png | Self::R16 | Self::Raw)
    }

    /// Returns whether we can write several channels in this format.
    pub fn holds_color(self) -> bool {
        matches!(self, Self::Png | Self::Tiff | Self::Exr)
    }

    /// Returns the extension that the format is written with.
    pub fn extension(self) -> &'static str {
        Self::extensions(|format| format == self)[0]
    }

    /// Returns every extension of the formats that `is_wanted` accepts.
    pub fn extensions(is_wanted: impl Fn(Self) -> bool) -> Vec<&'static str> {
        EXTENSIONS.iter().filter(|(_, format)| is_wanted(*format)).map(|(extension, _)| *extension).collect()
    }

    /// Returns the format that has this extension, in upper or lower case.
    pub fn named(extension: &str) -> Option<Self> {
        EXTENSIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(extension)).map(|(_, format)| *format)
    }

    /// Returns the format that `path`'s extension picks, or an error if it cannot be imported.
    pub fn to_read(path: &Path) -> Result<Self> {
        Self::of(path, "read", Self::is_read)
    }

    /// Returns the format that `path`'s extension picks, or an error if it cannot be exported.
    pub fn to_write(path: &Path) -> Result<Self> {
        Self::of(path, "written", Self::is_written)
    }

    fn of(path: &Path, participle: &str, is_usable: fn(Self) -> bool) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        Self::named(&extension).filter(|&format| is_usable(format)).ok_or_else(|| {
            let cause = match &*extension {
                "" => "the name needs an extension to pick the format".to_owned(),
                other => format!("\".{other}\" is not a heightmap format that can be {participle}"),
            };
            Error::file(path, format!("{cause}; use one of {}", Self::extensions(is_usable).join(", ")))
        })
    }
}
