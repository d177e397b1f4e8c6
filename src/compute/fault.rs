//! The ways in which a GPU fails, and what to do next.

use std::fmt::{self, Display};

use crate::Error;

/// After this many faults in a row, another device would only fail too.
const MAX_FAULTS: u32 = 4;

/// Why a device cannot be used any more.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Fault {
    /// The driver was reset or updated, or the GPU was unplugged.
    DeviceLost,
    OutOfMemory,
    /// wgpu or the driver rejected a command, for this reason.
    Rejected(String),
}

impl Fault {
    /// Classifies a message of wgpu's. Its panics carry nothing but text, so the words are all that there is to go by.
    pub fn from_message(message: &str) -> Self {
        let lower_case = message.to_lowercase();
        if lower_case.contains("not enough memory") || lower_case.contains("out of memory") {
            Self::OutOfMemory
        } else if lower_case.contains("device is lost") {
            Self::DeviceLost
        } else {
            Self::Rejected(message.split_whitespace().collect::<Vec<_>>().join(" "))
        }
    }

    pub fn to_error(&self) -> Error {
        Error::Gpu(self.to_string())
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DeviceLost => f.write_str("the device was lost"),
            Self::OutOfMemory => f.write_str("the device ran out of video memory"),
            Self::Rejected(reason) => write!(f, "the device rejected a command ({reason})"),
        }
    }
}

/// The faults that a picture or an editor has met in a row. Each one makes the next device's job lighter.
#[derive(Debug, Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct FaultHistory {
    count: u32,
    /// The next device is only to draw, which leaves it the memory that cached planes would take.
    pub computes_on_cpu: bool,
    /// Even drawing alone has run out of memory, so it must be done in less detail.
    pub lowers_quality: bool,
}

impl FaultHistory {
    /// Counts `fault`. Returns a sentence that tells the user what happens next, or an error if it is time to give up.
    pub fn record(&mut self, fault: &Fault) -> crate::Result<String> {
        self.count += 1;
        if self.count > MAX_FAULTS {
            return Err(Error::Gpu(format!(
                "{fault}, and {MAX_FAULTS} new devices have failed in a row; close other programs that use the GPU, or \
                 run `orogeny doctor`"
            )));
        }
        self.lowers_quality |= self.computes_on_cpu && *fault == Fault::OutOfMemory;
        // One lost device is usually an accident, such as a laptop waking. Anything else would happen again.
        self.computes_on_cpu |= self.count > 1 || *fault != Fault::DeviceLost;
        let changes = match (self.computes_on_cpu, self.lowers_quality) {
            (false, _) => "",
            (true, false) => ", and computes on the CPU",
            (true, true) => " at low quality, and computes on the CPU",
        };
        Ok(format!("GPU: {fault}. Orogeny carries on with a new device{changes}"))
    }

    /// Notes that the last device worked for a good while, so that the next fault does not count as one in a row.
    #[cfg(feature = "editor")]
    pub fn end_streak(&mut self) {
        self.count = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::{Fault, FaultHistory};

    #[test]
    fn each_fault_lightens_the_load_until_there_is_nothing_left_to_try() {
        let mut history = FaultHistory::default();
        let steps = [Fault::DeviceLost, Fault::DeviceLost, Fault::OutOfMemory, Fault::OutOfMemory].map(|fault| {
            history.record(&fault).unwrap();
            (history.computes_on_cpu, history.lowers_quality)
        });
        assert_eq!(steps, [(false, false), (true, false), (true, true), (true, true)]);
        assert!(history.record(&Fault::DeviceLost).unwrap_err().to_string().contains("orogeny doctor"));
    }
}
