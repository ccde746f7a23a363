use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::source::padded;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Align {
    Left,
    Right,
}

/// Text in columns that line up on a terminal, wide characters included.
pub struct Table {
    indent: usize,
    /// Columns past these are aligned left.
    aligns: Vec<Align>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(indent: usize, aligns: &[Align]) -> Self {
        Self {
            indent,
            aligns: aligns.to_vec(),
            rows: Vec::new(),
        }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<String>>) {
        self.rows.push(cells.into_iter().map(Into::into).collect());
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut widths = vec![0; self.rows.iter().map(Vec::len).max().unwrap_or(0)];
        for row in &self.rows {
            row.iter()
                .zip(&mut widths)
                .for_each(|(cell, width)| *width = cell.width().max(*width));
        }
        for row in &self.rows {
            let cells = row
                .iter()
                .zip(&widths)
                .enumerate()
                .map(|(column, (cell, &width))| match self.aligns.get(column) {
                    Some(Align::Right) => " ".repeat(width - cell.width()) + cell,
                    _ => padded(cell, width),
                });
            writeln!(
                f,
                "{:indent$}{}",
                "",
                cells.collect::<Vec<_>>().join("  ").trim_end(),
                indent = self.indent
            )?;
        }
        Ok(())
    }
}
