//! Finds paths for wires on a grid. It knows rectangles and pins, and nothing of circuits.
//!
//! Each net is a tree, grown by A* one sink at a time. Nets may cross but not share a track. Where
//! they do, the place gets dearer and they are routed again, until they have agreed (PathFinder).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::model::{Point, Rect};

const STEP: u32 = 20;
const BEND: u32 = 110;
const CROSSING: u32 = 50;
const ALONG_A_PART: u32 = 130;
const ROUNDS: u32 = 24;

/// A point on the edge of a part, and the way out from it.
#[derive(Clone, Copy)]
pub struct Pin {
    pub at: Point,
    pub outward: Point,
    /// In steps of wire.
    pub cost: u32,
}

/// Each of its ends may use any one of its pins.
pub struct Net {
    pub source: Vec<Pin>,
    pub sinks: Vec<Vec<Pin>>,
}

/// Every grid point from a net's source to each of its sinks. A path is empty if there is no way.
pub type Tree = Vec<Vec<Point>>;

/// A grid point with a direction of travel: twice its index, plus one if that is vertical.
type Track = usize;

#[derive(Clone)]
pub struct Router {
    area: Rect,
    /// By track: what it costs beyond a step, or `None` if it is closed.
    tolls: Vec<Option<u32>>,
    users: Vec<u32>,
    grudges: Vec<u32>,
}

impl Router {
    pub fn new(area: Rect, parts: &[Rect]) -> Self {
        let tracks = 2 * area.points().count();
        let mut router =
            Self { area, tolls: vec![Some(0); tracks], users: vec![0; tracks], grudges: vec![0; tracks] };
        // Wires that prefer the same few lines leave the others free to be taken out.
        for (x, y) in area.points() {
            let floor = parts.iter().map(|part| part.top).filter(|&top| top > y).min().unwrap_or(y);
            router.set_toll((x, y), false, Some((floor - y).clamp(2, 14) as u32 / 2));
        }
        for part in parts {
            for (x, y) in part.grown(1).points() {
                router.set_toll((x, y), (part.top..=part.bottom).contains(&y), Some(ALONG_A_PART));
            }
        }
        for point in parts.iter().flat_map(|part| part.points()) {
            router.set_toll(point, false, None);
            router.set_toll(point, true, None);
        }
        router
    }

    pub fn set_toll(&mut self, point: Point, is_vertical: bool, toll: Option<u32>) {
        if let Some(track) = self.track(point, is_vertical) {
            self.tolls[track] = toll;
        }
    }

    fn track(&self, (x, y): Point, is_vertical: bool) -> Option<Track> {
        let Rect { left, top, right, .. } = self.area;
        self.area
            .contains((x, y))
            .then(|| 2 * ((y - top) * (right - left + 1) + x - left) as usize + usize::from(is_vertical))
    }

    fn point(&self, track: Track) -> Point {
        let (index, width) = (track as i32 / 2, self.area.right - self.area.left + 1);
        (self.area.left + index % width, self.area.top + index / width)
    }

    fn tracks(&self, tree: &Tree) -> Vec<Track> {
        let steps = tree.iter().flat_map(|path| path.windows(2));
        let ends =
            steps.flat_map(|step| [step[0], step[1]].map(|point| self.track(point, step[0].0 == step[1].0)));
        let mut tracks: Vec<Track> = ends.flatten().collect();
        tracks.sort_unstable();
        tracks.dedup();
        tracks
    }

    /// Routes each net once. A later one shares a track rather than go far round.
    pub fn in_turn(mut self, nets: &[Net]) -> Vec<Tree> {
        let mut trees: Vec<Tree> = vec![Vec::new(); nets.len()];
        nets.iter().zip(&mut trees).for_each(|(net, tree)| self.reroute(net, tree, 5 * STEP));
        trees
    }

    pub fn negotiate(mut self, nets: &[Net]) -> Vec<Tree> {
        let mut trees: Vec<Tree> = vec![Vec::new(); nets.len()];
        for round in 0..ROUNDS {
            for (net, tree) in nets.iter().zip(&mut trees) {
                if round < 2 || self.tracks(tree).iter().any(|&track| self.users[track] > 1) {
                    self.reroute(net, tree, 60 + 40 * round * round);
                }
            }
            let shared: Vec<Track> = (0..self.users.len()).filter(|&track| self.users[track] > 1).collect();
            if shared.is_empty() {
                break;
            }
            shared.into_iter().for_each(|track| self.grudges[track] += 2 * STEP);
        }
        // Straightens the detours round quarrels that are over.
        self.grudges.fill(0);
        nets.iter().zip(&mut trees).for_each(|(net, tree)| self.reroute(net, tree, 100_000));
        trees
    }

    fn reroute(&mut self, net: &Net, tree: &mut Tree, sharing: u32) {
        self.tracks(tree).into_iter().for_each(|track| self.users[track] -= 1);
        let (near_first, far_first) =
            (self.grow(net, 0..net.sinks.len(), sharing), (0..net.sinks.len()).rev());
        let (_, grown) =
            if net.sinks.len() > 1 { near_first.min(self.grow(net, far_first, sharing)) } else { near_first };
        let was_shared = self.tracks(tree).iter().any(|&track| self.users[track] > 0);
        let is_shared = self.tracks(&grown).iter().any(|&track| self.users[track] > 0);
        if tree.is_empty() || was_shared || !is_shared {
            *tree = grown;
        }
        self.tracks(tree).into_iter().for_each(|track| self.users[track] += 1);
    }

