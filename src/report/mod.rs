//! Results as text and JSON.

pub mod check;
pub mod compare;
pub mod cpe;
pub mod eval;
pub mod json;
mod leads;
mod losses;
pub mod profile;
pub mod run;
mod switching;
pub mod timing;
pub mod trace;
pub mod why;
