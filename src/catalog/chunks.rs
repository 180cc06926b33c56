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

impl<T> FromIterator<T> for Chunks<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut items = items.into_iter().peekable();
        let next = || items.peek().is_some().then(|| items.by_ref().take(CHUNK).collect());
        let chunks: Vec<Arc<[T]>> = std::iter::from_fn(next).collect();
        Self { len: chunks.iter().map(|chunk| chunk.len()).sum(), chunks: Arc::new(chunks) }
    }
}

impl<T: Clone> Chunks<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn set(&mut self, index: usize, item: T) {
        Arc::make_mut(&mut Arc::make_mut(&mut self.chunks)[index / CHUNK])[index % CHUNK] = item;
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.chunks.iter().flat_map(|chunk| chunk.iter())
    }
}

impl<T> Index<usize> for Chunks<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        &self.chunks[index / CHUNK][index % CHUNK]
    }
}
