//! Notes and frames, which put text on the canvas and change no result. A *frame*, here, is a titled box around nodes.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Note {
    pub text: String,
    /// The top left corner on the canvas.
    pub at: [f32; 2],
    /// A note with a size is a frame: its text is a title, and it moves the nodes inside it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size: Option<[f32; 2]>,
    /// The group that it lies in, if it is not at the top level.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
}

#[cfg(feature = "editor")]
impl Note {
    /// The width on the canvas of a note that is not a frame.
    pub const WIDTH: f32 = 190.0;
}

/// Returns the RON options for groups and notes, in which an optional value is written without `Some`.
pub(super) fn ron_with_implicit_some() -> ron::Options {
    ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
}
