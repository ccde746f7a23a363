//! The tracks that wires run on, and what each costs.

use super::{STEP, Tree};
use crate::view::schematic::geometry::{Point, Rect};

const ALONG_A_PART: u8 = 130;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Axis {
    Horizontal,
    Vertical,
}

impl Axis {
    /// The axis of a step between two neighbouring points.
    pub fn between(from: Point, to: Point) -> Self {
        if from.0 == to.0 {
            Self::Vertical
        } else {
            Self::Horizontal
        }
    }

    /// The points before and after one, along this axis.
    pub fn neighbours(self, (x, y): Point) -> [Point; 2] {
        match self {
            Self::Horizontal => [(x - 1, y), (x + 1, y)],
            Self::Vertical => [(x, y - 1), (x, y + 1)],
        }
    }
}

/// A grid point with an axis of travel: twice the point's index, plus one if that is vertical.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Track(u32);

impl Track {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn axis(self) -> Axis {
        if self.0.is_multiple_of(2) {
            Axis::Horizontal
        } else {
            Axis::Vertical
        }
    }

    /// The other track through the same point.
    pub fn across(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Small, so that a whole grid stays in the processor's cache.
#[derive(Clone, Copy, Default)]
struct TrackState {
    /// What it costs beyond a step, or `None` if it is closed.
    toll: Option<u8>,
    /// How many nets run on it.
    users: u16,
    /// What it costs for having been shared in earlier rounds.
    history: u16,
}

pub struct Grid {
    area: Rect,
    /// The area and a ring of closed tracks round it, so that every open track has its neighbours.
    fenced: Rect,
    tracks: Vec<TrackState>,
}

impl Grid {
    pub fn new(area: Rect, parts: &[Rect]) -> Self {
        let fenced = area.grown(1);
        let points = (fenced.width() + 1) as usize * (fenced.height() + 1) as usize;
        let mut grid = Self {
            area,
            fenced,
            tracks: vec![TrackState::default(); 2 * points],
        };
        // Wires that prefer the same few lines leave the others free to be taken out.
        for y in area.top..=area.bottom {
            let next_top = parts
                .iter()
                .map(|part| part.top)
                .filter(|&top| top > y)
                .min()
                .unwrap_or(y);
            let toll = (next_top - y).clamp(2, 14) as u8 / 2;
            for x in area.left..=area.right {
                grid.set_toll((x, y), Axis::Horizontal, Some(toll));
                grid.set_toll((x, y), Axis::Vertical, Some(0));
            }
        }
        for part in parts {
            for (x, y) in part.grown(1).points() {
                let is_beside = (part.top..=part.bottom).contains(&y);
                let along = if is_beside {
                    Axis::Vertical
                } else {
                    Axis::Horizontal
                };
                grid.set_toll((x, y), along, Some(ALONG_A_PART));
            }
        }
        for point in parts.iter().flat_map(|part| part.points()) {
            grid.set_toll(point, Axis::Horizontal, None);
            grid.set_toll(point, Axis::Vertical, None);
        }
        grid
    }

    pub fn set_toll(&mut self, point: Point, axis: Axis, toll: Option<u8>) {
        if let Some(track) = self.track(point, axis) {
            self.tracks[track.index()].toll = toll;
        }
    }

    pub fn track_count(&self) -> usize {
        self.tracks.len()
    }

    pub fn track(&self, (x, y): Point, axis: Axis) -> Option<Track> {
        if !self.area.contains((x, y)) {
            return None;
        }
        let index = (y - self.fenced.top) * self.columns() as i32 + x - self.fenced.left;
        Some(Track(2 * index as u32 + u32::from(axis == Axis::Vertical)))
    }

    pub fn point(&self, track: Track) -> Point {
        let index = track.0 / 2;
        (
            self.fenced.left + (index % self.columns()) as i32,
            self.fenced.top + (index / self.columns()) as i32,
        )
    }

    /// The tracks before and after an open one, in the order of [`Axis::neighbours`].
    pub fn neighbours(&self, track: Track) -> [Track; 2] {
        let stride = match track.axis() {
            Axis::Horizontal => 2,
            Axis::Vertical => 2 * self.columns(),
        };
        [Track(track.0 - stride), Track(track.0 + stride)]
    }

    fn columns(&self) -> u32 {
        self.fenced.width() as u32 + 1
    }

    /// The tracks that a tree runs on, each once.
    pub fn tracks_of(&self, tree: &Tree) -> Vec<Track> {
        let mut tracks = Vec::new();
        for &[from, to] in tree.iter().flat_map(|path| path.array_windows()) {
            let axis = Axis::between(from, to);
            tracks.extend(
                [from, to]
                    .into_iter()
                    .filter_map(|point| self.track(point, axis)),
            );
        }
        tracks.sort_unstable();
        tracks.dedup();
        tracks
    }

    pub fn users(&self, track: Track) -> u32 {
        self.tracks[track.index()].users.into()
    }

    /// What a track costs beyond a step when no net is on it, or `None` if it is closed.
    pub fn base_price(&self, track: Track) -> Option<u32> {
        let state = self.tracks[track.index()];
        Some(u32::from(state.toll?) + u32::from(state.history))
    }

    pub fn occupy(&mut self, tracks: &[Track]) {
        for track in tracks {
            self.tracks[track.index()].users += 1;
        }
    }

    pub fn release(&mut self, tracks: &[Track]) {
        for track in tracks {
            self.tracks[track.index()].users -= 1;
        }
    }

    /// Makes each shared track dearer from now on, and tells whether there was any.
    pub fn penalise_shared(&mut self) -> bool {
        let mut is_any_shared = false;
        for state in self.tracks.iter_mut().filter(|state| state.users > 1) {
            state.history += 2 * STEP as u16;
            is_any_shared = true;
        }
        is_any_shared
    }

    pub fn forget_history(&mut self) {
        for state in &mut self.tracks {
            state.history = 0;
        }
    }
}
