//! A build, which writes every product on every tile within a memory budget, and can be resumed.

mod definition;
mod file_writer;
mod import_json;
mod remarks;
mod run;

pub(crate) use definition::{Build, BuildScope};
