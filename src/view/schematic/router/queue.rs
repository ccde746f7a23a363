//! The search's priority queue. Most priorities are small, so each of those has a bucket, which is
//! several times as quick as a heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::grid::Track;

const BUCKETS: usize = 1 << 14;

struct Entry {
    track: Track,
    /// The entry that was at the top of its bucket before.
    below: Option<u32>,
}

pub struct Queue {
    /// For each priority, its latest entry.
    tops: Vec<Option<u32>>,
    entries: Vec<Entry>,
    /// The buckets outside this range are empty.
    lowest: usize,
    end: usize,
    overflow: BinaryHeap<Reverse<(u32, Track)>>,
}

impl Queue {
    pub fn new() -> Self {
        Self {
            tops: vec![None; BUCKETS],
            entries: Vec::new(),
            lowest: BUCKETS,
            end: 0,
            overflow: BinaryHeap::new(),
        }
    }

    pub fn clear(&mut self) {
        self.tops[self.lowest.min(self.end)..self.end].fill(None);
        self.entries.clear();
        self.lowest = BUCKETS;
        self.end = 0;
        self.overflow.clear();
    }

    #[inline]
    pub fn push(&mut self, priority: u32, track: Track) {
        let bucket = priority as usize;
        let Some(top) = self.tops.get_mut(bucket) else {
            return self.overflow.push(Reverse((priority, track)));
        };
        let below = top.replace(self.entries.len() as u32);
        self.entries.push(Entry { track, below });
        self.lowest = self.lowest.min(bucket);
        self.end = self.end.max(bucket + 1);
    }

    /// A track of the least priority.
    #[inline]
    pub fn pop(&mut self) -> Option<(u32, Track)> {
        while self.lowest < self.end {
            if let Some(top) = self.tops[self.lowest] {
                let entry = &self.entries[top as usize];
                self.tops[self.lowest] = entry.below;
                return Some((self.lowest as u32, entry.track));
            }
            self.lowest += 1;
        }
        self.overflow.pop().map(|Reverse(least)| least)
    }
}
