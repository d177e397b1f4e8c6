//! Runs a simulation of World reach up to the frame that is asked for, and keeps states along the way so that its
//! timeline can be played and scrubbed.

use std::ops::Range;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::nodes::prelude::*;

/// While a simulation is played, its state is kept once in this many frames, so that scrubbing back is quick.
const CHECKPOINT_FRAMES: u32 = 4;

/// Returns a simulation's state after `cx.frame` frames, going on from the latest earlier state in the cache.
///
/// `start` makes the first state, and `advance` runs a state through one frame. Frames are numbered from 0.
pub(crate) fn simulate<State: Memo + Clone + Serialize + DeserializeOwned>(
    cx: &Context<'_>,
    start: impl Fn() -> Result<State>,
    advance: impl Fn(&mut State, u32) -> Result<()>,
) -> Result<Arc<State>> {
    let label = |frame: u32| format!("frame {frame}");
    cx.once(MemoScope::Pinned, &label(cx.frame), || {
        let checkpoint =
            (0..cx.frame).rev().find_map(|frame| Some((frame, cx.kept::<State>(MemoScope::Pinned, &label(frame))?)));
        let (first_frame, mut state) = match checkpoint {
            Some((frame, state)) => (frame, State::clone(&state)),
            None => (0, start()?),
        };
        let is_playing = cx.frame < FRAMES;
        for frame in first_frame..cx.frame {
            if is_playing && frame % CHECKPOINT_FRAMES == 0 {
                cx.once(MemoScope::Pinned, &label(frame), || Ok(state.clone()))?;
            }
            cx.progress((frame - first_frame) as usize, (cx.frame - first_frame) as usize)?;
            advance(&mut state, frame)?;
        }
        Ok(state)
    })
}

/// Returns the time steps that belong to `frame`, when `total_steps` are spread evenly over all the frames.
pub(crate) fn steps_in(frame: u32, total_steps: u32) -> Range<u32> {
    let steps_before = |frame: u32| (u64::from(total_steps) * u64::from(frame) / u64::from(FRAMES)) as u32;
    steps_before(frame)..steps_before(frame + 1)
}