    /// A tree that takes the sinks in this order, after its cost.
    fn grow(&self, net: &Net, order: impl Iterator<Item = usize>, sharing: u32) -> (u64, Tree) {
        let (mut total, mut tree) = (0, vec![Vec::new(); net.sinks.len()]);
        for sink in order {
            let (cost, path) =
                self.branch(net, &tree, &net.sinks[sink], sharing).unwrap_or((u32::MAX, Vec::new()));
            (total, tree[sink]) = (total + u64::from(cost), path);
        }
        (total, tree)
    }

    /// A corner in line with another wire, a step from its end, looks joined to it.
    fn near_misses(&self, (x, y): Point) -> u32 {
        let around = [((x - 1, y), false), ((x + 1, y), false), ((x, y - 1), true), ((x, y + 1), true)];
        around
            .into_iter()
            .filter_map(|(point, is_vertical)| Some(BEND * self.users[self.track(point, is_vertical)?]))
            .sum()
    }

    /// The track just outside a pin, and the price of starting or ending there.
    fn doorstep(&self, pin: &Pin, sharing: u32) -> Option<(Track, u32)> {
        let is_vertical = pin.outward.0 == 0;
        let outside = self.track((pin.at.0 + pin.outward.0, pin.at.1 + pin.outward.1), is_vertical)?;
        Some((outside, pin.cost * STEP + sharing * self.users[self.track(pin.at, is_vertical)?]))
    }

    /// The cheapest path from the source to `sink` that starts along `tree`.
    fn branch(&self, net: &Net, tree: &Tree, sink: &[Pin], sharing: u32) -> Option<(u32, Vec<Point>)> {
        let price =
            |track: Track| Some(self.tolls[track]? + self.grudges[track] + sharing * self.users[track]);
        let goal = sink
            .iter()
            .map(|&Pin { at: (x, y), .. }| Rect { left: x, top: y, right: x, bottom: y })
            .reduce(Rect::with)?
            .grown(1);
        let estimate = |track: Track| {
            let (x, y) = self.point(track);
            STEP * ((goal.left - x).max(x - goal.right).max(0) + (goal.top - y).max(y - goal.bottom).max(0))
                as u32
        };
        let exits: FxHashMap<Track, (u32, Point)> =
            (sink.iter().filter(|pin| tree.iter().all(|path| !path.contains(&pin.at))))
                .filter_map(|pin| self.doorstep(pin, sharing).map(|(track, cost)| (track, (cost, pin.at))))
                .collect();

        // Where the search may start, with the way there from the source.
        let mut starts: FxHashMap<Track, (u32, &[Point])> = FxHashMap::default();
        for path in tree.iter().filter(|path| !path.is_empty()) {
            for at in 1..path.len() - 1 {
                let tracks = [at - 1, at + 1].map(|next| self.track(path[at], path[at].0 == path[next].0));
                starts.extend(tracks.into_iter().flatten().map(|track| (track, (0, &path[..at]))));
            }
        }
        if starts.is_empty() {
            let doorsteps = net
                .source
                .iter()
                .filter_map(|pin| Some((self.doorstep(pin, sharing)?, std::slice::from_ref(&pin.at))));
            starts.extend(
                doorsteps.filter_map(|((track, cost), pin)| Some((track, (cost + price(track)?, pin)))),
            );
        }
        let mut reached: Vec<(u32, Track)> = vec![(u32::MAX, 0); self.tolls.len()];
        let mut queue = BinaryHeap::new();
        for (&track, &(cost, _)) in &starts {
            reached[track] = (cost, track);
            queue.push(Reverse((cost + estimate(track), cost, track)));
        }
        let mut best: Option<(u32, Track)> = None;
        while let Some(Reverse((bound, cost, track))) = queue.pop() {
            if best.is_some_and(|(total, _)| total <= bound) {
                break;
            } else if cost > reached[track].0 {
                continue;
            }
            if let Some(&(last, _)) =
                exits.get(&track).filter(|exit| best.is_none_or(|(total, _)| cost + exit.0 < total))
            {
                best = Some((cost + last, track));
            }
            let ((x, y), is_vertical) = (self.point(track), track % 2 == 1);
            let ahead = [-1, 1]
                .map(|by| self.track(if is_vertical { (x, y + by) } else { (x + by, y) }, is_vertical));
            let moves =
                ahead.into_iter().flatten().map(|next| (next, STEP + CROSSING * self.users[next ^ 1]));
            for (next, effort) in moves.chain([(track ^ 1, BEND + self.near_misses((x, y)))]) {
                let Some(cost) = price(next).map(|price| cost.saturating_add(effort + price)) else {
                    continue;
                };
                if cost < reached[next].0 {
                    reached[next] = (cost, track);
                    queue.push(Reverse((cost + estimate(next), cost, next)));
                }
            }
        }
        let (cost, last) = best?;
        let back: Vec<Track> =
            std::iter::successors(Some(last), |&track| Some(reached[track].1).filter(|&from| from != track))
                .collect();
        let mut path = starts[back.last()?].1.to_vec();
        path.extend(back.iter().rev().map(|&track| self.point(track)).chain([exits[&last].1]));
        path.dedup();
        Some((cost, path))
    }
}
