//! Compresses what is whole in memory.

use std::cell::RefCell;

use libdeflater::{CompressionLvl, Compressor};

/// For what is made for one request.
pub fn quickly(bytes: &[u8]) -> Vec<u8> {
    thread_local! {
        /// To set one up takes longer than to compress a small answer.
        static KEPT: RefCell<Compressor> =
            RefCell::new(Compressor::new(CompressionLvl::new(1).unwrap_or_default()));
    }
    KEPT.with_borrow_mut(|compressor| compress(compressor, bytes))
}

/// For what is made once and sent often.
pub fn tightly(bytes: &[u8]) -> Vec<u8> {
    compress(&mut Compressor::new(CompressionLvl::new(9).unwrap_or_default()), bytes)
}

fn compress(compressor: &mut Compressor, bytes: &[u8]) -> Vec<u8> {
    let mut packed = vec![0; compressor.gzip_compress_bound(bytes.len())];
    let length = compressor.gzip_compress(bytes, &mut packed).expect("the bound is enough");
    packed[..length].to_vec()
}
