//! Lengths are in steps of the grid that wires run on. `y` grows downwards.

/// `(x, y)`
pub type Point = (i32, i32);

/// Its edges are part of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl Rect {
    pub fn at((x, y): Point) -> Self {
        Self {
            left: x,
            top: y,
            right: x,
            bottom: y,
        }
    }

    pub fn width(self) -> i32 {
        self.right - self.left
    }

    pub fn height(self) -> i32 {
        self.bottom - self.top
    }

    /// The smallest rectangle that holds both.
    pub fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    pub fn grown(self, by: i32) -> Self {
        Self {
            left: self.left - by,
            top: self.top - by,
            right: self.right + by,
            bottom: self.bottom + by,
        }
    }

    pub fn contains(self, (x, y): Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    /// How many steps along the grid lead from a point to this rectangle.
    pub fn distance_from(self, (x, y): Point) -> u32 {
        let across = (self.left - x).max(x - self.right).max(0);
        let down = (self.top - y).max(y - self.bottom).max(0);
        (across + down) as u32
    }

    pub fn points(self) -> impl Iterator<Item = Point> {
        (self.top..=self.bottom).flat_map(move |y| (self.left..=self.right).map(move |x| (x, y)))
    }
}

/// A path's ends and bends.
pub fn corners(path: &[Point]) -> Vec<Point> {
    let (Some(&first), Some(&last)) = (path.first(), path.last()) else {
        return Vec::new();
    };
    let mut corners = vec![first];
    for &[before, point, after] in path.array_windows() {
        if before.0 != after.0 && before.1 != after.1 {
            corners.push(point);
        }
    }
    corners.push(last);
    corners
}
