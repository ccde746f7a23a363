//! How wide parts and their cells are.

use rustc_hash::FxHashMap;

use crate::datapath::{Design, SignalId, ValueKind};
use crate::isa::NO_REGISTER;
use crate::view::schematic::floor_plan;
use crate::view::schematic::model::{Cell, Part, Shape};

/// An even number of steps that a label fits in, by the widths of Helvetica's letters.
fn text_width(text: &str) -> i32 {
    let tenths = |letter: char| match letter {
        'm' | 'w' | 'M' | 'W' => 102,
        'i' | 'j' | 'l' | 'f' | 't' | 'r' | 'I' | ' ' => 33,
        'A'..='Z' => 83,
        _ => 66,
    };
    (text.chars().map(tenths).sum::<i32>() + 165) / 120 * 2
}

pub fn cell_width(design: &Design, shape: Shape, cell: &Cell) -> i32 {
    let for_label = text_width(&cell.label);
    if shape == Shape::Control {
        return (for_label + 3).max(13);
    }
    let signal = &design.signals[cell.signal];
    let for_value = match signal.kind {
        _ if shape == Shape::Logic && floor_plan::is_wide(&signal.name) => 20,
        ValueKind::Flags => 14,
        ValueKind::Word | ValueKind::Address if design.netlist.width(signal.node) > 16 => 12,
        ValueKind::Icode | ValueKind::AluFunction => 10,
        _ if shape == Shape::Logic && has_short_constants(design) => 8,
        ValueKind::Bool => 8,
        _ => 10,
    };
    for_value.max(for_label)
}

/// Puts the cells that have a centre there and the others to their right, and the part round them.
pub fn lay_out_cells(design: &Design, part: &mut Part, centres: &FxHashMap<SignalId, i32>) {
    let shape = part.shape;
    let planned_right =
        |cell: &Cell| Some(centres.get(&cell.signal)? + cell_width(design, shape, cell) / 2);
    let mut right = part
        .cells
        .iter()
        .filter_map(planned_right)
        .max()
        .unwrap_or(0);
    for cell in &mut part.cells {
        let width = cell_width(design, shape, cell);
        cell.left = match centres.get(&cell.signal) {
            Some(centre) => centre - width / 2,
            None => right,
        };
        cell.right = cell.left + width;
        right = right.max(cell.right);
    }
    let for_title = if shape == Shape::Logic {
        0
    } else {
        text_width(&part.title)
    };
    part.rect.left = part.cells.iter().map(|cell| cell.left).min().unwrap_or(0);
    part.rect.right = right;
    widen(part, for_title);
}

/// Makes a part at least this wide. A single cell fills its part.
pub fn widen(part: &mut Part, width: i32) {
    part.rect.right = part.rect.right.max(part.rect.left + width);
    if let [only] = &mut part.cells[..] {
        only.right = part.rect.right;
    }
}

/// As the book's `RNONE` is, and HCLRS's `REG_NONE` is not.
fn has_short_constants(design: &Design) -> bool {
    let name = design.constant_name(ValueKind::Register, NO_REGISTER.into());
    name.is_none_or(|name| name.len() < "REG_NONE".len())
}
