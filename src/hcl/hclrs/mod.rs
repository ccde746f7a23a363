//! HCLRS, the language of another course. It parses to the same tree as the book's HCL, but its
//! values are unsigned, and each has a width of up to 128 bits or none.

mod mistake;
mod parser;
mod value;
mod widths;

pub(super) use parser::parse;
pub use value::{MOST_BITS, Value, infix, ones};
pub use widths::{Checked, Meaning, check};
