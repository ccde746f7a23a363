//! The commands that show a run.

mod browser;
mod command;
mod page;
mod sheet;
mod signals;
mod watched;
mod window;

pub use command::Command;
pub use page::open_page;
pub use signals::ViewFlags;
pub use window::{Size, Window};
