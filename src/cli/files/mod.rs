//! Reads with a bound, and writes whole files or nothing.

mod atomic;
mod format;
mod input;
mod locale;
mod names;
mod output;
mod saved;
mod stream;

pub use format::Format;
pub use input::{forget_inputs, read, start_of, was_read};
pub use names::{folder_of, has_extension, is_standard_stream, shown};
pub use output::{Output, replace};
pub use saved::{create_folder, save_program};
pub use stream::is_open_stream;
