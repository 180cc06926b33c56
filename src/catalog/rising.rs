//! Sorts only as much of a list as is read.

/// The least is given first. Where a few of very many are read, this is quicker than a heap.
pub fn rising<T: Ord + Copy>(mut items: Vec<T>) -> impl Iterator<Item = T> {
    const FIRST_SORTED: usize = 16;
    let mut sorted = 0;
    (0..items.len()).map(move |index| {
        if index == sorted {
            let rest = &mut items[sorted..];
            let count = (FIRST_SORTED + 7 * sorted).min(rest.len());
            rest.select_nth_unstable(count - 1).0.sort_unstable();
            sorted += count;
        }
        items[index]
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_gives_what_a_sort_gives() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in [0, 1, 15, 16, 17, 144, 145, 3000] {
            let mut items: Vec<_> = (0..length).map(|_| random.u8(..)).collect();
            let given: Vec<_> = super::rising(items.clone()).collect();
            items.sort_unstable();
            assert_eq!(given, items);
        }
    }
}
