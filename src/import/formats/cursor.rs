//! Takes values off the front of binary data, and never trusts a length that it declares.

/// The bytes that are not read yet. Each method gives `None` if there are too few.
pub struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    pub fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    pub fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take(N)?.try_into().ok()
    }

    /// A block that starts with its length in four little-endian bytes, with those bytes.
    pub fn sized(&mut self) -> Option<&'a [u8]> {
        let length = u32::from_le_bytes(*self.0.first_chunk()?);
        self.take(usize::try_from(length).ok()?.checked_add(4)?)
    }
}
