//! The file formats for terrain, and the extensions that pick them.

use std::path::Path;

use crate::{Error, Result};

/// A file format for terrain.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Png,
    R16,
    Raw,
    R32,
    Exr,
    Tiff,
    Asc,
    Hgt,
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

    pub fn is_read(self) -> bool {
        !self.is_mesh()
    }

    pub fn is_written(self) -> bool {
        !matches!(self, Self::Hgt | Self::ZippedHgt | Self::Jpeg)
    }

    /// Whether it holds heights as levels within a range.
    pub fn is_integer(self) -> bool {
        matches!(self, Self::Png | Self::R16 | Self::Raw)
    }

    pub fn holds_color(self) -> bool {
        matches!(self, Self::Png | Self::Tiff | Self::Exr)
    }

    pub fn extension(self) -> &'static str {
        Self::extensions(|format| format == self)[0]
    }

    pub fn extensions(is_wanted: impl Fn(Self) -> bool) -> Vec<&'static str> {
        EXTENSIONS.iter().filter(|(_, format)| is_wanted(*format)).map(|(extension, _)| *extension).collect()
    }

    pub fn named(extension: &str) -> Option<Self> {
        EXTENSIONS.iter().find(|(own, _)| own.eq_ignore_ascii_case(extension)).map(|(_, format)| *format)
    }

    pub fn to_read(path: &Path) -> Result<Self> {
        Self::of(path, "read", Self::is_read)
    }

    pub fn to_write(path: &Path) -> Result<Self> {
        Self::of(path, "written", Self::is_written)
    }

    fn of(path: &Path, used: &str, is_usable: fn(Self) -> bool) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        Self::named(&extension).filter(|&format| is_usable(format)).ok_or_else(|| {
            let cause = match &*extension {
                "" => "the name needs an extension to pick the format".to_owned(),
                other => format!("\".{other}\" is not a heightmap format that can be {used}"),
            };
            Error::file(path, format!("{cause}; use one of {}", Self::extensions(is_usable).join(", ")))
        })
    }
}
