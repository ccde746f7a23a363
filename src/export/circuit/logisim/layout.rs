//! Gives a schematic's parts their places, in columns from left to right, and draws its wires.
//!
//! A bus runs straight to the right from its source, and parts keep out of its way. In the channel
//! before each column, every bus that is read there has an upright track to reach its readers.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::parts::{self, Port};
use super::schematic::{Bus, Feed, Instance, Pin, Schematic};
use super::sheet::{GRID, Point, Sheet, at};

/// An input of a part.
#[derive(Clone, Copy)]
struct Reader {
    part: usize,
    port: Port,
}

struct Layout<'a> {
    schematic: &'a Schematic,
    columns: Vec<Vec<usize>>,
    /// For each bus, how many inputs read it, and the last column that has one.
    reach: FxHashMap<Bus, Reach>,
    /// By part.
    anchors: Vec<Point>,
    /// By column, pairs of buses of which the first must have its track left of the second's.
    precedence: Vec<FxHashMap<Bus, Bus>>,
}

#[derive(Clone, Copy, Default)]
struct Reach {
    readers: usize,
    last_column: usize,
}

/// Draws below `top`, and returns the place of each input pin, then each output pin.
pub fn draw(schematic: &Schematic, sheet: &mut Sheet, top: i32) -> Vec<Point> {
    let mut layout = Layout::new(schematic);
    layout.choose_heights();
    layout.move_below(top);
    layout.draw(sheet);
    let pins = schematic.inputs.iter().chain(&schematic.outputs);
    pins.map(|pin| layout.anchors[pin.instance]).collect()
}

fn buses_into(instance: &Instance) -> impl DoubleEndedIterator<Item = (Bus, Port)> {
    let inputs = instance.feeds.iter().zip(&instance.part.inputs);
    inputs.filter_map(|(feed, &port)| match *feed {
        Feed::Bus(bus) => Some((bus, port)),
        Feed::Constant(_) | Feed::Open => None,
    })
}

/// The pins, and the parts that an output needs, as a search from the outputs meets them. That
/// puts the sources of one part together.
fn needed_parts(schematic: &Schematic) -> Vec<usize> {
    let instances = &schematic.instances;
    let is_sink = |&part: &usize| instances[part].part.outputs.is_empty();
    let mut pending: Vec<usize> = (0..instances.len()).filter(is_sink).collect();
    pending.extend(schematic.inputs.iter().map(|pin: &Pin| pin.instance));
    pending.reverse();
    let mut is_found = vec![false; instances.len()];
    let mut found = Vec::new();
    while let Some(part) = pending.pop() {
        if !std::mem::replace(&mut is_found[part], true) {
            found.push(part);
            pending.extend(buses_into(&instances[part]).rev().map(|(bus, _)| bus.part));
        }
    }
    found
}

impl<'a> Layout<'a> {
    fn new(schematic: &'a Schematic) -> Self {
        let instances = &schematic.instances;
        let mut depths: Vec<usize> = Vec::new();
        for instance in instances {
            let deepest = buses_into(instance)
                .map(|(bus, _)| depths[bus.part] + 1)
                .max();
            let is_source = instance.feeds.is_empty();
            depths.push(deepest.unwrap_or(if is_source { 0 } else { 1 }));
        }
        let needed = needed_parts(schematic);
        let last = needed.iter().map(|&part| depths[part]).max().unwrap_or(0);
        let mut columns = vec![Vec::new(); last + 1];
        let mut reach: FxHashMap<Bus, Reach> = FxHashMap::default();
        for part in needed {
            let is_sink = instances[part].part.outputs.is_empty();
            let column = if is_sink { last } else { depths[part] };
            columns[column].push(part);
            for (bus, _) in buses_into(&instances[part]) {
                let reach = reach.entry(bus).or_default();
                reach.readers += 1;
                reach.last_column = reach.last_column.max(column);
            }
        }
        Self {
            schematic,
            precedence: vec![FxHashMap::default(); columns.len()],
            columns,
            reach,
            anchors: vec![at(0, 0); instances.len()],
        }
    }

