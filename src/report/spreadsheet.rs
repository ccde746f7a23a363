//! CSV in which a student's text stays text.

use std::io::{self, Write};

/// A spreadsheet runs a cell that starts like a formula. In many countries a cell starts after each
/// semicolon too, whatever the quotes, so a `'` goes before a formula there as well.
fn as_text(cell: &str) -> String {
    let mut text = String::new();
    let mut may_start_a_cell = true;
    for character in cell.chars() {
        if may_start_a_cell && "=+-@\t\r".contains(character) {
            text.push('\'');
        }
        text.push(character);
        may_start_a_cell =
            ";\t\r\n".contains(character) || may_start_a_cell && " \"".contains(character);
    }
    text
}

pub fn write(out: &mut dyn Write, rows: impl IntoIterator<Item = Vec<String>>) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer.write_record(row.iter().map(|cell| as_text(cell)))?;
    }
    out.write_all(&writer.into_inner().map_err(|failed| failed.into_error())?)
}

#[test]
fn no_formula_starts_a_cell_whatever_the_separator() {
    let cells = ["=1+1", "a;=1+1;.hcl", "a; @b", "a-b; c", "12.5"].map(as_text);
    assert_eq!(cells, ["'=1+1", "a;'=1+1;.hcl", "a; '@b", "a-b; c", "12.5"]);
}
