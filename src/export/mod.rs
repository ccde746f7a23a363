//! Other tools' formats, one to a file.

#[cfg(not(target_family = "wasm"))]
pub mod autograder;
pub mod circuit;
pub mod playground;
pub mod waves;
