//! Finds paths for wires on a grid. It knows rectangles and pins, and nothing of circuits.
//!
//! Each net is a tree, grown by A* one sink at a time. Nets may cross but not share a track. Where
//! they do, the place gets dearer and they are routed again, until they have agreed (PathFinder).
//!
//! In a crowded drawing every thorough search floods the grid, and the nets may never
//! agree. So work is counted: past a budget the searches settle for worse paths, and soon after
//! the nets stay as they are. It is counted in tracks, so that every machine draws the same.

mod grid;
mod queue;
mod search;

pub use grid::{Axis, Grid};
use search::{Query, Search, Weights};

use super::geometry::Point;

const STEP: u32 = 20;
const BEND: u32 = 110;
const CROSSING: u32 = 50;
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

pub struct Router {
    grid: Grid,
    search: Search,
    /// The work that may go into thorough searches.
    budget: u64,
}

impl Router {
    pub fn new(grid: Grid, budget: u64) -> Self {
        Self {
            search: Search::new(&grid),
            grid,
            budget,
        }
    }

    /// How many times its searches have reached a track.
    pub fn work(&self) -> u64 {
        self.search.work
    }

    fn is_thorough(&self) -> bool {
        self.work() < self.budget
    }

    /// Whether only the nets that have no paths at all are still routed.
    fn is_exhausted(&self) -> bool {
        self.work() >= self.budget + self.budget / 2
    }

    fn weights(&self, sharing: u32) -> Weights {
        if self.is_thorough() {
            Weights {
                sharing,
                most_users: u32::MAX,
                // Slightly high, which saves a third of the work and hardly lengthens the wires.
                estimate_per_step: STEP + STEP / 5,
            }
        } else if self.is_exhausted() {
            Weights {
                sharing: 5 * STEP,
                most_users: 1,
                estimate_per_step: 20 * STEP,
            }
        } else {
            // Few rounds are left, so nets keep apart from the first.
            Weights {
                sharing: sharing.max(10 * STEP),
                most_users: 1,
                estimate_per_step: 3 * STEP,
            }
        }
    }

    /// Routes each net once, and leaves the grid as it was. A later net shares a track rather than
    /// go far round.
    pub fn route_overlay(&mut self, nets: &[Net]) -> Vec<Tree> {
        let mut trees: Vec<Tree> = vec![Vec::new(); nets.len()];
        for (net, tree) in nets.iter().zip(&mut trees) {
            self.reroute(net, tree, 5 * STEP);
        }
        for tree in &trees {
            self.grid.release(&self.grid.tracks_of(tree));
        }
        trees
    }

    pub fn negotiate(&mut self, nets: &[Net]) -> Vec<Tree> {
        let mut trees: Vec<Tree> = vec![Vec::new(); nets.len()];
        for round in 0..ROUNDS {
            let sharing = 60 + 40 * round * round;
            for (net, tree) in nets.iter().zip(&mut trees) {
                // The first nets were routed on an empty grid, and get a second look.
                let is_due = round == 0 || (round == 1 && self.is_thorough());
                if is_due || self.shares_a_track(tree) {
                    self.reroute(net, tree, sharing);
                }
            }
            let is_any_shared = self.grid.penalise_shared();
            if !is_any_shared || self.is_exhausted() {
                break;
            }
        }
        // Straightens the detours round tracks that are no longer contested.
        self.grid.forget_history();
        for (net, tree) in nets.iter().zip(&mut trees) {
            if self.is_thorough() || self.shares_a_track(tree) {
                self.reroute(net, tree, 100_000);
            }
        }
        trees
    }

    fn shares_a_track(&self, tree: &Tree) -> bool {
        self.grid
            .tracks_of(tree)
            .into_iter()
            .any(|track| self.grid.users(track) > 1)
    }

    /// Replaces a net's tree, unless the new one would share a track and the old one does not.
    fn reroute(&mut self, net: &Net, tree: &mut Tree, sharing: u32) {
        let is_routed = !tree.is_empty();
        if is_routed && self.is_exhausted() {
            return;
        }
        let old_tracks = self.grid.tracks_of(tree);
        self.grid.release(&old_tracks);
        let new_tree = self.best_tree(net, sharing);
        let new_tracks = self.grid.tracks_of(&new_tree);

        let old_shares = old_tracks.iter().any(|&track| self.grid.users(track) > 0);
        let new_shares = new_tracks.iter().any(|&track| self.grid.users(track) > 0);
        if is_routed && new_shares && !old_shares {
            self.grid.occupy(&old_tracks);
        } else {
            self.grid.occupy(&new_tracks);
            *tree = new_tree;
        }
    }

    fn best_tree(&mut self, net: &Net, sharing: u32) -> Tree {
        let sinks = 0..net.sinks.len();
        let mut best = self.grow(net, sinks.clone(), sharing);
        if sinks.len() > 1 && self.is_thorough() {
            best = best.min(self.grow(net, sinks.rev(), sharing));
        }
        let (_, tree) = best;
        tree
    }

    /// A tree that takes the sinks in this order, after its cost.
    fn grow(&mut self, net: &Net, order: impl Iterator<Item = usize>, sharing: u32) -> (u64, Tree) {
        let mut cost = 0;
        let mut tree: Tree = vec![Vec::new(); net.sinks.len()];
        for sink in order {
            let query = Query {
                grid: &self.grid,
                source: &net.source,
                tree: &tree,
                sink: &net.sinks[sink],
                weights: self.weights(sharing),
            };
            match self.search.run(&query) {
                Some(found) => {
                    cost += u64::from(found.cost);
                    tree[sink] = found.path;
                }
                None => cost += u64::from(u32::MAX),
            }
        }
        (cost, tree)
    }
}
