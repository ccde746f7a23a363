//! Results as text and JSON.

pub mod check;
pub mod compare;
pub mod eval;
pub mod json;
mod leads;
pub mod run;

pub mod timing;
pub mod why;
