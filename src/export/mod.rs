//! Other tools' formats, one to a file.

pub mod circuit;
pub mod waves;
