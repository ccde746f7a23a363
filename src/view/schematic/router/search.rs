//! A* from a net's source, or the part of its tree that is already there, to one sink.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::grid::{Axis, Grid, Track};
use super::queue::Queue;
use super::{BEND, CROSSING, Pin, STEP, Tree};
use crate::view::schematic::geometry::{Point, Rect};

pub struct Query<'a> {
    pub grid: &'a Grid,
    pub source: &'a [Pin],
    pub tree: &'a Tree,
    pub sink: &'a [Pin],
    pub weights: Weights,
}

#[derive(Clone, Copy)]
pub struct Weights {
    /// What a track costs for each other net that is on it.
    pub sharing: u32,
    /// More nets than this on a track cost no more, so that no search goes far to avoid a crowd.
    pub most_users: u32,
    /// What each step still to go is taken to cost. At [`STEP`] the path is the cheapest. The higher
    /// it is, the more the search heads for the sink, and the less of the grid it looks at.
    pub estimate_per_step: u32,
}

pub struct Found {
    pub cost: u32,
    /// Every grid point from the source to the sink.
    pub path: Vec<Point>,
}

/// A track where a search may begin.
struct Start<'a> {
    cost: u32,
    /// The way there from the source.
    lead_in: &'a [Point],
}

/// A track from which a search may step onto a pin of the sink.
struct Exit {
    cost: u32,
    pin: Point,
}

#[derive(Clone, Copy)]
struct Visit {
    cost: u32,
    /// At a start, the track itself.
    previous: Track,
    /// A track is expanded once, even if a high estimate lets a cheaper way to it turn up later.
    is_expanded: bool,
}

/// Kept from one search to the next, so that each costs only as much as it looks at.
pub struct Search {
    visits: Vec<Option<Visit>>,
    visited: Vec<Track>,
    queue: Queue,
    /// How many times any search has reached a track.
    pub work: u64,
}

impl Search {
    pub fn new(grid: &Grid) -> Self {
        Self {
            visits: vec![None; grid.track_count()],
            visited: Vec::new(),
            queue: Queue::new(),
            work: 0,
        }
    }

    pub fn run(&mut self, query: &Query) -> Option<Found> {
        self.clear();
        let goal = query
            .sink
            .iter()
            .map(|pin| Rect::at(pin.at))
            .reduce(Rect::union)?
            .grown(1);
        let starts = query.starts();
        let exits = query.exits();
        for (&track, start) in &starts {
            let estimate = query.estimate(track, query.grid.point(track), goal);
            self.reach(track, track, start.cost, estimate);
        }
        let (cost, last) = self.explore(query, goal, &exits)?;

        let tracks = self.way_to(last);
        let mut path = starts[&tracks[0]].lead_in.to_vec();
        path.extend(tracks.iter().map(|&track| query.grid.point(track)));
        path.push(exits[&last].pin);
        // A bend is two tracks at one point.
        path.dedup();
        Some(Found { cost, path })
    }

    fn clear(&mut self) {
        self.queue.clear();
        for track in self.visited.drain(..) {
            self.visits[track.index()] = None;
        }
    }

    /// Whether a way to a track at this cost would be the best so far.
    fn improves(&self, track: Track, cost: u32) -> bool {
        self.visits[track.index()].is_none_or(|earlier| !earlier.is_expanded && cost < earlier.cost)
    }

    #[inline(always)]
    fn reach(&mut self, track: Track, previous: Track, cost: u32, estimate: u32) {
        if !self.improves(track, cost) {
            return;
        }
        let visit = &mut self.visits[track.index()];
        if visit.is_none() {
            self.visited.push(track);
        }
        *visit = Some(Visit {
            cost,
            previous,
            is_expanded: false,
        });
        self.queue.push(cost.saturating_add(estimate), track);
        self.work += 1;
    }

    /// The cost of the best way out, and its last track.
    fn explore(
        &mut self,
        query: &Query,
        goal: Rect,
        exits: &FxHashMap<Track, Exit>,
    ) -> Option<(u32, Track)> {
        let cheapest_exit = exits.values().map(|exit| exit.cost).min()?;
        let mut best: Option<(u32, Track)> = None;
        while let Some((estimated_total, track)) = self.queue.pop() {
            let best_total = best.map_or(u32::MAX, |(total, _)| total);
            if best_total <= estimated_total.saturating_add(cheapest_exit) {
                break;
            }
            let visit = self.visits[track.index()].as_mut();
            let Some(visit) = visit.filter(|visit| !visit.is_expanded) else {
                continue;
            };
            visit.is_expanded = true;
            let cost = visit.cost;
            let here = query.grid.point(track);
            if goal.contains(here)
                && let Some(exit) = exits.get(&track)
                && cost + exit.cost < best_total
            {
                best = Some((cost + exit.cost, track));
            }
            self.expand(query, goal, (track, here), cost);
        }
        best
    }

