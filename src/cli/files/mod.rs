//! Reads with a bound, and writes whole files or nothing.

mod atomic;
mod format;
mod input;
mod locale;
mod output;
mod saved;
mod stream;

pub use format::Format;
pub use input::{Disk, forget_inputs, read, read_bytes, rewritten, start_of, was_read};
pub use output::{Output, replace};
pub use saved::{create_folder, save_program};
pub use stream::{is_open_stream, is_standard_stream};

pub use crate::jobs::{folder_of, has_extension, shown};
