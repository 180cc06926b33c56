//! A list whose copies share all but the chunks that were written to.

use std::ops::Index;
use std::sync::Arc;

const CHUNK: usize = 512;

pub struct Chunks<T> {
    chunks: Arc<Vec<Arc<[T]>>>,
    len: usize,
}

impl<T> Clone for Chunks<T> {
    fn clone(&self) -> Self {
        Self { chunks: self.chunks.clone(), len: self.len }
    }
}

impl<T: Clone> Chunks<T> {
    pub fn new(items: &[T]) -> Self {
        Self { chunks: Arc::new(items.chunks(CHUNK).map(Arc::from).collect()), len: items.len() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn set(&mut self, index: usize, item: T) {
        Arc::make_mut(&mut Arc::make_mut(&mut self.chunks)[index / CHUNK])[index % CHUNK] = item;
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.chunks.iter().flat_map(|chunk| chunk.iter())
    }

    /// The index of the first item for which `is_before` is false, in a sorted list.
    pub fn partition_point(&self, is_before: impl Fn(&T) -> bool) -> usize {
        let whole = self.chunks.partition_point(|chunk| chunk.last().is_some_and(&is_before));
        self.chunks
            .get(whole)
            .map_or(self.len, |chunk| whole * CHUNK + chunk.partition_point(is_before))
    }
}

impl<T> Index<usize> for Chunks<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        &self.chunks[index / CHUNK][index % CHUNK]
    }
}
