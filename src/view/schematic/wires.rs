//! Routes a schematic's links, and closes up the room that they leave.

use std::collections::BTreeSet;
use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::geometry::{Point, Rect, corners};
use super::model::{Link, Part, Schematic};
use super::pins::{inlets, outlets};
use super::router::{Axis, Grid, Net, Router};

// The work for each layer of wires, which is more than any bundled design takes.
const SHOWN_BUDGET: u64 = 2_000_000;
const HIDDEN_BUDGET: u64 = 600_000;

/// What a hidden wire pays for each step across a pipeline register.
const ACROSS_A_BAR: u8 = 20;

/// Returns the work that it took, as [`Router::work`] counts it.
pub fn route(schematic: &mut Schematic) -> u64 {
    let mut work = route_shown(schematic);
    close_up(schematic);
    schematic.junctions = junctions(schematic);
    work += route_hidden(schematic);
    for link in &mut schematic.links {
        link.points = corners(&link.points);
    }
    work
}

fn grid(schematic: &Schematic, margin: i32) -> Grid {
    let parts: Vec<Rect> = schematic.parts.iter().map(|part| part.rect).collect();
    Grid::new(schematic.bounds().grown(margin), &parts)
}

/// The links for which `key` answers, shortest first, in groups with the same answer.
fn grouped<Key: Hash + Eq>(
    schematic: &Schematic,
    key: fn(&Link) -> Option<Key>,
) -> Vec<Vec<usize>> {
    let length = |link: &Link| {
        let from = &schematic.parts[link.from.part];
        let to = &schematic.parts[link.to.part];
        let across = from.middle(link.from.cell) - to.middle(link.to.cell);
        2 * across.abs() + (from.rect.top - to.rect.top).abs()
    };
    let mut links: Vec<(usize, &Link)> = schematic.links.iter().enumerate().collect();
    links.sort_by_key(|(_, link)| length(link));
    let mut groups: IndexMap<Key, Vec<usize>> = IndexMap::new();
    for (index, link) in links {
        if let Some(key) = key(link) {
            groups.entry(key).or_default().push(index);
        }
    }
    groups.into_values().collect()
}

/// These links must have one source.
fn net(Schematic { parts, links, .. }: &Schematic, members: &[usize]) -> Net {
    let from = links[members[0]].from;
    let ends = members.iter().map(|&index| links[index].to);
    Net {
        source: outlets(&parts[from.part], from.cell),
        sinks: ends.map(|to| inlets(&parts[to.part], to.cell)).collect(),
    }
}

fn route_shown(schematic: &mut Schematic) -> u64 {
    let groups = grouped(schematic, |link| {
        if link.is_hidden {
            None
        } else {
            Some(link.source)
        }
    });
    let nets: Vec<Net> = groups
        .iter()
        .map(|members| net(schematic, members))
        .collect();
    let margin = 10 + schematic.links.len() as i32 / 16;
    let mut router = Router::new(grid(schematic, margin), SHOWN_BUDGET);
    for (members, tree) in groups.into_iter().zip(router.negotiate(&nets)) {
        for (index, path) in members.into_iter().zip(tree) {
            schematic.links[index].points = path;
        }
    }
    router.work()
}

/// Hidden links are seen for one block at a time, half a step off the grid. So they need only keep
/// off the others to that block, and may cross a pipeline register between its fields.
fn route_hidden(schematic: &mut Schematic) -> u64 {
    let mut grid = grid(schematic, 1);
    for bar in schematic.parts.iter().filter(|part| part.is_bar()) {
        for (x, y) in bar.rect.points() {
            let is_on_head = x < bar.rect.left + Part::HEAD_WIDTH;
            let is_on_field = bar
                .cells
                .iter()
                .any(|cell| (cell.left..cell.right - 1).contains(&x));
            if !is_on_head && !is_on_field {
                grid.set_toll((x, y), Axis::Vertical, Some(ACROSS_A_BAR));
            }
        }
    }
    let mut router = Router::new(grid, HIDDEN_BUDGET);
    for members in grouped(
        schematic,
        |link| if link.is_hidden { Some(link.to) } else { None },
    ) {
        let nets: Vec<Net> = members
            .iter()
            .map(|&index| net(schematic, &[index]))
            .collect();
        let paths = router.route_overlay(&nets).into_iter().flatten();
        for (index, path) in members.into_iter().zip(paths) {
            schematic.links[index].points = path;
        }
    }
    router.work()
}

/// Takes out each line of the grid that no part is on or next to and no wire runs along.
fn close_up(Schematic { parts, links, .. }: &mut Schematic) {
    let mut columns = BTreeSet::new();
    let mut rows = BTreeSet::new();
    for rect in parts.iter().map(|part| part.rect.grown(1)) {
        columns.extend(rect.left..=rect.right);
        rows.extend(rect.top..=rect.bottom);
    }
    for (x, y) in links.iter().flat_map(|link| corners(&link.points)) {
        columns.insert(x);
        rows.insert(y);
    }
    let columns = Vec::from_iter(columns);
    let rows = Vec::from_iter(rows);
    let new_x = |x: i32| columns.partition_point(|&column| column < x) as i32;
    let new_y = |y: i32| rows.partition_point(|&row| row < y) as i32;

    for Part { rect, cells, .. } in parts {
        rect.left = new_x(rect.left);
        rect.top = new_y(rect.top);
        rect.right = new_x(rect.right);
        rect.bottom = new_y(rect.bottom);
        for cell in cells {
            cell.left = new_x(cell.left);
            cell.right = new_x(cell.right);
        }
    }
    for link in links {
        for (x, y) in &mut link.points {
            *x = new_x(*x);
            *y = new_y(*y);
        }
        link.points.dedup();
    }
}

/// The points from which one source's wires go more than one way.
fn junctions(schematic: &Schematic) -> Vec<(Point, usize)> {
    let mut first_ways = FxHashMap::default();
    let mut junctions = IndexMap::new();
    for (index, link) in schematic.links.iter().enumerate() {
        for &[point, next] in link.points.array_windows() {
            let first_way = *first_ways.entry((link.source, point)).or_insert(next);
            if first_way != next {
                junctions.insert(point, index);
            }
        }
    }
    junctions.into_iter().collect()
}
