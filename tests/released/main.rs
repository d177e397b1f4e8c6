//! Holds the library to what each release gave its users. These tests need no GPU and no other program, so they also
//! run under an emulator.

#![allow(clippy::unwrap_used, reason = "in a test, a panic is the report")]

mod public_api;
mod terrain;