    /// Goes a step each way along a track, and turns onto the one across it.
    fn expand(&mut self, query: &Query, goal: Rect, (track, here): (Track, Point), cost: u32) {
        let steps = query.grid.neighbours(track);
        let points = track.axis().neighbours(here);
        // Most moves fail even at their least cost, so that is tried before the rest is worked out.
        let after_step = cost.saturating_add(STEP);
        for (&next, &point) in steps.iter().zip(&points) {
            if self.improves(next, after_step)
                && let Some(price) = query.price(next)
            {
                let crossings = CROSSING * query.users(next.across());
                let cost = after_step.saturating_add(price + crossings);
                self.reach(next, track, cost, query.estimate(next, point, goal));
            }
        }
        let turned = track.across();
        let after_bend = cost.saturating_add(BEND);
        if self.improves(turned, after_bend)
            && let Some(price) = query.price(turned)
        {
            let cost = after_bend.saturating_add(price + BEND * query.near_misses(track));
            self.reach(turned, track, cost, query.estimate(turned, here, goal));
        }
    }

    /// The tracks from a start to `last`.
    fn way_to(&self, last: Track) -> Vec<Track> {
        let mut tracks = vec![last];
        let mut track = last;
        while let Some(visit) = self.visits[track.index()]
            && visit.previous != track
        {
            track = visit.previous;
            tracks.push(track);
        }
        tracks.reverse();
        tracks
    }
}

impl<'a> Query<'a> {
    /// What is still to pay from `track`, which is at `point`.
    fn estimate(&self, track: Track, point: Point, goal: Rect) -> u32 {
        let is_in_line = match track.axis() {
            Axis::Horizontal => (goal.top..=goal.bottom).contains(&point.1),
            Axis::Vertical => (goal.left..=goal.right).contains(&point.0),
        };
        let bend = if is_in_line { 0 } else { BEND };
        self.weights.estimate_per_step * goal.distance_from(point) + bend
    }

    fn users(&self, track: Track) -> u32 {
        self.grid.users(track).min(self.weights.most_users)
    }

    /// What a track costs beyond a step, or `None` if it is closed.
    fn price(&self, track: Track) -> Option<u32> {
        Some(self.grid.base_price(track)? + self.weights.sharing * self.users(track))
    }

    /// The track just outside a pin, and the price of using the pin.
    fn approach(&self, pin: &Pin) -> Option<(Track, u32)> {
        let outside = (pin.at.0 + pin.outward.0, pin.at.1 + pin.outward.1);
        let axis = Axis::between(pin.at, outside);
        let price =
            pin.cost * STEP + self.weights.sharing * self.users(self.grid.track(pin.at, axis)?);
        Some((self.grid.track(outside, axis)?, price))
    }

    /// How many wires point at a corner from a step away, and so would look joined to it.
    fn near_misses(&self, corner: Track) -> u32 {
        let [back, ahead] = self.grid.neighbours(corner);
        let [left, right] = self.grid.neighbours(corner.across());
        self.users(back) + self.users(ahead) + self.users(left) + self.users(right)
    }

    /// Anywhere along the tree, or the source's pins if there is no tree yet. Their order breaks
    /// ties, so it must not be a hash's, which differs in WebAssembly.
    fn starts(&self) -> IndexMap<Track, Start<'a>, FxBuildHasher> {
        let mut starts = IndexMap::default();
        for path in self.tree {
            for (index, &[before, point, after]) in path.array_windows().enumerate() {
                for neighbour in [before, after] {
                    if let Some(track) = self.grid.track(point, Axis::between(point, neighbour)) {
                        starts.insert(
                            track,
                            Start {
                                cost: 0,
                                lead_in: &path[..=index],
                            },
                        );
                    }
                }
            }
        }
        if !starts.is_empty() {
            return starts;
        }
        for pin in self.source {
            if let Some((track, for_pin)) = self.approach(pin)
                && let Some(for_track) = self.price(track)
            {
                let lead_in = std::slice::from_ref(&pin.at);
                starts.insert(
                    track,
                    Start {
                        cost: for_pin + for_track,
                        lead_in,
                    },
                );
            }
        }
        starts
    }

    /// The ways onto those pins of the sink that the tree does not use yet.
    fn exits(&self) -> FxHashMap<Track, Exit> {
        let mut exits = FxHashMap::default();
        for pin in self.sink {
            let is_taken = self
                .tree
                .iter()
                .any(|path| path.first() == Some(&pin.at) || path.last() == Some(&pin.at));
            if !is_taken && let Some((track, cost)) = self.approach(pin) {
                exits.insert(track, Exit { cost, pin: pin.at });
            }
        }
        exits
    }
}
