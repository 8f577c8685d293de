//! A set of indices, in a bit each.

#[derive(Default)]
pub(crate) struct IndexSet(Vec<u64>);

impl IndexSet {
    pub(crate) fn contains(&self, k: u32) -> bool {
        self.0
            .get(k as usize / 64)
            .is_some_and(|word| word >> (k % 64) & 1 == 1)
    }

    pub(crate) fn insert(&mut self, k: u32) {
        let place = k as usize / 64;
        if place >= self.0.len() {
            self.0.resize(place + 1, 0);
        }
        self.0[place] |= 1 << (k % 64);
    }
}
