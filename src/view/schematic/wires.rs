//! Routes a schematic's links, and closes up the room that they leave.

use std::collections::BTreeSet;
use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::model::{End, Link, Part, Point, Rect, Schematic, Shape};
use super::router::{Net, Pin, Router};

pub(super) fn route(schematic: &mut Schematic) {
    route_shown(schematic);
    close_up(schematic);
    schematic.junctions = junctions(schematic);
    route_hidden(schematic);
    for link in &mut schematic.links {
        link.points = corners(&link.points);
    }
}

fn router(schematic: &Schematic, margin: i32) -> Router {
    Router::new(
        schematic.bounds().grown(margin),
        &Vec::from_iter(schematic.parts.iter().map(|part| part.rect)),
    )
}

/// The shown or the hidden links, shortest first, in groups with the same `key`.
fn grouped<Key: Hash + Eq>(schematic: &Schematic, is_hidden: bool, key: fn(&Link) -> Key) -> Vec<Vec<usize>> {
    let Schematic { parts, links, .. } = schematic;
    let length = |&at: &usize| {
        let (from, to) = (links[at].from, links[at].to);
        let (a, b) = (&parts[from.part], &parts[to.part]);
        2 * (a.middle(from.cell) - b.middle(to.cell)).abs() + (a.rect.top - b.rect.top).abs()
    };
    let mut layer: Vec<usize> = (0..links.len()).filter(|&at| links[at].is_hidden == is_hidden).collect();
    layer.sort_by_key(length);
    let mut groups: IndexMap<Key, Vec<usize>> = IndexMap::new();
    layer.into_iter().for_each(|at| groups.entry(key(&links[at])).or_default().push(at));
    groups.into_values().collect()
}

/// These links must have one source.
fn net(Schematic { parts, links, .. }: &Schematic, members: &[usize]) -> Net {
    Net {
        source: outlets(parts, links[members[0]].from),
        sinks: members.iter().map(|&at| inlets(parts, links[at].to)).collect(),
    }
}

fn route_shown(schematic: &mut Schematic) {
    let groups = grouped(schematic, false, |link| link.source);
    let nets: Vec<Net> = groups.iter().map(|members| net(schematic, members)).collect();
    let trees = router(schematic, 10 + schematic.links.len() as i32 / 16).negotiate(&nets);
    for (&at, path) in groups.iter().flatten().zip(trees.into_iter().flatten()) {
        schematic.links[at].points = path;
    }
}

/// Hidden links are seen for one block at a time, half a step off the grid. So they need only keep
/// off the others to that block, and may cross a pipeline register between its fields.
fn route_hidden(schematic: &mut Schematic) {
    let mut router = router(schematic, 1);
    for bar in schematic.parts.iter().filter(|part| matches!(part.shape, Shape::Bar(_))) {
        let is_clear = |x: i32| {
            x >= bar.rect.left + Part::HEAD_WIDTH
                && bar.cells.iter().all(|cell| x < cell.left || x >= cell.right - 1)
        };
        bar.rect
            .points()
            .filter(|&(x, _)| is_clear(x))
            .for_each(|point| router.set_toll(point, true, Some(20)));
    }
    for group in grouped(schematic, true, |link| link.to) {
        let nets: Vec<Net> = group.iter().map(|&at| net(schematic, &[at])).collect();
        for (at, path) in group.into_iter().zip(router.clone().in_turn(&nets).into_iter().flatten()) {
            schematic.links[at].points = path;
        }
    }
}

/// The pins of a rectangle's top, bottom, left and right, for each side that has a cost. Those near
/// the middle are cheapest.
fn pins(Rect { left, top, right, bottom }: Rect, costs: [Option<u32>; 4]) -> Vec<Pin> {
    let mut pins = Vec::new();
    for (cost, y, outward) in [(costs[0], top, (0, -1)), (costs[1], bottom, (0, 1))] {
        let pin = |x: i32| {
            Some(Pin { at: (x, y), outward, cost: cost? + (2 * x - left - right).unsigned_abs() / 2 })
        };
        pins.extend((left + 1..right).filter_map(pin));
    }
    for (cost, x, outward) in [(costs[2], left, (-1, 0)), (costs[3], right, (1, 0))] {
        let pin = |y: i32| {
            Some(Pin { at: (x, y), outward, cost: cost? + (2 * y - top - bottom).unsigned_abs() / 2 })
        };
        pins.extend((top + 1..bottom).filter_map(pin));
    }
    pins
}

