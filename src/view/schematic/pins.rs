//! Where wires may leave and enter each kind of part, and where they would rather.

use super::floor_plan;
use super::geometry::{Point, Rect};
use super::model::{Part, Shape};
use super::router::Pin;

const UP: Point = (0, -1);
const DOWN: Point = (0, 1);
const LEFT: Point = (-1, 0);
const RIGHT: Point = (1, 0);

/// Values leave upwards where they can. A register's always do.
pub fn outlets(part: &Part, cell: Option<usize>) -> Vec<Pin> {
    let (left, right) = part.span(cell);
    let sides = match part.shape {
        Shape::Bar(_) => vec![(UP, 0)],
        Shape::Control => vec![(UP, 8), (DOWN, 8), (LEFT, 0), (RIGHT, 0)],
        Shape::Logic | Shape::Table(_) => vec![(UP, 0), (DOWN, 40), (LEFT, 9), (RIGHT, 9)],
        Shape::Unit | Shape::Register(_) | Shape::Caption => {
            let mut sides = vec![(UP, 0)];
            if left == part.rect.left {
                sides.push((LEFT, 4));
            }
            if right == part.rect.right {
                sides.push((RIGHT, 4));
            }
            sides
        }
    };
    let top = part.rect.top;
    let bottom = top + part.height().min(Part::CELL_HEIGHT);
    pins(
        Rect {
            left,
            top,
            right,
            bottom,
        },
        &sides,
    )
}

pub fn inlets(part: &Part, cell: Option<usize>) -> Vec<Pin> {
    let (left, right) = part.span(cell);
    let sides: &[(Point, u32)] = match part.shape {
        _ if cell.is_some() => &[(DOWN, 0)],
        Shape::Bar(_) => &[(LEFT, 0)],
        Shape::Control => &[(UP, 6), (DOWN, 6), (LEFT, 0), (RIGHT, 12)],
        Shape::Logic if floor_plan::is_fed_from_below(&part.title) => {
            &[(UP, 300), (DOWN, 0), (LEFT, 30), (RIGHT, 30)]
        }
        Shape::Logic | Shape::Table(_) => &[(UP, 30), (DOWN, 0), (LEFT, 7), (RIGHT, 7)],
        Shape::Unit | Shape::Register(_) | Shape::Caption => &[(DOWN, 0), (LEFT, 3), (RIGHT, 3)],
    };
    let mut pins = pins(
        Rect {
            left,
            right,
            ..part.rect
        },
        sides,
    );
    // A wide part takes a wire wherever it comes, with a step between arrowheads.
    if right - left >= 18 && cell.is_none() {
        for pin in pins.iter_mut().filter(|pin| pin.outward == DOWN) {
            let is_odd = (pin.at.0 - left) % 2 == 1;
            pin.cost = pin.cost / 6 + if is_odd { 6 } else { 0 };
        }
    }
    pins
}

/// The pins of some sides, each side given by its way out and its cost. Those near the middle of a
/// side are cheapest.
fn pins(
    Rect {
        left,
        top,
        right,
        bottom,
    }: Rect,
    sides: &[(Point, u32)],
) -> Vec<Pin> {
    let off_centre = |at: i32, from: i32, to: i32| (2 * at - from - to).unsigned_abs() / 2;
    let mut pins = Vec::new();
    for &(outward, cost) in sides {
        if outward == UP || outward == DOWN {
            let y = if outward == UP { top } else { bottom };
            for x in left + 1..right {
                pins.push(Pin {
                    at: (x, y),
                    outward,
                    cost: cost + off_centre(x, left, right),
                });
            }
        } else {
            let x = if outward == LEFT { left } else { right };
            for y in top + 1..bottom {
                pins.push(Pin {
                    at: (x, y),
                    outward,
                    cost: cost + off_centre(y, top, bottom),
                });
            }
        }
    }
    pins
}