    fn instance(&self, part: usize) -> &'a Instance {
        &self.schematic.instances[part]
    }

    fn source_port(&self, bus: Bus) -> Port {
        self.instance(bus.part).part.outputs[bus.port]
    }

    fn height_of(&self, bus: Bus) -> i32 {
        self.anchors[bus.part].y + self.source_port(bus).lead
    }

    /// The outputs of a column's parts that something reads.
    fn buses_from(&self, column: usize) -> Vec<Bus> {
        let outputs = |&part: &usize| {
            (0..self.instance(part).part.outputs.len()).map(move |port| Bus { part, port })
        };
        let buses = self.columns[column].iter().flat_map(outputs);
        buses.filter(|bus| self.reach.contains_key(bus)).collect()
    }

    fn choose_heights(&mut self) {
        /// Leaves room for a comparator or a gate between the wires of two pins.
        const LEAST_PITCH: i32 = 50;
        let mut y = 0;
        for &part in &self.columns[0] {
            let extent = self.instance(part).part.extent;
            self.anchors[part].y = y + extent.above;
            y += (extent.above + extent.below + GRID).max(LEAST_PITCH);
        }
        // By height, the buses that enter the channel before a column.
        let mut arriving: FxHashMap<i32, Bus> = FxHashMap::default();
        for column in 1..self.columns.len() {
            for bus in self.buses_from(column - 1) {
                arriving.insert(self.height_of(bus), bus);
            }
            let goes_on = |bus: &Bus| self.reach[bus].last_column > column;
            let mut passing = arriving.clone();
            passing.retain(|_, bus| goes_on(bus));
            let mut taken: FxHashSet<i32> = passing.keys().copied().collect();
            for part in self.columns[column].clone() {
                self.place(part, column, &arriving, &mut taken);
            }
            arriving = passing;
        }
    }

    /// The height that lines a part up with the inputs that it shares least with other parts.
    fn ideal_height(&self, part: usize) -> i32 {
        let inputs = || buses_into(self.instance(part));
        let fewest = inputs().map(|(bus, _)| self.reach[&bus].readers).min();
        let mut heights: Vec<i32> = inputs()
            .filter(|(bus, _)| Some(self.reach[bus].readers) == fewest)
            .map(|(bus, port)| self.height_of(bus) - port.lead)
            .collect();
        heights.sort_unstable();
        heights.get(heights.len() / 2).copied().unwrap_or(0)
    }

    /// Takes the free place that is nearest the ideal one.
    fn place(
        &mut self,
        part: usize,
        column: usize,
        arriving: &FxHashMap<i32, Bus>,
        taken: &mut FxHashSet<i32>,
    ) {
        let extent = self.instance(part).part.extent;
        let rows = |y: i32| (y - extent.above..=y + extent.below).step_by(GRID as usize);
        let ideal = self.ideal_height(part);
        let nearest_first = (0..).flat_map(|steps| [ideal + GRID * steps, ideal - GRID * steps]);
        for y in nearest_first {
            let is_free = rows(y).all(|row| !taken.contains(&row));
            if is_free && self.order_tracks(part, y, column, arriving) {
                taken.extend(rows(y));
                self.anchors[part].y = y;
                return;
            }
        }
    }

    /// A bus that arrives level with another's reader must turn off before the other turns in.
    /// Records that for a part at height `y`, unless the demands would go round in a circle.
    fn order_tracks(
        &mut self,
        part: usize,
        y: i32,
        column: usize,
        arriving: &FxHashMap<i32, Bus>,
    ) -> bool {
        let instance = self.instance(part);
        let precedence = &mut self.precedence[column];
        let mut added = Vec::new();
        for (bus, port) in buses_into(instance) {
            let Some(&level) = arriving
                .get(&(y + port.lead))
                .filter(|&&level| level != bus)
            else {
                continue;
            };
            if followers(precedence, bus).any(|follower| follower == level) {
                for bus in added {
                    precedence.remove(&bus);
                }
                return false;
            }
            precedence.insert(level, bus);
            added.push(level);
        }
        true
    }

    fn move_below(&mut self, top: i32) {
        let top_of = |&part: &usize| self.anchors[part].y - self.instance(part).part.extent.above;
        let highest = self.columns.iter().flatten().map(top_of).min().unwrap_or(0);
        for anchor in &mut self.anchors {
            anchor.y += top - highest;
        }
    }

    fn draw(&mut self, sheet: &mut Sheet) {
        // How far right each bus has been drawn.
        let mut ends: FxHashMap<Bus, Point> = FxHashMap::default();
        let mut x = 0;
        for column in 0..self.columns.len() {
            let parts = self.columns[column].clone();
            let mut tracks = Vec::new();
            for (bus, readers) in self.readers_in(column) {
                let is_straight = |reader: &Reader| self.lead_of(*reader) == self.height_of(bus);
                let track_x = (!readers.iter().all(is_straight)).then(|| {
                    x += GRID;
                    x
                });
                tracks.push((bus, track_x, readers));
            }
            // A wire that ended on another's track would join it.
            let past_the_tracks = x + GRID;
            let widest = |reach: fn(&Instance) -> i32| {
                let reaches = parts.iter().map(|&part| reach(self.instance(part)));
                reaches.max().unwrap_or(0)
            };
            let anchor_x = x + 2 * GRID + widest(reach_to_the_left);
            x = anchor_x + widest(|instance| instance.part.extent.right) + GRID;
            for part in parts {
                self.anchors[part].x = anchor_x;
                self.draw_part(sheet, part);
            }
            for (bus, track_x, readers) in tracks {
                let junction = at(track_x.unwrap_or(past_the_tracks), self.height_of(bus));
                let end = ends
                    .insert(bus, junction)
                    .expect("its source is further left");
                sheet.wire(&[end, junction]);
                self.draw_track(sheet, junction, &readers);
            }
            for bus in self.buses_from(column) {
                let port = self.source_port(bus);
                let anchor = self.anchors[bus.part];
                let start = at(anchor.x + port.x, self.height_of(bus));
                sheet.wire(&[at(start.x, anchor.y + port.y), start]);
                ends.insert(bus, start);
            }
        }
    }

    fn lead_of(&self, reader: Reader) -> i32 {
        self.anchors[reader.part].y + reader.port.lead
    }

    /// The buses that a column reads, in the order of their tracks.
    fn readers_in(&self, column: usize) -> Vec<(Bus, Vec<Reader>)> {
        let mut readers: BTreeMap<Bus, Vec<Reader>> = BTreeMap::new();
        for &part in &self.columns[column] {
            for (bus, port) in buses_into(self.instance(part)) {
                readers.entry(bus).or_default().push(Reader { part, port });
            }
        }
        let mut tracks: Vec<(Bus, Vec<Reader>)> = readers.into_iter().collect();
        tracks.sort_by_cached_key(|(bus, readers)| {
            // Of wires that go the same way, the one in front turns first, so that they do not cross.
            let height = self.height_of(*bus);
            let goes_down = self.lead_of(readers[0]) > height;
            let behind = if goes_down { -height } else { height };
            let must_precede = followers(&self.precedence[column], *bus).count();
            (Reverse(must_precede), goes_down, behind)
        });
        tracks
    }

    fn draw_track(&self, sheet: &mut Sheet, junction: Point, readers: &[Reader]) {
        let mut stops = vec![junction];
        for &reader in readers {
            let anchor = self.anchors[reader.part];
            let port = at(anchor.x + reader.port.x, anchor.y + reader.port.y);
            let turn = at(junction.x, self.lead_of(reader));
            sheet.wire(&[turn, at(port.x, turn.y), port]);
            stops.push(turn);
        }
        stops.sort_by_key(|stop| stop.y);
        sheet.wire(&stops);
    }

    /// With the constants that it reads.
    fn draw_part(&self, sheet: &mut Sheet, part: usize) {
        let instance = self.instance(part);
        let anchor = self.anchors[part];
        sheet.place(&instance.part.component, anchor);
        for (feed, port) in instance.feeds.iter().zip(&instance.part.inputs) {
            if let Feed::Constant(value) = *feed {
                let end = at(anchor.x + port.x, anchor.y + port.y);
                let start = at(
                    anchor.x - instance.part.extent.left - GRID,
                    anchor.y + port.lead,
                );
                sheet.place(&parts::constant(value, port.width), start);
                sheet.wire(&[start, at(end.x, start.y), end]);
            }
        }
    }
}

/// The buses whose tracks must be right of this one's.
fn followers(precedence: &FxHashMap<Bus, Bus>, bus: Bus) -> impl Iterator<Item = Bus> {
    std::iter::successors(precedence.get(&bus), |bus| precedence.get(bus)).copied()
}

fn reach_to_the_left(instance: &Instance) -> i32 {
    let inputs = instance.feeds.iter().zip(&instance.part.inputs);
    let constants = inputs.filter(|(feed, _)| matches!(feed, Feed::Constant(_)));
    let longest = constants
        .map(|(_, port)| parts::constant_length(port.width))
        .max();
    instance.part.extent.left + longest.unwrap_or(0)
}