/// Values leave upwards where they can. A register's always do.
fn outlets(parts: &[Part], End { part, cell }: End) -> Vec<Pin> {
    let part = &parts[part];
    let ((left, right), top) = (part.span(cell), part.rect.top);
    let side = |is_outer: bool| is_outer.then_some(4);
    let costs = match part.shape {
        Shape::Bar(_) => [Some(0), None, None, None],
        Shape::Control => [Some(8), Some(8), Some(0), Some(0)],
        Shape::Logic | Shape::Table(_) => [Some(0), Some(40), Some(9), Some(9)],
        _ => [Some(0), None, side(left == part.rect.left), side(right == part.rect.right)],
    };
    pins(Rect { left, top, right, bottom: top + part.height().min(Part::CELL_HEIGHT) }, costs)
}

fn inlets(parts: &[Part], End { part, cell }: End) -> Vec<Pin> {
    let part = &parts[part];
    let (left, right) = part.span(cell);
    let costs = match (part.shape, cell) {
        (_, Some(_)) => [None, Some(0), None, None],
        (Shape::Bar(_), None) => [None, None, Some(0), None],
        (Shape::Control, None) => [Some(6), Some(6), Some(0), Some(12)],
        (Shape::Logic, None) if part.title.starts_with("d_val") => [Some(300), Some(0), Some(30), Some(30)],
        (Shape::Logic | Shape::Table(_), None) => [Some(30), Some(0), Some(7), Some(7)],
        _ => [None, Some(0), Some(3), Some(3)],
    };
    let mut pins = pins(Rect { left, right, ..part.rect }, costs);
    // A wide part takes a wire wherever it comes, with a step between arrowheads.
    if right - left >= 18 && cell.is_none() {
        let underneath = pins.iter_mut().filter(|pin| pin.outward == (0, 1));
        underneath.for_each(|pin| pin.cost = pin.cost / 6 + 6 * (pin.at.0 - left).unsigned_abs() % 12);
    }
    pins
}

/// Takes out each line of the grid that no part is on or next to and no wire runs along.
fn close_up(Schematic { parts, links, .. }: &mut Schematic) {
    let (mut xs, mut ys) = (BTreeSet::new(), BTreeSet::new());
    for Rect { left, top, right, bottom } in parts.iter().map(|part| part.rect.grown(1)) {
        xs.extend(left..=right);
        ys.extend(top..=bottom);
    }
    for (x, y) in links.iter().flat_map(|link| corners(&link.points)) {
        xs.insert(x);
        ys.insert(y);
    }
    let (new_x, new_y) = (|x: i32| xs.range(..x).count() as i32, |y: i32| ys.range(..y).count() as i32);
    for Part { rect, cells, .. } in parts {
        *rect = Rect {
            left: new_x(rect.left),
            top: new_y(rect.top),
            right: new_x(rect.right),
            bottom: new_y(rect.bottom),
        };
        cells.iter_mut().for_each(|cell| (cell.left, cell.right) = (new_x(cell.left), new_x(cell.right)));
    }
    for link in links {
        link.points.iter_mut().for_each(|point| *point = (new_x(point.0), new_y(point.1)));
        link.points.dedup();
    }
}

/// The points from which one source's wires go more than one way.
fn junctions(schematic: &Schematic) -> Vec<(Point, usize)> {
    let (mut ways, mut found) = (FxHashMap::default(), IndexMap::new());
    for (at, link) in schematic.links.iter().enumerate() {
        for step in link.points.windows(2) {
            if *ways.entry((link.source, step[0])).or_insert(step[1]) != step[1] {
                found.insert(step[0], at);
            }
        }
    }
    found.into_iter().collect()
}

/// A path's ends and bends.
fn corners(path: &[Point]) -> Vec<Point> {
    let bends = path
        .windows(3)
        .filter(|three| three[0].0 != three[2].0 && three[0].1 != three[2].1)
        .map(|three| three[1]);
    path.first().copied().into_iter().chain(bends).chain(path.last().copied()).collect()
}
