//! A count of the rows that have some fault, for a warning to give.

/// The first line on which something was seen, with its details, and the number of times.
pub struct Sighting<T = ()> {
    pub first: Option<(u64, T)>,
    pub count: u64,
}

impl<T> Default for Sighting<T> {
    fn default() -> Self {
        Self { first: None, count: 0 }
    }
}

impl<T> Sighting<T> {
    #[cold]
    pub fn record(&mut self, line: u64, details: impl FnOnce() -> T) {
        self.first.get_or_insert_with(|| (line, details()));
        self.count += 1;
    }
}
