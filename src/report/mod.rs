//! Results as text and JSON.

pub mod assignment;
pub mod check;
pub mod compare;
pub mod cpe;
pub mod eval;
pub mod json;
mod leads;
mod losses;
pub mod profile;
pub mod run;
mod spreadsheet;
mod switching;
pub mod timing;
pub mod trace;
pub mod why;

/// What a report writes.
pub fn written(write: impl FnOnce(&mut dyn std::io::Write) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("a vector takes any bytes");
    String::from_utf8_lossy(&bytes).into_owned()
}
