//! Random choices that are the same in a browser as on a desktop. Those of `fastrand` depend on
//! the size of a `usize`.

pub trait Chance {
    fn index(&mut self, length: usize) -> usize;

    fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        (!items.is_empty()).then(|| &items[self.index(items.len())])
    }

    fn mix<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.index(last + 1));
        }
    }
}

impl Chance for fastrand::Rng {
    fn index(&mut self, length: usize) -> usize {
        self.u64(..length as u64) as usize
    }
}
